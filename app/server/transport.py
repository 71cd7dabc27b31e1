"""A transport that sends a small reply's head and body as one packet."""

import asyncio
from typing import Any

_SMALL_BYTES = 1 << 14


class JoiningTransport:
    """Small writes wait for the event loop's next turn, or for a large write, or for the close."""

    def __init__(self, transport: asyncio.Transport, loop: asyncio.AbstractEventLoop) -> None:
        self._transport, self._loop = transport, loop
        self._waiting = b""
        self.is_closing = transport.is_closing

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def write(self, data: bytes) -> None:
        if len(self._waiting) + len(data) > _SMALL_BYTES:
            self._flush()
            self._transport.write(data)
        else:
            if not self._waiting:
                self._loop.call_soon(self._flush)
            self._waiting += data

    def close(self) -> None:
        self._flush()
        self._transport.close()

    def _flush(self) -> None:
        waiting, self._waiting = self._waiting, b""
        if waiting and not self.is_closing():
            self._transport.write(waiting)
