"""Prometheus metrics. Every label takes its values from a short, fixed list."""

from functools import cache

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

_BY_FORMAT = ("route", "format", "to")
_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60, 900)

REGISTRY = CollectorRegistry()
REQUESTS = Counter("paleopix_requests", "Requests answered.", (*_BY_FORMAT, "status"), registry=REGISTRY)
SECONDS = Histogram(
    "paleopix_request_seconds", "Time from first to last byte.", _BY_FORMAT, buckets=_SECONDS, registry=REGISTRY
)
BYTES_IN = Counter("paleopix_received_bytes", "Bytes of request bodies.", _BY_FORMAT, registry=REGISTRY)
BYTES_OUT = Counter("paleopix_sent_bytes", "Bytes of response bodies.", _BY_FORMAT, registry=REGISTRY)
REFUSALS = Counter("paleopix_refusals", "Requests answered with a problem.", ("code",), registry=REGISTRY)
QUEUED = Gauge("paleopix_queue_depth", "Jobs waiting for a process or for memory.", registry=REGISTRY)
RUNNING = Gauge("paleopix_running_jobs", "Jobs being worked on.", registry=REGISTRY)


@cache
def series(route: str, format: str, to: str, status: int) -> tuple[Counter, Histogram, Counter, Counter]:
    labels = route, format, to
    return (
        REQUESTS.labels(*labels, status),
        SECONDS.labels(*labels),
        BYTES_IN.labels(*labels),
        BYTES_OUT.labels(*labels),
    )
