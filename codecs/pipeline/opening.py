"""From files to pictures: unwrap, detect, read the headers, and choose the frames."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..containers.archives import Member, archive_kind
from ..containers.wrappers import unwrap, without_wrapper_suffix
from ..containers.zip_writer import safe_path
from ..core.errors import BadOption, Damaged, UnknownFormat
from ..core.format import HEAD_BYTES, Format
from ..core.job import Job
from ..core.model import Picture
from ..core.notices import Notice
from ..core.options import FRAME
from ..core.source import Source
from ..img import IMG_RGB
from ..img.rgb_reader import is_picture, read_set
from ..img.sets import ImgSet, group
from .frames import prepared
from .registry import BY_ALIAS, FROM, detect


@dataclass(frozen=True, slots=True)
class Opened:
    format: Format
    wrappers: list[str]
    stem: str  # the name, without folders or known extensions
    frames: list[Picture]  # as the reader gave them

    def chosen(self, job: Job) -> list[Picture]:
        """The frames that the options ask for, ready to decode."""
        frame = job.options.get(FRAME)
        if frame is None and len(self.frames) > 1:
            job.warn(Notice.FRAMES_DROPPED, f"the file has {len(self.frames)} pictures; frame=all converts them all")
        if frame != "all" and int(frame or 0) >= len(self.frames):
            raise BadOption(f"frame={frame}: valid values are 0 to {len(self.frames) - 1}, or all")
        frames = self.frames if frame == "all" else [self.frames[int(frame or 0)]]
        job.spend_pixels(sum(picture.header.width * picture.header.height for picture in frames))
        return prepared(frames, job)


def open_files(sources: Sequence[Source], job: Job) -> Opened:
    """Open one file, or the four of an Img set."""
    unknown = None
    if len(sources) == 1:
        try:
            return open_unwrapped(*unwrap(sources[0], job), job)
        except UnknownFormat as error:
            unknown = error.detail
    sets, others = group(map(Member.of, sources))
    if unknown and not (sets and is_picture(sets[0], job)):
        hint = f". If it is part of an Img set, add {', '.join(sets[0].missing)}" if sets else ""
        raise UnknownFormat(unknown + hint)
    if len(sets) != 1 or others:
        raise BadOption(f"{len(sources)} files are not one picture, unless named NAME.a, .r, .g and .b; use a batch")
    return open_set(sets[0], job)


def open_set(found: ImgSet, job: Job) -> Opened:
    return Opened(IMG_RGB, [], _last_part(found.stem), _all_frames(read_set(found, job), job))


def open_unwrapped(source: Source, wrappers: list[str], job: Job) -> Opened:
    format = job.options.get(FROM) or detect(source)
    if format is IMG_RGB and (kind := archive_kind(source.read(0, HEAD_BYTES))):
        wrappers = [*wrappers, kind]
    return Opened(format, wrappers, _last_part(stem_of(source.name)), _all_frames(format.read(source, job), job))


def stem_of(name: str) -> str:
    """Only a known extension goes: the digits of glenda.1 or a font's R.8.1 are part of its name."""
    name = without_wrapper_suffix(name)
    stem, _, extension = name.rpartition(".")
    known = extension.lower() in (*BY_ALIAS, "tar", "tgz")
    return stem if known and stem.rpartition("/")[2].strip(". ") else name


def _last_part(name: str) -> str:
    return (name and safe_path(name).rpartition("/")[2]) or "picture"


def _all_frames(pictures: Iterator[Picture], job: Job) -> list[Picture]:
    frames: list[Picture] = []
    try:
        for picture in pictures:
            job.check()
            frames.append(picture)
            job.limits.check("max_frames", len(frames), "pictures in the file")
    except Damaged as damage:
        job.tolerate(damage, anything_read=bool(frames))
    if not frames:
        raise UnknownFormat("the file holds no picture in that format")
    return frames
