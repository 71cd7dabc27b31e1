"""Exit codes, and errors as messages."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

import typer

from paleopix.codecs import BadOption, PaleopixError

from ..settings import BadSetting


class Exit(IntEnum):
    OK = 0
    PICTURE = 1  # damaged, unknown, unsupported, over a limit, or lossy under --strict
    USAGE = 2  # a bad option or setting
    FILE = 3  # an input cannot be read, or an output exists or cannot be written


def printable(text: str) -> str:
    """Names and comments are strangers' text, and a terminal would obey control codes in them."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def say(message: str) -> None:
    print(f"paleopix: {printable(message)}", file=sys.stderr)


def explain(error: OSError) -> str:
    hint = "; --force replaces it" if isinstance(error, FileExistsError) else ""
    return f"{error.filename}: {error.strerror}{hint}" if error.filename else str(error)


def report(error: PaleopixError | BadSetting | OSError, about: str = "") -> Exit:
    if isinstance(error, OSError):
        say(explain(error))
        return Exit.FILE
    say(about + (error.detail if isinstance(error, PaleopixError) else str(error)))
    return Exit.USAGE if isinstance(error, BadOption | BadSetting) else Exit.PICTURE


@contextmanager
def errors_as_exits() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise  # typer ends quietly on that
    except (PaleopixError, BadSetting, OSError) as error:
        raise typer.Exit(report(error)) from None
