"""The three things to do with a picture, the same for a posted file and a stored one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic_core import to_json
from starlette.requests import Request
from starlette.responses import Response

from paleopix.codecs.core.job import Job
from paleopix.codecs.core.options import Option, Options
from paleopix.codecs.core.source import Source
from paleopix.codecs.pipeline import conversion
from paleopix.codecs.pipeline.describing import describe_file
from paleopix.codecs.pipeline.opening import Opened, open_files
from paleopix.codecs.pipeline.registry import TO

from ..http.intake import OptionChecker
from ..http.replies import FileReply, disposition, warnings_of
from ..service import exchange_of


@dataclass(frozen=True)
class Action:
    options: Sequence[Option[Any]]  # all that may apply, for the API's description
    check_options: OptionChecker
    answer: Callable[[Opened, Job], Response]

    async def perform(self, request: Request, files: list[Source]) -> Response:
        exchange = exchange_of(request)
        job, workers = exchange.job, exchange.service.workers
        exchange.to = conversion.target_of(job.options).name if self is CONVERT else ""

        def work(job: Job) -> Response:
            opened = open_files(files, job)
            exchange.format = opened.format.name
            return self.answer(opened, job)

        plain = job.options.given.keys() <= {TO.name} and exchange.to in ("", "png")
        tiny = workers.run_if_tiny(work, job, sum(file.size for file in files)) if plain else None
        return tiny or await workers.run(work, job, request.receive)


def json_reply(content: object, job: Job, status: int = 200) -> Response:
    return Response(to_json(content) + b"\n", status, warnings_of(job), "application/json")


def _converted(opened: Opened, job: Job) -> Response:
    result = conversion.convert(opened, job)
    headers = disposition("attachment", opened.stem + result.suffix) | warnings_of(job)
    return FileReply(result.data, result.media_type, headers)


def _previewed(opened: Opened, job: Job) -> Response:
    result = conversion.preview(opened, job)
    return FileReply(result.data, result.media_type, disposition("inline", f"{opened.stem}.png") | warnings_of(job))


def _info_options(given: Mapping[str, str]) -> Options:
    return Options(given, conversion.COMMON_OPTIONS)


CONVERT = Action(conversion.ANY_OPTION, conversion.conversion_options, _converted)
PREVIEW = Action((conversion.SIZE, *conversion.COMMON_OPTIONS), conversion.preview_options, _previewed)
INFO = Action(conversion.COMMON_OPTIONS, _info_options, lambda opened, job: json_reply(describe_file(opened, job), job))
