"""The conversion itself, and the preview."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..containers.zip_writer import ZipWriter
from ..core.errors import BadOption
from ..core.format import Format
from ..core.job import Job
from ..core.model import Header, Picture
from ..core.notices import Notice
from ..core.options import BACKGROUND, CHANNEL, DITHER, FRAME, METADATA, SALVAGE, STRICT, Option, Options, number
from ..core.source import Source
from ..core.spool import Spool
from ..pixels.scale import shrunk
from .opening import Opened
from .registry import DEFAULT, FORMATS, FROM, OWN_READING_OPTIONS, TO

SIZE = number("size", "The most pixels a side of the preview may have.", 1, 1 << 16, 1024)

READING_OPTIONS: tuple[Option[Any], ...] = (FROM, FRAME, *OWN_READING_OPTIONS, CHANNEL, SALVAGE)
COMMON_OPTIONS: tuple[Option[Any], ...] = (*READING_OPTIONS, BACKGROUND, DITHER, METADATA, STRICT)
ANY_OPTION = (TO, *COMMON_OPTIONS, *(option for format in FORMATS for option in format.options))


@dataclass(frozen=True, slots=True)
class Result:
    """Valid until its job is closed."""

    data: Source
    suffix: str
    media_type: str


def conversion_options(given: Mapping[str, str], *more: Option[Any]) -> Options:
    """Which options are valid depends on the target."""
    target = target_of(Options({TO.name: given[TO.name]} if TO.name in given else {}, [TO]))
    return Options(given, (TO, *COMMON_OPTIONS, *target.options, *more))


def preview_options(given: Mapping[str, str]) -> Options:
    options = Options(given, (SIZE, *COMMON_OPTIONS))
    if options.get(FRAME) == "all":
        raise BadOption("frame=all: a preview shows one picture; valid values are numbers from 0")
    return options


def target_of(options: Options) -> Format:
    return options.get(TO) or DEFAULT


def output_suffix(job: Job) -> str:
    return ".zip" if _is_zipped(job) else target_of(job.options).suffix_for(job)


def _is_zipped(job: Job) -> bool:
    return job.options.get(FRAME) == "all" and not target_of(job.options).write_all


def convert(opened: Opened, job: Job) -> Result:
    job.stem = opened.stem
    return write(opened.chosen(job), job)


def write(pictures: Sequence[Picture], job: Job) -> Result:
    target, sink = target_of(job.options), job.spool()
    pictures = [_for_target(picture, target, job) for picture in pictures]
    if _is_zipped(job):
        _write_zip(pictures, target, sink, job)
    elif target.write_all:
        target.write_all(pictures, sink, job)
    else:
        target.writer(pictures[0], sink, job)
    job.refuse_losses()
    return Result(sink.source(), output_suffix(job), "application/zip" if _is_zipped(job) else target.media_type)


def _write_zip(pictures: Sequence[Picture], target: Format, sink: Spool, job: Job) -> None:
    digits = len(str(len(pictures) - 1))
    with ZipWriter(sink) as archive:
        for index, picture in enumerate(pictures):
            with job.child() as part:
                part.warnings = job.warnings
                target.writer(picture, frame := part.spool(), part)
                archive.add(f"{job.stem}-{index:0{digits}}{target.suffix_for(job)}", frame.source())


def preview(opened: Opened, job: Job) -> Result:
    data = thumbnail(opened.chosen(job)[0], job.options.value(SIZE), job)
    job.warnings.pop(Notice.METADATA_DROPPED, None)  # a preview is not meant to keep any
    job.refuse_losses()
    return Result(data, DEFAULT.suffix_for(job), DEFAULT.media_type)


def thumbnail(picture: Picture, size: int, job: Job) -> Source:
    sink = job.spool()
    DEFAULT.writer(shrunk(picture, size, job), sink, job)
    return sink.source()


def _for_target(picture: Picture, target: Format, job: Job) -> Picture:
    target.check_size(picture.header)
    if job.options.value(METADATA) == "strip":
        return replace(picture, header=picture.header.stripped())
    if lost := _without_a_place(picture.header, target):
        job.warn(Notice.METADATA_DROPPED, f"{target.name} has no place for the {', '.join(lost)}")
    return picture


def _without_a_place(header: Header, target: Format) -> list[str]:
    present = {"origin": any(header.origin), "resolution": header.resolution, "comments": header.comments}
    lost = [name for name, value in present.items() if value and name not in target.keeps]
    if header.details and not (target.details and isinstance(header.details, target.details)):
        lost += filter(None, [header.details.content()])
    return lost
