"""What routes ask FastAPI for: the service, and the work that a request brings."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

import anyio
from fastapi import Depends, Request
from starlette.requests import ClientDisconnect

from paleopix.codecs.pipeline import TO, Job, Options, Source, target_of

from ..jobs.child import OptionChecker
from ..jobs.ticket import Ticket
from ..service import Service
from .intake import take_input

T = TypeVar("T")

_GRACE_SECONDS = 0.25  # a job that is nearly done costs less than a new process


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


async def _until_replied() -> AsyncIterator[AsyncExitStack]:
    async with AsyncExitStack() as stack:
        yield stack


UntilReplied = Annotated[AsyncExitStack, Depends(_until_replied)]


@dataclass
class Work:
    """A request's files and options. They, and whatever its jobs write, are kept until the reply has gone."""

    request: Request
    ticket: Ticket
    files: list[Source]
    options: Options

    async def run(self, task: Callable[[Job, list[Source]], T]) -> T:
        return await self.run_steps(lambda ticket, files: ticket.run(task, files))

    async def run_steps(self, steps: Callable[[Ticket, list[Source]], Awaitable[T]]) -> T:
        """Join the queue, and end the work if the client leaves."""
        facts = self.request.state.facts
        facts["to"] = target_of(self.options).name if self.options.accepts(TO) else ""
        with self.ticket.pool.admission(), anyio.CancelScope() as work:
            watch = asyncio.create_task(self._cancel_on_departure(work))
            try:
                return await steps(self.ticket, self.files)
            finally:
                watch.cancel()
                facts["format"] = self.ticket.format
        raise ClientDisconnect

    async def _cancel_on_departure(self, work: anyio.CancelScope) -> None:
        while (await self.request.receive())["type"] != "http.disconnect":
            pass
        await asyncio.sleep(_GRACE_SECONDS)
        work.cancel()


def posted(check_options: OptionChecker, timeout: str = "timeout_seconds") -> Any:
    """The work is in the request's body."""

    async def dependency(request: Request) -> AsyncIterator[Work]:
        service = await _service(request)
        async with service.new_spool_folder() as folder:
            files, options = await take_input(request, service, folder, check_options)
            ticket = Ticket(service.pool, folder, options.given, check_options, timeout)
            try:
                yield Work(request, ticket, files, options)
            finally:
                files[0].release()  # they all lie in one spool

    return Depends(dependency)
