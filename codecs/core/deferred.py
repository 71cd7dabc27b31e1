"""Functions whose modules are loaded at the first call. Loading every format takes longer than converting an icon.

    @deferred
    def _read() -> Reader:
        from .reader import read

        return read

`_read` is then called as `read` is.
"""

from collections.abc import Callable
from functools import cache
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_LOADERS: list[Callable[[], object]] = []


def deferred(load: Callable[[], Callable[P, R]]) -> Callable[P, R]:
    loaded = cache(load)
    _LOADERS.append(loaded)
    return lambda *arguments, **keywords: loaded()(*arguments, **keywords)


def load_deferred() -> None:
    """For a process that will serve many files, or that must not import once its memory is capped."""
    for load in _LOADERS:
        load()
