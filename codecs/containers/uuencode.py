"""uuencode, and its base64 form, as mail and editors leave them."""

import binascii
import re
from collections.abc import Iterator

from ..core.errors import Damaged
from ..core.job import Job
from ..core.notices import Notice
from ..core.source import CHUNK_BYTES, Source
from ..core.text import TypedText

NAME = "uuencode"

_NEAR_BYTES = 1 << 14  # how much mail may stand before and after it
_LONGEST_LINE = 1 << 12
_BEGIN = re.compile(r"(?:\A|(?<=[\r\n]))begin(-base64)? +[0-7]{1,6} +[^\r\n]+[\r\n]+([ -~]*)")
_END = re.compile(r"[\r\n](end|====)[ \t]*([\r\n\x1a]|\Z)")
_NOT_TEXT = re.compile(r"[\0-\x08\x0e-\x19]")
_LINE = re.compile(r"[^\r\n]*[\r\n]")


def matches(head: bytes, source: Source) -> bool:
    """After other text it must have its end too, or a manual's example would be a damaged file."""
    typed = TypedText(head)
    if _NOT_TEXT.search(typed.text[:64]):
        return False
    text = TypedText(source.read(0, _NEAR_BYTES)).text
    begin = _begin(text) if "begin" in text else None
    if not begin or _NOT_TEXT.search(text, 0, begin.start()):
        return False
    tail = source.read(max(0, source.size - _NEAR_BYTES), _NEAR_BYTES).replace(b"\0", b"")
    return not text[: begin.start()].strip() or bool(_END.search(tail.decode("latin-1")))


def unpack(source: Source, job: Job) -> Iterator[bytes]:
    typed = TypedText(source.read(0, _NEAR_BYTES))
    begin = _begin(typed.text)
    assert begin, "it matched"
    is_base64, start = bool(begin[1]), typed.byte_offset(begin.start(2))
    unit = typed.byte_offset(begin.start() + 1) - typed.byte_offset(begin.start())  # 2 in UTF-16
    has_backticks = False
    # A short line is held: it is the last, or one such as "--- CUT HERE ---", which has only legal letters.
    held, held_offset = b"", 0
    for offset, line in _lines(source, start, unit):
        if line.rstrip() == ("====" if is_base64 else "end"):
            rest = offset + unit * len(line)
            if not source.only_padding_from(rest, b"\0\r\n\x1a \t"):
                job.warn(Notice.TRAILING_DATA, f"{source.size - rest:,} bytes follow the uuencoded file")
            yield held
            return
        letters = line.rstrip("\r\n")
        data = _decoded(letters, is_base64)
        has_backticks = has_backticks or "`" in letters  # an encoder that writes them writes no blanks to trim
        is_trimmed = bool(data and not is_base64 and 3 * (len(letters) - 1) < 4 * len(data))
        if data is None or (data and held) or (is_trimmed and has_backticks):
            raise Damaged(NAME, "a line is not uuencoded", held_offset if held else offset)
        if is_trimmed and letters[0] != begin[2][0]:
            held, held_offset = data, offset
        else:
            yield data
    raise Damaged(NAME, "the file stops before its end line", source.size)


def _begin(text: str) -> re.Match[str] | None:
    return next((begin for begin in _BEGIN.finditer(text) if _decoded(begin[2], bool(begin[1]))), None)


def _lines(source: Source, offset: int, unit: int) -> Iterator[tuple[int, str]]:
    while offset < source.size:
        data = source.read(offset, CHUNK_BYTES)
        text = (data if unit == 1 else data.replace(b"\0", b"")).decode("latin-1")
        is_last = offset + len(data) == source.size
        whole = text + "\n" if is_last else text[: max(text.rfind("\n"), text.rfind("\r")) + 1]
        for line in _LINE.findall(whole) if whole else [text]:
            yield offset, line
            offset += unit * len(line)


def _decoded(line: str, is_base64: bool) -> bytes | None:
    if len(line) > _LONGEST_LINE:
        return None
    try:
        if is_base64:
            return binascii.a2b_base64(line.strip(), strict_mode=True)
        # Quirk "line ends": mailers trim blanks, which stand for zeros, and some encoders add a check letter.
        count = (ord(line[0]) - 32) % 64 if line else 0
        letters = 1 + -(-count // 3) * 4
        return None if len(line.rstrip()) > letters + 2 else binascii.a2b_uu(line[: 1 + -(-count * 4 // 3)] or " ")
    except ValueError:
        return None
