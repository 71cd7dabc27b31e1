"""How the time grows with a TIFF's pages."""

import io

import numpy as np
from PIL import Image

from .common import Bench, Check, Row

FEW, MANY = 100, 1000
SIDE = 128


def growth(bench: Bench) -> list[Row]:
    """Each is read and written again, so that both are measured."""
    pages = np.random.default_rng(0).integers(0, 256, (MANY, SIDE, SIDE), np.uint8)

    def tiff(count: int) -> bytes:
        pgms = b"".join(b"P5 %d %d 255\n%s" % (SIDE, SIDE, page.tobytes()) for page in pages[:count])
        return bench.command("pamtotiff -lzw pages.pgm", **{"pages.pgm": pgms})()

    def ends_with_page(count: int) -> Check:
        def check(file: bytes) -> bool:
            image = Image.open(io.BytesIO(file))
            image.seek(count - 1)
            return np.array_equal(image, pages[count - 1])

        return check

    runs = {str(count): bench.post("/convert?to=tiff&frame=all", tiff(count)) for count in (FEW, MANY)}
    few, many = bench.race(runs, {str(count): ends_with_page(count) for count in (FEW, MANY)}).values()
    return [Row(f"TIFF → TIFF, {MANY:,} pages", f"{many.times(few):.1f} times as long as {FEW}")]
