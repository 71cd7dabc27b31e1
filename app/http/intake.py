"""Takes a request's files and options, whether the body is raw or a form."""

import asyncio
import time
from collections.abc import Callable, Iterable

from fastapi import Request
from python_multipart.multipart import parse_options_header
from starlette.requests import ClientDisconnect

from paleopix.codecs import LimitExceeded
from paleopix.codecs.batch import given_options
from paleopix.codecs.pipeline import IN_MEMORY_BYTES, Options, Source, Spool

from ..errors import Problem
from ..jobs.child import OptionChecker
from ..jobs.spooling import SpoolFolder, free_spool_space
from ..service import Service
from ..settings import PREFIX, Settings
from .form import Form, name_in

# A sender that averages less than this, once the idle time is used up, is not going to finish.
SLOWEST_BYTES_A_SECOND = 1024


def query_of(request: Request, fields: Iterable[tuple[str, str]] = ()) -> dict[str, str]:
    return given_options((*request.query_params.multi_items(), *fields))


async def take_input(
    request: Request, service: Service, folder: SpoolFolder, check_options: OptionChecker
) -> tuple[list[Source], Options]:
    """Return the files and the options. Whatever can be refused before the body is read, is."""
    settings, headers = service.settings, request.headers
    media_type, parameters = parse_options_header(headers.get("content-type"))
    boundary = parameters.get(b"boundary") if media_type == b"multipart/form-data" else None
    options = None if boundary else check_options(query_of(request))
    stated = int(headers.get("content-length", 0))
    _check_size(stated, settings)
    if stated > IN_MEMORY_BYTES:
        service.pool.check_room()
        if stated > free_spool_space():
            raise Problem("storage-full", f"the server's disk has no room for {stated:,} bytes; try again later")

    with Spool(scratch=folder) as spool:
        spool.keep()
        form = Form(boundary, spool, service.pool.limits) if boundary else None
        await _read_body(request, (form or spool).write, folder, settings)
        name = name_in(headers.get("content-disposition"))
        files, fields = form.finish() if form else ([spool.source(name)], [])
    return files, options or check_options(query_of(request, fields))


def _check_size(size: int, settings: Settings) -> None:
    if size > settings.max_upload_bytes:
        raise LimitExceeded("bytes in the request's body", size, settings.max_upload_bytes, "max_upload_bytes")


async def _read_body(
    request: Request, write: Callable[[bytes], object], folder: SpoolFolder, settings: Settings
) -> None:
    size, more = 0, True
    patience = idle = settings.upload_idle_seconds
    while more:
        asked = time.monotonic()
        try:
            async with asyncio.timeout(patience):
                message = await request.receive()
        except TimeoutError:
            detail = f"the body stalled after {size:,} bytes; {PREFIX}UPLOAD_IDLE_SECONDS is {idle:g}"
            raise Problem("upload-timeout", detail) from None
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        chunk, more = message.get("body", b""), message.get("more_body", False)
        size += len(chunk)
        patience = min(idle, patience - (time.monotonic() - asked) + len(chunk) / SLOWEST_BYTES_A_SECOND)
        _check_size(size, settings)
        if size > IN_MEMORY_BYTES:  # what is in memory may go to the disk with this piece
            await folder.make_room(IN_MEMORY_BYTES + len(chunk), settings.timeout_seconds)
        write(chunk)
