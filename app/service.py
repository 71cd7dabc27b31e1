"""What the HTTP process holds for all its requests."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import anyio

from .errors import Problem
from .jobs.pool import Pool
from .jobs.spooling import SpoolFolder, free_spool_space, server_folder
from .server.logs import log
from .settings import Settings
from .store import open_store

_SWEEP_SECONDS, _FIRST_SWEEP_SECONDS = 60, 5


class Service:
    _spool_root: Path  # while it runs

    def __init__(self, settings: Settings, workers: int) -> None:
        self.settings = settings
        self.pool = Pool(settings, workers)
        self.store = open_store(settings.store_url or settings.data_dir, settings)
        self.is_draining = False

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        with server_folder() as self._spool_root:
            self._spool_budget = self.settings.spool_budget_bytes or free_spool_space() // 2
            await asyncio.gather(self.pool.start(), self._sweep_briefly())
            sweeper = asyncio.create_task(self._sweep_forever())
            yield
            sweeper.cancel()

    def new_spool_folder(self) -> SpoolFolder:
        return SpoolFolder(self._spool_root, self._spool_budget)

    async def _sweep_briefly(self) -> None:
        """A bucket full of expired uploads must not hold up the start."""
        with anyio.move_on_after(_FIRST_SWEEP_SECONDS):
            await self._sweep()

    async def _sweep_forever(self) -> None:
        while True:
            await asyncio.sleep(max(1, min(_SWEEP_SECONDS, self.settings.upload_ttl_seconds)))
            await self._sweep()

    async def _sweep(self) -> None:
        try:
            await self.store.sweep()
        except (OSError, Problem) as error:
            log("warning", message=f"the upload store cannot be swept: {error}")
