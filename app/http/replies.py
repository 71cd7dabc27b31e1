"""Replies that carry a file."""

import asyncio
import re
from collections.abc import Mapping
from urllib.parse import quote

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from paleopix.codecs.core.job import Job
from paleopix.codecs.core.source import Source

WARNINGS_HEADER = "Paleopix-Warnings"
FAILED_HEADER = "Paleopix-Failed"

_STEP = 1 << 19
_NOT_PLAIN = re.compile(r"[^A-Za-z0-9 ._+,=@()-]")


class FileReply(Response):
    """The source is whole before the first byte goes, so a 200 is never a cut file."""

    def __init__(self, source: Source, media_type: str, headers: Mapping[str, str]) -> None:
        self._source = source
        super().__init__(None, 200, {**headers, "content-length": str(source.size), "content-type": media_type})

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
        source = self._source
        for offset in range(0, max(1, source.size), _STEP):
            more = offset + _STEP < source.size
            await send({"type": "http.response.body", "body": source.read(offset, _STEP), "more_body": more})
            if more:
                await asyncio.sleep(0)  # or a fast reader would keep the event loop to itself


def disposition(kind: str, name: str) -> dict[str, str]:
    """Headers are Latin-1, so any name that is not plain goes in `filename*` as well."""
    plain = _NOT_PLAIN.sub("_", name)
    exact = "" if plain == name else f"; filename*=UTF-8''{quote(name, safe='')}"
    return {"content-disposition": f'{kind}; filename="{plain}"{exact}'}


def warnings_of(job: Job) -> dict[str, str]:
    return {WARNINGS_HEADER: ", ".join(sorted(job.warnings))} if job.warnings else {}
