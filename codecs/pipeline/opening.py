"""From files to pictures: unwrap, detect, read the headers, and choose the frames."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..containers.archives import archive_kind, members
from ..containers.wrappers import unwrap, without_wrapper_suffix
from ..containers.zip_writer import safe_path
from ..core.errors import BadOption, Damaged, UnknownFormat, quoted
from ..core.foreign import Kind
from ..core.format import HEAD_BYTES, Confidence, Format
from ..core.job import Job
from ..core.members import FileSet, Member, is_system_litter
from ..core.model import Bands, Picture
from ..core.notices import Notice
from ..core.options import FRAME
from ..core.source import Source
from .frames import prepared
from .registry import FORMATS, FROM, OWN_READING_OPTIONS, TELLING_EXTENSIONS, TO, detect

_RULES = ", or ".join(format.grouping.rule for format in FORMATS if format.grouping)


@dataclass(frozen=True, slots=True)
class Opened:
    format: Format
    wrappers: list[str]
    stem: str  # the name, without folders or known extensions
    frames: list[Picture]  # as the reader gave them

    def chosen(self, job: Job) -> list[Picture]:
        """The frames that the options ask for, ready to decode."""
        job.format = self.format.name
        frame = job.options.get(FRAME)
        if frame is None and len(self.frames) > 1:
            job.warn(Notice.FRAMES_DROPPED, f"the file has {len(self.frames)} pictures; frame=all converts them all")
        if frame != "all" and int(frame or 0) >= len(self.frames):
            raise BadOption(f"frame={frame}: valid values are 0 to {len(self.frames) - 1}, or all")
        frames = self.frames if frame == "all" else [self.frames[int(frame or 0)]]
        job.spend_pixels(sum(picture.header.width * picture.header.height for picture in frames))
        return prepared(frames, job)


def open_files(sources: Sequence[Source], job: Job) -> Opened:
    """Open one file, or several that make one picture."""
    opened = _open_alone(sources[0], job) if len(sources) == 1 else _open_together(sources, job)
    warn_of_ignored_options([opened.format], job)
    return opened


def warn_of_ignored_options(read: Collection[Format], job: Job) -> None:
    """Name each reading option that none of the formats read has a use for, nor the target."""
    target = job.options.get(TO)
    used = {option for format in read for option in format.reading}.union(target.fitting if target else ())
    for option in OWN_READING_OPTIONS:
        if option not in used and option.name in job.options.given:
            users = ", ".join(format.name for format in FORMATS if option in format.reading)
            job.warn(Notice.OPTION_IGNORED, f"{option.name} has no effect here: it is for reading {users}")


def _open_together(sources: Sequence[Source], job: Job) -> Opened:
    files = [Member.of(source) for source in sources]
    sets = gather(files, job)
    if len(sets) != 1 or _outside(sets[0][1], files):
        raise BadOption(f"{len(sources)} files are not one picture, unless named {_RULES}; use a batch")
    return open_set(*sets[0], job)


def gather(files: Sequence[Member], job: Job, only: Format | None = None) -> list[tuple[Format, FileSet]]:
    """The sets among these files."""
    formats = [only] if only else FORMATS
    return [(format, found) for format in formats if format.grouping for found in format.grouping.gather(files, job)]


def open_set(format: Format, found: FileSet, job: Job) -> Opened:
    assert format.grouping, "it gathered the set"
    return Opened(format, [], _last_part(found.stem), _all_frames(format.grouping.read(found, job), job))


def open_unwrapped(source: Source, wrappers: list[str], job: Job, least: Confidence = Confidence.GUESS) -> Opened:
    stated, stem = job.options.get(FROM), _last_part(stem_of(source.name))
    # Archives come before detection, for a tar starts with a file's name, which could be anyone's magic.
    if (not stated or stated.grouping) and (kind := archive_kind(source.read(0, HEAD_BYTES))):
        opened = _open_archive(kind, source, stated, job)
        return replace(opened, wrappers=[*wrappers, kind], stem=stem)
    format, confidence = (stated, Confidence.SURE) if stated else detect(source, least)
    if confidence is Confidence.GUESS:
        return Opened(format, wrappers, stem, _guessed(format, source, job))
    return Opened(format, wrappers, stem, _all_frames(format.read(source, job), job))


def _guessed(format: Format, source: Source, job: Job) -> list[Picture]:
    """What would be damage in a sure file shows only that the guess was wrong."""

    def wrong(damage: Damaged) -> UnknownFormat:
        detail = f"the file is in no format that we read, unless it is damaged {damage.summary}"
        return UnknownFormat(detail, kind=Kind.GUESS.value)

    def bands(picture: Picture) -> Bands:
        try:
            yield from picture.bands()
        except Damaged as damage:
            raise wrong(damage) from None

    try:
        frames = _all_frames(format.read(source, job), job)
    except Damaged as damage:
        raise wrong(damage) from None
    job.warn(Notice.FORMAT_GUESSED, f"it was read as {format.name}, but may be other data")
    return [replace(picture, bands=partial(bands, picture)) for picture in frames]


def _open_alone(source: Source, job: Job) -> Opened:
    try:
        return open_unwrapped(*unwrap(source, job), job)
    except UnknownFormat as error:
        detail, facts = error.message, error.facts
    for format, found in gather([Member.of(source)], job):
        if found.is_sure:
            return open_set(format, found, job)
        if format.grouping and facts.get("kind") in (Kind.BINARY, Kind.SQUARE):
            detail += f". If it is part of {format.grouping.noun}, add {', '.join(found.missing)}"
    raise UnknownFormat(detail, **facts)


def _open_archive(kind: str, source: Source, stated: Format | None, job: Job) -> Opened:
    files = members(kind, source, job)
    suggested = gather(files, job, stated)
    sets = [(format, found) for format, found in suggested if found.is_sure] or (suggested if stated else [])
    if len(sets) != 1:
        holds = f"this {kind} holds {len(sets)} such sets"
        detail = f"an archive is one picture if it holds {_RULES}, but {holds}; a batch converts an archive"
        raise UnknownFormat(detail, kind=Kind.ARCHIVE.value)
    for other in _outside(sets[0][1], files):
        if not is_system_litter(other.name):
            job.warn(Notice.TRAILING_DATA, f"{quoted(other.name)} in the archive is no part of the picture")
    return open_set(*sets[0], job)


def _outside(found: FileSet, files: Sequence[Member]) -> list[Member]:
    inside = set(found.members)
    return [file for file in files if file not in inside]


def stem_of(name: str) -> str:
    """Only a known extension goes: the digits of glenda.1 or a font's R.8.1 are part of its name."""
    name = without_wrapper_suffix(name)
    stem, _, extension = name.rpartition(".")
    known = extension.lower() in (*TELLING_EXTENSIONS, "tar", "tgz")
    return stem if known and stem.rpartition("/")[2].strip(". ") else name


def _last_part(name: str) -> str:
    return (name and safe_path(name).rpartition("/")[2]) or "picture"


def _all_frames(pictures: Iterator[Picture], job: Job) -> list[Picture]:
    frames: list[Picture] = []
    try:
        for picture in pictures:
            frames.append(picture)
            job.limits.check("max_frames", len(frames), "pictures in the file")
    except Damaged as damage:
        job.tolerate(damage, anything_read=bool(frames))
    if not frames:
        raise UnknownFormat("the file holds no picture in that format")
    return frames
