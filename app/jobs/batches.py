"""A batch or a scan as many jobs: one plans it, others take a few files each, and the last writes the answer.

Between them other requests get their turns, and a picture that needs much memory holds it only for itself.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

import anyio

from paleopix.codecs import PaleopixError
from paleopix.codecs.batch import BatchCounts, Outcome, Task, failed_task
from paleopix.codecs.pipeline import Job, Source

from ..errors import InternalError
from ..server.logs import log
from . import tasks
from .memory import NeedsMemory
from .pool import MEMORY_SETTING
from .ticket import Ticket

# A batch may have more pixels than one file, but a small one may not have thousands of the largest pictures.
_FREE_PICTURES, _PIXELS_A_BYTE = 4, 1024
_MOST_TASKS_A_JOB, _JOBS_A_WORKER = 64, 4

_Step = Callable[[Job, Sequence[Task], tasks.Spent], tuple[list[Outcome], int, int]]
Converted = tuple[tasks.Answer, BatchCounts]  # the ZIP, and its manifest's counts


async def convert_batch(ticket: Ticket, files: list[Source]) -> Converted:
    return await convert(ticket, await ticket.run(tasks.plan_batch, files))


async def scan_batch(ticket: Ticket, files: list[Source]) -> tasks.Answer:
    plan = await ticket.run(tasks.plan_batch, files)
    return await ticket.run(tasks.survey, await scan(ticket, plan), plan.warnings)


async def convert(ticket: Ticket, plan: tasks.Plan) -> Converted:
    run = _Run(ticket, tasks.run_tasks, plan.tasks, _spent(ticket, plan))
    outcomes = await run.outcomes()
    return await ticket.run(tasks.zip_results, outcomes, run.spent, plan.warnings)


async def scan(ticket: Ticket, plan: tasks.Plan) -> list[Outcome]:
    return await _Run(ticket, tasks.scan_tasks, plan.tasks, _spent(ticket, plan)).outcomes()


def _spent(ticket: Ticket, plan: tasks.Plan) -> tasks.Spent:
    most_pixels = _FREE_PICTURES * ticket.pool.limits.max_pixels + _PIXELS_A_BYTE * plan.sent_bytes
    return tasks.Spent(most_pixels, 0, plan.unpacked_bytes)


class _Run:
    def __init__(self, ticket: Ticket, step: _Step, planned: list[Task], spent: tasks.Spent) -> None:
        self._ticket, self._step, self._planned, self.spent = ticket, step, planned, spent
        size = max(1, min(_MOST_TASKS_A_JOB, len(planned) // (_JOBS_A_WORKER * ticket.pool.workers)))
        self._waiting = deque(range(len(planned))[start : start + size] for start in range(0, len(planned), size))
        self._outcomes: dict[int, Outcome] = {}
        self._output_bytes = 0

    async def outcomes(self) -> list[Outcome]:
        try:
            async with anyio.create_task_group() as lanes:
                for _ in range(self._ticket.pool.workers):
                    lanes.start_soon(self._work)
        except* Exception as errors:
            raise errors.exceptions[0] from None
        return [self._outcomes[number] for number in range(len(self._planned))]

    async def _work(self) -> None:
        while self._waiting:
            numbers = self._waiting.popleft()
            try:
                await self._convert(numbers)
            except (NeedsMemory, PaleopixError) as error:
                if not _is_one_file_s(error):
                    raise
                if len(numbers) > 1:
                    self._waiting.extendleft(range(number, number + 1) for number in reversed(numbers))
                elif isinstance(error, PaleopixError):
                    self._outcomes[numbers[0]] = failed_task(self._planned[numbers[0]], error)
                    if isinstance(error, InternalError):
                        log("error", message="a file of a batch failed", exception=error.cause)

    async def _convert(self, numbers: range) -> None:
        some = self._planned[numbers.start : numbers.stop]
        run = self._ticket.run if len(some) == 1 else self._ticket.run_small
        outcomes, pixels, unpacked_bytes = await run(self._step, some, self.spent)
        self._outcomes.update(zip(numbers, outcomes, strict=True))
        spent = self.spent
        self.spent = replace(spent, pixels=spent.pixels + pixels, unpacked_bytes=spent.unpacked_bytes + unpacked_bytes)
        self._output_bytes += sum(outcome.data.size for outcome in outcomes if outcome.data)
        self._ticket.pool.limits.check("max_output_bytes", self._output_bytes, "bytes of output")


def _is_one_file_s(error: NeedsMemory | PaleopixError) -> bool:
    return isinstance(error, NeedsMemory | InternalError) or error.facts.get("setting") == MEMORY_SETTING
