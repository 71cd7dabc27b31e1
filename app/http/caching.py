"""ETags for what is made from uploads. An upload never changes, so a tag is known before any work is done."""

import hashlib
from collections.abc import Awaitable, Callable
from importlib.metadata import version

from fastapi import Request, Response

from paleopix.codecs.pipeline import Job, Source

from ..jobs.tasks import Answer
from .dependencies import Work
from .replies import reply

_VERSION = version("paleopix")


def caching(*all_that_decides_the_bytes: object) -> dict[str, str]:
    """A cache must ask each time, for the upload may have been deleted."""
    tag = hashlib.sha256(ascii(all_that_decides_the_bytes).encode()).hexdigest()[:32]
    return {"etag": f'"{tag}"', "cache-control": "private, no-cache"}


def is_cached(request: Request, headers: dict[str, str]) -> bool:
    tags = {tag.strip().removeprefix("W/") for tag in request.headers.get("if-none-match", "").split(",")}
    return bool(tags & {headers["etag"], "*"})


async def unless_cached(work: Work, answer: Callable[[], Awaitable[Response]]) -> Response:
    headers = caching(_VERSION, work.request.scope["path"], sorted(work.options.given.items()))
    response = Response(None, 304) if is_cached(work.request, headers) else await answer()
    response.headers.update(headers)
    return response


async def cached_reply(
    work: Work, task: Callable[[Job, list[Source]], Answer], disposition: str = "attachment"
) -> Response:
    async def answer() -> Response:
        return reply(await work.run(task), disposition)

    return await unless_cached(work, answer)
