"""`paleopix diff`."""

import json
import sys
from collections.abc import Sequence

from paleopix.codecs import BadOption, PaleopixError
from paleopix.codecs.pipeline import (
    Difference,
    Job,
    Picture,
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
    ours, theirs = (_frames(argument, job) for argument in inputs)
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


def _frames(argument: str, job: Job) -> list[Picture]:
    """They are decoded once here, so that an error can name its file."""
    try:
        frames = frames_to_compare(open_files([source_of(argument, job)], job), job)
        for picture in frames:
            for _ in picture.bands():
                pass
    except PaleopixError as error:
        sys.exit(report(error, f"{argument}: "))
    return frames


def _described(difference: Difference) -> dict[str, object]:
    figures = {"pixels": difference.pixels, "differing": difference.differing, "largest": difference.largest}
    return {
        "same": not difference,
        **(dict.fromkeys(figures) if difference.mismatch else figures),
        "detail": str(difference),
    }
