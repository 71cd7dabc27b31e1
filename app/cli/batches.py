"""`paleopix convert` into a folder, and its `--check`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from paleopix.codecs.batch import Outcome, counts, fatal_failures, plan, run_task, warn_of_the_whole
from paleopix.codecs.pipeline import Job, Source, as_flags

from . import outputs
from .exits import Exit, FileProblem, say, say_warnings
from .folder import OutputFolder
from .inputs import members_of, walk_folders
from .progress import Progress
from .workers import Workers, signals_as_stop


def convert_into_folder(arguments: Sequence[str], path: Path, force: bool, check: bool, jobs: int, job: Job) -> Exit:
    folder = OutputFolder(path, arguments, force, job)

    def deliver(name: str, data: Source) -> None:
        try:
            outputs.check(path / name, data, job) if check else folder.deliver(name, data)
        except OSError as error:
            raise FileProblem(error) from None

    with Progress() as progress:
        tasks = plan(members_of(arguments, folder.inputs_among(walk_folders(arguments, progress.found)), job), job)
        if not check:
            folder.begin(tasks)
        with signals_as_stop() as stop:
            tell_count = partial(progress.tell, "Checking" if check else "Converting", total=len(tasks))
            outcomes = Workers(partial(run_task, deliver=deliver), tasks, job, jobs, stop).outcomes(tell_count)
            progress.close()
            _name_the_unconverted(outcomes)
            if not check:
                folder.finish(tasks, outcomes)
    if len(outcomes) < len(tasks):
        rest = "" if check else "; the same command finishes the job"
        say(f"stopped after {len(outcomes):,} of {len(tasks):,} files{rest}")
        return stop.exit
    _sum_up(outcomes, check, job)
    return _exit(outcomes, job)


def reason(outcome: Outcome) -> str:
    """Why a file was not converted, after its name."""
    assert outcome.error
    return f"{', '.join(outcome.inputs)}: {as_flags(outcome.error['detail'])}"


def _name_the_unconverted(outcomes: Sequence[Outcome]) -> None:
    """The failures come last, where they are seen."""
    for outcome in outcomes:
        if outcome.status == "skipped" and outcome.is_suspect:
            say(f"skipped {reason(outcome)}")
    for outcome in outcomes:
        if outcome.status == "failed":
            say(reason(outcome))


def _sum_up(outcomes: Sequence[Outcome], check: bool, job: Job) -> None:
    warn_of_the_whole(outcomes, job)
    say_warnings(job.describe_warnings())
    words = {"converted": "up to date"} if check else {}
    summary = ", ".join(f"{count:,} {words.get(status, status)}" for status, count in counts(outcomes).items())
    warnings = sorted({code for outcome in outcomes for code in outcome.warnings})
    say(summary + (f"; the manifest warns of {', '.join(warnings)}" if warnings and not check else ""))


def _exit(outcomes: Sequence[Outcome], job: Job) -> Exit:
    codes = {outcome.error["code"] for outcome in outcomes if outcome.status == "failed" and outcome.error}
    if FileProblem.code in codes:
        return Exit.FILE
    return Exit.PICTURE if outputs.Stale.code in codes or fatal_failures(outcomes, job) else Exit.OK
