"""Exit codes, and errors as messages."""

import os
import sys
from collections.abc import Mapping
from enum import IntEnum

import click

from paleopix.codecs import BadOption, PaleopixError
from paleopix.codecs.pipeline import as_flags, readable


class Exit(IntEnum):
    OK = 0
    PICTURE = 1  # damaged, unknown, unsupported, over a limit, lossy under --strict, different, or stale
    USAGE = 2  # a bad option or setting
    FILE = 3  # an input cannot be read, or an output exists or cannot be written
    INTERRUPTED = 130  # as shells count signals
    TERMINATED = 143


class FileProblem(PaleopixError):
    """So that one file's trouble fails its own row, and not the batch."""

    code = "file-error"

    def __init__(self, error: OSError) -> None:
        super().__init__(name_as_text(explain(error)), exists=isinstance(error, FileExistsError))


def name_as_text(name: str) -> str:
    """A name from the system, in whatever encoding it has."""
    return readable(os.fsencode(name))


def printable(text: str) -> str:
    """Names and comments are strangers' text, and a terminal would obey control codes in them."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def say(message: str) -> None:
    print(f"paleopix: {printable(message)}", file=sys.stderr)


def say_warnings(warnings: Mapping[str, str], about: str = "") -> None:
    for code, detail in warnings.items():
        say(f"{about}warning: {code}: {as_flags(detail)}")


def explain(error: OSError) -> str:
    hint = "; --force replaces it" if isinstance(error, FileExistsError) else ""
    return f"{error.filename}: {error.strerror}{hint}" if error.filename else str(error)


def report(error: PaleopixError | OSError, about: str = "") -> Exit:
    if isinstance(error, OSError):
        error = FileProblem(error)
    if isinstance(error, FileProblem):
        say(error.message)
        return Exit.FILE
    say(about + as_flags(error.message))
    return Exit.USAGE if isinstance(error, BadOption) else Exit.PICTURE


class Commands(click.Group):
    """A command returns its exit code, or raises an error that stands for one."""

    def invoke(self, ctx: click.Context) -> None:
        try:
            code = super().invoke(ctx)
        except KeyboardInterrupt:
            code = Exit.INTERRUPTED
        except (BrokenPipeError, click.ClickException, click.exceptions.Exit):
            raise  # click ends these itself
        except (PaleopixError, OSError) as error:
            code = report(error)
        except Exception as error:
            from ..settings import BadSetting  # only now, for it loads pydantic

            if not isinstance(error, BadSetting):
                raise
            say(str(error))
            code = Exit.USAGE
        ctx.exit(code or Exit.OK)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # as they are declared: the most used first
