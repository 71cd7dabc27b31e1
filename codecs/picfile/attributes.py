"""The header lines to write: the input's own, in order, changed only where the picture now differs."""

from collections.abc import Iterator
from dataclasses import replace

from ..core.job import Job
from ..core.model import Header
from ..core.notices import Notice
from .channels import Channels, channel_count, channels_of
from .header import FAX_TYPES, PLAIN_TYPES, STRUCTURAL, PicfileDetails, name_of


def header_lines(header: Header, type: str, channels: Channels, has_cmap: bool, job: Job) -> list[bytes]:
    carried = header.details_as(PicfileDetails)
    old = _with_current_comments(carried or PicfileDetails((b"TYPE=",)), header)
    lines = list(old.lines)

    def put(name: bytes, value: str | None) -> None:
        place = next((at for at, line in enumerate(lines) if name_of(line) == name), len(lines))
        rest = [line for line in lines[place:] if name_of(line) != name]
        lines[place:] = rest if value is None else [name + b"=" + value.encode("latin-1"), *rest]

    if type != old.type:
        put(b"TYPE", type)
    left, top = header.origin
    right, bottom = left + header.width, top + header.height
    if old.corners != (left, top, right, bottom):
        if old.corners and old.type in FAX_TYPES and old.corners[3] == -1:
            job.warn(Notice.HEADER_MODERNIZED, "the fax page's WINDOW now states its height")
        elif old.corners and (old.corners[0] > old.corners[2] or old.corners[1] > old.corners[3]):
            job.warn(Notice.HEADER_MODERNIZED, "the WINDOW's corners were sorted")
        put(b"WINDOW", f"{left} {top} {right} {bottom}")
    if type not in PLAIN_TYPES:
        if type != old.type:
            put(b"NCHAN", None)
            put(b"CHAN", None)
    elif carried_channels(old) != channels:
        put(b"NCHAN", str(len(channels.letters)))
        put(b"CHAN", channels.letters)
    if header.resolution != old.resolution:
        put(b"RES", " ".join(f"{value:.10g}" for value in header.resolution) if header.resolution else None)
    if has_cmap != (old.get(b"CMAP") is not None):
        put(b"CMAP", "" if has_cmap else None)
    known = set(old.comments)
    return lines + [line for comment in header.comments if comment not in known for line in _as_lines(comment, job)]


def _with_current_comments(details: PicfileDetails, header: Header) -> PicfileDetails:
    """A PNG's chunk may have the lines and not repeat them as comments. Then only a gamma is out of date."""
    current = set(header.comments or (line for line in details.comments if not name_of(line).endswith(b"_gamma")))
    return replace(
        details, lines=tuple(line for line in details.lines if line in current or name_of(line) in STRUCTURAL)
    )


def carried_channels(details: PicfileDetails) -> Channels | None:
    """The channels that a header names, if it is of a type that has them and they are few enough to be sane."""
    count = details.get(b"NCHAN")
    if details.type not in PLAIN_TYPES or not (count is None or (count.isdigit() and len(count) < 3 and int(count))):
        return None
    return channels_of(details, channel_count(details)) if channel_count(details) < 100 else None


def _as_lines(comment: bytes, job: Job) -> Iterator[bytes]:
    """No comment may end its line, or pass for a line that describes the pixels."""
    name, equals, value = comment.partition(b"=")
    if not (equals and name.isascii() and name.decode().isprintable()) or name.strip() in (*STRUCTURAL, b"FDCS", b""):
        name, value = b"COMMENT", comment
    pieces = value.replace(b"\0", b" ").splitlines() or [b""]
    if pieces != [value]:
        job.warn(Notice.METADATA_DROPPED, "line breaks or NULs within a comment; each line became an attribute")
    return (name + b"=" + piece for piece in pieces)
