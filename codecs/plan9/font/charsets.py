"""Plan 9 counts characters as Unicode does, and an X11 font may count them another way."""

import codecs
import re

import numpy as np
from numpy.typing import NDArray

from ...core.fonts import NO_CHARACTER, Font
from ...core.job import Job
from ...core.notices import Notice

# X11 numbers these by row and cell, which EUC spells with the top bits set.
_BY_ROW_AND_CELL = {"jisx0208": "euc_jp", "gb2312": "gb2312", "ksc5601": "euc_kr"}
_AS_THEY_ARE = re.compile(r"iso10646.*|unicode.*|iso8859-1|iso646.*|-")


def in_unicode(font: Font, job: Job) -> NDArray[np.int32]:
    """Each glyph's character, or NO_CHARACTER."""
    characters: NDArray[np.int32] = font.table["character"]
    registry, encoding = ((font.property_named(f"CHARSET_{part}") or "").lower() for part in ("REGISTRY", "ENCODING"))
    charset = f"{registry}-{encoding}"
    if _AS_THEY_ARE.fullmatch(charset):
        return characters
    codec, top_bits = _BY_ROW_AND_CELL.get(registry.partition(".")[0]), 0x8080
    if not codec:
        codec, top_bits = _codec(charset, encoding), 0
    if not codec:
        job.warn(
            Notice.METADATA_DROPPED, f"the charset {charset[:40]!r} is unknown, so its numbers stand for Unicode's"
        )
        return characters
    return np.array([_decoded(character | top_bits, codec) for character in characters.tolist()], np.int32)


def _codec(charset: str, encoding: str) -> str | None:
    found = re.fullmatch(r"iso8859-[0-9]{1,2}|koi8-[ru]", charset) or re.fullmatch(r"cp[0-9]{3,4}", encoding)
    try:
        return codecs.lookup(found[0]).name if found else None
    except LookupError:
        return None


def _decoded(number: int, codec: str) -> int:
    try:
        return ord(number.to_bytes(1 if number < 256 else 2).decode(codec))
    except (UnicodeError, OverflowError, TypeError):
        return NO_CHARACTER
