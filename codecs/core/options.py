"""Options: each is declared once, and the routes, the command line and the page are built from the declaration."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from .errors import BadOption, quoted
from .hints import OPTION_NAMES
from .model import AlphaKind
from .schemas import OptionInfo

T = TypeVar("T")

BETWEEN_REPEATS = "\0"  # no path has one

_TRUTH = {"true": True, "1": True, "yes": True, "on": True, "false": False, "0": False, "no": False, "off": False}


@dataclass(frozen=True, eq=False)
class Option(Generic[T]):
    name: str
    help: str
    schema: dict[str, Any]  # JSON Schema of the value
    parse: Callable[[str], T]  # raises ValueError, saying what is valid

    def __post_init__(self) -> None:
        OPTION_NAMES.add(self.name)

    def describe(self) -> OptionInfo:
        return cast(OptionInfo, {"name": self.name, "description": self.help, **self.schema})


def _with_default(schema: dict[str, Any], default: object) -> dict[str, Any]:
    return schema if default is None else {**schema, "default": default}


def flag(name: str, help: str, default: bool = False) -> Option[bool]:
    def parse(text: str) -> bool:
        if text.lower() not in _TRUTH:
            raise ValueError("valid values are true, false")
        return _TRUTH[text.lower()]

    return Option(name, help, {"type": "boolean", "default": default}, parse)


def choice(name: str, help: str, values: Iterable[T], default: T | None = None) -> Option[T]:
    by_text = {str(value): value for value in values}

    def parse(text: str) -> T:
        if text.lower() not in by_text:
            raise ValueError(f"valid values are {', '.join(by_text)}")
        return by_text[text.lower()]

    kind = "integer" if all(map(str.isdigit, by_text)) else "string"
    return Option(name, help, _with_default({"type": kind, "enum": list(by_text.values())}, default), parse)


def number(name: str, help: str, low: int, high: int, default: int | None = None) -> Option[int]:
    def parse(text: str) -> int:
        if not (re.fullmatch(r"[0-9]{1,10}", text) and low <= int(text) <= high):
            raise ValueError(f"valid values are whole numbers from {low} to {high}")
        return int(text)

    return Option(name, help, _with_default({"type": "integer", "minimum": low, "maximum": high}, default), parse)


def pattern(name: str, help: str, regex: str, valid: str, default: str | None = None) -> Option[str]:
    def parse(text: str) -> str:
        if not re.fullmatch(regex, text):
            raise ValueError(f"valid values are {valid}")
        return text.lower()

    return Option(name, help, _with_default({"type": "string", "pattern": f"^(?:{regex})$"}, default), parse)


def repeated(name: str, help: str) -> Option[list[str]]:
    """An option that may be given several times. As text, its values have `BETWEEN_REPEATS` between them."""

    def parse(text: str) -> list[str]:
        if not all(values := text.split(BETWEEN_REPEATS)):
            raise ValueError("a value may not be empty")
        return values

    return Option(name, help, {"type": "array", "items": {"type": "string", "minLength": 1}}, parse)


def from_pairs(pairs: Iterable[tuple[str, str]], may_repeat: Iterable[Option[Any]]) -> dict[str, str]:
    """Options as text, from a query's or a form's names and values."""
    values: dict[str, list[str]] = {}
    repeating = {option.name for option in may_repeat}
    for name, value in pairs:
        earlier = values.setdefault(name, [])
        if name in repeating or not earlier:
            earlier.append(value)
        elif value != earlier[0]:
            raise BadOption(f"the option {quoted(name)} is given twice, as {quoted(earlier[0])} and {quoted(value)}")
    return {name: BETWEEN_REPEATS.join(texts) for name, texts in values.items()}


def as_text(options: Mapping[str, object]) -> dict[str, str]:
    """Options as a query would spell them. `from_` stands for `from`, which Python keeps for itself."""
    return {name.rstrip("_"): _spelled(value) for name, value in options.items() if value is not None}


def _spelled(value: object) -> str:
    """Several texts are an option's repeats, and several numbers are one value, such as a point."""
    if isinstance(value, list | tuple):
        return (BETWEEN_REPEATS if all(isinstance(part, str) for part in value) else ",").join(map(str, value))
    return str(value)


class Options:
    """Checked values, by option name."""

    def __init__(self, given: Mapping[str, str] | None = None, accepted: Iterable[Option[Any]] = ()) -> None:
        self.given = dict(given or {})
        self._values: dict[str, Any] = {}
        known = {option.name: option for option in accepted}
        self._accepted = frozenset(known)
        for name, text in self.given.items():
            if name not in known:
                raise BadOption(f"no option {quoted(name)} applies here; valid options are {', '.join(sorted(known))}")
            try:
                self._values[name] = known[name].parse(text)
            except ValueError as why:
                raise BadOption(f"{name}={quoted(text)}: {why}") from None

    def accepts(self, option: Option[Any]) -> bool:
        return option.name in self._accepted

    def get(self, option: Option[T]) -> T | None:
        """The value that the caller gave, if any."""
        return self._values.get(option.name)

    def value(self, option: Option[T], carried: T | None = None) -> T:
        """The caller's value, else the one carried in the input's metadata, else the option's default."""
        value: T = self._values.get(option.name, option.schema["default"] if carried is None else carried)
        return value


FRAME = pattern("frame", "Which picture of the file, from 0, or all.", r"[0-9]{1,9}|all", "a number from 0, or all")
ALPHA: Option[AlphaKind] = choice(
    "alpha", "How the old format stores color under alpha.", ["premultiplied", "straight"], "premultiplied"
)
CHANNEL = pattern(
    "channel",
    "Show one stored channel as grey: its number from 0, or its letter.",
    r"[0-9]{1,3}|[A-Za-z]|red|green|blue|alpha",
    "a number from 0, a letter such as r or z, or red, green, blue, alpha",
)
SALVAGE = flag("salvage", "Keep the rows that can be read from a cut or damaged file.")
BACKGROUND = pattern(
    "background",
    "The color under transparent pixels, where the target has no alpha.",
    r"#?(?:[0-9A-Fa-f]{3}){1,2}",
    "hex RGB colors such as ff8000",
    "ffffff",
)
DITHER = flag("dither", "Diffuse the error where colors or depth must be reduced.")
METADATA = choice(
    "metadata", "Whether the origin, comments and the like go into the result.", ["keep", "strip"], "keep"
)
STRICT = flag("strict", "Refuse a conversion that would lose anything.")
