"""From the old formats to PNG."""

from collections.abc import Iterator

import oxipng
from PIL import Image

from . import pictures
from .checks import shows
from .common import OURS, Bench, Row, Run, rows_of
from .pictures import by_netpbm, by_pillow, encoded

PATH = "/convert?to=png"
RELATIVES = {
    "Plan 9": ("plan9", {}),
    "Plan 9 plain": ("plan9", {"compress": False}),
    "picfile runcode": ("picfile", {}),
    "picfile dump": ("picfile", {"type": "dump"}),
}


def _netpbm(bench: Bench, reader: str, data: bytes) -> dict[str, Run]:
    return {
        "netpbm": bench.command(f"{reader} old | pnmtopng", old=data),
        "netpbm -compression=1": bench.command(f"{reader} old | pnmtopng -compression=1"),
    }


def _race(bench: Bench, work: str, image: Image.Image, data: bytes, peers: dict[str, Run]) -> list[Row]:
    bench.charted[work] = bench.race({OURS: bench.post(PATH, data), **peers}, shows(image))
    return rows_of(work, bench.charted[work])


def _utah(bench: Bench, name: str, image: Image.Image) -> list[Row]:
    data = by_netpbm(image)
    peers = _netpbm(bench, "rletopnm", data) | {
        "ImageMagick": bench.command("convert rle:old png:-"),
        "GraphicsMagick": bench.command("gm convert rle:old png:-"),
    }
    return _race(bench, f"Utah RLE {name} → PNG", image, data, peers)


def photo(bench: Bench) -> list[Row]:
    return _utah(bench, "photo", pictures.photo())


def screenshot(bench: Bench) -> list[Row]:
    return _utah(bench, "screenshot", pictures.screenshot())


def img(bench: Bench) -> list[Row]:
    data = encoded(pictures.mapped(), "img")
    return _race(bench, "Img → PNG", pictures.mapped(), data, _netpbm(bench, "imgtoppm", data))


def fax(bench: Bench) -> list[Row]:
    data = encoded(pictures.page(), "picfile", type="ccitt-g31")
    peers = _netpbm(bench, "g3topbm -reversebits", data.partition(b"\n\n")[2])
    return _race(bench, "CCITT page → PNG", pictures.page(), data, peers)


def relatives(bench: Bench) -> Iterator[Row]:
    """No other program reads these, so they stand beside our own time for Utah RLE."""
    for name, image in (("photo", pictures.photo()), ("screenshot", pictures.screenshot())):
        files = {label: encoded(image, to, **options) for label, (to, options) in RELATIVES.items()}
        files["Utah"] = by_netpbm(image)
        race = bench.race({label: bench.post(PATH, data) for label, data in files.items()}, shows(image))
        for label in RELATIVES:
            pair = {OURS: race[label], "ourselves, from Utah RLE": race["Utah"]}
            yield from rows_of(f"{label} {name} → PNG", pair, sizes=False)


def _small(bench: Bench, name: str, image: Image.Image) -> list[Row]:
    png = by_pillow(image, "PNG")
    runs = {
        OURS: bench.post(f"{PATH}&effort=small", png),
        "oxipng, level 2": lambda: oxipng.optimize_from_memory(png, level=2),
    }
    race = bench.race(runs, shows(image), most_turns=3)
    assert len(race[OURS].output) <= len(png), "effort=small is larger than Pillow's default"
    return rows_of(f"PNG {name} → PNG, `effort=small`", race)


def small(bench: Bench) -> list[Row]:
    return _small(bench, "photo", pictures.photo()) + _small(bench, "screenshot", pictures.screenshot())
