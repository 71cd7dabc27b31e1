"""Whole requests against the peers' commands, and the sizes of what each writes."""

import io
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

from PIL import Image

import paleopix.codecs
from tests.support.server import Server

from . import pictures
from .common import Row, Timed, command, encoded, in_turns, shows

OURS, NETPBM = "paleopix", "netpbm"
RELATIVES = {
    "Plan 9": ("plan9", {}),
    "Plan 9 plain": ("plan9", {"compress": False}),
    "picfile runcode": ("picfile", {}),
    "picfile dump": ("picfile", {"type": "dump"}),
}

Races = dict[str, dict[str, Timed]]


def _post(server: Server, data: bytes, query: str = "") -> Callable[[], bytes]:
    return lambda: server.post(f"/convert?to=png{query}", data).body


def _by_netpbm(image: Image.Image) -> bytes:
    return subprocess.run("pnmtorle", input=encoded(image, "pnm"), capture_output=True, check=True).stdout


def _netpbm(reader: str, folder: Path) -> dict[str, Callable[[], bytes]]:
    quick = command(f"{reader} | pnmtopng -compression=1", folder)
    return {NETPBM: command(f"{reader} | pnmtopng", folder), "netpbm -compression=1": quick}


def _race(
    work: str,
    image: Image.Image,
    data: bytes,
    peers: dict[str, Callable[[], bytes]],
    times: int,
    server: Server,
    turns: int,
) -> tuple[dict[str, Timed], list[Row]]:
    results = in_turns({OURS: _post(server, data), **peers}, shows(image), turns)
    small = in_turns({"paleopix effort=small": _post(server, data, "&effort=small")}, shows(image), 1)
    image.save(pillows := io.BytesIO(), "PNG")
    ratio, growth = results[NETPBM].times(results[OURS]), results[OURS].size / pillows.tell()
    against_peers = next(iter(small.values())).size / min(results[name].size for name in peers)
    return results | small, [
        Row(f"{work} → PNG", f"{ratio:.1f}× netpbm", f"{times}×", ratio >= times),
        Row("… size", f"{growth:.2f}× Pillow's", "1.25×", growth <= 1.25),
        Row("… size with `effort=small`", f"{against_peers:.3f}× the best peer's", "1×", against_peers <= 1),
    ]


def to_png(folder: Path, turns: int, races: Races) -> Iterator[Row]:
    with Server(workers=2) as server:
        for name, image, times in (("photo", pictures.photo(), 10), ("screenshot", pictures.screenshot(), 8)):
            (folder / "in.rle").write_bytes(data := _by_netpbm(image))
            magicks = {"ImageMagick": "convert in.rle png:-", "GraphicsMagick": "gm convert in.rle png:-"}
            peers = _netpbm("rletopnm in.rle", folder) | {peer: command(line, folder) for peer, line in magicks.items()}
            races[f"Utah RLE {name}"], rows = _race(f"Utah RLE {name}", image, data, peers, times, server, turns)
            yield from rows

        (folder / "in.p").write_bytes(data := encoded(pictures.mapped(), "img"))
        races["Img"], rows = _race("Img", pictures.mapped(), data, _netpbm("imgtoppm in.p", folder), 8, server, turns)
        yield from rows

        data = encoded(pictures.page(), "picfile", type="ccitt-g31")
        (folder / "in.g3").write_bytes(data.partition(b"\n\n")[2])
        peers = _netpbm("g3topbm -reversebits in.g3", folder)
        races["CCITT page"], rows = _race("CCITT page", pictures.page(), data, peers, 1, server, turns)
        yield from rows


def against_utah(turns: int) -> Iterator[Row]:
    with Server(workers=2) as server:
        for name, image in (("photo", pictures.photo()), ("screenshot", pictures.screenshot())):
            files = {label: encoded(image, to, **options) for label, (to, options) in RELATIVES.items()}
            posts = {label: _post(server, data) for label, data in (files | {"Utah": _by_netpbm(image)}).items()}
            results = in_turns(posts, shows(image), 3 * turns)
            for label in RELATIVES:
                ratio = results[label].times(results["Utah"])
                yield Row(f"{label} {name} → PNG", f"{ratio:.2f}× our Utah time", "1.3×", ratio <= 1.3)


def to_utah(folder: Path, turns: int) -> Iterator[Row]:
    pictures.photo().save(folder / "in.ppm")

    def ours() -> bytes:
        paleopix.codecs.convert(folder / "in.ppm", file := io.BytesIO(), to="utah-rle")
        return file.getvalue()

    def check(data: bytes) -> bool:
        return shows(pictures.photo())(subprocess.run("rletopnm", input=data, capture_output=True, check=True).stdout)

    results = in_turns({OURS: ours, NETPBM: command("pnmtorle in.ppm", folder)}, check, turns)
    ratio = results[NETPBM].times(results[OURS])
    yield Row("PPM → Utah RLE, by the library", f"{ratio:.1f}× `pnmtorle`", "2×", ratio >= 2)
