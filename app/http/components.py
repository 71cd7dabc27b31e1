"""What the API's description names once, and its routes refer to: schemas, enums and headers."""

from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from paleopix.codecs.batch import BATCH_OPTIONS, Manifest, Survey
from paleopix.codecs.pipeline import ANY_OPTION, FORMATS, PREVIEW_OPTIONS, WRAPPER_NAMES, Info, Notice, Option

from .problems import STATUS
from .replies import COUNT_HEADERS, WARNINGS_HEADER
from .schemas import Archive, Formats, Health, Problem, Upload

Json = dict[str, Any]
_Models = tuple[Archive, Formats, Health, Info, Manifest, Problem, Survey, Upload]  # and all that they hold

TEXT = {"type": "string"}
BINARY = {"type": "string", "format": "binary"}

_VALUES = {
    "ErrorCode": list(STATUS),
    "FormatName": [format.name for format in FORMATS],
    "WarningCode": [notice.value for notice in Notice],
    "Wrapper": [*WRAPPER_NAMES, "zip", "tar"],
}
_FILES = {
    "description": "A file, the files of a set, or many. Any option may be another field.",
    "type": "object",
    "properties": {"file": {"type": "array", "items": BINARY}},
    "required": ["file"],
}
_ENUM_NAMES = {"to": "OutputFormat", "from": "InputFormat", "type": "PicfileType", "map": "ColorMap"}
_HEADERS = {
    WARNINGS_HEADER: ("string", "The codes of what was lost or guessed, with commas between. Absent if nothing was."),
    **{name: ("integer", f"The manifest's count of {status} files.") for status, name in COUNT_HEADERS.items()},
    "Content-Disposition": ("string", "The name to save the file by."),
    "ETag": ("string", "For If-None-Match."),
    "Location": ("string", "The path of what was stored."),
    "Retry-After": ("integer", "How many seconds to wait."),
    "WWW-Authenticate": ("string", "The scheme, which is Bearer."),
    "X-Request-ID": ("string", "Finds the request in the server's log. It is the request's own, if that sent one."),
}


def components() -> Json:
    models = TypeAdapter(_Models).json_schema(ref_template=named("{model}")["$ref"], schema_generator=_Untitled)
    schemas = models["$defs"] | {"Files": _FILES}
    for name, values in _VALUES.items():
        schemas[name]["enum"] = values
    for option in (*ANY_OPTION, *PREVIEW_OPTIONS, *BATCH_OPTIONS):
        if "enum" in option.schema:
            schemas[_enum_name(option)] = _without_default(option)
    return {
        "schemas": dict(sorted(schemas.items())),
        "headers": {name: {"description": about, "schema": {"type": kind}} for name, (kind, about) in _HEADERS.items()},
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }


def named(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def header(name: str) -> Json:
    return {"$ref": f"#/components/headers/{name}"}


def schema_of(option: Option[Any]) -> Json:
    return named(_enum_name(option)) if "enum" in option.schema else _without_default(option)


def _enum_name(option: Option[Any]) -> str:
    return _ENUM_NAMES.get(option.name) or option.name.title().replace("_", "")


def _without_default(option: Option[Any]) -> Json:
    return {key: value for key, value in option.schema.items() if key != "default"}


class _Untitled(GenerateJsonSchema):
    """Generators would make a type of each field's title."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False
