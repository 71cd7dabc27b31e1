"""A flag for each of the service's options, and help that lists them by subject."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from paleopix.codecs.pipeline import FORMATS, Option, as_flags, as_text

_MOST_VALUES_LISTED = 8


class Flag(click.Option):
    """Its value is checked later, by the same code as a query's. Formats may each have an option of one name."""

    def __init__(self, namesakes: Sequence[Option[Any]], subject: str) -> None:
        self.subject = subject
        name, kind = namesakes[0].name, namesakes[0].schema["type"]
        flag, help = name.replace("_", "-"), " ".join(map(_help, namesakes))
        if kind == "boolean":
            super().__init__([f"--{flag}/--no-{flag}", f"{name}_"], help=help, default=None)
        elif kind == "array":
            super().__init__([f"--{flag}", f"{name}_"], help=f"{help} May repeat.", metavar="PATTERN", multiple=True)
        else:
            super().__init__([f"--{flag}", f"{name}_"], help=help, metavar="N" if kind == "integer" else "VALUE")


class CommandWithFlags(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        by_subject: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                subject = parameter.subject if isinstance(parameter, Flag) else "Options"
                by_subject.setdefault(subject, []).append(record)
        for subject, records in by_subject.items():
            with formatter.section(subject):
                formatter.write_dl(records)


def with_flags(subjects: dict[str, Iterable[Option[Any]]]) -> Callable[[click.Command], click.Command]:
    """The command takes them as `**flags`. An option goes under the first subject that has it."""

    def decorate(command: click.Command) -> click.Command:
        namesakes: dict[str, dict[Option[Any], str]] = {}
        for subject, options in subjects.items():
            for option in options:
                namesakes.setdefault(option.name, {}).setdefault(option, subject)
        command.params += [Flag(list(found), next(iter(found.values()))) for found in namesakes.values()]
        return command

    return decorate


def given(flags: dict[str, object]) -> dict[str, str]:
    return as_text({name: value for name, value in flags.items() if value != ()})


def _help(option: Option[Any]) -> str:
    targets = ", ".join(format.name for format in FORMATS if option in format.options)
    values = option.schema.get("enum", ())
    listed = f" One of {', '.join(map(str, values))}." if 0 < len(values) <= _MOST_VALUES_LISTED else ""
    default = option.schema.get("default") if "default" not in option.help else None
    stated = f" Default: {'on' if default is True else default}." if default else ""
    return f"{f'For {targets}: ' if targets else ''}{as_flags(option.help)}{listed}{stated}"
