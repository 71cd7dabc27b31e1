"""One request's use of the pool."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar, TypeVarTuple, cast

import anyio

from paleopix.codecs.pipeline import Job

from ..errors import Problem
from ..settings import PREFIX
from .child import OptionChecker, Terms
from .memory import FREE_BYTES, NeedsMemory
from .pool import MEMORY_SETTING, Pool
from .spooling import SpoolFolder, SpoolFull

Arguments = TypeVarTuple("Arguments")
T = TypeVar("T")


@dataclass
class Ticket:
    """All its jobs share its options, its folder and its time.

    A job that runs short of memory or spool space ends, waits for more without a process, and starts again.
    """

    pool: Pool
    folder: SpoolFolder
    given: Mapping[str, str]
    check_options: OptionChecker
    timeout: str  # the setting's name
    format: str = field(default="", init=False)  # the input's, as far as the last job got
    _seconds_used: float = field(default=0, init=False)

    async def run(self, task: Callable[[Job, *Arguments], T], *arguments: *Arguments) -> T:
        share, budget = 0, self.pool.memory.total
        while True:
            try:
                return cast(T, await self._run_with(share, task, arguments))
            except NeedsMemory as need:
                if share == budget:
                    raise _over_the_budget(budget) from None
                share = min(budget, max(need.args[0], 2 * share)) if need.args[0] else budget

    async def run_small(self, task: Callable[[Job, *Arguments], T], *arguments: *Arguments) -> T:
        """Raise NeedsMemory, rather than take a share of the budget."""
        return cast(T, await self._run_with(0, task, arguments))

    async def _run_with(self, share: int, task: Callable[..., object], arguments: tuple[object, ...]) -> object:
        seconds: float = getattr(self.pool.settings, self.timeout)
        while True:
            try:
                return await self._attempt(share, seconds, task, arguments)
            except SpoolFull as full:
                await self.folder.afresh().make_room(full.args[0], seconds)

    async def _attempt(
        self, share: int, seconds: float, task: Callable[..., object], arguments: tuple[object, ...]
    ) -> object:
        pool = self.pool
        async with pool.process(share, seconds):
            threads, could_have_more = pool.spare_threads(), share < pool.memory.total
            folder = self.folder.afresh()
            terms = Terms(self.given, self.check_options, pool.limits, folder, threads, share, could_have_more)
            started = time.monotonic()
            try:
                with anyio.fail_after(seconds - self._seconds_used):
                    report = await pool.call(terms, task, *arguments)
            except TimeoutError:
                detail = f"the work took over {seconds:g} seconds; {PREFIX}{self.timeout.upper()} allows more"
                raise Problem("timeout", detail) from None
            finally:
                self._seconds_used += time.monotonic() - started
        self.format = report.format
        if report.error:
            raise report.error
        return report.value


def _over_the_budget(budget: int) -> Problem:
    """Nobody knows how much it would have taken, so `value` is only the cap that it reached."""
    detail = f"the work needs more memory than the budget of {budget:,} bytes; {MEMORY_SETTING} raises it"
    return Problem("limit-exceeded", detail, value=FREE_BYTES + budget, limit=budget, setting=MEMORY_SETTING)
