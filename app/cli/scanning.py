"""`paleopix scan`."""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from paleopix.codecs.batch import plan, scan_task, survey
from paleopix.codecs.pipeline import Job, as_flags

from .batches import reason
from .exits import Exit, FileProblem, printable, say, say_warnings
from .inputs import members_of, walk_folders
from .progress import Progress
from .workers import Workers, signals_as_stop

Row = Mapping[str, Any]


def scan(arguments: Sequence[str], as_json: bool, everything: bool, jobs: int, job: Job) -> Exit:
    with Progress() as progress:
        tasks = plan(members_of(arguments, walk_folders(arguments, progress.found), job, whole_paths=True), job)
        with signals_as_stop() as stop:
            tell_count = partial(progress.tell, "Scanning", total=len(tasks))
            outcomes = Workers(scan_task, tasks, job, jobs, stop).outcomes(tell_count)
    if stop:
        return stop.exit
    found = survey(outcomes, job)
    for line in _json_lines(found["files"], everything) if as_json else _table(found["files"], everything):
        print(line)
    for outcome in outcomes:
        if outcome.error and outcome.is_required:
            say(f"required {reason(outcome)}")
        elif outcome.is_suspect and as_json and not everything:
            say(f"suspect {reason(outcome)}")
    say_warnings(found["warnings"])
    say("pictures: {picture:,}, suspects: {suspect:,}, other files: {other:,}".format(**found["counts"]))
    if any(outcome.error and outcome.error["code"] == FileProblem.code for outcome in outcomes):
        return Exit.FILE
    return Exit.PICTURE if any(outcome.error and outcome.is_required for outcome in outcomes) else Exit.OK


def _json_lines(rows: Sequence[Row], everything: bool) -> Iterator[str]:
    return (json.dumps(row) for row in rows if everything or row["status"] == "picture")


def _table(rows: Sequence[Row], everything: bool) -> Iterator[str]:
    """The path comes last and is never cut, so that lines can be searched."""
    if pictures := [row for row in rows if row["status"] == "picture"]:
        cells = [("format", "size", "frames", "path")]
        cells += [
            (row["format"], f"{row['width']}×{row['height']}", str(row["frames"]), _paths(row)) for row in pictures
        ]
        widths = [max(len(line[column]) for line in cells) for column in range(3)]
        for format, size, frames, path in cells:
            yield f"{format:{widths[0]}}  {size:>{widths[1]}}  {frames:>{widths[2]}}  {path}"
    for status, title in {"suspect": "Suspects:", "other": "Other files:"}.items():
        if (listed := [row for row in rows if row["status"] == status]) and (everything or status == "suspect"):
            yield f"\n{title}"
            yield from (f"{_paths(row)}: {printable(as_flags(row['error']['detail']))}" for row in listed)


def _paths(row: Row) -> str:
    return printable(", ".join([row["input"], *row["other_inputs"]]))
