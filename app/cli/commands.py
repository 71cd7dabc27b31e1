"""The commands and their arguments. Each imports what it alone needs, so that the others start sooner."""

import json

import click

from paleopix.codecs.batch import BATCH_OPTIONS, SCAN_OPTIONS, scan_options
from paleopix.codecs.pipeline import (
    ANY_OPTION,
    FORMATS,
    READING_OPTIONS,
    Allowance,
    Job,
    Options,
    describe_abilities,
    usable_cpus,
)

from . import converting
from .describing import show_formats, show_info
from .environment import limits
from .exits import Commands, Exit
from .flags import CommandWithFlags, given, with_flags
from .storing import store

_OF_ONE_FORMAT = [option for format in FORMATS for option in format.options]
_ALL_CORES = "How many cores to use. Default: all."
_TOLERANCE = "How far apart a channel may be, of 255. Default: 0."
_AS_SENT = "Print the JSON that the service would send."

_inputs = click.argument("inputs", metavar="IN...", nargs=-1, required=True)
_force = click.option("--force", is_flag=True, help="Replace files that exist, but never an input.")
_jobs = click.option("--jobs", type=click.IntRange(min=1), default=usable_cpus, metavar="N", help=_ALL_CORES)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@click.version_option(package_name="paleopix", message="%(prog)s %(version)s", help="Print the version.")
def paleopix() -> None:
    """Convert Plan 9, picfile, Utah RLE and Img pictures to and from modern formats."""


@with_flags(
    {
        "Reading": READING_OPTIONS,
        "Writing": [option for option in ANY_OPTION if option not in _OF_ONE_FORMAT],
        "Writing one format": _OF_ONE_FORMAT,
        "Many files": BATCH_OPTIONS,
    }
)
@paleopix.command(cls=CommandWithFlags)
@_inputs
@click.option("-o", "--output", required=True, metavar="OUT", help="A file, a folder, or - for stdout.")
@_force
@click.option("--check", is_flag=True, help="Write nothing; name each missing or stale output.")
@_jobs
def convert(inputs: tuple[str, ...], output: str, force: bool, check: bool, jobs: int, **flags: object) -> Exit:
    """Convert one picture to a file, or many into a folder.

    IN is files, folders, archives, or - for stdin. A folder of outputs gets a manifest.json. After an interruption,
    the same command finishes the job.

    Exit codes: 0 done, 1 a picture was refused or is stale, 2 a bad option or setting, 3 a file could not be read or
    written.
    """
    return converting.convert(inputs, output, given(flags), limits(), force=force, check=check, jobs=jobs)


@with_flags({"Many files": [option for option in SCAN_OPTIONS if option in BATCH_OPTIONS], "Reading": SCAN_OPTIONS})
@paleopix.command(cls=CommandWithFlags)
@_inputs
@click.option("--json", "as_json", is_flag=True, help="Print a line of JSON for each picture.")
@click.option("--all", "everything", is_flag=True, help="List the files that are no pictures too.")
@_jobs
def scan(inputs: tuple[str, ...], as_json: bool, everything: bool, jobs: int, **flags: object) -> Exit:
    """List the pictures in folders and archives, and the suspects.

    IN is files, folders, archives, or - for stdin. It reads only headers, and writes nothing.
    """
    from . import scanning

    with Job(scan_options(given(flags)), limits()) as job:
        return scanning.scan(inputs, as_json, everything, jobs, job)


@with_flags({"Reading": READING_OPTIONS})
@paleopix.command(cls=CommandWithFlags)
@click.argument("a")
@click.argument("b")
@click.option("--tolerance", type=click.IntRange(0, 255), default=0, metavar="N", help=_TOLERANCE)
@click.option("-o", "--output", metavar="OUT", help="Draw where they differ.")
@_force
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
def diff(a: str, b: str, tolerance: int, output: str | None, force: bool, as_json: bool, **flags: object) -> Exit:
    """Compare the pixels of two files, in any formats.

    Exit codes: 0 the same, 1 different or refused, 2 a bad option or setting, 3 a file could not be read or written.
    """
    from . import diffing

    with Job(Options(given(flags), READING_OPTIONS), limits(), Allowance(threads=usable_cpus())) as job:
        return diffing.diff([a, b], output, tolerance, force, as_json, job)


@with_flags({"Reading": READING_OPTIONS})
@paleopix.command(cls=CommandWithFlags)
@_inputs
@click.option("--json", "as_json", is_flag=True, help=_AS_SENT)
def info(inputs: tuple[str, ...], as_json: bool, **flags: object) -> Exit:
    """Describe each file and its pictures.

    IN is files, or - for stdin.
    """
    return show_info(inputs, Options(given(flags), READING_OPTIONS), limits(), as_json)


@paleopix.command()
@click.option("--json", "as_json", is_flag=True, help=_AS_SENT)
def formats(as_json: bool) -> None:
    """List the formats and their options."""
    print(json.dumps(describe_abilities(limits()))) if as_json else show_formats()


@paleopix.command()
@click.option("--host", default="127.0.0.1", show_default=True, metavar="ADDRESS", help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True, metavar="N", help="Its port.")
@click.option("--workers", type=click.IntRange(min=1), default=usable_cpus, metavar="N", help=_ALL_CORES)
def serve(host: str, port: int, workers: int) -> None:
    """Run the HTTP service.

    Its settings are environment variables that start with PALEOPIX_.
    """
    from ..server.serving import serve as run_server
    from ..settings import from_environment

    run_server(from_environment(), host, port, workers)


paleopix.add_command(store)
