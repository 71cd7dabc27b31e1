"""From Utah RLE to the other modern formats, against netpbm."""

from . import pictures
from .checks import is_preview_of, resembles, shows
from .common import OURS, Bench, Check, Row, rows_of


def _race(bench: Bench, target: str, path: str, writer: str, check: Check) -> list[Row]:
    data = pictures.by_netpbm(pictures.photo())
    peer = bench.command(f"rletopnm old | {writer}", old=data)
    race = bench.race({OURS: bench.post(path, data), f"`rletopnm | {writer}`": peer}, check)
    return rows_of(f"Utah RLE → {target}", race)


def preview(bench: Bench) -> list[Row]:
    writer = "pamscale -linear -xysize 512 512 | pnmtopng"
    return _race(bench, "preview of 512", "/preview?size=512", writer, is_preview_of(pictures.photo(), 512))


def jpeg(bench: Bench) -> list[Row]:
    return _race(bench, "JPEG", "/convert?to=jpeg", "cjpeg -quality 90 -sample 1x1", resembles(pictures.photo(), 36))


def tiff(bench: Bench) -> list[Row]:
    return _race(bench, "TIFF", "/convert?to=tiff", "pnmtotiff -lzw -predictor=2", shows(pictures.photo()))
