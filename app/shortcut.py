"""A way past FastAPI's router, which takes longer over a request than we take over an icon."""

from collections.abc import Iterable

from fastapi import Request
from fastapi.routing import APIRoute
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Receive, Scope, Send


class Shortcut:
    """For routes with a fixed path, whose endpoints take only the request and return a response."""

    def __init__(self, app: ASGIApp, routes: Iterable[BaseRoute]) -> None:
        self._app = app
        self._routes = {
            (method, route.path): route
            for route in routes
            if isinstance(route, APIRoute)
            for method in route.methods or ()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if route := self._routes.get((scope.get("method", ""), scope.get("path", ""))):
            scope["route"] = route
            await (await route.endpoint(Request(scope, receive)))(scope, receive, send)
        else:
            await self._app(scope, receive, send)
