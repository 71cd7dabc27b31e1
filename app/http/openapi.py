"""What a route says of itself in the API's description.

Bodies are streamed and JSON is written by the jobs, so FastAPI cannot infer either. The parameters come from the
declared options, and the replies from the types that their code builds.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from fastapi import Response

from paleopix.codecs.pipeline import FORMATS, Option

from ..errors import Problem
from . import schemas
from .components import BINARY, TEXT, Json, header, named, schema_of
from .problems import HEADERS, MEDIA_TYPE, STATUS, document
from .replies import COUNT_HEADERS, WARNINGS_HEADER

_BYTES = "application/octet-stream"


@dataclass(frozen=True)
class Content:
    """A reply that is not JSON."""

    about: str
    media_types: Sequence[str]
    headers: Sequence[str] = ()
    schema: Json = field(default_factory=BINARY.copy)


# Some generators return a reply's bytes only if it may be application/octet-stream, so every file lists that.
ANY_FILE = Content(
    "The file.", [_BYTES, *(format.media_type.partition(";")[0] for format in FORMATS)], ["Content-Disposition"]
)
PNG_FILE = Content("The preview.", ["image/png", _BYTES], ["Content-Disposition"])
ZIP_FILE = Content(
    "The results, and manifest.json, whose schema is `Manifest`.",
    ["application/zip", _BYTES],
    ["Content-Disposition", *COUNT_HEADERS.values()],
)
FORM_OF_FILES = Content("A part named `file` for each file.", ["multipart/form-data", _BYTES])
METRICS_TEXT = Content("The metrics.", ["text/plain"], schema=TEXT)

_BODY = {
    "required": True,
    "description": "The file as a raw body of any type, or parts named `file`. Options may be form fields too.",
    "content": {_BYTES: {"schema": BINARY}, "multipart/form-data": {"schema": named("Files")}},
}


def plain_operation(
    content: Content | type | None, *errors: int, status: int = 200, headers: Sequence[str] = ()
) -> Json:
    """Arguments for a route's decorator. A type stands for its JSON. The function's name is the operation's id."""
    return {
        "status_code": status,
        "response_model": None,
        "response_class": Response,
        "responses": {status: _success(content, headers), **{error: _problem(error) for error in errors}},
        "generate_unique_id_function": attrgetter("name"),
        "openapi_extra": {"security": [{}, {"token": []}]} if 401 in errors else {},
    }


def operation(
    options: Sequence[Option[Any]],
    content: Content | type | None,
    *,
    body: bool = False,
    stored: bool = False,
    status: int = 200,
) -> Json:
    """As `plain_operation`, for a route that works on the request's `body`, or on what is `stored`."""
    errors = {400, 401, 413, 415, 422, 429, 500, 503, 507} | ({408} if body else set()) | ({404} if stored else set())
    is_cached = stored and content is not None
    headers = [WARNINGS_HEADER] * bool(options) + ["ETag"] * is_cached + ["Location"] * (status == 201)
    arguments = plain_operation(content, *sorted(errors), status=status, headers=headers)
    extra = arguments["openapi_extra"]
    extra["parameters"] = _query(options)
    if is_cached:
        arguments["responses"][304] = _response("The ETag in If-None-Match still holds.", {}, ["ETag"])
        extra["parameters"].append(_parameter("If-None-Match", "header", "The ETag of a copy that you have."))
    if body:
        extra["requestBody"] = _BODY
        extra["parameters"].append(_parameter("Content-Disposition", "header", "Gives a raw body its `filename`."))
    return arguments


def _query(options: Sequence[Option[Any]]) -> list[Json]:
    """Defaults are only described: Swagger UI would send them, and most write options suit one target alone."""
    parameters: dict[str, Json] = {}
    for option in dict.fromkeys(options):
        targets = " and ".join(format.name for format in FORMATS if option in format.options)
        default = f" Default: {str(option.schema['default']).lower()}." if "default" in option.schema else ""
        earlier = parameters.get(option.name, {}).get("description", "")
        about = f"{earlier} {f'For {targets}: ' if targets else ''}{option.help}{default}".strip()
        parameters[option.name] = _parameter(option.name, "query", about, schema_of(option))
    return list(parameters.values())


def _parameter(name: str, place: str, about: str, schema: Json = TEXT) -> Json:
    return {"name": name, "in": place, "description": about, "schema": schema}


def _success(content: Content | type | None, headers: Sequence[str]) -> Json:
    if isinstance(content, Content):
        bodies = dict.fromkeys(content.media_types, content.schema)
        return _response(content.about, bodies, [*headers, *content.headers])
    return _response("Done.", {"application/json": named(content.__name__)} if content else {}, headers)


def _problem(status: int) -> Json:
    codes = [code for code, its_status in STATUS.items() if its_status == status]
    about = f"A problem with the code {', '.join(f'`{code}`' for code in codes)}."
    headers = [name for code in codes for name in HEADERS.get(code, ())]
    response = _response(about, {MEDIA_TYPE: named(schemas.Problem.__name__)}, headers)
    # Swagger UI's own example would have every optional field, and fill a screen.
    response["content"][MEDIA_TYPE]["example"] = json.loads(document(Problem(codes[0], "the cause"), "5f3a9c1e"))
    return response


def _response(about: str, bodies: dict[str, Json], headers: Sequence[str]) -> Json:
    content = {"content": {media_type: {"schema": schema} for media_type, schema in bodies.items()}} if bodies else {}
    return {"description": about, "headers": {name: header(name) for name in (*headers, "X-Request-ID")}, **content}
