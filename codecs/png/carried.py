"""The `paleopix` text chunk: JSON with all that PNG has no exact place for. docs/png-metadata.md defines it."""

import json
from base64 import urlsafe_b64encode
from dataclasses import fields
from typing import Any

from ..core.model import Header

KEYWORD = b"paleopix"
VERSION = 1
# Base64, and comments that are in the details too, make the JSON larger than the metadata that it holds.
MOST_GROWTH = 8


def _plain(value: Any) -> object:
    """What JSON has no form for: bytes, and dataclasses, less the fields that have their defaults."""
    if isinstance(value, bytes):
        return urlsafe_b64encode(value).decode()
    return {field.name: item for field in fields(value) if (item := getattr(value, field.name)) != field.default}


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_plain)


def to_text(header: Header) -> bytes:
    carried = {
        "version": VERSION,
        "size": (header.width, header.height),
        "origin": any(header.origin) and header.origin,
        "resolution": header.resolution,
        "comments": header.comments,
        "kind": header.details and header.details.kind,
        "details": header.details,
    }
    return _ENCODER.encode({name: value for name, value in carried.items() if value}).encode()
