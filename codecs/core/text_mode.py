"""Binary files that were copied as text, so that every LF became CR LF."""

from .errors import Damaged
from .source import Source

_END_OF_TEXT = b"\x1a"


def added_bytes(source: Source, before: int) -> int:
    """How many bytes such a copy may have added: none if any LF is bare, or if none comes before that offset."""
    pairs, first, offset, last = 0, source.size, 0, b""
    for chunk in source.chunks():
        count = (last + chunk).count(b"\r\n")
        if count != chunk.count(b"\n"):
            return 0
        if count and not pairs:
            first = offset + chunk.index(b"\n") - 1
        pairs, offset, last = pairs + count, offset + len(chunk), chunk[-1:]
    return pairs + (last == _END_OF_TEXT) if first < before else 0


def text_mode_damage(format: str, offset: int) -> Damaged:
    return Damaged(format, "every LF has become CR LF, so a text-mode copy has changed the file", offset)


def refuse_text_mode_surplus(format: str, source: Source, end: int) -> None:
    """For a file that should stop at `end`. Some copiers leave a CR LF as it is, and so add fewer bytes."""
    if source.size <= end or not (added := added_bytes(source, end)):
        return
    fill = source.read(source.size - 1, 1)  # of a transfer's last block
    is_padded = fill in (b"\0", _END_OF_TEXT) and not source.only_padding_from(end, fill)
    if source.only_padding_from(end + added, fill if is_padded else b""):
        raise text_mode_damage(format, end)


def blaming_text_mode(damage: Damaged, source: Source) -> Damaged:
    """The damage, or its cause where that is such a copy. A copy never makes a file end too soon."""
    format, offset = damage.facts["format"], damage.facts["offset"]
    assert isinstance(format, str) and isinstance(offset, int)
    return text_mode_damage(format, offset) if offset < source.size and added_bytes(source, offset) else damage
