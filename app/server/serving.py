"""`paleopix serve`: one uvicorn process, which starts the job processes."""

import asyncio
import logging
import signal
import socket
from types import FrameType

import uvicorn

from ..main import create_app
from ..service import Service
from ..settings import PREFIX, BadSetting, Settings, refuse_stray_credentials, unknown_names
from . import logs
from .listener import stop_handshakes
from .protocol import Connection, telling_connections

_KEEP_ALIVE_SECONDS = 75  # longer than the usual proxies', so that the proxy is the one to close
_EMPTYING_SECONDS = 0.2


def serve(settings: Settings, host: str, port: int, workers: int) -> None:
    refuse_stray_credentials(settings)
    app = create_app(settings, workers)
    service: Service = app.state.service
    try:
        asyncio.run(service.store.check())
    except BadSetting as error:
        raise BadSetting(f"{PREFIX}{'STORE_URL' if settings.store_url else 'DATA_DIR'}={error}") from None
    if names := unknown_names():
        logs.log("warning", message=f"these are not settings, and are ignored: {', '.join(names)}")

    class TimedConnection(Connection):
        idle_seconds = settings.upload_idle_seconds

    class DrainingServer(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            service.is_draining = True
            super().handle_exit(sig, frame)

        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            for server in self.servers:
                for listener in server.sockets:
                    asyncio.get_running_loop().call_later(settings.drain_seconds, stop_handshakes, listener)
            await asyncio.sleep(_EMPTYING_SECONDS)
            await super().shutdown(sockets)

    config = uvicorn.Config(
        telling_connections(app),
        host=host,
        port=port,
        loop="uvloop",
        http=TimedConnection,
        ws="none",
        lifespan="on",
        log_config=logs.CONFIG,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_lame_duck=settings.drain_seconds,
        timeout_graceful_shutdown=int(settings.batch_timeout_seconds + settings.timeout_seconds),
    )
    logging.captureWarnings(True)
    # uvicorn raises the signal again once it has stopped, but a stop that was asked for is a success.
    # A hangup, as from a script that rotates logs, ends nothing.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    DrainingServer(config).run()
