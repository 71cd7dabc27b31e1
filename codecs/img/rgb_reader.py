"""Reads 24-bit Img: an attribute file and three planes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ..containers.wrappers import MOST_WRAPPERS, is_wrapped, unwrap, unwrap_once, without_wrapper_suffix
from ..core.errors import Damaged, PaleopixError, UnknownFormat, quoted
from ..core.job import Job
from ..core.members import FileSet, Member
from ..core.model import RGB, Bands, Header, Picture, band_rows
from ..core.notices import Notice
from ..core.rows import plain_rows
from ..core.source import Source
from ..core.text import TypedText
from ..core.text_mode import refuse_text_mode_surplus
from ..pixels.samples import interleave
from .header import ATTRIBUTE_BYTES, RGB_NAME, ImgDetails, read_size
from .sets import sets_by_name

RULE = "NAME.a, .r, .g and .b"

_LINE_ENDS = (b"\n", b"\r\n", b"\r")


def detect(head: bytes, source: Source) -> bool:
    """No one file is such a picture."""
    return False


def read(source: Source, job: Job) -> Iterator[Picture]:
    raise UnknownFormat(f"an Img picture is {RULE}, loose or in a zip or tar, but this is one file")


def gather(files: Sequence[Member], job: Job) -> list[FileSet]:
    return [replace(found, is_sure=_is_picture(found, job)) for found in sets_by_name(files)]


def _is_picture(found: FileSet, job: Job) -> bool:
    """Libraries end in .a too, and Limbo sources in .b."""
    if set("rgb") <= found.parts.keys():
        return True
    if "a" in found.parts:
        with suppress(PaleopixError), job.child() as trial:
            return bool(read_size(RGB_NAME, _as_typed(unwrap(_open(found, "a", trial), trial)[0].read(0, 64)), 0))
    return False


def read_set(found: FileSet, job: Job) -> Iterator[Picture]:
    if found.missing:
        raise Damaged(RGB_NAME, f"the set lacks {' and '.join(quoted(name, 200) for name in found.missing)}", 0)
    source = unwrap(_open(found, "a", job), job)[0]
    job.spend_metadata(source.size)
    attributes = _as_typed(source.read(0, source.size))
    width, height = read_size(RGB_NAME, attributes, 0)
    job.limits.check_picture(width, height, 3)
    planes = [_plane(_open(found, letter, job), width * height, job) for letter in "rgb"]
    shortest = min(planes, key=lambda plane: plane.size)
    rows = min(height, shortest.size // width)

    def bands() -> Bands:
        readers = [plain_rows(RGB_NAME, plane, 0, width, rows, band_rows(3 * width)) for plane in planes]
        return map(interleave, zip(*readers, strict=True))

    if rows:
        yield Picture(Header(width, rows, RGB, details=ImgDetails(attributes[ATTRIBUTE_BYTES:])), bands)
    if rows < height:
        raise Damaged(RGB_NAME, f"{quoted(shortest.name, 200)} ends after {rows} of {height} rows", shortest.size)


def _open(found: FileSet, letter: str, job: Job) -> Source:
    opener = found.parts[letter].open
    assert opener, "links are never grouped"
    return opener(job)


def _as_typed(data: bytes) -> bytes:
    """Undo what an editor does: a byte-order mark, a last line end, and trimming the blank count before it."""
    data = TypedText(data).as_bytes()
    line = data.rstrip(b"\r\n")
    return (
        line.ljust(ATTRIBUTE_BYTES) if 8 <= len(line) <= ATTRIBUTE_BYTES and data[len(line) :] in _LINE_ENDS else data
    )


def _plane(source: Source, size: int, job: Job) -> Source:
    for _ in range(MOST_WRAPPERS):
        # Pixels can look like a wrapper's magic.
        surely_raw = source.size == size and without_wrapper_suffix(source.name) == source.name
        if surely_raw or not is_wrapped(source):
            break
        source = unwrap_once(source, job)
    refuse_text_mode_surplus(RGB_NAME, source, size)
    if not source.only_padding_from(size):
        job.warn(Notice.TRAILING_DATA, f"{quoted(source.name)} has {source.size - size:,} bytes more than the picture")
    return source
