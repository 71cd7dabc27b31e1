"""The attributes, which both forms share: width, height, number of colors, and associated data."""

import base64
import re
from dataclasses import dataclass

from ..core.errors import Damaged, quoted
from ..core.model import Details, Header, readable

NAME = "img"
RGB_NAME = "img-rgb"
MAGIC = b"SCMI"
ATTRIBUTE_BYTES = 12
LARGEST_SIDE = 9999

_NUMBER = re.compile(rb" *[0-9]+ *")


@dataclass(frozen=True)
class ImgDetails(Details):
    kind = NAME

    associated: bytes = b""

    def describe(self) -> dict[str, object]:
        exact = base64.b64encode(self.associated).decode()
        return {"associated_data": readable(self.associated), "associated_data_base64": exact}

    def content(self) -> str | None:
        return "associated data" if self.associated else None


def number(field: bytes) -> int | None:
    return int(field) if _NUMBER.fullmatch(field) else None


def read_size(format: str, attributes: bytes, offset: int) -> tuple[int, int]:
    """Numbers may touch, so they are cut by position."""
    if len(attributes) < ATTRIBUTE_BYTES:
        raise Damaged(format, f"the attributes have {len(attributes)} bytes, not {ATTRIBUTE_BYTES} or more", offset)
    width, height = number(attributes[:4]), number(attributes[4:8])
    if not (width and height):
        raise Damaged(format, f"the size is {quoted(attributes[:8])}, not two positive numbers", offset)
    return width, height


def attribute_bytes(header: Header, colors: int | None) -> bytes:
    # Quirk "imgtoppm": it misreads a blank-padded width beside a height of four digits.
    width = f"{header.width:04}" if header.height >= 1000 else f"{header.width:4}"
    details = header.details_as(ImgDetails) or ImgDetails()
    return f"{width}{header.height:4}{colors or '':4}".encode() + details.associated
