"""What every reader gives and every writer takes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from .notices import Notice

BAND_BYTES = 1 << 20
COORDINATES = range(-(1 << 31), 1 << 31)

AlphaKind = Literal["premultiplied", "straight"]
YuvOrder = Literal["uyvy", "yuyv"]
Array = NDArray[np.uint8]
Place = Callable[[int, int], tuple[int, int]]  # where a pixel went, which may be outside the new picture
Bands = Iterator[Array]  # each contiguous, shaped (rows, width, channels), top first; never written to


@dataclass(frozen=True, slots=True)
class Layout:
    """What a band's bytes mean. Every sample takes one byte, and alpha comes last."""

    color: Literal["grey", "palette", "rgb"]
    alpha: AlphaKind | None = None  # where there is an alpha channel
    depth: int = 8  # grey of 1, 2 or 4 bits still spans 0..255, but has only that many levels
    palette: bytes = b""  # red, green and blue of each entry
    opacity: bytes = b""  # straight alpha of each entry, where some are not opaque

    @property
    def colors(self) -> int:
        return 3 if self.color == "rgb" else 1

    @property
    def channels(self) -> int:
        return self.colors + (self.alpha is not None)

    @property
    def transparent(self) -> bool:
        return self.alpha is not None or bool(self.opacity)

    @property
    def entries(self) -> Array:
        """The palette, shaped (entries, 3)."""
        return np.frombuffer(self.palette, np.uint8).reshape(-1, 3)


GREY = Layout("grey")
BILEVEL = Layout("grey", depth=1)
RGB = Layout("rgb")


@dataclass(frozen=True)
class Details:
    """What one format says of a picture beyond the common header. Each family has a subclass.

    Our PNGs carry these field by field, so a field is never renamed or removed. Values that come back are untrusted:
    a subclass raises ValueError in `__post_init__` for any that its writer could not use safely.
    """

    __pydantic_config__: ClassVar[dict[str, Any]] = {"ser_json_bytes": "base64", "val_json_bytes": "base64"}
    kind: ClassVar[str]

    def describe(self) -> dict[str, object]:
        raise NotImplementedError

    def content(self) -> str | None:
        """Name what would be lost in another format. How the pixels were encoded does not count."""
        return None

    def fitted(self, header: "Header", resized: bool) -> Self | None:
        """Return these details less whatever no longer fits the picture, or None if nothing of them is left."""
        return self

    def moved(self, header: "Header", place: Place) -> Self | None:
        """Like `fitted`, after the pixels have moved in a known way."""
        return self.fitted(header, resized=True)


D = TypeVar("D", bound=Details)


@dataclass(frozen=True, slots=True)
class Header:
    """All that is known of a picture without decoding its pixels."""

    width: int
    height: int
    layout: Layout
    origin: tuple[int, int] = (0, 0)
    resolution: tuple[float, float] | None = None  # pixels an inch, across and down
    comments: tuple[bytes, ...] = ()  # by custom `name=value`; old files name no encoding
    details: Details | None = None
    aspect: tuple[int, int] | None = None  # like a resolution, where the file gives only its ratio
    delay: int | None = None  # how long this frame of an animation is shown, in milliseconds
    loop: int | None = None  # how many times in all the animation plays; 0 is for ever
    is_poster: bool = False  # it stands in for the animation that follows, in programs that cannot play one
    origin_is_asked: bool = False  # by the caller, so it is written even where other programs mishandle one

    @property
    def pixels(self) -> int:
        return self.width * self.height

    def details_as(self, kind: type[D]) -> D | None:
        return self.details if isinstance(self.details, kind) else None

    def stripped(self) -> "Header":
        return Header(self.width, self.height, self.layout)

    def refitted(self, resized: bool, warn: Callable[[Notice, str], None]) -> "Header":
        """Drop whatever the details say that is no longer true of the picture."""
        fitted = self.details.fitted(self, resized) if self.details else None
        if self.details and fitted != self.details:
            warn(Notice.METADATA_DROPPED, f"the {self.details.content()} no longer fit the picture")
        return replace(self, details=fitted)

    def moved(self, place: Place, warn: Callable[[Notice, str], None]) -> "Header":
        """Let the details follow the pixels, and drop those that cannot."""
        if not self.details:
            return self
        moved = self.details.moved(self, place)
        if (moved and moved.content()) != self.details.content():
            warn(Notice.METADATA_DROPPED, f"the {self.details.content()} no longer fit the picture")
        return replace(self, details=moved)

    @property
    def gamma(self) -> float | None:
        """The gamma as PNG counts it, where a comment states one."""
        for comment in self.comments:
            name, _, text = comment.partition(b"=")
            if name in (b"image_gamma", b"display_gamma") and (value := positive_number(text)):
                return value if name == b"image_gamma" else 1 / value
        return None


@dataclass(frozen=True, slots=True)
class Stored:
    """A picture's channels as the file stores them, before any map or division by alpha."""

    names: str  # a letter each
    bands: Callable[[int], Bands]  # of the one channel with that number


@dataclass(frozen=True, slots=True)
class Picture:
    """A header, and a way to decode the pixels, which may be called any number of times."""

    header: Header
    bands: Callable[[], Bands]
    stored: Stored | None = None
    # Where it is cheaper to decode: the same picture shrunk by a whole factor, but to no less than a width and height.
    # Its sides are rounded up, so only its last column and row may stand for fewer pixels.
    reduced: "Callable[[int, int], Picture] | None" = None
    is_page: bool = False  # one that the file lists on its own, so that damage to it says nothing of the others

    @property
    def layout(self) -> Layout:
        return self.header.layout

    def mapped(self, layout: Layout, change: Callable[[Array], Array] | None = None) -> "Picture":
        """The picture in another layout, each band going through `change` as it is read."""
        bands = self.bands if change is None else lambda: map(change, self.bands())
        return Picture(replace(self.header, layout=layout), bands)


def band_rows(row_bytes: int) -> int:
    return max(1, BAND_BYTES // row_bytes)


def cut_into_bands(pixels: Array) -> Bands:
    step = band_rows(pixels.shape[1] * pixels.shape[2])
    for top in range(0, len(pixels), step):
        yield np.ascontiguousarray(pixels[top : top + step])


def positive_number(text: bytes) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if is_a_likely_number(value) else None


def is_a_likely_number(value: float) -> bool:
    """As a resolution or a gamma."""
    return 1e-6 < value < 1e9


def readable(text: bytes) -> str:
    """Old text as UTF-8 where it is valid, else as Latin-1, in which every byte means something."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")
