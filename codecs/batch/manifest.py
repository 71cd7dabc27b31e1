"""manifest.json: a row for each input file."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..core.errors import BatchFailed
from ..core.job import Job
from ..pipeline.conversion import target_of
from .run import Outcome

_FAILURES_IN_THE_DETAIL = 5


def rows(outcomes: Sequence[Outcome]) -> list[dict[str, Any]]:
    """The files of a set have a row each, with the same output."""
    found = [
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
    return sorted(found, key=lambda row: str(row["input"]))


def counts(outcomes: Sequence[Outcome]) -> dict[str, int]:
    statuses = ("converted", "skipped", "failed")
    return {status: sum(len(found.inputs) for found in outcomes if found.status == status) for status in statuses}


def manifest(outcomes: Sequence[Outcome], job: Job, pages: Mapping[str, str], interrupted: bool = False) -> bytes:
    """`pages` has the sha256 of the gallery, by which a later run knows that nobody has edited it."""
    from pydantic_core import to_json  # ten times as fast as `json` when it indents; one conversion starts without it

    head = {"to": target_of(job.options).name, "counts": counts(outcomes), "warnings": job.describe_warnings()}
    return to_json(head | {"interrupted": interrupted, "pages": pages, "files": rows(outcomes)}, indent=2) + b"\n"


def refuse_failures(outcomes: Sequence[Outcome], advice: str = "") -> None:
    if failed := rows([outcome for outcome in outcomes if outcome.status == "failed"]):
        causes = " | ".join(f"{row['input']}: {row['error']['detail']}" for row in failed[:_FAILURES_IN_THE_DETAIL])
        raise BatchFailed(f"{len(failed):,} of the files failed{advice}. {causes}", files=failed)
