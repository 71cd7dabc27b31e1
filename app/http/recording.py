"""Middleware that sees each request from first byte to last: its id, its line in the log, and its metrics."""

import asyncio
import os
import re
import time
from contextlib import suppress
from dataclasses import dataclass

from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from paleopix.codecs import PaleopixError

from ..errors import as_problem
from ..server import metrics
from ..server.logs import log
from .problems import problem_reply

CLIENT_LEFT = 499  # as nginx logs it

_REQUEST_ID = re.compile(rb"[A-Za-z0-9._-]{1,64}")
_LINGER_SECONDS, _LINGER_IDLE_SECONDS = 10, 0.5


@dataclass
class Record:
    """Whatever is put in `request.state.facts` joins the line. Any error that gets this far becomes a problem."""

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        started, wire, state = time.perf_counter(), _Wire(scope, receive, send), scope.setdefault("state", {})
        state["facts"] = facts = {"request_id": wire.id.decode(), "format": "", "to": ""}
        try:
            await self.app(scope, wire.receive, wire.send)
        except ClientDisconnect:
            wire.has_left = True
        except Exception as error:
            # Once a reply has begun, Starlette wraps a problem in an error of its own.
            cause = error.__cause__ if wire.status and isinstance(error.__cause__, PaleopixError) else error
            reply = problem_reply(Request(scope), as_problem(cause))
            if wire.status:
                wire.status = reply.status_code  # for the log: the client sees only that the reply is cut
            else:
                await reply(scope, wire.receive, wire.send)
        finally:
            _record(scope, wire, facts, time.perf_counter() - started)


class _Wire:
    """One request's messages, counted."""

    def __init__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = dict(scope["headers"])
        given = headers.get(b"x-request-id", b"")
        self.id: bytes = given if _REQUEST_ID.fullmatch(given) else os.urandom(8).hex().encode()
        self.status = self.bytes_in = self.bytes_out = 0
        self.has_left = self._is_answered = False
        self._is_head, self._length = scope["given_method"] == "HEAD", b""
        self._receive, self._send = receive, send
        self._is_old = scope["http_version"] == "1.0"  # zttp would keep it alive unsaid, and the client await the close
        self._body_to_come = headers.get(b"content-length", b"0") != b"0" or b"transfer-encoding" in headers

    async def receive(self) -> Message:
        message = await self._receive()
        self.bytes_in += len(message.get("body", b""))
        self._body_to_come = message.get("more_body", False)
        self.has_left |= message["type"] == "http.disconnect" and not self._is_answered
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self.status = message["status"]
            self._length = dict(message["headers"]).get(b"content-length", b"")
            ours = [(b"x-request-id", self.id), (b"x-content-type-options", b"nosniff")]
            ours += [(b"connection", b"close")] * (self._body_to_come or self._is_old)
            await self._send({**message, "headers": [*message["headers"], *ours]})
            if self._is_head:
                await self._send_body(b"", more=False)
        elif not self._is_answered:
            await self._send_body(message.get("body", b""), message.get("more_body", False))

    async def _send_body(self, body: bytes, more: bool) -> None:
        """A reply ends with the last byte that the client awaits, for it may then hang up, or send its next request."""
        more = more and self._length != b"%d" % (self.bytes_out + len(body))
        lingers = not more and self._body_to_come
        await self._send({"type": "http.response.body", "body": body, "more_body": more or lingers})
        self.bytes_out += 0 if self.has_left else len(body)
        self._is_answered = not more
        if lingers:
            await self._linger()
            await self._send({"type": "http.response.body"})

    async def _linger(self) -> None:
        """Closing on unread bytes resets the connection, and a client that is still sending would lose the reply."""
        give_up = time.monotonic() + _LINGER_SECONDS
        with suppress(TimeoutError):
            while self._body_to_come and time.monotonic() < give_up:
                await asyncio.wait_for(self.receive(), _LINGER_IDLE_SECONDS)


def _record(scope: Scope, wire: _Wire, facts: dict[str, str], seconds: float) -> None:
    """The route's pattern stands for the path, because an upload's id is its only key."""
    route, status = getattr(scope.get("route"), "path", "other"), CLIENT_LEFT if wire.has_left else wire.status
    requests, times, bytes_in, bytes_out = metrics.series(route, facts["format"], facts["to"], status)
    requests.inc()
    times.observe(seconds)
    bytes_in.inc(wire.bytes_in)
    bytes_out.inc(wire.bytes_out)
    log(
        "error" if "exception" in facts else "info",
        method=scope["given_method"],
        route=route,
        status=status,
        seconds=round(seconds, 6),
        bytes_in=wire.bytes_in,
        bytes_out=wire.bytes_out,
        **facts,
    )
