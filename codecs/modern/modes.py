"""From Pillow's modes to our layouts: 8 bits a sample, in sRGB, with any transparency explicit."""

import io
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageCms, TiffImagePlugin

from ..core.errors import Unsupported
from ..core.job import Job
from ..core.memory import require_room
from ..core.model import Array, Layout
from ..core.notices import Notice
from ..pixels.samples import interleave, planes_of, scaled_to_8_bits

_GREY_MODES = ("1", "L", "LA", "La", "I", "I;16", "I;16B", "I;16L")
_PROFILE_SPACES = {"GRAY": "L", "RGB ": "RGB", "CMYK": "CMYK"}
_SCALED_ROWS = 256


@dataclass(frozen=True, slots=True)
class Samples:
    """How one frame's samples become a band's."""

    layout: Layout
    largest: int = 255
    inverted: bool = False
    key: Any = None  # the one value that is transparent
    to_srgb: ImageCms.ImageCmsTransform | None = None

    def in_color(self) -> "Samples":
        return Samples(Layout("rgb", "straight" if self.layout.transparent else None), to_srgb=self.to_srgb)

    def convert(self, image: Image.Image, low_bytes: Array | None, job: Job) -> Array:
        layout = self.layout
        if layout.color == "palette":
            indices = np.asarray(image)
            if indices.max() >= len(layout.entries):
                raise ValueError(f"a pixel is color {indices.max()}, and the palette has {len(layout.entries)}")
            return indices[:, :, None]
        if image.mode in ("CMYK", "LAB") or self.to_srgb:
            job.warn(Notice.COLORS_CONVERTED, f"{image.mode} colors were converted to sRGB")
        if image.mode == "CMYK" and self.to_srgb:
            return np.asarray(self.to_srgb.apply(image))

        if not image.mode.startswith("I"):
            mode = ("RGB" if layout.color == "rgb" else "L") + "A" * (bool(layout.alpha) and self.key is None)
            image = image if image.mode == mode else image.convert(mode)
        stored: NDArray[Any] = np.atleast_3d(np.asarray(image))
        if low_bytes is not None:
            stored = stored.astype(np.uint16) << 8 | low_bytes
        pixels = stored if stored.dtype == np.uint8 else self._narrowed(stored)
        if self.largest > 255:
            job.warn(Notice.DEPTH_REDUCED, f"{self.largest.bit_length()}-bit samples were scaled to 8 bits")
        if self.to_srgb:
            colors = pixels[:, :, :3] if layout.color == "rgb" else pixels[:, :, 0]
            shown = np.asarray(self.to_srgb.apply(Image.fromarray(colors)))
            pixels = interleave(planes_of(shown)[: layout.colors] + planes_of(pixels)[layout.colors :])
        if self.key is not None:
            pixels = interleave([*planes_of(pixels), (stored != self.key).any(axis=2) * np.uint8(255)])
        return pixels

    def _narrowed(self, stored: NDArray[Any]) -> Array:
        pixels = np.empty(stored.shape, np.uint8)
        for top in range(0, len(stored), _SCALED_ROWS):
            pixels[top : top + _SCALED_ROWS] = scaled_to_8_bits(stored[top : top + _SCALED_ROWS], self.largest)
        return ~pixels if self.inverted else pixels


def plan(format: str, image: Image.Image, bits: int | None, job: Job) -> Samples:
    """Decide from the header alone."""
    mode, inverted = image.mode, False
    if isinstance(image, TiffImagePlugin.TiffImageFile):
        bits = max(image.tag_v2.get(TiffImagePlugin.BITSPERSAMPLE, (1,)))
        inverted = image.tag_v2.get(TiffImagePlugin.PHOTOMETRIC_INTERPRETATION) == 0
        if 0 in image.tag_v2.get(TiffImagePlugin.EXTRASAMPLES, ()):
            job.warn(Notice.CHANNELS_DROPPED, "the extra samples that the TIFF does not call alpha")
    if mode == "F" or (mode == "I" and format == "tiff"):
        raise Unsupported(format, "signed, 32-bit and floating-point samples have no stated range of brightness")
    bits = bits or (16 if mode.startswith("I") else 1 if mode == "1" else 8)
    key = image.info.get("transparency")
    to_srgb = _transform(image, job)
    if mode == "P":
        samples = Samples(_palette_layout(image, key), to_srgb=to_srgb)
        return samples.in_color() if to_srgb else samples

    has_alpha = image.has_transparency_data
    layout = Layout("grey" if mode in _GREY_MODES else "rgb", "straight" if has_alpha else None)
    if layout.channels == 1 and bits in (1, 2, 4) and not to_srgb:
        layout = replace(layout, depth=bits)
    if mode == "L" and isinstance(key, int) and key < 1 << bits < 256:
        key = key * 255 // ((1 << bits) - 1)  # Pillow widens the samples, but not the key
    return Samples(layout, max(255, (1 << bits) - 1), inverted, None if mode.endswith("A") else key, to_srgb)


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


def _transform(image: Image.Image, job: Job) -> ImageCms.ImageCmsTransform | None:
    if not (data := image.info.get("icc_profile")):
        return None
    mode = "L" if image.mode in _GREY_MODES else "CMYK" if image.mode == "CMYK" else "RGB"
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(data))
        if _PROFILE_SPACES.get(profile.profile.xcolor_space) == mode:
            transform = ImageCms.buildTransform(profile, ImageCms.createProfile("sRGB"), mode, "RGB")
            return None if mode != "CMYK" and _changes_nothing(transform, mode) else transform
        if mode == "L" and "sRGB" in (profile.profile.profile_description or ""):
            return None
    except (OSError, ValueError, TypeError, ImageCms.PyCMSError):
        require_room(8 * len(data))  # LittleCMS widens a profile's tables
    job.warn(Notice.METADATA_DROPPED, "the color profile cannot be applied to this picture")
    return None


def _changes_nothing(transform: ImageCms.ImageCmsTransform, mode: str) -> bool:
    """The many sRGB profiles differ by a level here and there, which is not worth touching the pixels for."""
    levels = np.arange(0, 256, 17, dtype=np.uint8)
    probe = Image.fromarray(np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(64, 64, 3)).convert(mode)
    return bool(np.abs(np.asarray(transform.apply(probe), np.int16) - np.asarray(probe.convert("RGB"))).max() <= 2)
