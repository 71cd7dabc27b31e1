"""`paleopix diff`."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from paleopix.codecs import BadOption, PaleopixError
from paleopix.codecs.pipeline import (
    READING_OPTIONS,
    Difference,
    Job,
    Notice,
    Opened,
    Options,
    Picture,
    Source,
    compare,
    conversion_options,
    frames_to_compare,
    open_files,
    where_they_differ,
    write,
)

from . import outputs
from .converting import options_for_file
from .exits import Exit, report, say, say_warnings
from .inputs import STANDARD_STREAM, source_of


def diff(inputs: Sequence[str], output: str | None, tolerance: int, force: bool, as_json: bool, job: Job) -> Exit:
    if list(inputs).count(STANDARD_STREAM) > 1:
        raise BadOption("only one of the two can be standard input")
    drawing = conversion_options(options_for_file(output, {})) if output else None
    ours, theirs = _frames_of_both(inputs, job)
    difference = compare(ours, theirs, job, tolerance)
    verdict = json.dumps(_described(difference)) if as_json else difference
    print(verdict, file=sys.stderr if output == STANDARD_STREAM else sys.stdout)
    say_warnings(job.describe_warnings())
    if output and difference.mismatch:
        say(f"{output} is not written, since the pixels cannot be paired")
    elif output and drawing:
        picture = where_they_differ(ours[difference.first_frame], theirs[difference.first_frame], job, tolerance)
        with Job(drawing, job.limits) as own:
            outputs.write_or_print(output, write([picture], own).data, outputs.Originals(inputs), force)
    return Exit.PICTURE if difference else Exit.OK


def _frames_of_both(inputs: Sequence[str], job: Job) -> list[list[Picture]]:
    """They are decoded once here, so that an error can name its file."""
    jobs, opened, frames = [replace(job, warnings={}) for _ in inputs], [], []
    for argument, own in zip(inputs, jobs, strict=True):
        with _named(argument):
            opened.append(_opened(source_of(argument, own), own))
    for argument, own, file, other in zip(inputs, jobs, opened, reversed(opened), strict=True):
        with _named(argument):
            frames.append(frames_to_compare(file, own, other))
            for picture in frames[-1]:
                for _ in picture.bands():
                    pass
    for own, other_s in zip(jobs, reversed(jobs), strict=True):
        for notice, details in own.warnings.items():
            for detail in details:  # an option that serves either file is not ignored
                if notice is not Notice.OPTION_IGNORED or detail in other_s.warnings.get(notice, ()):
                    job.warn(notice, detail)
    return frames


def _opened(source: Source, job: Job) -> Opened:
    """The two may be in different formats, so --from is only for a file that is not known for sure."""
    if "from" in job.options.given:
        rest = {name: value for name, value in job.options.given.items() if name != "from"}
        trial = replace(job, options=Options(rest, READING_OPTIONS), warnings={}, allowance=replace(job.allowance))
        with suppress(PaleopixError):
            if open_files([source], trial) and Notice.FORMAT_GUESSED not in trial.warnings:
                return open_files([source], replace(job, options=trial.options))
    return open_files([source], job)


@contextmanager
def _named(argument: str) -> Iterator[None]:
    try:
        yield
    except PaleopixError as error:
        sys.exit(report(error, f"{argument}: "))


def _described(difference: Difference) -> dict[str, object]:
    figures = {"pixels": difference.pixels, "differing": difference.differing, "largest": difference.largest}
    return {
        "same": not difference,
        **(dict.fromkeys(figures) if difference.mismatch else figures),
        "detail": str(difference),
    }
