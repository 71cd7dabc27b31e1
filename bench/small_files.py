"""Many small files: the command line, icons a second, and batches."""

import io
import json
import os
import shlex
import statistics
import subprocess
import sys
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from tests.support.server import PALEOPIX, Server, free_port, is_up, wait_until

from . import pictures
from .checks import decoded, shows
from .common import OURS, Bench, Check, Row, rows_of

HERE = Path(__file__).parent


def _icon() -> bytes:
    return pictures.encoded(pictures.photo().crop((850, 420, 1090, 660)).reduce(5), "plan9", chan="m8")


def command_line(bench: Bench) -> list[Row]:
    """Nearly all of it is starting up."""
    imports = '-c "import numpy, PIL.Image"'
    runs = {
        OURS: bench.command(f"{shlex.quote(PALEOPIX)} convert icon -o - --to png", icon=_icon()),
        f"`python {imports}`": bench.command(f"{shlex.quote(sys.executable)} {imports}"),
    }
    checks = dict(zip(runs, [shows(decoded(_icon())), lambda output: not output], strict=True))
    return rows_of("the command line on one icon", bench.race(runs, checks), sizes=False)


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


def icons(bench: Bench) -> Iterator[Row]:
    """The echo route is one process, and ours is `--workers 1`. Both share the machine with the load."""
    port, body, png = free_port(), bench.folder / "icon.bit", bench.folder / "icon.png"
    body.write_bytes(_icon())
    uvicorn = [sys.executable, "-m", "uvicorn", "bench.echo:app", "--port", str(port), "--log-level", "error"]
    with subprocess.Popen([*uvicorn, "--no-access-log"], cwd=HERE.parent) as echo, Server() as server:
        try:
            wait_until(lambda: is_up(port, "/docs"))
            png.write_bytes(server.post("/convert", body.read_bytes()).body)
            assert shows(decoded(body.read_bytes()))(png.read_bytes())
            rates = [
                (_requests_a_second(server.port, body, png), _requests_a_second(port, body, body))
                for _ in range(min(3, bench.turns))
            ]
        finally:
            echo.terminate()
    ratio = statistics.median(ours / bare for ours, bare in rates)
    ours, bare = map(statistics.median, zip(*rates, strict=True))
    peer = "a FastAPI route that echoes"
    yield Row("48×48 icons, 16 clients", f"{ours:,.0f} a second", peer, f"{bare:,.0f} a second", f"{ratio:.2f}")


def _tar_of_icons(count: int) -> bytes:
    icon = _icon()
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for number in range(count):
            info = tarfile.TarInfo(f"{number % 50}/face{number}.1")
            info.size = len(icon)
            archive.addfile(info, io.BytesIO(icon))
    return file.getvalue()


def _holds_icons(count: int) -> Check:
    def check(reply: bytes) -> bool:
        with zipfile.ZipFile(io.BytesIO(reply)) as archive:
            rows = json.loads(archive.read("manifest.json"))["files"]
            outputs = {archive.read(row["output"]) for row in rows}
        return len(rows) == count and all(map(shows(decoded(_icon())), outputs))

    return check


def batch(bench: Bench) -> list[Row]:
    data = _tar_of_icons(3_000)
    with Server(launcher=("taskset", "-c", str(min(os.sched_getaffinity(0))))) as confined:
        runs = {OURS: bench.post("/batch", data), "ourselves, on one core": bench.post("/batch", data, confined)}
        return rows_of("`/batch` of 3,000 icons", bench.race(runs, _holds_icons(3_000), most_turns=5), sizes=False)


def batch_growth(bench: Bench) -> list[Row]:
    counts = {"few": 1_000, "many": 10_000}
    runs = {name: bench.post("/batch", _tar_of_icons(count)) for name, count in counts.items()}
    few, many = bench.race(runs, {name: _holds_icons(count) for name, count in counts.items()}, most_turns=3).values()
    return [Row("`/batch` of 10,000 icons", f"{many.ms:,.0f} ms, {many.times(few):.1f} times as long as 1,000")]
