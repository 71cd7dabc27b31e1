"""manifest.json: a row for each input file."""

import json
from collections.abc import Sequence
from typing import Any

from ..core.job import Job
from ..pipeline.conversion import target_of
from .run import Outcome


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


def manifest(outcomes: Sequence[Outcome], job: Job) -> bytes:
    head = {"to": target_of(job.options).name, "counts": counts(outcomes), "warnings": job.describe_warnings()}
    return json.dumps(head | {"files": rows(outcomes)}, indent=2, ensure_ascii=False).encode() + b"\n"
