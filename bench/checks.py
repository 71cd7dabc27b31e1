"""Whether a result shows the right picture."""

import io
import subprocess

import numpy as np
from PIL import Image

import paleopix.codecs
from paleopix.codecs.utah.header import MAGIC

from .common import Check


def decoded(file: bytes) -> Image.Image:
    """By netpbm or Pillow. Neither reads Plan 9."""
    if file.startswith(b"compressed\n"):
        with paleopix.codecs.open(file) as opened:
            return opened.frames[0].to_pillow().convert("RGB")
    if file.startswith(MAGIC):
        file = subprocess.run("rletopnm", input=file, capture_output=True, check=True).stdout
    return Image.open(io.BytesIO(file)).convert("RGB")


def psnr(image: Image.Image, other: Image.Image) -> float:
    error = np.mean(np.square(np.asarray(image.convert("RGB"), np.int32) - np.asarray(other)))
    return float(10 * np.log10(255**2 / error)) if error else np.inf


def shows(image: Image.Image) -> Check:
    return resembles(image, np.inf)


def resembles(image: Image.Image, decibels: float, blur: int = 1) -> Check:
    """With `blur`, squares of that many pixels a side are averaged first, as the eye does with dithering."""

    def check(file: bytes) -> bool:
        result = decoded(file)
        return result.size == image.size and psnr(image.convert("RGB").reduce(blur), result.reduce(blur)) >= decibels

    return check


def is_preview_of(image: Image.Image, size: int) -> Check:
    """Programs differ in their filters, so it need only come near the average by area."""
    scale = size / max(image.size)
    return resembles(image.resize((round(image.width * scale), round(image.height * scale)), Image.Resampling.BOX), 30)
