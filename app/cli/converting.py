"""`paleopix convert`: one picture to one file, or many into a folder."""

import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from paleopix.codecs import BadOption, Limits
from paleopix.codecs.batch import ARCHIVE_NAME, BATCH_OPTIONS, GALLERY, batch_options
from paleopix.codecs.pipeline import (
    TO,
    Allowance,
    Job,
    conversion_options,
    open_files,
    options_for_name,
    options_for_output,
)
from paleopix.codecs.pipeline import convert as convert_opened

from . import outputs
from .exits import Exit, say_warnings
from .inputs import STANDARD_STREAM, is_folder, paths_read_for, source_of


def convert(
    inputs: Sequence[str], output: str, given: dict[str, str], limits: Limits, *, force: bool, check: bool, jobs: int
) -> Exit:
    if not output:  # as from a variable that is not set; `Path` would take it for the current folder
        raise BadOption("the output's name is empty")
    if check and output == STANDARD_STREAM:
        raise BadOption("--check compares with files; name one, or a folder")
    for_many = [option.name for option in BATCH_OPTIONS if option.name in given]
    if not _is_batch(inputs, output, bool(for_many)):
        if for_many:
            raise BadOption(
                f"--{for_many[0].replace('_', '-')} is for a folder of outputs; end the output's name with /"
            )
        with Job(conversion_options(options_for_file(output, given)), limits, Allowance(threads=jobs)) as job:
            _into_file(inputs, output, force, check, job)
        return Exit.OK
    if output == STANDARD_STREAM:
        raise BadOption("a folder's pictures cannot go to standard output; name a folder")
    if given.get("animate") == "True" and _names_a_file(output) and not (output.endswith(os.sep) or is_folder(output)):
        raise BadOption("--animate takes one file of several frames; for a folder of outputs, end its name with /")
    from .batches import convert_into_folder  # one picture starts faster without it

    given = {name: value for name, value in given.items() if not (check and name == GALLERY.name)}
    with Job(batch_options(given), limits) as job:
        return convert_into_folder(inputs, Path(output), force, check, jobs, job)


def options_for_file(output: str, given: dict[str, str]) -> dict[str, str]:
    given = options_for_output(Path(output).name, given)
    if TO.name not in given and Path(output).suffix:
        raise BadOption(f"the extension of {output} names no format; pass --to, or end a folder's name with /")
    return given


def _is_batch(inputs: Sequence[str], output: str, has_batch_flags: bool) -> bool:
    """The flags count, since a shell's pattern may match only one file."""
    many = has_batch_flags or len(inputs) > 1 or bool(ARCHIVE_NAME.search(inputs[0]))
    return output.endswith(os.sep) or (many and not _names_a_file(output)) or any(map(is_folder, (output, *inputs)))


def _names_a_file(output: str) -> bool:
    return output == STANDARD_STREAM or TO.name in options_for_name(Path(output).name, {})


def _into_file(inputs: Sequence[str], output: str, force: bool, check: bool, job: Job) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(Exit.TERMINATED))  # which leaves no draft
    result = convert_opened(open_files([source_of(argument, job) for argument in inputs], job), job)
    if check:
        outputs.check(Path(output), result.data, job)
    else:
        outputs.write_or_print(output, result.data, outputs.Originals(paths_read_for(inputs, job)), force)
        say_warnings(job.describe_warnings())
