"""Middleware that decides which route a request means, and whether it may have it."""

import hashlib
import hmac
import re
from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from ..errors import Problem

OPEN_PATHS = re.compile(r"/(healthz|readyz|docs|openapi\.json|assets/.*)?")

_ORIGIN = re.compile(r"^https?://[^/]*", re.I)


@dataclass
class Normalize:
    """A proxy may send a whole URL, and may leave the root on the path. HEAD is GET: the server drops the body."""

    app: ASGIApp
    root_path: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            method, path = scope["method"], _ORIGIN.sub("", scope["path"])
            if f"{path}/".startswith(f"{self.root_path}/"):
                path = path.removeprefix(self.root_path) or "/"
            scope = {**scope, "path": path, "method": "GET" if method == "HEAD" else method, "given_method": method}
        await self.app(scope, receive, send)


class CheckToken:
    """It comes before the router, so that a stranger cannot even learn which routes there are."""

    def __init__(self, app: ASGIApp, token: str) -> None:
        self.app, self._digest = app, _digest(token)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and not OPEN_PATHS.fullmatch(scope["path"]):
            scheme, _, token = Headers(scope=scope).get("authorization", "").partition(" ")
            if not (hmac.compare_digest(_digest(token.strip()), self._digest) and scheme.lower() == "bearer"):
                raise Problem("unauthorized", "send the header Authorization: Bearer TOKEN, with a valid token")
        await self.app(scope, receive, send)


def _digest(token: str) -> bytes:
    """Digests have one length, so comparing them does not tell the token's."""
    return hashlib.sha256(token.encode()).digest()
