"""Prometheus metrics, summed over workers. Every label takes its values from a short, fixed list."""

import os
from functools import cache
from pathlib import Path

from prometheus_client import REGISTRY, CollectorRegistry, Counter, Gauge, Histogram, generate_latest, multiprocess

from ..jobs.budgets import is_alive
from ..run_dir import RUN_DIR_VARIABLE

_BY_FORMAT = ("route", "format", "to")
_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60, 900)

REQUESTS = Counter("paleopix_requests", "Requests answered.", (*_BY_FORMAT, "status"))
SECONDS = Histogram("paleopix_request_seconds", "Time from first to last byte.", _BY_FORMAT, buckets=_SECONDS)
BYTES_IN = Counter("paleopix_received_bytes", "Bytes of request bodies.", _BY_FORMAT)
BYTES_OUT = Counter("paleopix_sent_bytes", "Bytes of response bodies.", _BY_FORMAT)
REFUSALS = Counter("paleopix_refusals", "Requests answered with a problem.", ("code",))
QUEUED = Gauge("paleopix_queue_depth", "Jobs waiting for a thread.", multiprocess_mode="livesum")
RUNNING = Gauge("paleopix_running_jobs", "Jobs being worked on.", multiprocess_mode="livesum")


@cache
def series(route: str, format: str, to: str, status: int) -> tuple[Counter, Histogram, Counter, Counter]:
    labels = route, format, to
    return (
        REQUESTS.labels(*labels, status),
        SECONDS.labels(*labels),
        BYTES_IN.labels(*labels),
        BYTES_OUT.labels(*labels),
    )


def exposition() -> bytes:
    if not (folder := os.environ.get(RUN_DIR_VARIABLE)):
        return generate_latest(REGISTRY)
    for path in Path(folder).glob("gauge_live*.db"):
        if not is_alive(int(path.stem.rpartition("_")[2])):
            path.unlink(missing_ok=True)
    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return generate_latest(registry)
