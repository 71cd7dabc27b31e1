"""`paleopix convert`: one picture to one file, or many into a folder."""

import errno
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from rich.console import Console
from rich.progress import track

from paleopix.codecs import BadOption, Limits
from paleopix.codecs.batch import ARCHIVE_NAME, ON_ERROR, Outcome, Task, batch_options, counts, plan, reports, run_task
from paleopix.codecs.pipeline import (
    TO,
    Allowance,
    Job,
    Source,
    conversion_options,
    open_files,
    options_for_name,
    usable_cpus,
    write_atomically,
)
from paleopix.codecs.pipeline import convert as convert_opened

from .exits import Exit, say
from .inputs import STANDARD_STREAM, FileProblem, members_of, source_of


def convert(inputs: Sequence[str], output: str, given: dict[str, str], limits: Limits, force: bool, jobs: int) -> Exit:
    names_a_file = output == STANDARD_STREAM or TO.name in options_for_name(Path(output).name, {})
    many = len(inputs) > 1 or ARCHIVE_NAME.search(inputs[0])
    into_folder = output.endswith(os.sep) or Path(output).is_dir() or (many and not names_a_file)
    if into_folder or any(Path(argument).is_dir() for argument in inputs):
        if output == STANDARD_STREAM:
            raise BadOption("a folder's pictures cannot go to standard output; name a folder")
        with Job(batch_options(given), limits) as job:
            return _into_folder(plan(members_of(inputs, Path(output), job), job), Path(output), force, jobs, job)
    given = options_for_name(Path(output).name, given)
    if TO.name not in given and Path(output).suffix:
        raise BadOption(f"the extension of {output} names no format; pass --to, or end a folder's name with /")
    with Job(conversion_options(given), limits, Allowance(threads=jobs)) as job:
        _into_file(inputs, output, force, job)
    return Exit.OK


def _into_file(inputs: Sequence[str], output: str, force: bool, job: Job) -> None:
    result = convert_opened(open_files([source_of(argument, job) for argument in inputs], job), job)
    if output == STANDARD_STREAM:
        sys.stdout.buffer.writelines(result.data.chunks())
        sys.stdout.buffer.flush()
    else:
        write_atomically(Path(output), result.data.chunks(), force)
    for code, detail in job.describe_warnings().items():
        say(f"warning: {code}: {detail}")


def _into_folder(tasks: list[Task], folder: Path, force: bool, jobs: int, job: Job) -> Exit:
    for name in reports([], job.child()):
        if not force and os.path.lexists(folder / name):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), folder / name)
    folder.mkdir(parents=True, exist_ok=True)
    console = Console(stderr=True)
    running = _outcomes(tasks, partial(_deliver, folder, force), jobs, job)
    outcomes = list(track(running, "Converting", len(tasks), console=console, disable=not console.is_terminal))
    for name, content in reports(outcomes, job).items():
        write_atomically(folder / name, [content], force)

    errors = [(outcome, outcome.error) for outcome in outcomes if outcome.status == "failed" and outcome.error]
    for outcome, error in errors:
        say(f"{', '.join(outcome.inputs)}: {error['detail']}")
    warnings = sorted({code for outcome in outcomes for code in outcome.warnings}.union(job.describe_warnings()))
    summary = ", ".join(f"{count:,} {status}" for status, count in counts(outcomes).items())
    say(summary + (f"; the manifest warns of {', '.join(warnings)}" if warnings else ""))
    if any(error["code"] == FileProblem.code for _, error in errors):
        return Exit.FILE
    return Exit.PICTURE if errors and job.options.value(ON_ERROR) == "fail" else Exit.OK


def _deliver(folder: Path, force: bool, name: str, data: Source) -> None:
    try:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, data.chunks(), force)
    except OSError as error:
        raise FileProblem(error) from None


# Tasks may lie in nameless temporary files, so they reach the other processes by fork rather than by pickle.
_inherited: list["partial[Outcome]"] = []


def _run_inherited(index: int) -> Outcome:
    return _inherited[index]()


def _outcomes(tasks: list[Task], deliver: "partial[None]", jobs: int, job: Job) -> Iterator[Outcome]:
    _inherited[:] = [partial(run_task, task, job, deliver) for task in tasks]
    jobs = min(jobs, len(tasks))
    if jobs <= 1:
        job.allowance.threads = usable_cpus() if len(tasks) == 1 else 1
        return map(_run_inherited, range(len(tasks)))
    quiet = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)  # each finishes its file, and leaves no draft
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), quiet)
    # The processes start here, before the progress bar has a thread.
    results = pool.map(_run_inherited, range(len(tasks)), chunksize=max(1, min(16, len(tasks) // (8 * jobs))))

    def collected() -> Iterator[Outcome]:
        try:
            yield from results
        finally:
            pool.shutdown(cancel_futures=True)

    return collected()
