"""Gives a command a flag for each of the service's options."""

import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer

from paleopix.codecs.pipeline import FORMATS, Option

Command = Callable[..., None]


def with_flags(options: Iterable[Option[Any]]) -> Callable[[Command], Command]:
    """The command takes them as `**options`. Their values are checked later, by the same code as a query's."""

    def decorate(command: Command) -> Command:
        by_name: dict[str, list[Option[Any]]] = {}
        for option in dict.fromkeys(options):
            by_name.setdefault(option.name, []).append(option)
        own = list(inspect.signature(command).parameters.values())[:-1]
        command.__signature__ = inspect.Signature([*own, *map(_parameter, by_name.values())])  # type: ignore[attr-defined]
        return command

    return decorate


def _parameter(namesakes: list[Option[Any]]) -> inspect.Parameter:
    first = namesakes[0]
    flag, help = first.name.replace("_", "-"), " ".join(map(_help, namesakes))
    annotation: object
    if first.schema["type"] == "boolean":
        annotation = Annotated[bool | None, typer.Option(f"--{flag}/--no-{flag}", help=help, show_default=False)]
    elif first.schema["type"] == "array":
        about = f"{help} May repeat."
        annotation = Annotated[list[str] | None, typer.Option(f"--{flag}", help=about, metavar="PATTERN")]
    else:
        annotation = Annotated[str | None, typer.Option(f"--{flag}", help=help, metavar="VALUE")]
    return inspect.Parameter(f"{first.name}_", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _help(option: Option[Any]) -> str:
    targets = ", ".join(format.name for format in FORMATS if option in format.options)
    values = option.schema.get("enum", ())
    listed = f" One of {', '.join(map(str, values))}." if 0 < len(values) <= 8 else ""
    return f"{f'For {targets}: ' if targets else ''}{option.help}{listed}"
