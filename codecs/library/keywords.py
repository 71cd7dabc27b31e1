"""The options as typed keywords. None is the same as leaving one out. A test holds them to their declarations."""

from collections.abc import Sequence
from typing import Literal, TypedDict


class _EitherWay(TypedDict, total=False):
    alpha: Literal["premultiplied", "straight"] | None
    yuv_order: Literal["uyvy", "yuyv"] | None


class ReadingOptions(_EitherWay, total=False):
    """The keywords of `open`."""

    from_: str | None
    frame: int | Literal["all"] | None
    width: int | None
    map: Literal["rgbv", "rgb332"] | None
    cursor: Literal["planes", "merged"] | None
    channel: int | str | None
    salvage: bool | None
    glyphs: Literal["strip", "sheet"] | None


class _Writing(_EitherWay, total=False):
    to: str | None
    background: str | None
    dither: bool | None
    metadata: Literal["keep", "strip"] | None
    strict: bool | None

    crop: tuple[int, int, int, int] | str | None
    resize: tuple[int, int] | str | None
    fit: Literal["contain", "cover", "fill"] | None
    filter: Literal["lanczos", "area", "nearest"] | None
    zoom: int | None

    animate: bool | None
    delay: int | None
    loop: int | None

    # Each of these is for some targets only.
    chan: str | None
    compress: bool | None
    depth: Literal[1, 2, 4, 8] | None
    effort: Literal["fast", "small"] | None
    first: int | str | None
    hotspot: tuple[int, int] | str | None
    name: str | None
    quality: int | None
    type: Literal["runcode", "dump", "pico", "bitmap", "ccitt-g4", "ccitt-g31", "ccitt-g32", "ccir601"] | None


class _Metadata(TypedDict, total=False):
    """What a caller may say of a picture, in place of what its header says."""

    origin: tuple[int, int] | None
    resolution: float | tuple[float, float] | None
    comments: str | bytes | Sequence[str | bytes] | None


class ConversionOptions(ReadingOptions, _Writing):
    """The keywords of `convert`."""


class SavingOptions(ConversionOptions, _Metadata):
    """The keywords of `save`."""


class RowWriterOptions(_Writing, _Metadata):
    """The keywords of `RowWriter`."""
