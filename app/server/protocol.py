"""uvicorn's HTTP, with the time-outs that it lacks: for headers that never end, and a reply that is not read."""

import asyncio
import fcntl
import termios
from array import array
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.protocols.http.zttp_impl import ZttpProtocol

from ..errors import Problem
from ..http import problems

_FIRST_REQUEST_SECONDS = 1


def telling_connections(app: ASGIApp) -> ASGIApp:
    """It goes outside all middleware, for some of that answers by itself, as CORS does a preflight."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            scope["state"]["on_request"]()
        await app(scope, receive, send)

    return serve


class Connection(ZttpProtocol):
    """It puts itself in the state of each request, and so learns when one is being served."""

    idle_seconds: float

    def __init__(self, app_state: dict[str, Any], **arguments: Any) -> None:
        super().__init__(app_state={**app_state, "on_request": self._on_request}, **arguments)
        self._is_serving, self._is_new = False, True
        self._has_begun_headers = False
        self._header_timer: asyncio.TimerHandle | None = None
        self._reader_timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._wire = transport
        transport.set_write_buffer_limits(0)  # so that even a reply's last few bytes are watched
        self._await_headers()

    def connection_lost(self, exc: Exception | None) -> None:
        for timer in filter(None, (self._header_timer, self._reader_timer)):
            timer.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if not self._is_serving:
            self._has_begun_headers = True
            self._await_headers()
        super().data_received(data)

    def pause_writing(self) -> None:
        super().pause_writing()
        self._watch_reader(float("inf"))

    def resume_writing(self) -> None:
        super().resume_writing()
        if self._reader_timer:
            self._reader_timer.cancel()

    def shutdown(self) -> None:
        """A new connection's request is on its way, and a proxy could not tell its loss from a crash."""
        if self._is_new:
            asyncio.get_running_loop().call_later(_FIRST_REQUEST_SECONDS, super().shutdown)
        else:
            super().shutdown()

    def send_400_response(self, msg: str) -> None:
        self._refuse(Problem("bad-request", "the request is not valid HTTP, or its headers or trailers are too long"))

    def on_response_complete(self) -> None:
        self._is_serving = False
        super().on_response_complete()

    def _on_request(self) -> None:
        if self._header_timer:
            self._header_timer.cancel()
        self._header_timer, self._has_begun_headers = None, False
        self._is_serving, self._is_new = True, False

    def _await_headers(self) -> None:
        if not self._header_timer:
            self._header_timer = asyncio.get_running_loop().call_later(self.idle_seconds, self._headers_are_late)

    def _headers_are_late(self) -> None:
        if self._has_begun_headers:
            self._refuse(Problem("upload-timeout", "the request's headers never ended"))
        self._wire.close()

    def _watch_reader(self, unread_before: float) -> None:
        if (unread := self._unread_bytes()) < unread_before:
            self._reader_timer = asyncio.get_running_loop().call_later(self.idle_seconds, self._watch_reader, unread)
        else:
            self._wire.abort()

    def _unread_bytes(self) -> int:
        """The kernel's queue counts too: it holds megabytes, and a slow reader takes minutes to make room in it."""
        in_the_kernel = array("i", [0])
        with suppress(OSError):
            fcntl.ioctl(self._wire.get_extra_info("socket").fileno(), termios.TIOCOUTQ, in_the_kernel)
        return self._wire.get_write_buffer_size() + in_the_kernel[0]

    def _refuse(self, problem: Problem) -> None:
        body, status = problems.document(problem), HTTPStatus(problems.STATUS[problem.code])
        head = f"HTTP/1.1 {status.value} {status.phrase}\r\ncontent-type: {problems.MEDIA_TYPE}\r\n"
        if not self._wire.is_closing():
            self._wire.write(f"{head}content-length: {len(body)}\r\nconnection: close\r\n\r\n".encode() + body)
            self._wire.close()
