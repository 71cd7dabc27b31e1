"""The parent process. It binds the port, replaces dead workers, and serves nothing itself."""

import fcntl
import os
import shutil
import signal
import socket
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import uvicorn
from uvicorn.supervisors import Multiprocess

from .. import logs
from ..settings import PREFIX, BadSetting, Settings
from ..store import Store

_RUN_DIR_PREFIX = "paleopix-run-"
_KEEP_ALIVE_SECONDS = 75  # longer than nginx's, so that the proxy is always the one to close


def serve(settings: Settings, host: str, port: int, workers: int) -> bool:
    """Return whether the server stopped because it was told to."""
    _check_store(settings)
    config = uvicorn.Config(
        "paleopix.app.server.worker:start",
        factory=True,
        host=host,
        port=port,
        workers=workers,
        loop="uvloop",
        http="paleopix.app.server.protocol:Protocol",
        ws="none",
        log_config=logs.CONFIG,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_lame_duck=settings.drain_seconds,
        timeout_graceful_shutdown=int(settings.batch_timeout_seconds + settings.timeout_seconds),
        timeout_worker_healthcheck=30,
    )
    with _run_dir() as run_dir:
        # The workers read these as they import prometheus_client and numpy.
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(run_dir)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        supervisor = _Supervisor(config, [config.bind_socket()], run_dir / "draining")
        supervisor.run()
        return supervisor.told_to_stop


def _check_store(settings: Settings) -> None:
    try:
        Store(settings.data_dir, settings.upload_ttl_seconds, settings.max_store_bytes).sweep()
    except OSError as error:
        raise BadSetting(f"{PREFIX}DATA_DIR={str(settings.data_dir)!r} is not a writable folder: {error}") from None


class _Supervisor(Multiprocess):
    def __init__(self, config: uvicorn.Config, sockets: list[socket.socket], draining: Path) -> None:
        super().__init__(config, sockets)
        self._draining, self.told_to_stop = draining, False
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._stop)

    def _stop(self, *_: object) -> None:
        self.told_to_stop = True
        self._draining.touch()
        threading.Thread(target=self.should_exit.set).start()  # the interrupted code may hold the event's lock

    def terminate_all(self) -> None:
        super().terminate_all()
        for listener in self.sockets:  # or it would go on taking connections that no worker will answer
            listener.close()


@contextmanager
def _run_dir() -> Iterator[Path]:
    """The workers' shared counters. They are mapped into memory, which a full disk would turn into a crash."""
    parent = Path("/dev/shm" if os.access("/dev/shm", os.W_OK) else tempfile.gettempdir())
    for other in parent.glob(f"{_RUN_DIR_PREFIX}*"):
        with suppress(OSError), _locked(other):  # its server was killed
            if other.stat().st_mtime < time.time() - 60:
                shutil.rmtree(other)
    with tempfile.TemporaryDirectory(prefix=_RUN_DIR_PREFIX, dir=parent) as name, _locked(Path(name), wait=True):
        yield Path(name)


@contextmanager
def _locked(folder: Path, wait: bool = False) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        yield
    finally:
        os.close(descriptor)
