"""The API's description. Bodies are streamed, so FastAPI cannot infer it; it is built from the options."""

from collections.abc import Sequence
from typing import Any

from fastapi import Response

from paleopix.codecs.pipeline import FORMATS, WRAPPER_NAMES, Notice, Option

from .problems import MEDIA_TYPE, STATUS
from .replies import WARNINGS_HEADER

Json = dict[str, Any]


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _list(items: Json, nullable: bool = False) -> Json:
    return {"type": ["array", "null"] if nullable else "array", "items": items}


def _named(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


_TEXT, _INTEGER, _ANY_OBJECT = {"type": "string"}, {"type": "integer"}, {"type": "object"}
_BINARY = {"type": "string", "format": "binary"}
_INTEGER_OR_NULL, _OBJECT_OR_NULL = {"type": ["integer", "null"]}, {"type": ["object", "null"]}
_WARNINGS = _list({"enum": [notice.value for notice in Notice]})
_WARNING_DETAILS = {"type": "object", "additionalProperties": _TEXT}

SCHEMAS = {
    "Problem": _object(type=_TEXT, title=_TEXT, status=_INTEGER, code={"enum": list(STATUS)}, detail=_TEXT),
    "Frame": _object(
        width=_INTEGER,
        height=_INTEGER,
        origin=_list(_INTEGER),
        resolution=_list({"type": "number"}, nullable=True),
        aspect=_list(_INTEGER, nullable=True),
        delay=_INTEGER_OR_NULL,
        color={"enum": ["grey", "palette", "rgb"]},
        depth=_INTEGER,
        alpha={"enum": ["premultiplied", "straight", None]},
        channels=_TEXT,
        palette=_list(_TEXT, nullable=True),
        metadata=_ANY_OBJECT,
        error=_OBJECT_OR_NULL,
    ),
    "Info": _object(
        format={"enum": [format.name for format in FORMATS]},
        wrappers=_list({"enum": [*WRAPPER_NAMES, "zip", "tar"]}),
        warnings=_WARNINGS,
        warning_details=_WARNING_DETAILS,
        loop=_INTEGER_OR_NULL,
        frames=_list(_named("Frame")),
    ),
    "ScannedFile": _object(
        input=_TEXT,
        other_inputs=_list(_TEXT),
        status={"enum": ["picture", "suspect", "other"]},
        format={"type": ["string", "null"]},
        width=_INTEGER_OR_NULL,
        height=_INTEGER_OR_NULL,
        frames=_INTEGER_OR_NULL,
        bytes=_INTEGER,
        warnings=_WARNINGS,
        warning_details=_WARNING_DETAILS,
        error=_OBJECT_OR_NULL,
    ),
    "Survey": _object(
        counts=_object(picture=_INTEGER, suspect=_INTEGER, other=_INTEGER),
        warnings=_WARNING_DETAILS,
        files=_list(_named("ScannedFile")),
    ),
}

_LINKS = _object(upload=_TEXT, convert=_TEXT, preview=_TEXT, info=_TEXT)
_OBJECTS = _list(_ANY_OBJECT)
_MEDIA_TYPES = ["application/octet-stream", *(format.media_type.partition(";")[0] for format in FORMATS)]

ANY_FILE = {media_type: {"schema": _BINARY} for media_type in _MEDIA_TYPES}
PNG_FILE = {"image/png": {"schema": _BINARY}}
ZIP_FILE = {"application/zip": {"schema": _BINARY}}
FORM_OF_FILES = {"multipart/form-data": {"schema": _object(file=_list(_BINARY))}}
METRICS_TEXT = {"text/plain": {"schema": _TEXT}}
INFO_JSON = {"application/json": {"schema": _named("Info")}}
SURVEY_JSON = {"application/json": {"schema": _named("Survey")}}
STATUS_JSON = {"application/json": {"schema": _object(status=_TEXT)}}
UPLOAD_JSON = {"application/json": {"schema": _object(id=_TEXT, expires_at=_TEXT, info=_named("Info"), links=_LINKS)}}
FORMATS_JSON = {
    "application/json": {"schema": _object(formats=_OBJECTS, options=_OBJECTS, warnings=_OBJECTS, limits=_ANY_OBJECT)}
}


def plain_operation(content: Json | None, *errors: int, status: int = 200) -> Json:
    """Arguments for a route's decorator."""
    responses = {status: {"description": "Done.", **({"content": content} if content else {})}}
    responses |= {error: _problem(error) for error in errors}
    security: Json = {"security": [{}, {"token": []}]} if 401 in errors else {}
    described = {"responses": responses, "openapi_extra": security}
    return {"status_code": status, "response_model": None, "response_class": Response, **described}


def operation(
    options: Sequence[Option[Any]], content: Json | None, *, body: bool = False, stored: bool = False, status: int = 200
) -> Json:
    errors = {400, 401, 413, 415, 422, 429, 500, 503, 507} | ({408} if body else set()) | ({404} if stored else set())
    arguments = plain_operation(content, *sorted(errors), status=status)
    warnings = {"description": "Codes for what was lost or guessed, with commas between.", "schema": _TEXT}
    arguments["responses"][status]["headers"] = {WARNINGS_HEADER: warnings}
    if stored and content:
        arguments["responses"][304] = {"description": "The ETag in If-None-Match still holds."}
    schemas = _schemas_by_name(options)
    extra = arguments["openapi_extra"]
    extra["parameters"] = [
        {"name": name, "in": "query", "description": schema["description"], "schema": schema}
        for name, schema in schemas.items()
    ]
    if body:
        form = {"type": "object", "properties": {"file": _list(_BINARY), **schemas}, "required": ["file"]}
        forms = {"application/octet-stream": {"schema": _BINARY}, "multipart/form-data": {"schema": form}}
        about = "The file as a raw body of any type, or parts named `file`. Options may be form fields too."
        extra["requestBody"] = {"required": True, "description": about, "content": forms}
    return arguments


def _schemas_by_name(options: Sequence[Option[Any]]) -> dict[str, Json]:
    """Defaults are only described: Swagger UI would send them, and most write options suit one target alone."""
    schemas: dict[str, Json] = {}
    for option in dict.fromkeys(options):
        schema = dict(option.schema)
        targets = " and ".join(format.name for format in FORMATS if option in format.options)
        default = f" Default: {str(schema.pop('default')).lower()}." if "default" in schema else ""
        earlier = schemas.get(option.name, {}).get("description", "")
        about = f"{earlier} {f'For {targets}: ' if targets else ''}{option.help}{default}"
        schemas[option.name] = schema | {"description": about.strip()}
    return schemas


def _problem(status: int) -> Json:
    codes = ", ".join(f"`{code}`" for code, its_status in STATUS.items() if its_status == status)
    return {"description": f"A problem with the code {codes}.", "content": {MEDIA_TYPE: {"schema": _named("Problem")}}}
