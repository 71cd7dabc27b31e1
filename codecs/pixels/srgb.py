"""Brings colors to sRGB: from an ICC profile, or from primaries and a transfer curve.

Each `from_…` gives None where the pixels should stay as they are.
"""

import io
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageCms

from ..core.job import Job
from ..core.memory import require_room
from ..core.model import Array, Picture
from ..core.notices import Notice
from . import colorimetry
from .colorimetry import Curve, Primaries
from .samples import interleave, planes_of, scaled_to_8_bits

Space = Literal["grey", "rgb", "cmyk"]

_MODES = {"grey": ("GRAY", "L"), "rgb": ("RGB ", "RGB"), "cmyk": ("CMYK", "CMYK")}  # ICC's name, and Pillow's
_LINEAR_LEVELS = 0xFFFF
_UNSPECIFIED = 2


@dataclass(frozen=True, slots=True)
class Conversion:
    colors: int  # the channels that it takes
    change: Callable[[NDArray[Any]], Array]
    summary: str

    def apply(self, band: NDArray[Any], job: Job) -> Array:
        """Convert a band of 8 or 16 bits to one of 8. Grey stays grey, CMYK becomes RGB, and alpha is left alone."""
        job.warn(Notice.COLORS_CONVERTED, self.summary)
        shown = self.change(band[:, :, : self.colors])
        if band.shape[2] == self.colors:
            return np.ascontiguousarray(shown)
        return interleave(planes_of(shown) + planes_of(_in_8_bits(band[:, :, self.colors :])))


def in_srgb(picture: Picture, conversion: Conversion | None, job: Job) -> Picture:
    """A palette wants a conversion from "rgb", and stays a palette. The warning comes when the pixels are read."""
    layout = picture.layout
    if conversion is None:
        return picture
    if layout.color != "palette":
        return picture.mapped(replace(layout, depth=8), lambda band: conversion.apply(band, job))

    def same_indices(band: Array) -> Array:
        job.warn(Notice.COLORS_CONVERTED, conversion.summary)
        return band

    return picture.mapped(replace(layout, palette=conversion.change(layout.entries[None]).tobytes()), same_indices)


def from_profile(data: bytes, space: Space, job: Job) -> Conversion | None:
    """One that cannot be applied is reported as dropped."""
    try:
        return parse_profile(data, space)
    except ValueError as why:
        job.warn(Notice.METADATA_DROPPED, str(why))
        return None


def parse_profile(data: bytes, space: Space) -> Conversion | None:
    """Raises ValueError for one that cannot be applied."""
    name, mode = _MODES[space]
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(data))
        if profile.profile.xcolor_space == name:
            transform = ImageCms.buildTransform(profile, ImageCms.createProfile("sRGB"), mode, "RGB")
            return _by_transform(transform, mode)
        if space == "grey" and "sRGB" in (profile.profile.profile_description or ""):
            return None
    except (OSError, ValueError, TypeError, ImageCms.PyCMSError):
        require_room(8 * len(data))  # LittleCMS widens a profile's tables
    raise ValueError("the color profile cannot be applied to this picture")


def _by_transform(transform: ImageCms.ImageCmsTransform, mode: str) -> Conversion | None:
    def of_levels(colors: NDArray[Any]) -> Array:
        image = Image.frombytes(mode, colors.shape[1::-1], _in_8_bits(colors).tobytes())
        return np.asarray(transform.apply(image))[:, :, : len(mode)]

    def change(colors: NDArray[Any]) -> Array:
        return _between_levels(of_levels, colors) if is_steep and colors.dtype != np.uint8 else of_levels(colors)

    greys = np.arange(256, dtype=np.uint8).repeat(len(mode)).reshape(1, 256, -1)
    is_steep = mode != "CMYK" and np.diff(of_levels(greys).astype(np.int16), axis=1).max() > 2
    return _unless_idle(Conversion(len(mode), change, f"{mode} colors were converted to sRGB by their profile"))


