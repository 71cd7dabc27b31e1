"""The commands and their arguments. Each imports what it alone needs, so that the others start sooner."""

import json
from typing import Annotated

import typer

from paleopix.codecs.batch import BATCH_OPTIONS, SCAN_OPTIONS, scan_options
from paleopix.codecs.pipeline import (
    ANY_OPTION,
    READING_OPTIONS,
    Allowance,
    Job,
    Options,
    as_text,
    describe_abilities,
    usable_cpus,
)

from ..process import prepare_process
from . import converting
from .describing import show_formats, show_info
from .environment import limits
from .exits import errors_as_exits
from .flags import with_flags
from .storing import store

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.add_typer(store, name="store")

AsJson = Annotated[bool, typer.Option("--json", help="Print the JSON that the service would send.")]
Many = Annotated[list[str], typer.Argument(metavar="IN...", help="Files, folders, archives, or - for stdin.")]
Force = Annotated[bool, typer.Option("--force", help="Replace files that exist, but never an input.")]
Jobs = Annotated[int | None, typer.Option("--jobs", min=1, help="How many cores to use. Default: all.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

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
    inputs: Many,
    output: Annotated[str, typer.Option("-o", "--output", metavar="OUT", help="A file, a folder, or - for stdout.")],
    force: Force = False,
    check: Annotated[bool, typer.Option("--check", help="Write nothing; name each missing or stale output.")] = False,
    jobs: Jobs = None,
    **options: object,
) -> None:
    """Convert one picture to a file, or many into a folder with a manifest.json. After an interruption, run it again.

    Exit codes: 0 done, 1 a picture was refused or is stale, 2 a bad option or setting, 3 a file could not be read or
    written.
    """
    with errors_as_exits():
        jobs = jobs or usable_cpus()
        code = converting.convert(inputs, output, as_text(options), limits(), force=force, check=check, jobs=jobs)
    raise typer.Exit(code)


@app.command()
@with_flags(SCAN_OPTIONS)
def scan(
    inputs: Many,
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON for each picture.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="List the files that are no pictures too.")] = False,
    jobs: Jobs = None,
    **options: object,
) -> None:
    """List the pictures in folders and archives, and the suspects. It reads only headers, and writes nothing."""
    from . import scanning

    with errors_as_exits(), Job(scan_options(as_text(options)), limits()) as job:
        code = scanning.scan(inputs, as_json, everything, jobs or usable_cpus(), job)
    raise typer.Exit(code)


@app.command()
@with_flags(READING_OPTIONS)
def diff(
    one: Annotated[str, typer.Argument(metavar="A")],
    other: Annotated[str, typer.Argument(metavar="B")],
    tolerance: Annotated[int, typer.Option(min=0, max=255, help="How far apart a channel may be, of 255.")] = 0,
    output: Annotated[str | None, typer.Option("-o", "--output", metavar="OUT", help="Draw where they differ.")] = None,
    force: Force = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    **options: object,
) -> None:
    """Compare the pixels of two files, in any formats.

    Exit codes: 0 the same, 1 different or refused, 2 a bad option or setting, 3 a file could not be read or written.
    """
    from . import diffing

    allowance = Allowance(threads=usable_cpus())
    with errors_as_exits(), Job(Options(as_text(options), READING_OPTIONS), limits(), allowance) as job:
        code = diffing.diff([one, other], output, tolerance, force, as_json, job)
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
        code = show_info(inputs, Options(as_text(options), READING_OPTIONS), limits(), as_json)
    raise typer.Exit(code)


@app.command()
def formats(as_json: AsJson = False) -> None:
    """List the formats and their options."""
    with errors_as_exits():
        print(json.dumps(describe_abilities(limits()))) if as_json else show_formats()


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    workers: Annotated[int | None, typer.Option(min=1, help="How many cores to use. Default: all.")] = None,
) -> None:
    """Run the HTTP service. Its settings are environment variables that start with PALEOPIX_."""
    from ..server.serving import serve as run_server
    from ..settings import from_environment

    with errors_as_exits():
        run_server(from_environment(), host, port, workers or usable_cpus())


def main() -> None:
    prepare_process()
    app()
