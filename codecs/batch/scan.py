"""A scan: what a batch would find, from the files' headers alone. Its steps are a batch's, and its rows plain data."""

from collections import Counter
from collections.abc import Sequence

from ..core.fonts import FONT, font_of
from ..core.job import Job
from ..core.model import Picture
from .manifest import refuse_failures
from .plan import Task
from .run import Outcome, attempt, open_task
from .schemas import ScanCounts, ScannedFile, Survey


def scan_tasks(tasks: Sequence[Task], job: Job) -> list[Outcome]:
    """The second step."""
    return [scan_task(task, job) for task in tasks]


def scan_task(task: Task, batch: Job) -> Outcome:
    with attempt(task, batch) as (outcome, job):
        outcome.traits = _traits(open_task(task, outcome, job, digests=False).frames)
    return outcome


def _traits(frames: Sequence[Picture]) -> list[str]:
    """What calls for a view of its own."""
    header = frames[0].header
    found = {
        FONT: font_of(header),
        "cursor": header.details and header.details.content() == "hotspot",
        "animation": any(frame.header.delay is not None for frame in frames[1:]),
    }
    return [trait for trait, has_it in found.items() if has_it]


def survey(outcomes: Sequence[Outcome], job: Job) -> Survey:
    """The last step. There is a row for each task, in their order."""
    rows = [_row(outcome) for outcome in outcomes]
    found = Counter(row["status"] for row in rows)
    counts = ScanCounts(picture=found["picture"], suspect=found["suspect"], other=found["other"])
    return {"counts": counts, "warnings": job.describe_warnings(), "files": rows}


def refuse_unmet(outcomes: Sequence[Outcome]) -> None:
    """Raise if a file that had to be a picture is none."""
    refuse_failures([outcome for outcome in outcomes if outcome.is_required])


def _row(outcome: Outcome) -> ScannedFile:
    first, *others = sorted(outcome.inputs)
    return {
        "input": first,
        "other_inputs": others,
        "status": "picture" if not outcome.error else "suspect" if outcome.is_suspect else "other",
        "format": outcome.format,
        "width": outcome.width,
        "height": outcome.height,
        "frames": outcome.frames,
        "bytes": outcome.input_bytes,
        "warnings": list(outcome.warnings),
        "warning_details": outcome.warnings,
        "error": outcome.error,
    }
