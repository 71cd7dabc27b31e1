"""The files that a command's arguments name."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from paleopix.codecs.batch import Member, expand
from paleopix.codecs.pipeline import Job, Source, gather, read_path, read_stream

from .environment import caps_folders
from .exits import FileProblem, name_as_text

STANDARD_STREAM = "-"
OWN_PREFIX = ".paleopix-"  # of the files that an unfinished run leaves


class Found(NamedTuple):
    """A file in a folder."""

    member: Member
    path: str  # with no link among its folders


def _read(path: str, job: Job) -> Source:
    try:
        return read_path(path, job)
    except OSError as error:
        raise FileProblem(error) from None


def source_of(argument: str, job: Job) -> Source:
    if argument == STANDARD_STREAM:
        return read_stream(sys.stdin.buffer, job)
    return read_path(argument, job, name_as_text(os.path.basename(argument)))


def member_of(argument: str) -> Member:
    """A pipe can be read only once, so it is not offered."""
    return Member(argument, partial(_read, argument) if os.path.isfile(argument) else None)


def paths_read_for(arguments: Sequence[str], job: Job) -> Iterator[str]:
    """The arguments, and the files that they lead to, as a font does to its subfonts."""
    yield from arguments
    for _, found in gather([member_of(argument) for argument in arguments], job):
        for member in found.borrowed.values():
            if member.open and member.name not in arguments:
                yield from (os.path.join(os.path.dirname(argument), member.name) for argument in arguments)


def is_folder(argument: str) -> bool:
    return argument != STANDARD_STREAM and os.path.isdir(argument)


def walk_folders(arguments: Sequence[str], tell_count: Callable[[int], None]) -> list[Found]:
    """A lone folder's files go at the root of the output. Several folders keep their names."""
    found: list[Found] = []
    for folder in map(os.path.realpath, filter(is_folder, arguments)):
        for file in _walk(folder, f"{name_as_text(os.path.basename(folder))}/" if len(arguments) > 1 else ""):
            found.append(file)
            tell_count(len(found))
    return found


def members_of(
    arguments: Sequence[str], in_folders: Sequence[Found], job: Job, whole_paths: bool = False
) -> list[Member]:
    """Those in the folders, the other arguments, and the files of any that are archives."""
    members = [file.member for file in in_folders]
    for argument in arguments:
        if argument != STANDARD_STREAM and os.path.isfile(argument):
            given = Member(
                name_as_text(argument if whole_paths else os.path.basename(argument)), partial(_read, argument)
            )
        elif not is_folder(argument):
            given = Member.of(source_of(argument, job))
        else:
            continue
        members += expand([given], job, alone=len(arguments) == 1)
    if caps_folders():
        job.limits.check("max_batch_files", len(members), "files in the batch")
    job.refuse_losses()  # of the archives themselves
    return members


def _walk(top: str, top_prefix: str) -> Iterator[Found]:
    folders = [(top, top_prefix)]
    while folders:
        folder, prefix = folders.pop()
        try:
            with os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError:
            if folder == top:
                raise
            yield Found(Member(prefix, partial(_read, folder)), folder)  # it fails its own row, for the same cause
            continue
        for entry in entries:
            name = prefix + name_as_text(entry.name)
            if entry.is_dir(follow_symlinks=False):
                folders.append((entry.path, f"{name}/"))
            elif not entry.name.startswith(OWN_PREFIX):
                is_plain = entry.is_file(follow_symlinks=False)
                yield Found(Member(name, partial(_read, entry.path) if is_plain else None), entry.path)
