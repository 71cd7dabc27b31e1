"""One task, from its inputs to its rows of the manifest."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from .. import PaleopixError, UnknownFormat
from ..containers.archives import Member, archive_kind
from ..containers.wrappers import unwrap
from ..core.format import HEAD_BYTES
from ..core.job import Job
from ..core.source import Source
from ..img.sets import ImgSet
from ..pipeline import conversion
from ..pipeline.opening import Opened, open_set, open_unwrapped
from .options import GALLERY
from .plan import Task

THUMBNAIL_SIZE = 160

Deliver = Callable[[str, Source], None]


@dataclass(slots=True)
class Outcome:
    inputs: dict[str, str | None]  # each name, and its sha256
    status: Literal["converted", "skipped", "failed"] = "converted"
    format: str | None = None
    output: str | None = None
    output_sha256: str | None = None
    warnings: dict[str, str] = field(default_factory=dict)
    error: dict[str, Any] | None = None
    thumbnail: bytes = b""


def run_task(task: Task, batch: Job, deliver: Deliver) -> Outcome:
    """Raises only what concerns the whole batch."""
    outcome = Outcome(dict.fromkeys(member.name for member in task.inputs))
    with batch.child() as job:
        try:
            job.check()
            opened = _open(task, outcome, job)
            outcome.format = opened.format.name
            pictures = opened.chosen(job)
            job.stem = opened.stem
            result = conversion.write(pictures, job)
            if job.options.get(GALLERY):
                outcome.thumbnail = b"".join(conversion.thumbnail(pictures[0], THUMBNAIL_SIZE, job).chunks())
            deliver(task.output, result.data)
            outcome.output, outcome.output_sha256 = task.output, _sha256(result.data)
        except PaleopixError as error:
            if _ends_the_batch(error, job):
                raise
            outcome.status = "skipped" if isinstance(error, UnknownFormat) else "failed"
            outcome.error = error.describe()
            outcome.format = outcome.format or outcome.error.get("format")
        outcome.warnings = job.describe_warnings()
    return outcome


def _ends_the_batch(error: PaleopixError, job: Job) -> bool:
    allowance = job.allowance
    out_of_pixels = allowance.most_pixels is not None and allowance.pixels > allowance.most_pixels
    shared_limit = error.facts.get("setting") in ("PALEOPIX_MAX_UNPACKED_BYTES", "PALEOPIX_MAX_OUTPUT_BYTES")
    return error.code in ("timeout", "busy") or shared_limit or out_of_pixels


def _open(task: Task, outcome: Outcome, job: Job) -> Opened:
    sources = []
    for member in task.inputs:
        if not member.open:
            raise UnknownFormat("it is a link or a device, and those are never followed")
        sources.append(replace(member.open(job), name=member.name))
        outcome.inputs[member.name] = _sha256(sources[-1])
    if task.img_set:
        parts = dict(zip(task.img_set.parts, map(Member.of, sources), strict=True))
        return open_set(ImgSet(task.img_set.stem, parts), job)
    source, wrappers = unwrap(sources[0], job)
    if archive_kind(source.read(0, HEAD_BYTES)):
        raise UnknownFormat("it is an archive within the batch, and those are not opened")
    return open_unwrapped(source, wrappers, job)


def _sha256(source: Source) -> str:
    digest = hashlib.sha256()
    for chunk in source.chunks():
        digest.update(chunk)
    return digest.hexdigest()
