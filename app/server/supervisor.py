"""The parent process. It binds the port, replaces dead workers, and serves nothing itself."""

import os
import signal
import socket
import threading
from pathlib import Path

import uvicorn
from uvicorn.supervisors import Multiprocess

from ..run_dir import DRAINING_FILE, RUN_DIR_VARIABLE, new_run_dir
from ..settings import PREFIX, BadSetting, Settings
from ..store.folder import Store
from . import logs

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
    with new_run_dir() as run_dir:
        os.environ[RUN_DIR_VARIABLE] = str(run_dir)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or numpy would start idle threads in each worker
        # uvicorn starts a thread before a worker can ask for one heap itself.
        os.environ.setdefault("MALLOC_ARENA_MAX", "1")
        supervisor = _Supervisor(config, [config.bind_socket()], run_dir / DRAINING_FILE)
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
