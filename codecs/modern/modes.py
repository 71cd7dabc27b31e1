"""From Pillow's modes to our layouts: 8 bits a sample, in sRGB, with any transparency explicit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image

from ..core.errors import Unsupported
from ..core.job import Job
from ..core.model import Array, Layout
from ..core.notices import Notice
from ..pixels import srgb
from ..pixels.samples import interleave, planes_of, scaled_to_8_bits

NO_RANGE = "signed, 32-bit and floating-point samples have no stated range of brightness"

_GREY_MODES = ("1", "L", "LA", "La", "I", "I;16", "I;16B", "I;16L")
_SCALED_ROWS = 256


@dataclass(frozen=True, slots=True)
class Samples:
    """How one frame's samples become a band's."""

    layout: Layout
    conversion: srgb.Conversion | None = None
    bits: int = 8  # in the file
    inverted: bool = False
    key: Any = None  # the one value that is transparent

    def band(self, image: Image.Image, job: Job) -> Array:
        layout = self.layout
        if layout.color == "palette":
            return checked_indices(np.asarray(image), layout)[:, :, None]
        if self.bits > 8:
            job.warn(Notice.DEPTH_REDUCED, f"{self.bits}-bit samples were scaled to 8 bits")
        if image.mode == "CMYK" and self.conversion:
            return self.conversion.apply(np.asarray(image), job)
        if image.mode in ("CMYK", "LAB"):
            job.warn(Notice.COLORS_CONVERTED, f"{image.mode} colors were converted to sRGB")
        if not image.mode.startswith("I"):
            mode = ("RGB" if layout.color == "rgb" else "L") + "A" * (bool(layout.alpha) and self.key is None)
            image = image if image.mode == mode else image.convert(mode)
        stored: NDArray[Any] = np.atleast_3d(np.asarray(image))
        pixels = stored if stored.dtype == np.uint8 else narrowed(stored, self.bits)
        if self.inverted:
            pixels = interleave([~pixels[:, :, 0], *planes_of(pixels)[1:]])
        if self.conversion:
            pixels = self.conversion.apply(pixels, job)
        if self.key is not None:
            pixels = interleave([*planes_of(pixels), (stored != self.key).any(axis=2) * np.uint8(255)])
        return pixels


def checked_indices(indices: Array, layout: Layout) -> Array:
    if indices.max() >= len(layout.entries):
        raise ValueError(f"a pixel is color {indices.max()}, and the palette has {len(layout.entries)}")
    return indices


def narrowed(stored: NDArray[Any], bits: int) -> Array:
    pixels = np.empty(stored.shape, np.uint8)
    for top in range(0, len(stored), _SCALED_ROWS):
        pixels[top : top + _SCALED_ROWS] = scaled_to_8_bits(stored[top : top + _SCALED_ROWS], (1 << bits) - 1)
    return pixels


def plan(
    format: str, image: Image.Image, job: Job, bits: int | None = None, conversion: srgb.Conversion | None = None
) -> Samples:
    """Decide from the header alone. The image's own profile counts before `conversion`."""
    mode, inverted = image.mode, False
    if mode == "F" or (mode == "I" and image.format == "TIFF"):
        raise Unsupported(format, NO_RANGE)
    if mode.startswith("I") and (tags := getattr(image, "tag_v2", None)):  # Pillow leaves deep grey as it is stored
        bits = max(tags[ExifTags.Base.BitsPerSample])
        inverted = tags.get(ExifTags.Base.PhotometricInterpretation) == 0
    bits = bits or (16 if mode.startswith("I") else 1 if mode == "1" else 8)
    key = image.info.get("transparency")
    if profile := image.info.get("icc_profile"):
        conversion = srgb.from_profile(profile, space_of(mode), job)
    if mode == "P":
        layout = _palette_layout(image, key)
        return Samples(Layout("rgb", "straight" if layout.opacity else None) if conversion else layout, conversion)

    layout = Layout("grey" if mode in _GREY_MODES else "rgb", "straight" if image.has_transparency_data else None)
    if layout.channels == 1 and bits in (1, 2, 4) and not conversion:
        layout = replace(layout, depth=bits)
    return Samples(layout, conversion, bits, inverted, None if mode.endswith("A") else key)


def space_of(mode: str) -> srgb.Space:
    return "grey" if mode in _GREY_MODES else "cmyk" if mode == "CMYK" else "rgb"


def _palette_layout(image: Image.Image, transparency: int | bytes | None) -> Layout:
    """Read from the unloaded image, for `getpalette` would decode it."""
    swatch = Image.new("P", (1, 1))
    if image.palette:
        swatch.putpalette(image.palette.palette, image.palette.rawmode or image.palette.mode)
    palette = bytes(swatch.getpalette() or b"")
    if isinstance(transparency, int):
        palette = palette.ljust(3 * transparency + 3, b"\0")
        transparency = b"\xff" * transparency + b"\0"
    if not 0 < len(palette) <= 768:
        raise ValueError("there is no palette, or one of over 256 colors")
    opacity = (transparency or b"")[: len(palette) // 3].ljust(len(palette) // 3, b"\xff")
    return Layout("palette", palette=palette, opacity=opacity if opacity.strip(b"\xff") else b"")
