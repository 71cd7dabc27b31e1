"""Which of a batch's files are taken, and which must be pictures."""

import fnmatch
import re
from collections.abc import Callable, Sequence

from ..core.errors import BatchFailed, quoted
from ..core.job import Job
from ..core.notices import Notice
from ..core.options import Option
from .options import EXCLUDE, INCLUDE, REQUIRE

_HERE = re.compile(r"^(\./)+")  # `tar -C art .` starts every name so
_ANY_FOLDERS = re.compile(r"(?<![^/])\*\*/")
_MOST_ANY_FOLDERS = 3  # in one pattern, since each doubles its readings


class Selection:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._is_included = _matcher(job.options.get(INCLUDE) or ["*"])
        self._is_excluded = _matcher(job.options.get(EXCLUDE) or [])
        self.requires = _matcher(job.options.get(REQUIRE) or [])

    def takes(self, name: str) -> bool:
        """A name that ends in / is of a folder that could not be listed, which may hold anything."""
        return (self._is_included(name) or name.endswith("/")) and not self._is_excluded(name)

    def check_patterns(self, names: Sequence[str]) -> None:
        """A pattern that matches nothing is most often a slip, which would let a gate pass anything."""
        taken = sorted(filter(self.takes, names))
        if idle := self._idle(REQUIRE, taken):
            example = f"; paths here are like {quoted(taken[0], 200)}" if taken else ""
            listed = ", ".join(f"require={quoted(pattern, 200)}" for pattern in idle)
            raise BatchFailed(f"no file matches {listed}{example}", files=[], patterns=idle)
        for pattern in self._idle(INCLUDE, names):
            self._job.warn(Notice.OPTION_IGNORED, f"no file matches include={quoted(pattern, 200)}")
        for pattern in self._idle(EXCLUDE, names):  # one may well exclude what is not there, but this is a slip
            if any(map(_matcher([within := f"{pattern.rstrip('/')}/*"]), names)):
                advice = f"for a folder, use exclude={quoted(within, 200)}"
                self._job.warn(Notice.OPTION_IGNORED, f"no file matches exclude={quoted(pattern, 200)}; {advice}")

    def _idle(self, option: Option[list[str]], names: Sequence[str]) -> list[str]:
        return [pattern for pattern in self._job.options.get(option) or [] if not any(map(_matcher([pattern]), names))]


def _matcher(patterns: Sequence[str]) -> Callable[[str], bool]:
    if not patterns:
        return lambda _: False
    readings = [reading for pattern in patterns for reading in _readings(_HERE.sub("", pattern))]
    regex = re.compile("|".join(map(fnmatch.translate, readings)))
    return lambda name: bool(regex.match(_HERE.sub("", name)))


def _readings(pattern: str) -> list[str]:
    """As in git and the shells, `**/` may stand for no folder at all."""
    first, *parts = _ANY_FOLDERS.split(pattern, _MOST_ANY_FOLDERS)
    readings = [first]
    for part in parts:
        readings = [reading + folders + part for reading in readings for folders in ("", "*/")]
    return readings
