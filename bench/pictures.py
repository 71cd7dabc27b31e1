"""The pictures that the benchmarks time, and their files."""

import argparse
import io
import subprocess
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

import paleopix.codecs

SIZE = (1920, 2048)

# Photographs that scikit-image ships, by where each goes. None is scaled, for that would smooth it.
_MOSAIC = {
    "hubble_deep_field.jpg": (0, 1176),
    "retina.jpg": (741, 800),
    "motorcycle_left.png": (0, 0),
    "coffee.png": (741, 0),
    "rocket.jpg": (1280, 0),
    "motorcycle_right.png": (0, 500),
    "chelsea.png": (0, 1000),
    "astronaut.png": (741, 400),
    "ihc.png": (1408, 427),
}


def _photograph(name: str) -> Image.Image:
    spec = find_spec("skimage")
    assert spec and spec.origin, "the benchmarks need scikit-image's photographs"
    return Image.open(Path(spec.origin).parent / "data" / name).convert("RGB")


@cache
def photo() -> Image.Image:
    image = Image.fromarray(np.tile(np.asarray(_photograph("astronaut.png").rotate(90)), (4, 4, 1))).crop((0, 0, *SIZE))
    for name, corner in _MOSAIC.items():
        image.paste(_photograph(name), corner)
    return image


def large_photo() -> Image.Image:
    """Twelve megapixels, as a phone takes."""
    return Image.fromarray(np.tile(np.asarray(photo()), (2, 3, 1))).crop((0, 0, 4000, 3000))


def _lines_of_text() -> list[str]:
    return [line for line in Path(argparse.__file__).read_text().splitlines() if line.strip()]


@cache
def screenshot() -> Image.Image:
    """A desktop of windows with smoothed text, and a photograph in one of them."""
    image = Image.new("RGB", SIZE, "#3a6ea5")
    draw, font, lines = ImageDraw.Draw(image), ImageFont.load_default(15), iter(_lines_of_text())
    themes = [("#ffffff", "#202020", "#0b57d0"), ("#1e1e1e", "#d4d4d4", "#ce9178"), ("#fdf6e3", "#586e75", "#b58900")]
    for number, (left, top) in enumerate((x, y) for y in (30, 700, 1370) for x in (30, 980)):
        paper, *inks = themes[number % 3]
        draw.rounded_rectangle((left, top, left + 910, top + 640), 8, paper, "#888888")
        draw.rectangle((left + 1, top + 6, left + 909, top + 32), "#dfe1e5")
        for row in range(29):
            draw.text((left + 14, top + 44 + 20 * row), next(lines), inks[row % 4 == 0], font)
    image.paste(_photograph("chelsea.png").reduce(2), (1640, 90))
    return image


@cache
def mapped() -> Image.Image:
    return photo().quantize(256)


@cache
def page() -> Image.Image:
    """Print, a little askew and rough at the edges, as a fax machine sees it."""
    sheet = Image.new("L", (1728, 2200), 255)
    draw, font = ImageDraw.Draw(sheet), ImageFont.load_default(34)
    for row, line in enumerate(_lines_of_text()[200:246]):
        draw.text((130, 110 + 43 * row), line.strip(), 0, font)
    grey = np.asarray(sheet.rotate(0.6, Image.Resampling.BICUBIC, fillcolor=255).filter(ImageFilter.GaussianBlur(0.8)))
    return Image.fromarray(grey + np.random.default_rng(1).normal(0, 18, grey.shape) > 150)


def encoded(image: Image.Image, to: str, **options: object) -> bytes:
    paleopix.codecs.save(image, file := io.BytesIO(), to=to, **options)
    return file.getvalue()


def by_pillow(image: Image.Image, format: str, **settings: object) -> bytes:
    image.save(file := io.BytesIO(), format, **settings)
    return file.getvalue()


def by_netpbm(image: Image.Image) -> bytes:
    """As Utah RLE."""
    return subprocess.run("pnmtorle", input=by_pillow(image, "PPM"), capture_output=True, check=True).stdout
