"""Where work runs: a few threads, a bounded queue before them, and a deadline."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TypeVar

from starlette.requests import ClientDisconnect
from starlette.types import Receive

from paleopix.codecs import LimitExceeded, Limits, TimedOut
from paleopix.codecs.core.cpus import usable_cpus
from paleopix.codecs.core.job import Allowance, Job

from ..http.problems import Problem
from ..process import return_free_memory
from ..server import metrics
from ..settings import PREFIX, Settings
from .budgets import Budget, Claim

T = TypeVar("T")

SLOTS = 2  # so that one long job does not hold up the short ones
MOST_THREADS_A_JOB = 4
POLL_SECONDS = 0.05

_TINY = 1 << 14  # bytes or pixels
_TINY_SECONDS = 0.01
_IDLE_SECONDS = 0.5


class Workers:
    def __init__(self, settings: Settings, memory: Budget) -> None:
        self._settings, self._memory = settings, memory
        self._pool = ThreadPoolExecutor(SLOTS, "paleopix-job")
        self._admitted = 0  # running or waiting
        self._tidying: asyncio.TimerHandle | None = None
        limits = settings.limits()
        names = ("max_pixels", "max_unpacked_bytes", "max_metadata_bytes")
        self._tiny_limits: Limits = replace(limits, **{name: min(_TINY, getattr(limits, name)) for name in names})

    def check_room(self) -> None:
        if self._admitted >= SLOTS + self._settings.max_queue:
            raise Problem("busy", f"the queue of {self._settings.max_queue} is full ({PREFIX}MAX_QUEUE); try again")

    def run_if_tiny(self, work: Callable[[Job], T], job: Job, size: int) -> T | None:
        """An icon takes less time than handing it to a thread. Limits that only icons pass keep all else out."""
        if size > _TINY:
            return None
        limits, allowance = job.limits, job.allowance
        job.limits, job.allowance = self._tiny_limits, Allowance(time.monotonic() + _TINY_SECONDS)
        try:
            return work(job)
        except (LimitExceeded, TimedOut):
            job.start_over()
            return None
        finally:
            job.limits, job.allowance = limits, allowance

    async def run(self, work: Callable[[Job], T], job: Job, receive: Receive, timeout: str = "timeout_seconds") -> T:
        """`timeout` names the setting. Whatever happens, the thread has let go of the job when this returns."""
        self.check_room()
        self._count(+1)
        queued = self._pool.submit(self._in_thread, work, job, timeout)
        done = asyncio.wrap_future(queued)
        departure = asyncio.ensure_future(_departure(receive))
        try:
            either = (done, departure)
            await asyncio.wait(either, timeout=getattr(self._settings, timeout), return_when=asyncio.FIRST_COMPLETED)
            if not departure.done() and queued.cancel():
                raise Problem("busy", "the request waited too long in the queue; try again")
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if not done.done():
                raise ClientDisconnect
            return done.result()
        finally:
            departure.cancel()
            if not queued.cancel() and not queued.done():
                job.allowance.cancelled = True
                await asyncio.gather(done, return_exceptions=True)
            self._count(-1)
            # An error's traceback holds this frame, and so the futures that hold the error and its pixels.
            del queued, done, either

    def _count(self, change: int) -> None:
        self._admitted += change
        metrics.RUNNING.set(min(self._admitted, SLOTS))
        metrics.QUEUED.set(max(0, self._admitted - SLOTS))
        if self._tidying:
            self._tidying.cancel()
        if not self._admitted:
            self._tidying = asyncio.get_running_loop().call_later(_IDLE_SECONDS, return_free_memory)

    def _in_thread(self, work: Callable[[Job], T], job: Job, timeout: str) -> T:
        seconds, allowance, claim = getattr(self._settings, timeout), job.allowance, Claim(self._memory)
        allowance.deadline = time.monotonic() + seconds
        allowance.why_late = f"the work took over {seconds:g} seconds; {PREFIX}{timeout.upper()} allows more"
        allowance.threads = lambda: min(usable_cpus(), MOST_THREADS_A_JOB) if self._admitted == 1 else 1
        allowance.reserve_memory = partial(self._wait_for_memory, claim, job)
        try:
            return work(job)
        finally:
            allowance.reserve_memory = None
            claim.release()

    def _wait_for_memory(self, claim: Claim, job: Job, count: int) -> None:
        give_up = time.monotonic() + self._settings.timeout_seconds
        while not claim.grow_to(count):
            if time.monotonic() > give_up:
                raise Problem("busy", f"other jobs hold the memory ({PREFIX}MEMORY_BUDGET_BYTES); try again")
            job.allowance.deadline += 2 * POLL_SECONDS  # waiting is not the job's fault
            job.check()
            time.sleep(POLL_SECONDS)


async def _departure(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
