"""What one worker process holds for all its requests, and what one request holds for itself."""

from dataclasses import dataclass, field
from pathlib import Path

from starlette.requests import Request

from paleopix.codecs.core.job import Job
from paleopix.codecs.core.limits import MIB

from .body_buffer import BodyBuffer
from .jobs.budgets import Budget, Claim, free_spool_space, usable_memory
from .jobs.pool import Workers
from .run_dir import DRAINING_FILE
from .settings import Settings
from .store.folder import Store


class Service:
    def __init__(self, settings: Settings, run_dir: Path) -> None:
        """`run_dir` is shared with the other workers of this server, and with no replica."""
        self.settings, self.run_dir = settings, run_dir
        self.limits = settings.limits()
        self.store = Store(settings.data_dir, settings.upload_ttl_seconds, settings.max_store_bytes)
        memory = Budget(run_dir / "memory", settings.memory_budget_bytes or usable_memory() // 2, small=16 * MIB)
        self.workers = Workers(settings, memory)
        self.body_buffer = BodyBuffer()
        self.spool_budget = Budget(run_dir / "spool", settings.spool_budget_bytes or free_spool_space() // 2, 8 * MIB)

    @property
    def is_draining(self) -> bool:
        return (self.run_dir / DRAINING_FILE).exists()


@dataclass(slots=True)
class Exchange:
    """The gateway makes one for each request, and closes it when the reply has gone."""

    service: Service
    job: Job
    spool_claim: Claim
    format: str = ""  # these two are for the log and the metrics
    to: str = ""
    facts: dict[str, object] = field(default_factory=dict)

    def close(self) -> None:
        self.job.close()
        self.spool_claim.release()


def exchange_of(request: Request) -> Exchange:
    exchange: Exchange = request.scope["paleopix"]
    return exchange
