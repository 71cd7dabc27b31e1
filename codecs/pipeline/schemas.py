"""The JSON that describes a file, and what paleopix can do."""

from collections.abc import Sequence
from typing import Any, Literal

from typing_extensions import TypeAliasType, TypedDict

from ..core.model import AlphaKind
from ..core.schemas import Fault, FormatName, OptionInfo, WarningCode, WarningDetails, Wrapper

Alpha = TypeAliasType("Alpha", AlphaKind)
Color = TypeAliasType("Color", Literal["grey", "palette", "rgb"])


class Frame(TypedDict):
    """One picture of a file. `origin`, `resolution` (pixels an inch) and `aspect` are pairs, across and then down.

    `delay` is in milliseconds, and `palette` in hex RGB. `metadata` depends on the format. `error` says why a later
    frame cannot be read.
    """

    width: int
    height: int
    origin: Sequence[int]
    resolution: Sequence[float] | None
    aspect: Sequence[int] | None
    delay: int | None
    color: Color
    depth: int
    alpha: Alpha | None
    channels: str
    palette: list[str] | None
    metadata: dict[str, Any]
    error: Fault | None


class Info(TypedDict):
    """A file. `wrappers` go from the outermost in. An animation plays `loop` times, and 0 is for ever."""

    format: FormatName
    wrappers: list[Wrapper]
    warnings: list[WarningCode]
    warning_details: WarningDetails
    loop: int | None
    frames: list[Frame]


class FormatInfo(TypedDict):
    """A format. `options` are its own for writing, and `fitting_options` the general ones that it heeds."""

    name: FormatName
    title: str
    extensions: Sequence[str]
    media_type: str
    read: bool
    write: bool
    holds_several: bool
    animates: bool
    largest_side: int | None
    keeps: list[str]
    options: list[OptionInfo]
    fitting_options: list[str]


class WarningInfo(TypedDict):
    """A warning. `strict` refuses those that are a `loss`."""

    code: WarningCode
    loss: bool
    meaning: str


class Abilities(TypedDict):
    """The formats, the options that suit any of them, the warnings and the limits."""

    formats: list[FormatInfo]
    options: list[OptionInfo]
    warnings: list[WarningInfo]
    limits: dict[str, float]
