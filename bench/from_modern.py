"""From PNG and JPEG. libvips runs in this process, and so pays for no request."""

from functools import cache

import pyvips

from . import pictures
from .checks import decoded, is_preview_of, psnr, resembles, shows
from .common import OURS, Bench, Check, Row, rows_of

NETPBM, PNGQUANT, LIBVIPS = "`pngtopnm | pnmtorle`", "`pngquant --nofs 256`", "libvips"

pyvips.cache_set_max(0)


@cache
def _png() -> bytes:
    return pictures.by_pillow(pictures.photo(), "PNG")


def _against_netpbm(bench: Bench, target: str, query: str, check: Check) -> list[Row]:
    """netpbm writes no Plan 9, so its time for Utah RLE stands in."""
    runs = {OURS: bench.post(f"/convert?{query}", _png()), NETPBM: bench.command("pngtopnm png | pnmtorle", png=_png())}
    return rows_of(f"PNG → {target}", bench.race(runs, {OURS: check, NETPBM: shows(pictures.photo())}))


def utah(bench: Bench) -> list[Row]:
    return _against_netpbm(bench, "Utah RLE", "to=utah-rle", shows(pictures.photo()))


def plan9(bench: Bench) -> list[Row]:
    return _against_netpbm(bench, "compressed Plan 9", "to=plan9", shows(pictures.photo()))


def dithered(bench: Bench) -> list[Row]:
    check = resembles(pictures.photo(), 40, blur=8)
    return _against_netpbm(bench, "Plan 9 `m8`, dithered", "to=plan9&chan=m8&dither=true", check)


def gif(bench: Bench) -> list[Row]:
    runs = {
        OURS: bench.post("/convert?to=gif", _png()),
        PNGQUANT: bench.command("pngquant --nofs 256 <png", png=_png()),
    }
    race = bench.race(runs, resembles(pictures.photo(), 34))
    ours, theirs = (f"{psnr(pictures.photo(), decoded(timed.output)):.2f} dB" for timed in race.values())
    return [*rows_of("PNG → GIF", race), Row("PNG → GIF, PSNR", ours, PNGQUANT, theirs)]


def jpeg(bench: Bench) -> list[Row]:
    runs = {
        OURS: bench.post("/convert?to=jpeg&quality=90", _png()),
        LIBVIPS: lambda: pyvips.Image.new_from_buffer(_png(), "", access="sequential").jpegsave_buffer(Q=90),
    }
    return rows_of("PNG → JPEG at 90", bench.race(runs, resembles(pictures.photo(), 36)))


def _preview(bench: Bench, source: str, data: bytes) -> list[Row]:
    runs = {
        OURS: bench.post("/preview?size=512", data),
        LIBVIPS: lambda: pyvips.Image.thumbnail_buffer(data, 512).pngsave_buffer(compression=1),
    }
    return rows_of(f"{source} → preview of 512", bench.race(runs, is_preview_of(decoded(data), 512)))


def png_preview(bench: Bench) -> list[Row]:
    return _preview(bench, "PNG", _png())


def jpeg_preview(bench: Bench) -> list[Row]:
    return _preview(bench, "12-megapixel JPEG", pictures.by_pillow(pictures.large_photo(), "JPEG", quality=90))
