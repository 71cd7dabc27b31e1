"""The commands and their arguments."""

import json
from importlib.metadata import version
from typing import Annotated

import typer

from paleopix.codecs.batch import BATCH_OPTIONS
from paleopix.codecs.pipeline import ANY_OPTION, READING_OPTIONS, Options, as_text, describe_abilities, usable_cpus

from ..process import prepare_process
from ..settings import from_environment
from . import converting
from .describing import show_formats, show_info
from .exits import errors_as_exits
from .flags import with_flags

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

AsJson = Annotated[bool, typer.Option("--json", help="Print the JSON that the service would send.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"paleopix {version('paleopix')}")
        raise typer.Exit


@app.callback()
def paleopix(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Convert Plan 9, picfile, Utah RLE and Img pictures to and from modern formats."""


@app.command()
@with_flags((*ANY_OPTION, *BATCH_OPTIONS))
def convert(
    inputs: Annotated[list[str], typer.Argument(metavar="IN...", help="Files, folders, archives, or - for stdin.")],
    output: Annotated[str, typer.Option("-o", "--output", metavar="OUT", help="A file, a folder, or - for stdout.")],
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    jobs: Annotated[int | None, typer.Option("--jobs", min=1, help="How many cores to use. Default: all.")] = None,
    **options: object,
) -> None:
    """Convert one picture to a file, or many into a folder with a manifest.json.

    Exit codes: 0 done, 1 a picture was refused, 2 a bad option or setting, 3 a file could not be read or written.
    """
    with errors_as_exits():
        limits = from_environment().limits()
        code = converting.convert(inputs, output, as_text(options), limits, force, jobs or usable_cpus())
    raise typer.Exit(code)


@app.command()
@with_flags(READING_OPTIONS)
def info(
    inputs: Annotated[list[str], typer.Argument(metavar="IN...", help="Files, or - for stdin.")],
    as_json: AsJson = False,
    **options: object,
) -> None:
    """Describe each file and its pictures."""
    with errors_as_exits():
        code = show_info(inputs, Options(as_text(options), READING_OPTIONS), from_environment().limits(), as_json)
    raise typer.Exit(code)


@app.command()
def formats(as_json: AsJson = False) -> None:
    """List the formats and their options."""
    with errors_as_exits():
        print(json.dumps(describe_abilities(from_environment().limits()))) if as_json else show_formats()


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    workers: Annotated[int | None, typer.Option(min=1, help="How many cores to use. Default: all.")] = None,
) -> None:
    """Run the HTTP service. Its settings are environment variables that start with PALEOPIX_."""
    from ..server.serving import serve as run_server  # the other commands start faster without it

    with errors_as_exits():
        run_server(from_environment(), host, port, workers or usable_cpus())


def main() -> None:
    prepare_process()
    app()
