"""Replies that carry a file."""

import asyncio
import re
from collections.abc import AsyncIterator, Iterable, Mapping
from urllib.parse import quote

from fastapi.responses import Response, StreamingResponse
from starlette.background import BackgroundTask

from paleopix.codecs.pipeline import Source

from ..jobs.tasks import Answer

WARNINGS_HEADER = "Paleopix-Warnings"
COUNT_HEADERS = {"converted": "Paleopix-Converted", "skipped": "Paleopix-Skipped", "failed": "Paleopix-Failed"}
EXPOSED_HEADERS = [
    WARNINGS_HEADER,
    *COUNT_HEADERS.values(),
    "Content-Disposition",
    "ETag",
    "Location",
    "Retry-After",
    "X-Request-ID",
]

_STEP = 1 << 19
_NOT_PLAIN = re.compile(r"[^A-Za-z0-9 ._+,=@()-]")


def reply(answer: Answer, disposition: str = "attachment", headers: Mapping[str, str] | None = None) -> Response:
    """The file is whole before the first byte goes, so a 200 is never a cut file."""
    data = answer.data
    headers = {"content-type": answer.media_type, "content-length": str(data.size), **(headers or {})}
    headers |= warnings_header(answer.warnings) | (_disposition(disposition, data.name) if data.name else {})
    if data.size <= _STEP:
        return Response(data.read(0, _STEP), headers=headers)
    return StreamingResponse(in_steps(data), headers=headers, background=BackgroundTask(data.release))


def batch_reply(archive: Answer, counts: Mapping[str, object]) -> Response:
    return reply(archive, headers={header: str(counts[status]) for status, header in COUNT_HEADERS.items()})


async def relay(chunks: AsyncIterator[bytes], size: int, name: str, headers: Mapping[str, str]) -> Response:
    """Send bytes as they come. The caller closes `chunks` after the reply."""
    headers = {"content-length": str(size), **headers, **_disposition("attachment", name)}
    return StreamingResponse(await begun(chunks), headers=headers, media_type="application/octet-stream")


async def begun(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    """Await the first now, while a failure can still have its own status.

    A later failure closes the connection short of Content-Length.
    """
    first = await anext(chunks, b"")

    async def body() -> AsyncIterator[bytes]:
        yield first
        async for chunk in chunks:
            yield chunk

    return body()


def warnings_header(warnings: Iterable[str]) -> dict[str, str]:
    return {WARNINGS_HEADER: codes} if (codes := ", ".join(warnings)) else {}


async def in_steps(data: Source) -> AsyncIterator[bytes]:
    for offset in range(0, data.size, _STEP):
        await asyncio.sleep(0)  # or a fast reader would keep the event loop to itself
        yield data.read(offset, _STEP)


def _disposition(kind: str, name: str) -> dict[str, str]:
    """Headers are Latin-1, so any name that is not plain goes in `filename*` as well."""
    plain = _NOT_PLAIN.sub("_", name)
    exact = "" if plain == name else f"; filename*=UTF-8''{quote(name, safe='')}"
    return {"content-disposition": f'{kind}; filename="{plain}"{exact}'}
