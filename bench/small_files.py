"""Many small files: icons a second, and how a batch's time grows."""

import io
import json
import statistics
import subprocess
import sys
import tarfile
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PIL import Image

import paleopix.codecs
from tests.support.server import Server, free_port, is_up, wait_until

from . import pictures
from .common import Row, encoded, in_turns, shows

HERE = Path(__file__).parent


def _icon() -> bytes:
    return encoded(pictures.photo().crop((850, 420, 1090, 660)).reduce(5), "plan9", chan="m8")


def _requests_a_second(port: int, body: Path, expected: Path) -> float:
    load = [
        "wrk",
        "-t1",
        "-c16",
        "-d3s",
        "-s",
        HERE / "icons.lua",
        f"http://127.0.0.1:{port}/convert?to=png",
        "--",
        body,
        expected,
    ]
    rate, wrong = subprocess.run(load, capture_output=True, check=True, text=True).stdout.split()[-2:]
    assert wrong == "0" and float(rate), f"{wrong} replies were wrong or missing, at {rate} a second"
    return float(rate)


def icons(folder: Path, turns: int) -> Iterator[Row]:
    """The echo route is one process, and ours is `--workers 1`. Both share the machine with the load."""
    port, body, png = free_port(), folder / "icon.bit", folder / "icon.png"
    body.write_bytes(_icon())
    uvicorn = [sys.executable, "-m", "uvicorn", "bench.echo:app", "--port", str(port), "--log-level", "error"]
    with subprocess.Popen([*uvicorn, "--no-access-log"], cwd=HERE.parent) as echo, Server() as server:
        try:
            wait_until(lambda: is_up(port, "/docs"))
            png.write_bytes(server.post("/convert", body.read_bytes()).body)
            assert shows(_decoded(body.read_bytes()))(png.read_bytes())
            rates = [
                (_requests_a_second(server.port, body, png), _requests_a_second(port, body, body)) for _ in range(turns)
            ]
        finally:
            echo.terminate()
    ratio = statistics.median(ours / bare for ours, bare in rates)
    ours, bare = map(statistics.median, zip(*rates, strict=True))
    yield Row(
        "48×48 icons, 16 clients",
        f"{ratio:.2f}× an echo route ({ours:,.0f} and {bare:,.0f} a second)",
        "1,200 a second, or 0.25×",
        ours >= 1200 or ratio >= 0.25,
    )


def _decoded(data: bytes) -> Image.Image:
    with paleopix.codecs.open(data) as file:
        return file.frames[0].to_pillow()


def _tar_of_icons(count: int) -> bytes:
    icon = _icon()
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for number in range(count):
            info = tarfile.TarInfo(f"{number % 50}/face{number}.1")
            info.size = len(icon)
            archive.addfile(info, io.BytesIO(icon))
    return file.getvalue()


def batches(turns: int) -> Iterator[Row]:
    is_the_icon = shows(_decoded(_icon()))
    counts = set()

    def check(reply: bytes) -> bool:
        with zipfile.ZipFile(io.BytesIO(reply)) as archive:
            rows = json.loads(archive.read("manifest.json"))["files"]
            counts.add(len(rows))
            return all(map(is_the_icon, {archive.read(row["output"]) for row in rows}))

    with Server() as server:

        def post(data: bytes) -> bytes:
            return server.post("/batch", data).body

        few, many = in_turns({str(n): partial(post, _tar_of_icons(n)) for n in (1_000, 10_000)}, check, turns).values()
    assert counts == {1_000, 10_000}
    ratio = many.times(few)
    yield Row("a batch of 10,000 icons", f"{ratio:.1f}× the time of 1,000 ({many.ms / 1000:.1f} s)", "12×", ratio <= 12)
