"""The files that a command's arguments name."""

import os
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from paleopix.codecs import PaleopixError
from paleopix.codecs.batch import Member, expand
from paleopix.codecs.pipeline import Job, Source, read_path, read_stream, readable

from .exits import explain

STANDARD_STREAM = "-"


class FileProblem(PaleopixError):
    """So that one file's trouble fails its own row, and not the batch."""

    code = "file-error"

    def __init__(self, error: OSError) -> None:
        super().__init__(_as_text(explain(error)))


def _as_text(name: str) -> str:
    return readable(os.fsencode(name))


def source_of(argument: str, job: Job) -> Source:
    if argument == STANDARD_STREAM:
        return read_stream(sys.stdin.buffer, job)
    return read_path(argument, job, _as_text(Path(argument).name))


def member_of(argument: str) -> Member:
    """A pipe can be read only once, so it is not offered."""
    return Member(argument, partial(_open, Path(argument)) if os.path.isfile(argument) else None)


def members_of(arguments: Sequence[str], output: Path, job: Job) -> list[Member]:
    """A lone folder's files go at the root of the output. Several folders keep their names."""
    files: list[Member] = []
    found: list[Member] = []
    for argument in arguments:
        path = Path(argument)
        if argument != STANDARD_STREAM and path.is_dir():
            prefix = f"{path.resolve().name}/" if len(arguments) > 1 else ""
            found += _walk(path, prefix, output.resolve())
        elif path.is_file():
            files.append(Member(_as_text(path.name), partial(_open, path)))
        else:
            files.append(Member.of(source_of(argument, job)))
    found += expand(files, job, alone=len(arguments) == 1)
    job.limits.check("max_batch_files", len(found), "files in the batch")
    return found


def _walk(folder: Path, prefix: str, output: Path) -> Iterator[Member]:
    for path in sorted(folder.iterdir()):
        name = prefix + _as_text(path.name)
        if path.is_symlink() or not (path.is_dir() or path.is_file()):
            yield Member(name, None)
        elif path.is_file():
            yield Member(name, partial(_open, path))
        elif path.resolve() != output:
            yield from _walk(path, f"{name}/", output)


def _open(path: Path, job: Job) -> Source:
    try:
        return read_path(path, job)
    except OSError as error:
        raise FileProblem(error) from None
