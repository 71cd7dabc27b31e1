"""Whole pictures, as numpy arrays and Pillow images."""

import numpy as np
from PIL import Image

from ..core.job import Job
from ..core.model import Array, Header, Layout, Picture, cut_into_bands
from .alpha import with_straight_alpha

LAYOUT_OF_CHANNELS = {1: Layout("grey"), 2: Layout("grey", "straight"), 3: Layout("rgb"), 4: Layout("rgb", "straight")}


def to_array(picture: Picture, job: Job) -> Array:
    header = picture.header
    job.hold_whole(header.width, header.height)
    pixels = np.empty((header.height, header.width, header.layout.channels), np.uint8)
    top = 0
    for band in picture.bands():
        pixels[top : top + len(band)] = band
        top += len(band)
    return pixels


def from_array(header: Header, pixels: Array) -> Picture:
    return Picture(header, lambda: cut_into_bands(pixels))


def pillow_mode(layout: Layout) -> str:
    """The mode that `to_pillow` gives a picture of this layout, once any alpha is straight."""
    if layout.color == "palette":
        return "P"
    return "1" if layout.depth == 1 else ["L", "LA", "RGB", "RGBA"][layout.channels - 1]


def to_pillow(picture: Picture, job: Job) -> Image.Image:
    picture = with_straight_alpha(picture, job)
    layout = picture.layout
    pixels = to_array(picture, job)
    image = Image.fromarray(pixels[:, :, 0] if layout.channels == 1 else pixels)
    if layout.color == "palette":
        image.putpalette(layout.palette)
        if layout.opacity:
            image.info["transparency"] = layout.opacity
    return image.convert("1", dither=Image.Dither.NONE) if layout.depth == 1 else image
