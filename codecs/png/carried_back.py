"""Reads the `paleopix` chunk, which is a stranger's input like any other."""

from dataclasses import replace
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, TypeAdapter, ValidationError
from pydantic_core import to_json

from ..core.job import Job
from ..core.memory import require_room
from ..core.model import Details, Header
from ..core.notices import Notice
from .carried import VERSION

# pydantic-core ends the process when it cannot allocate, so there must be room first.
_JSON_BYTES_A_BYTE = 16

_Coordinate = Annotated[int, Field(ge=-(1 << 31), lt=1 << 31)]
_Resolution = Annotated[float, Field(gt=1e-6, lt=1e9)]


class _Carried(BaseModel, strict=True, val_json_bytes="base64"):
    version: Literal[1]
    size: tuple[int, int]
    origin: tuple[_Coordinate, _Coordinate] = (0, 0)
    resolution: tuple[_Resolution, _Resolution] | None = None
    comments: tuple[bytes, ...] = ()
    kind: str | None = None
    details: Any = None


@cache
def _adapter(kind: str) -> TypeAdapter[Details]:
    """Raises KeyError for a kind that no format has."""
    return TypeAdapter({known.kind: known for known in Details.__subclasses__()}[kind])


def from_text(text: bytes, header: Header, job: Job) -> Header:
    """Add to the header whatever the text holds that is valid and still fits the picture."""
    require_room(_JSON_BYTES_A_BYTE * len(text))
    try:
        carried = _Carried.model_validate_json(text)
    except ValidationError as why:
        job.warn(Notice.METADATA_DROPPED, f"the paleopix chunk is not valid as version {VERSION}: {_first(why)}")
        return header
    job.spend_metadata(sum(map(len, carried.comments)))
    header = replace(header, origin=carried.origin, resolution=carried.resolution, comments=carried.comments)
    if carried.kind is None:
        return header
    try:
        details = _adapter(carried.kind).validate_json(to_json(carried.details), strict=True)
    except KeyError:
        job.warn(Notice.METADATA_DROPPED, "the paleopix chunk has details of an unknown format")
        return header
    except ValidationError as why:
        job.warn(Notice.METADATA_DROPPED, f"the paleopix chunk's {carried.kind} details are not valid: {_first(why)}")
        return header
    return replace(header, details=details).refitted(carried.size != (header.width, header.height), job.warn)


def _first(errors: ValidationError) -> str:
    error = errors.errors(include_input=False)[0]
    return f"{'.'.join(map(str, error['loc']))} {error['msg']}".strip()
