"""A batch's results as one ZIP."""

from collections.abc import Sequence

from ..containers.zip_writer import ZipWriter
from ..core.errors import BatchFailed
from ..core.job import Job
from ..core.notices import Notice
from ..core.source import Source
from .gallery import gallery
from .manifest import counts, manifest, rows
from .options import GALLERY, ON_ERROR
from .plan import GALLERY_PAGE, MANIFEST
from .run import Outcome

_FAILURES_IN_THE_DETAIL = 5


def zip_of_results(outcomes: Sequence[Outcome], job: Job) -> tuple[Source, int]:
    """The last step. Return the ZIP, and how many of the files failed."""
    if job.options.value(ON_ERROR) == "fail":
        _refuse_failures(outcomes)
    sink = job.spool()
    with ZipWriter(sink) as archive:
        for outcome in outcomes:
            if outcome.data:
                archive.add(outcome.data.name, outcome.data.reopened())
        for name, content in reports(outcomes, job).items():
            archive.add(name, Source.of(content))
    for code in {code for outcome in outcomes for code in outcome.warnings}:
        job.warn(Notice(code), f"see {MANIFEST}")
    return sink.source(), counts(outcomes)["failed"]


def reports(outcomes: Sequence[Outcome], job: Job) -> dict[str, bytes]:
    return {MANIFEST: manifest(outcomes, job)} | ({GALLERY_PAGE: gallery(outcomes)} if job.options.get(GALLERY) else {})


def _refuse_failures(outcomes: Sequence[Outcome]) -> None:
    if failed := rows([outcome for outcome in outcomes if outcome.status == "failed"]):
        causes = " | ".join(f"{row['input']}: {row['error']['detail']}" for row in failed[:_FAILURES_IN_THE_DETAIL])
        detail = f"{len(failed):,} of the files failed, and on_error=continue returns the rest. {causes}"
        raise BatchFailed(detail, files=failed)
