"""A batch's results as one ZIP."""

from collections.abc import Sequence

from ..containers.zip_writer import ZipWriter
from ..core.job import Job
from ..core.notices import Notice
from ..core.source import Source
from ..pipeline.opening import warn_of_ignored_options
from ..pipeline.registry import BY_ALIAS
from .gallery import gallery
from .manifest import counts, manifest, refuse_failures
from .options import GALLERY, ON_ERROR
from .plan import GALLERY_PAGE, MANIFEST
from .run import Outcome, sha256


def zip_of_results(outcomes: Sequence[Outcome], job: Job) -> tuple[Source, int]:
    """The last step. Return the ZIP, and how many of the files failed."""
    fatal = fatal_failures(outcomes, job)
    may_go_on = not any(outcome.is_required for outcome in fatal)
    refuse_failures(fatal, ", and on_error=continue returns the rest" if may_go_on else "")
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


def fatal_failures(outcomes: Sequence[Outcome], job: Job) -> list[Outcome]:
    """Those that fail the batch. on_error=continue does not waive what is required."""
    all_count = job.options.value(ON_ERROR) == "fail"
    return [outcome for outcome in outcomes if outcome.status == "failed" and (all_count or outcome.is_required)]


def reports(outcomes: Sequence[Outcome], job: Job) -> dict[str, bytes]:
    """The manifest, and the gallery if one is wanted."""
    warn_of_the_whole(outcomes, job)
    pages = {GALLERY_PAGE: gallery(outcomes)} if job.options.get(GALLERY) else {}
    digests = {name: sha256(Source.of(content)) for name, content in pages.items()}
    return {MANIFEST: manifest(outcomes, job, digests)} | pages


def warn_of_the_whole(outcomes: Sequence[Outcome], job: Job) -> None:
    """Give the warnings that only all the files together can earn."""
    warn_of_ignored_options({BY_ALIAS[outcome.format] for outcome in outcomes if outcome.format in BY_ALIAS}, job)
    if all(outcome.status == "skipped" for outcome in outcomes):
        job.warn(Notice.NOTHING_CONVERTED, "none of the files is a picture to convert")
