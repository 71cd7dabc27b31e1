"""uvicorn's HTTP, with bounds on clients that never finish their headers or never read their reply."""

import asyncio
from functools import cache
from http import HTTPStatus
from typing import cast

from uvicorn.protocols.http.flow_control import HIGH_WATER_LIMIT
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from ..http import problems
from ..http.intake import BODY_HAS_ARRIVED
from ..settings import from_environment
from .transport import JoiningTransport

MOST_HEADER_BYTES = 1 << 16


@cache
def _idle_seconds() -> float:
    return from_environment().upload_idle_seconds


class Protocol(HttpToolsProtocol):
    _header_timer: asyncio.TimerHandle | None = None
    _write_timer: asyncio.TimerHandle | None = None
    _header_bytes: int | None = 0  # None from the end of a request's headers to the end of its body

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(cast(asyncio.Transport, JoiningTransport(transport, self.loop)))
        self._header_timer = self.loop.call_later(_idle_seconds(), self._headers_are_late)

    def connection_lost(self, exc: Exception | None) -> None:
        for timer in filter(None, (self._header_timer, self._write_timer)):
            timer.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        cycle = self.cycle
        reading_headers = self._header_bytes is not None
        super().data_received(data)
        if reading_headers and self._header_bytes is not None and self.cycle is cycle:
            self._header_bytes += len(data)
            if self._header_bytes > MOST_HEADER_BYTES:
                self.send_400_response(f"the headers are over {MOST_HEADER_BYTES:,} bytes")
            elif not self._header_timer and (cycle is None or cycle.response_complete):
                self._header_timer = self.loop.call_later(_idle_seconds(), self._headers_are_late)

    def on_headers_complete(self) -> None:
        if self._header_timer:
            self._header_timer.cancel()
        self._header_timer = self._header_bytes = None
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        # uvicorn gathers pieces in a bytearray, copying each twice. Only a chunked body has several at once.
        if len(body) > HIGH_WATER_LIMIT and not self.cycle.body and b"transfer-encoding" not in dict(self.headers):
            self.cycle.body = b""  # type: ignore[assignment]
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._header_bytes = 0
        self.scope["state"][BODY_HAS_ARRIVED] = True
        super().on_message_complete()

    def pause_writing(self) -> None:
        super().pause_writing()
        self._write_timer = self.loop.call_later(_idle_seconds(), self.transport.abort)

    def resume_writing(self) -> None:
        super().resume_writing()
        if self._write_timer:
            self._write_timer.cancel()

    def send_400_response(self, msg: str) -> None:
        self._refuse(problems.Problem("bad-request", msg))

    def _headers_are_late(self) -> None:
        if self._header_bytes:
            self._refuse(problems.Problem("upload-timeout", "the request's headers never ended"))
        self.transport.close()

    def _refuse(self, problem: problems.Problem) -> None:
        body, status = problems.document(problem), HTTPStatus(problems.STATUS[problem.code])
        head = f"HTTP/1.1 {status.value} {status.phrase}\r\ncontent-type: {problems.MEDIA_TYPE}\r\n"
        if not self.transport.is_closing():
            self.transport.write(f"{head}content-length: {len(body)}\r\nconnection: close\r\n\r\n".encode() + body)
            self.transport.close()
