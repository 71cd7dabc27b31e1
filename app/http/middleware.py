"""What every request passes through: its id, the root path, the token, errors, the log and the metrics."""

import asyncio
import hashlib
import hmac
import os
import re
import time
import traceback
from contextlib import suppress

from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from paleopix.codecs import PaleopixError
from paleopix.codecs.core.job import Job

from ..jobs.budgets import Claim
from ..server import metrics
from ..server.logs import log
from ..service import Exchange, Service
from . import problems

OPEN_PATHS = re.compile(r"/(healthz|readyz|docs|openapi\.json|assets/.*)?")
CLIENT_LEFT = 499  # as nginx logs it

_REQUEST_ID = re.compile(rb"[A-Za-z0-9._-]{1,64}")
_LINGER_SECONDS, _LINGER_IDLE_SECONDS = 10, 0.5


class Gateway:
    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app, self._service = app, service
        self._root = service.settings.root_path
        token = service.settings.api_token
        self._token_digest = hashlib.sha256(token.get_secret_value().encode()).digest() if token else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, service, method = time.perf_counter(), self._service, scope["method"]
        headers = dict(scope["headers"])
        exchange = Exchange(service, Job(limits=service.limits), Claim(service.spool_budget))
        wire = _Wire(headers, receive, send)
        # The server drops the body of a reply to HEAD. A proxy may or may not have taken the root off the path.
        scope = {**scope, "paleopix": exchange, "method": "GET" if method == "HEAD" else method}
        if self._root and (scope["path"] + "/").startswith(self._root + "/"):
            scope["path"] = scope["path"][len(self._root) :] or "/"
        try:
            self._check_token(scope["path"], headers.get(b"authorization", b""))
            await self._app(scope, wire.receive, wire.send)
        except ClientDisconnect:
            wire.status = CLIENT_LEFT
        except Exception as error:
            problem = problems.as_problem(error)
            metrics.REFUSALS.labels(problem.code).inc()
            exchange.facts |= {"code": problem.code, "detail": problem.detail}
            if problem.code == "internal-error":
                exchange.facts["exception"] = traceback.format_exc()
            exchange.close()
            if not wire.status:
                await wire.refuse(problem)
            del problem
        finally:
            exchange.close()
            _record(method, getattr(scope.get("route"), "path", "other"), wire, exchange, time.perf_counter() - started)

    def _check_token(self, path: str, authorization: bytes) -> None:
        if self._token_digest and not OPEN_PATHS.fullmatch(path):
            scheme, _, token = authorization.partition(b" ")
            # Digests have one length, so the comparison does not tell the token's.
            right = hmac.compare_digest(hashlib.sha256(token.strip()).digest(), self._token_digest)
            if not (right and scheme.lower() == b"bearer"):
                raise problems.Problem(
                    "unauthorized", "send the header Authorization: Bearer TOKEN, with a valid token"
                )


class _Wire:
    """One request's messages, counted."""

    def __init__(self, headers: dict[bytes, bytes], receive: Receive, send: Send) -> None:
        given = headers.get(b"x-request-id", b"")
        self.id = given if _REQUEST_ID.fullmatch(given) else os.urandom(8).hex().encode()
        self.status = self.bytes_in = self.bytes_out = 0
        self._receive, self._send = receive, send
        self._body_to_come = headers.get(b"content-length", b"0") != b"0" or b"transfer-encoding" in headers

    async def receive(self) -> Message:
        message = await self._receive()
        self.bytes_in += len(message.get("body", b""))
        self._body_to_come = message.get("more_body", False)
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self.status = message["status"]
            ours = [(b"x-request-id", self.id), (b"x-content-type-options", b"nosniff")]
            message["headers"] = [*message["headers"], *ours]
        self.bytes_out += len(message.get("body", b""))
        await self._send(message)

    async def refuse(self, problem: PaleopixError) -> None:
        body = problems.document(problem, request_id=self.id.decode())
        headers = {"content-type": problems.MEDIA_TYPE, "content-length": str(len(body))}
        headers |= problems.HEADERS.get(problem.code, {})
        if allowed := problem.facts.get("allow"):
            headers["allow"] = str(allowed)
        if self._body_to_come:
            headers["connection"] = "close"
        raw = [(name.encode(), value.encode()) for name, value in headers.items()]
        await self.send({"type": "http.response.start", "status": problems.STATUS[problem.code], "headers": raw})
        await self.send({"type": "http.response.body", "body": body, "more_body": True})
        # Closing on unread bytes resets the connection, and a client that is still sending would lose the reply.
        give_up = time.monotonic() + _LINGER_SECONDS
        with suppress(TimeoutError):
            while self._body_to_come and time.monotonic() < give_up:
                await asyncio.wait_for(self.receive(), _LINGER_IDLE_SECONDS)
        await self.send({"type": "http.response.body", "body": b""})


def _record(method: str, route: str, wire: _Wire, exchange: Exchange, seconds: float) -> None:
    """The route's pattern stands for the path, because an upload's id is its only key."""
    requests, times, bytes_in, bytes_out = metrics.series(route, exchange.format, exchange.to, wire.status)
    requests.inc()
    times.observe(seconds)
    bytes_in.inc(wire.bytes_in)
    bytes_out.inc(wire.bytes_out)
    log(
        "error" if "exception" in exchange.facts else "info",
        request_id=wire.id.decode(),
        method=method,
        route=route,
        status=wire.status,
        seconds=round(seconds, 6),
        bytes_in=wire.bytes_in,
        bytes_out=wire.bytes_out,
        format=exchange.format,
        to=exchange.to,
        **exchange.facts,
    )
