"""manifest.json: a row for each input file."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ..core.errors import BatchFailed
from ..core.job import Job
from ..pipeline.conversion import target_of
from .run import Outcome
from .schemas import BatchCounts, Manifest, ManifestRow

_FAILURES_IN_THE_DETAIL = 5


def rows(outcomes: Sequence[Outcome]) -> list[ManifestRow]:
    """The files of a set have a row each, with the same output."""
    found: list[ManifestRow] = [
        {
            "input": name,
            "status": outcome.status,
            "format": outcome.format,
            "output": outcome.output,
            "input_sha256": digest,
            "output_sha256": outcome.output_sha256,
            "warnings": list(outcome.warnings),
            "warning_details": outcome.warnings,
            "error": outcome.error,
        }
        for outcome in outcomes
        for name, digest in outcome.inputs.items()
    ]
    return sorted(found, key=lambda row: row["input"])


def counts(outcomes: Sequence[Outcome]) -> BatchCounts:
    found = Counter(outcome.status for outcome in outcomes for _ in outcome.inputs)
    return {"converted": found["converted"], "skipped": found["skipped"], "failed": found["failed"]}


def manifest(outcomes: Sequence[Outcome], job: Job, pages: Mapping[str, str], interrupted: bool = False) -> bytes:
    """`pages` has the sha256 of the gallery, by which a later run knows that nobody has edited it."""
    from pydantic_core import to_json  # ten times as fast as `json` when it indents; one conversion starts without it

    content: Manifest = {
        "to": target_of(job.options).name,
        "counts": counts(outcomes),
        "warnings": job.describe_warnings(),
        "interrupted": interrupted,
        "pages": dict(pages),
        "files": rows(outcomes),
    }
    return to_json(content, indent=2) + b"\n"


def refuse_failures(outcomes: Sequence[Outcome], advice: str = "") -> None:
    if failed := rows([outcome for outcome in outcomes if outcome.status == "failed"]):
        first = failed[:_FAILURES_IN_THE_DETAIL]
        causes = " | ".join(f"{row['input']}: {row['error']['detail']}" for row in first if row["error"])
        raise BatchFailed(f"{len(failed):,} of the files failed{advice}. {causes}", files=failed)
