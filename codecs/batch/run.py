"""Tasks, from their inputs to their rows of the manifest."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ..containers.archives import archive_kind
from ..containers.wrappers import unwrap
from ..core.errors import NotForTarget, PaleopixError, UnknownFormat
from ..core.format import HEAD_BYTES, Confidence
from ..core.job import Job
from ..core.members import FileSet, Member
from ..core.schemas import Fault
from ..core.source import Source
from ..pipeline import conversion
from ..pipeline.opening import Opened, open_set, open_unwrapped
from ..pipeline.registry import BY_ALIAS
from .gallery import Thumbnail, thumbnail_of
from .options import GALLERY, batch_options
from .plan import Task
from .schemas import BatchStatus
from .suspects import is_suspect

_HELD_BYTES_A_TASK = 2048  # the host keeps these until the last step, and only the disk has a budget

Deliver = Callable[[str, Source], None]


@dataclass(slots=True)
class Outcome:
    inputs: dict[str, str | None]  # each name, and its sha256
    is_required: bool = False
    status: BatchStatus = "converted"
    is_suspect: bool = False  # it failed, or it was skipped but looks as if it were meant to be a picture
    input_bytes: int = 0
    format: str | None = None
    width: int | None = None  # of the input's first frame
    height: int | None = None
    frames: int | None = None
    traits: Sequence[str] = ()  # from a scan
    output: str | None = None
    output_sha256: str | None = None
    warnings: dict[str, str] = field(default_factory=dict)
    error: Fault | None = None
    thumbnail: Thumbnail | None = None
    data: Source | None = None  # the output's bytes, from `run_tasks`

    def fail(self, error: PaleopixError) -> None:
        may_skip = isinstance(error, UnknownFormat | NotForTarget) and not self.is_required
        self.status = "skipped" if may_skip else "failed"
        self.is_suspect = not may_skip or any(is_suspect(name, error) for name in self.inputs)
        self.error = error.describe()
        self.format = self.format or (None if may_skip else self.error.get("format"))


def run_tasks(tasks: Sequence[Task], job: Job) -> list[Outcome]:
    """The second step. The outputs lie end to end in one spool, which outlives the job."""
    sink, outcomes, ends = job.spool(in_memory=_HELD_BYTES_A_TASK * len(tasks)), [], [0]
    for task in tasks:
        outcomes.append(run_task(task, job, lambda _, data: sink.writelines(data.chunks())))
        ends.append(sink.size)
    outputs = sink.source()
    job.keep(outputs)
    for outcome, (start, end) in zip(outcomes, pairwise(ends), strict=True):
        outcome.data = outputs.slice(start, end - start, outcome.output) if outcome.output else None
    return outcomes


def run_task(task: Task, batch: Job, deliver: Deliver) -> Outcome:
    """Raises only what concerns the whole batch."""
    with attempt(task, batch) as (outcome, job):
        opened = open_task(task, outcome, job, digests=True)
        pictures = opened.chosen(job)
        job.stem = opened.stem
        result = conversion.write(pictures, job)
        if job.options.get(GALLERY):
            outcome.thumbnail = thumbnail_of(opened, lambda own: open_task(task, _begun(task), own, digests=False), job)
        deliver(task.output, result.data)
        outcome.output, outcome.output_sha256 = task.output, sha256(result.data)
    return outcome


def failed_task(task: Task, error: PaleopixError) -> Outcome:
    """For a task that could not report for itself, as when its process died."""
    outcome = _begun(task)
    outcome.fail(error)
    return outcome


@contextmanager
def attempt(task: Task, batch: Job) -> Iterator[tuple[Outcome, Job]]:
    """A job for the task, whose error and warnings go into its outcome."""
    outcome = _begun(task)
    with batch.child() as job:
        if task.defaults:
            job.options = batch_options({**task.defaults, **batch.options.given})
        try:
            yield outcome, job
        except PaleopixError as error:
            if _ends_the_batch(error, job):
                raise
            outcome.fail(error)
            if isinstance(error, NotForTarget):
                job.warnings.clear()  # they are of a conversion that there never was
        outcome.warnings = job.describe_warnings()


def open_task(task: Task, outcome: Outcome, job: Job, digests: bool) -> Opened:
    def fetched(member: Member) -> Source:
        source = fetch(member, job)
        outcome.input_bytes += source.size
        outcome.inputs[member.name] = sha256(source) if digests else None
        return source

    if isinstance(task.files, FileSet):
        parts = {role: Member.of(fetched(part)) for role, part in task.files.parts.items()}
        opened = open_set(BY_ALIAS[task.format], replace(task.files, parts=parts), job)
    else:
        source, wrappers = unwrap(fetched(task.files), job)
        if archive_kind(source.read(0, HEAD_BYTES)):
            raise UnknownFormat("it is an archive within the batch, and those are not opened", kind="inner-archive")
        opened = open_unwrapped(source, wrappers, job, Confidence.GUESS if task.may_guess else Confidence.SURE)
    header = opened.frames[0].header
    outcome.format, outcome.frames = opened.format.name, len(opened.frames)
    outcome.width, outcome.height = header.width, header.height
    return opened


def fetch(member: Member, job: Job) -> Source:
    if not member.open:
        raise UnknownFormat("it is a link or a device, and those are never followed")
    return replace(member.open(job), name=member.name)


def sha256(source: Source) -> str:
    digest = hashlib.sha256()
    for chunk in source.chunks():
        digest.update(chunk)
    return digest.hexdigest()


def _begun(task: Task) -> Outcome:
    return Outcome(dict.fromkeys(member.name for member in task.inputs), task.is_required)


def _ends_the_batch(error: PaleopixError, job: Job) -> bool:
    """Only where the host makes the tasks share their limits."""
    allowance = job.allowance
    if allowance.most_pixels is None:
        return False
    shared_limit = error.facts.get("setting") in ("PALEOPIX_MAX_UNPACKED_BYTES", "PALEOPIX_MAX_OUTPUT_BYTES")
    return shared_limit or allowance.pixels > allowance.most_pixels
