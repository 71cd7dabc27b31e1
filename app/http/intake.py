"""Takes a request's files and options, whether the body is raw or a form."""

import asyncio
import time
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from urllib.parse import parse_qsl

from python_multipart.multipart import parse_options_header
from starlette.requests import ClientDisconnect, Request
from starlette.types import Message

from paleopix.codecs import BadOption, LimitExceeded
from paleopix.codecs.core.errors import quoted
from paleopix.codecs.core.options import Options
from paleopix.codecs.core.source import Source
from paleopix.codecs.core.spool import IN_MEMORY_BYTES

from ..jobs.budgets import free_spool_space
from ..jobs.pool import POLL_SECONDS
from ..service import Exchange, exchange_of
from ..settings import PREFIX
from .form import Form, file_name
from .problems import Problem

OptionChecker = Callable[[Mapping[str, str]], Options]

# A sender that averages less than this, once the idle time is used up, is not going to finish.
SLOWEST_BYTES_A_SECOND = 1024
BODY_HAS_ARRIVED = "body_has_arrived"  # in the request's state: the next message has all of it
_SPOOLED_BYTES_A_BYTE = 3  # the body, what it unpacks to, and the output: a guess


def query_of(request: Request) -> dict[str, str]:
    return _merged(_pairs(request.scope["query_string"]))


def _pairs(query: bytes) -> list[tuple[str, str]]:
    return parse_qsl(query.decode("latin-1"), keep_blank_values=True)


@lru_cache(maxsize=64)
def _checked(query: bytes, check_options: OptionChecker) -> Options:
    return check_options(_merged(_pairs(query)))


def _merged(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    given: dict[str, str] = {}
    for name, value in pairs:
        if given.setdefault(name, value) != value:
            raise BadOption(f"the option {quoted(name)} is given twice, as {quoted(given[name])} and {quoted(value)}")
    return given


async def take_input(request: Request, check_options: OptionChecker) -> list[Source]:
    """Read the body, and set the job's options. Whatever can be refused before reading it is."""
    exchange, query = exchange_of(request), request.scope["query_string"]
    job, headers = exchange.job, dict(request.scope["headers"])
    media_type, parameters = parse_options_header(headers.get(b"content-type"))
    boundary = parameters.get(b"boundary") if media_type == b"multipart/form-data" else None
    if not boundary:
        job.options = _checked(query, check_options)
    stated = int(headers.get(b"content-length", 0))
    _check_size(stated, exchange)
    if stated > IN_MEMORY_BYTES:
        exchange.service.workers.check_room()
        if stated > free_spool_space():
            raise Problem("storage-full", f"the server's disk has no room for {stated:,} bytes; try again later")

    name = file_name(parse_options_header(headers.get(b"content-disposition"))[1])
    if not boundary and 0 < stated <= IN_MEMORY_BYTES and BODY_HAS_ARRIVED in request.scope.get("state", ()):
        return [Source.of(_body_of(await request.receive()), name)]

    loan = exchange.service.body_buffer.borrow(stated) if stated > IN_MEMORY_BYTES else None
    spool = job.closing(loan) if loan else job.spool(lambda _: None)
    form = Form(boundary, spool, job.limits) if boundary else None
    await _read_body(request, stated, (form or spool).write, exchange)
    if not form:
        return [spool.source(name)]
    files, fields = form.finish()
    job.options = check_options(_merged([*_pairs(query), *fields]))
    return files


def _check_size(size: int, exchange: Exchange) -> None:
    if size > (most := exchange.service.settings.max_upload_bytes):
        raise LimitExceeded("bytes in the request's body", size, most, "max_upload_bytes")


async def _read_body(request: Request, stated: int, write: Callable[[bytes], object], exchange: Exchange) -> None:
    idle = exchange.service.settings.upload_idle_seconds
    size, more, patience = 0, True, idle
    while more:
        asked = time.monotonic()
        try:
            async with asyncio.timeout(patience):
                message = await request.receive()
        except TimeoutError:
            detail = f"the body stalled after {size:,} bytes; {PREFIX}UPLOAD_IDLE_SECONDS is {idle:g}"
            raise Problem("upload-timeout", detail) from None
        chunk, more = _body_of(message), message.get("more_body", False)
        size += len(chunk)
        patience = min(idle, patience - (time.monotonic() - asked) + len(chunk) / SLOWEST_BYTES_A_SECOND)
        _check_size(size, exchange)
        if size > IN_MEMORY_BYTES:  # only then, so that merely stating a length claims nothing
            await _claim_spool_space(max(stated, 1 << size.bit_length() if size > stated else 0), exchange)
        write(chunk)


def _body_of(message: Message) -> bytes:
    if message["type"] == "http.disconnect":
        raise ClientDisconnect
    body: bytes = message.get("body", b"")
    return body


async def _claim_spool_space(size: int, exchange: Exchange) -> None:
    give_up = time.monotonic() + exchange.service.settings.timeout_seconds
    while not exchange.spool_claim.grow_to(_SPOOLED_BYTES_A_BYTE * size):
        if time.monotonic() > give_up:
            raise Problem("busy", f"other requests hold the spool space ({PREFIX}SPOOL_BUDGET_BYTES); try again")
        await asyncio.sleep(POLL_SECONDS)
