"""Channel strings such as r5g6b5, and the pixels that they describe."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..core.job import Job
from ..core.model import AlphaKind, Array, Layout, Picture
from ..pixels.alpha import flattened, with_alpha_channel
from ..pixels.color import as_grey, as_rgb
from ..pixels.depth import with_bits
from ..pixels.palette import onto_palette
from ..pixels.samples import interleave, look_up, pack_grey, select, unpack_grey, widened

SYNTAX = r"(?:[rgbakmx][1-8]){1,4}"


def _rgbv(index: int) -> list[int]:
    red, value = index // 64, index // 16 % 4
    green, blue = divmod((index - value + red) % 16, 4)
    most = max(red, green, blue)
    return [part * 17 * (4 * most + value) // most if most else 17 * value for part in (red, green, blue)]


RGBV = bytes(part for index in range(256) for part in _rgbv(index))


@dataclass(frozen=True)
class Chan:
    """A pixel is a little-endian integer, of which the first channel named is the most significant part."""

    text: str
    letters: str
    bits: tuple[int, ...]
    depth: int
    colors: str  # the letters other than a and x, sorted

    @staticmethod
    @lru_cache(maxsize=256)
    def parse(text: str) -> "Chan":
        if not re.fullmatch(SYNTAX, text):
            raise ValueError("a chan is one to four channels, each a letter of rgbakmx and 1 to 8 bits, as in r5g6b5")
        letters, bits = text[::2], tuple(map(int, text[1::2]))
        if 8 % sum(bits) and sum(bits) % 8:
            raise ValueError(f"the depth, {sum(bits)}, must be a divisor or a multiple of 8")
        return Chan(text, letters, bits, sum(bits), "".join(sorted(re.sub("[ax]", "", letters))))

    def broken_rule(self) -> str | None:
        named = self.letters.replace("x", "")
        if len(set(named)) < len(named):
            return "no channel but x may appear twice"
        if self.colors not in ("k", "m", "bgr"):
            return "there must be a grey channel (k), a mapped one (m), or all of r, g and b, and only one of these"
        if "a" in self.letters and self.bits_of("a") < max(map(self.bits_of, self.colors)):
            return "alpha must be at least as deep as every other channel"
        if self.depth < 8 and self.letters != "k":
            return "a depth under 8 must be a lone k, since Plan 9 shows any such pixel as grey"
        return None

    def as_shown(self) -> "Chan":
        """Plan 9 shows any depth under 8, and any lone channel but m8, as grey."""
        lone = len(self.letters) == 1 and self.text != "m8"
        return Chan.parse(f"k{self.depth}") if lone or self.depth < 8 else self

    def bits_of(self, letter: str) -> int:
        return self.bits[self.letters.index(letter)]

    def _band_channels(self) -> list[int]:
        """The numbers of the channels that a band holds, in its order."""
        return [self.letters.index(letter) for letter in "kmrgba" if letter in self.letters]

    def layout(self, alpha: AlphaKind) -> Layout:
        kind = alpha if "a" in self.letters else None
        if self.colors == "m":
            return Layout("palette", kind, palette=RGBV)
        return Layout("grey", kind, min(self.depth, 8)) if self.colors == "k" else Layout("rgb", kind)

    def unpack(self, rows: Array, width: int, skip: int, channels: list[int] | None = None) -> Array:
        """Make a band from a file's rows, with every sample widened to 8 bits."""
        if self.depth <= 8 and len(self.letters) == 1:
            return unpack_grey(rows, self.depth, width, skip)
        channels = channels or self._band_channels()
        size = self.depth // 8
        pixels = rows[:, : width * size].reshape(len(rows), width, size)
        if set(self.bits) == {8}:
            return select(pixels, [size - 1 - channel for channel in channels])
        return interleave([self._field(pixels, channel) for channel in channels])

    def _field(self, pixels: Array, channel: int) -> Array:
        byte, shift = divmod(sum(self.bits[channel + 1 :]), 8)
        bits = self.bits[channel]
        value = pixels[:, :, byte] >> shift
        if shift + bits > 8:
            value |= pixels[:, :, byte + 1] << 8 - shift
        return look_up(widened(bits), value.astype(np.uint8, copy=False) & np.uint8((1 << bits) - 1))

    def pack(self, band: Array, skip: int) -> Array:
        """Make a file's rows from a band that `fit` gave."""
        if self.depth < 8:
            return pack_grey(band, self.depth, skip)
        if set(self.bits) == {8} and "x" not in self.letters:
            places = self._band_channels()
            lowest_first = [places.index(channel) for channel in reversed(range(len(places)))]
            return select(band, lowest_first).reshape(len(band), -1)
        pixels = np.zeros((*band.shape[:2], self.depth // 8), np.uint8)
        for place, channel in enumerate(self._band_channels()):
            byte, shift = divmod(sum(self.bits[channel + 1 :]), 8)
            value = band[:, :, place] >> 8 - self.bits[channel]
            pixels[:, :, byte] |= value << shift
            if shift + self.bits[channel] > 8:
                pixels[:, :, byte + 1] |= value >> 8 - shift
        return pixels.reshape(len(band), -1)

    def fit(self, alpha: AlphaKind, picture: Picture, job: Job) -> Picture:
        """Leave the picture only the values that these channels can hold."""
        picture = with_alpha_channel(alpha, picture, job) if "a" in self.letters else flattened(picture, job)
        if "m8" in self.text:
            picture = onto_palette(RGBV, picture, job)
        else:
            # An m of fewer bits, widened, indexes the map's greys.
            picture = as_rgb(picture) if self.colors == "bgr" else as_grey(picture, job)
        return with_bits([self.bits[channel] for channel in self._band_channels()], picture, job)
