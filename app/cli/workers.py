"""A batch's tasks on several processes. A file that kills its process fails alone, and a signal ends the run in order.

The processes are forked, so tasks may lie in nameless temporary files, of which even SIGKILL leaves nothing.
"""

import mmap
import multiprocessing
import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from paleopix.codecs import PaleopixError
from paleopix.codecs.batch import Outcome, Task, failed_task
from paleopix.codecs.pipeline import Allowance, Job

from ..errors import Problem
from ..process import leave_signals_to_the_parent
from .exits import Exit, FileProblem

Step = Callable[[Task, Job], Outcome]

_MOST_TASKS_A_TURN, _TURNS_A_WORKER = 64, 8
_REPORT_SECONDS = 0.1
_GRACE_SECONDS = 2  # after a signal, for the files that are under way


class Stop:
    """Whether a signal has asked the run to end. Forked processes see it too."""

    def __init__(self) -> None:
        self._shared = mmap.mmap(-1, 1)

    def __bool__(self) -> bool:
        return bool(self._shared[0])

    @property
    def exit(self) -> Exit:
        return Exit.INTERRUPTED if self._shared[0] == signal.SIGINT else Exit.TERMINATED

    def ask(self, number: int, _: object) -> None:
        self._shared[0] = number


@contextmanager
def signals_as_stop() -> Iterator[Stop]:
    stop = Stop()
    before = {number: signal.signal(number, stop.ask) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@dataclass
class _Worker:
    process: BaseProcess
    owed: range = range(0)  # the numbers of the tasks that it has yet to report


class Workers:
    def __init__(self, step: Step, tasks: Sequence[Task], job: Job, count: int, stop: Stop) -> None:
        self._step, self._tasks, self._job, self._stop = step, tasks, job, stop
        self._count, self._threads = count, max(1, count // max(1, len(tasks)))
        size = max(1, min(_MOST_TASKS_A_TURN, len(tasks) // (_TURNS_A_WORKER * count)))
        self._waiting = deque(range(len(tasks))[start : start + size] for start in range(0, len(tasks), size))
        self._busy: dict[Connection, _Worker] = {}
        self._outcomes: dict[int, Outcome] = {}
        self._on_second_try: set[int] = set()

    def outcomes(self, tell_count: Callable[[int], None]) -> list[Outcome]:
        """In the tasks' order. After a stop, some are missing."""
        last_going = time.monotonic()
        try:
            while (self._busy or (self._waiting and not self._stop)) and time.monotonic() < last_going + _GRACE_SECONDS:
                while self._waiting and len(self._busy) < self._count and not self._stop:
                    self._give_turn(self._start())
                ready = wait(self._busy, _REPORT_SECONDS)
                for pipe in [pipe for pipe in self._busy if pipe in ready]:
                    self._hear(pipe)
                tell_count(len(self._outcomes))
                if not self._stop:
                    last_going = time.monotonic()
        finally:
            for pipe in list(self._busy):
                self._end(pipe)
        return [self._outcomes[number] for number in sorted(self._outcomes)]

    def _start(self) -> Connection:
        ours, theirs = multiprocessing.Pipe()
        process = multiprocessing.get_context("fork").Process(target=self._serve, args=(theirs, ours), daemon=True)
        process.start()
        theirs.close()
        self._busy[ours] = _Worker(process)
        return ours

    def _end(self, pipe: Connection) -> _Worker:
        worker = self._busy.pop(pipe)
        worker.process.kill()
        worker.process.join()
        pipe.close()
        return worker

    def _give_turn(self, pipe: Connection) -> None:
        self._busy[pipe].owed = numbers = self._waiting.popleft()
        with suppress(OSError):  # it has died, which the next read shows
            pipe.send(numbers)

    def _hear(self, pipe: Connection) -> None:
        worker = self._busy[pipe]
        try:
            outcomes = pipe.recv()
        except (EOFError, OSError):
            self._try_again(self._end(pipe))
            return
        self._outcomes.update(zip(worker.owed, outcomes, strict=False))
        worker.owed = worker.owed[len(outcomes) :]
        if not worker.owed and self._waiting and not self._stop:
            self._give_turn(pipe)
        elif not worker.owed:
            self._end(pipe)

    def _try_again(self, dead: _Worker) -> None:
        """Each of its tasks gets a turn to itself, which shows whether one of them is to blame."""
        for number in reversed(() if self._stop else dead.owed):
            if number in self._on_second_try:
                code = dead.process.exitcode or 0
                cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
                self._outcomes[number] = failed_task(self._tasks[number], _crash(f"its process died ({cause})"))
            else:
                self._on_second_try.add(number)
                self._waiting.appendleft(range(number, number + 1))

    def _serve(self, pipe: Connection, other_end: Connection) -> None:
        """This runs in the new process."""
        leave_signals_to_the_parent()
        for inherited in (other_end, *self._busy):
            inherited.close()  # or the parent's death would not close them
        with suppress(EOFError, OSError):
            while not self._stop:
                self._take_turn(pipe.recv(), pipe)

    def _take_turn(self, numbers: range, pipe: Connection) -> None:
        """An output is reported at once, so that the manifest has it even if the next file outlasts the grace."""
        unsent, due = [], time.monotonic() + _REPORT_SECONDS
        for number in numbers:
            unsent.append(self._run(self._tasks[number]))
            is_stopping = bool(self._stop)
            if is_stopping or unsent[-1].output or number == numbers[-1] or time.monotonic() > due:
                pipe.send(unsent)
                unsent, due = [], time.monotonic() + _REPORT_SECONDS
            if is_stopping:
                return

    def _run(self, task: Task) -> Outcome:
        """The limits are each file's own: a large tree is no bomb."""
        try:
            return self._step(task, replace(self._job, allowance=Allowance(threads=self._threads)))
        except OSError as error:
            return failed_task(task, FileProblem(error))
        except Exception as error:
            return failed_task(task, _crash(f"paleopix failed on it: {error!r}"))


def _crash(cause: str) -> PaleopixError:
    return Problem("internal-error", cause)
