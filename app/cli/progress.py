"""How far a run is: a bar on a terminal, and now and then a line in a log."""

import sys
import time
from typing import Self

from .exits import say

_BAR_SECONDS = 0.1
_FIRST_LINE_SECONDS, _LINE_SECONDS = 1, 10


class Progress:
    """It has no thread, so the process may fork."""

    def __init__(self) -> None:
        self._bar = _Bar() if sys.stderr.isatty() else None
        self._due = time.monotonic() + (0 if self._bar else _FIRST_LINE_SECONDS)

    def __enter__(self) -> Self:
        self.found(0)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._bar:
            self._bar.close()

    def found(self, count: int) -> None:
        self.tell("Looking", count, None)

    def tell(self, doing: str, done: int, total: int | None) -> None:
        now = time.monotonic()
        if self._bar and (now >= self._due or done == total):
            self._bar.show(doing, done, total)
            self._due = now + _BAR_SECONDS
        elif not self._bar and now >= self._due:
            say(f"{doing.lower()}: {done:,}{'' if total is None else f' of {total:,}'} files")
            self._due = now + _LINE_SECONDS


class _Bar:
    def __init__(self) -> None:
        from rich import console, progress  # a log needs none of it

        columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
        self._bar = progress.Progress(
            *columns, console=console.Console(stderr=True), auto_refresh=False, redirect_stdout=False
        )
        self._task = self._bar.add_task("", total=None)
        self._bar.start()

    def show(self, doing: str, done: int, total: int | None) -> None:
        self._bar.update(self._task, description=doing, completed=done, total=total, refresh=True)

    def close(self) -> None:
        self._bar.stop()
