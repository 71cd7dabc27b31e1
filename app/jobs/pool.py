"""The job processes, and the queue before them. anyio keeps them warm, and kills one whose call is cancelled."""

import asyncio
import os
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager

import anyio
from anyio import to_process

from paleopix.codecs.pipeline import usable_cpus

from ..errors import InternalError, Problem
from ..server import metrics
from ..settings import PREFIX, Settings
from . import child
from .memory import MemoryBudget, usable_memory

PROCESSES_A_WORKER = 2  # so that one long job does not hold up the short ones
MEMORY_SETTING = f"{PREFIX}MEMORY_BUDGET_BYTES"

_MOST_THREADS_A_JOB = 4
_WARM_AT_START = 4


class Pool:
    def __init__(self, settings: Settings, workers: int) -> None:
        self.settings, self.limits, self.workers = settings, settings.limits(), workers
        self.memory = MemoryBudget(settings.memory_budget_bytes or usable_memory() // 2)
        self._size = PROCESSES_A_WORKER * workers
        self._slots = asyncio.Semaphore(self._size)
        self._limiter = anyio.CapacityLimiter(self._size)
        self._admitted = self._waiting = self._running = self._warm_and_idle = 0
        metrics.RUNNING.set_function(lambda: self._running)
        metrics.QUEUED.set_function(lambda: self._waiting)

    async def start(self) -> None:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or numpy would start idle threads in each process
        os.environ["PYTHONSAFEPATH"] = "1"  # or they would import from the working folder, before all else
        self._warm_and_idle = min(self._size, _WARM_AT_START)
        await asyncio.gather(*(self._warm_one() for _ in range(self._warm_and_idle)))

    def check_room(self) -> None:
        places = self.settings.max_queue * self.workers
        if self._admitted >= self._size + places:
            raise Problem("busy", f"the queue of {places} is full ({PREFIX}MAX_QUEUE); try again")

    @contextmanager
    def admission(self) -> Iterator[None]:
        """One request's place, whether it runs or waits."""
        self.check_room()
        self._admitted += 1
        try:
            yield
        finally:
            self._admitted -= 1

    def spare_threads(self) -> int:
        return min(usable_cpus(), _MOST_THREADS_A_JOB) if self._admitted == self._running == 1 else 1

    async def _queue(self, turn: Awaitable[object], why_late: str, seconds: float) -> None:
        self._waiting += 1
        try:
            async with asyncio.timeout(seconds):
                await turn
        except TimeoutError:
            raise Problem("busy", f"{why_late}; try again") from None
        finally:
            self._waiting -= 1

    @asynccontextmanager
    async def process(self, share: int, patience: float) -> AsyncIterator[None]:
        """Wait for the memory, and only then for a process, which is warm before any deadline starts."""
        if share:
            await self._queue(self.memory.take(share), f"other jobs hold the memory ({MEMORY_SETTING})", patience)
        try:
            await self._queue(self._slots.acquire(), "the request waited too long in the queue", patience)
            self._running += 1
            try:
                if self._warm_and_idle:
                    self._warm_and_idle -= 1
                else:
                    await self._warm_one()
                yield
                self._warm_and_idle += 1
            finally:
                self._running -= 1
                self._slots.release()
        finally:
            self.memory.give_back(share)

    async def call(self, terms: child.Terms, task: Callable[..., object], *arguments: object) -> child.Report:
        try:
            return await to_process.run_sync(
                child.run, terms, task, *arguments, cancellable=True, limiter=self._limiter
            )
        except anyio.BrokenWorkerProcess:
            raise InternalError("the job's process died") from None

    async def _warm_one(self) -> None:
        with anyio.CancelScope(shield=True):
            await to_process.run_sync(child.prepare, limiter=self._limiter)
