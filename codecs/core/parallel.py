"""Work on bands with several threads, and keep their order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from itertools import chain, islice
from typing import TypeVar

from .memory import native_allocations

T = TypeVar("T")
R = TypeVar("R")


@cache
def _helpers(process: int) -> ThreadPoolExecutor:
    """Threads do not survive a fork, so each process has its own."""
    return ThreadPoolExecutor(os.cpu_count(), "paleopix-band")


def map_in_order(work: Callable[[T], R], items: Iterable[T], threads: int) -> Iterator[R]:
    """Like `map`, with up to `threads` items at work while the caller's thread makes the next.

    `work` should release the GIL, and must not itself map with threads. A lone item never leaves the caller's thread.
    """
    rest = iter(items)
    first = deque(islice(rest, 2 if threads > 1 else 0))
    if len(first) < 2:
        yield from map(work, chain(first, rest))
        return
    waiting: deque[Future[R]] = deque()
    try:
        for item in chain((first.popleft() for _ in range(2)), rest):
            with native_allocations():  # a thread's stack
                waiting.append(_helpers(os.getpid()).submit(work, item))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        wait(waiting)  # so that no work outlives its job