def _between_levels(of_levels: Callable[[Array], Array], deep: NDArray[Any]) -> Array:
    """Pillow transforms only 8 bits, and in a linear picture's shadows one such level is a dozen of sRGB's."""
    light = (colorimetry.srgb_curve(np.arange(256) / 255) * _LINEAR_LEVELS).astype(np.float32)
    below = np.minimum(deep // 257, 254).astype(np.uint8)
    low, high = light.take(of_levels(below)), light.take(of_levels(below + np.uint8(1)))
    mixed = low + (high - low) * (deep / np.float32(257) - below) + np.float32(0.5)
    return np.asarray(_encoded().take(mixed.astype(np.uint16)))


def from_primaries(primaries: Primaries, gamma: float | None, space: Space) -> Conversion | None:
    """`gamma` is as PNG counts it. With sRGB's primaries, or for grey, it stands alone and is not applied.

    Raises ValueError for primaries that span no colors.
    """
    if space == "grey" or primaries.are_near(colorimetry.SRGB):
        return None
    curve = colorimetry.power(1 / gamma) if gamma else colorimetry.srgb_curve
    return _by_matrix(primaries, curve, space, "colors were converted to sRGB from other primaries")


def from_code_points(primaries: int, transfer: int, space: Space, full_range: bool = True) -> Conversion | None:
    """By the numbers of ITU-T H.273, as in cICP and nclx. Raises ValueError for one that is not known."""
    known = {**colorimetry.PRIMARIES, _UNSPECIFIED: colorimetry.SRGB}.get(primaries)
    curve = {**colorimetry.CURVES, _UNSPECIFIED: colorimetry.srgb_curve}.get(transfer)
    if not known or not curve:
        raise ValueError(f"the color space with primaries {primaries} and transfer curve {transfer} is not known")
    summary = "colors were converted to sRGB from another color space"
    if name := colorimetry.HDR_CURVES.get(transfer):
        summary = f"HDR ({name}) was tone-mapped to sRGB, so highlights are dimmer"
    return _unless_idle(_by_matrix(known, curve if full_range else colorimetry.narrow(curve), space, summary))


def _by_matrix(primaries: Primaries, curve: Curve, space: Space, summary: str) -> Conversion:
    matrix = np.eye(1) if space == "grey" else primaries.to_srgb()
    weights = (matrix * _LINEAR_LEVELS).astype(np.float32)

    @cache
    def light_of(largest: int) -> NDArray[np.float32]:
        return curve(np.linspace(0, 1, largest + 1)).astype(np.float32)

    def change(colors: NDArray[Any]) -> Array:
        light = [light_of(np.iinfo(colors.dtype).max).take(plane) for plane in np.moveaxis(colors, 2, 0)]
        mixed = (sum(map(np.multiply, light, row), np.float32(0.5)) for row in weights)
        levels = (np.clip(plane, 0, _LINEAR_LEVELS).astype(np.uint16) for plane in mixed)
        return interleave([np.asarray(_encoded().take(plane)) for plane in levels])

    return Conversion(len(matrix), change, summary)


@cache
def _encoded() -> Array:
    """The sRGB level of each amount of light."""
    bounds = colorimetry.srgb_curve((np.arange(255) + 0.5) / 255)
    return np.searchsorted(bounds, np.linspace(0, 1, _LINEAR_LEVELS + 1)).astype(np.uint8)


def _unless_idle(conversion: Conversion) -> Conversion | None:
    """The many sRGB profiles differ by a level here and there, which is not worth touching the pixels for."""
    if conversion.colors > 3:
        return conversion
    levels = np.arange(0, 256, 17 if conversion.colors == 3 else 1, dtype=np.uint8)
    probe = np.stack(np.meshgrid(*[levels] * conversion.colors), axis=-1).reshape(1, -1, conversion.colors)
    return conversion if np.abs(conversion.change(probe).astype(np.int16) - probe).max() > 2 else None


def _in_8_bits(samples: NDArray[Any]) -> Array:
    return samples if samples.dtype == np.uint8 else scaled_to_8_bits(samples)
