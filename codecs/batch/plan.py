"""From inputs to tasks: archives are opened, sets gathered, and every output given a name of its own."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from operator import itemgetter

from ..containers.archives import ARCHIVE_NAME, archive_kind, members
from ..containers.wrappers import unwrap
from ..containers.zip_writer import safe_path
from ..core.errors import BadOption, Damaged, PaleopixError, UnknownFormat, Unsupported, quoted
from ..core.foreign import foreign_packing
from ..core.format import HEAD_BYTES, Confidence
from ..core.job import Job
from ..core.members import FileSet, Member
from ..core.source import Source
from ..pipeline.conversion import output_suffix, target_of
from ..pipeline.opening import gather, stem_of
from ..pipeline.registry import FORMATS, detect
from .selection import Selection

MANIFEST, GALLERY_PAGE = "manifest.json", "index.html"


@dataclass(frozen=True)  # no slots, as for `Member`
class Task:
    """One picture to convert: a file, or a set of them."""

    files: Member | FileSet
    format: str = ""  # a set's
    output: str = ""
    is_required: bool = False  # it may not be skipped
    defaults: Mapping[str, str] = field(default_factory=dict)  # its own reading options, which the batch's override
    may_guess: bool = False  # it was taken for a picture when it came alone, so a guess at its format will do

    @property
    def inputs(self) -> list[Member]:
        """The files whose rows of the manifest it fills."""
        return list(self.files.parts.values()) if isinstance(self.files, FileSet) else [self.files]

    @property
    def name(self) -> str:
        return safe_path(self.files.stem if isinstance(self.files, FileSet) else self.files.name) or "picture"


@dataclass(frozen=True, slots=True)
class Refusal:
    """The `open` of a member that cannot be opened."""

    error: PaleopixError

    def __call__(self, job: Job) -> Source:
        raise self.error


def plan_batch(files: Sequence[Source], job: Job) -> list[Task]:
    """The first step. What the tasks lie in outlives the job."""
    found = expand_files(files, job)
    job.refuse_losses()  # of the archive itself
    tasks = plan(found, job)
    job.keep()
    return tasks


def expand_files(files: Sequence[Source], job: Job) -> list[Member]:
    if not any(file.size or file.name for file in files):
        raise BadOption("the body is empty; send an archive, or parts named file")
    return expand([Member.of(file) for file in files], job, alone=len(files) == 1)


def expand(given: Sequence[Member], job: Job, alone: bool) -> list[Member]:
    """Replace each archive by its files: at the root if it came alone, else in a folder of its name."""
    found: list[Member] = []
    for member in given:
        try:
            inside = _inside(member, job) if alone or ARCHIVE_NAME.search(member.name) else None
        except (Damaged, Unsupported) as error:
            if alone:
                raise
            member, inside = Member(member.name, Refusal(error)), None  # so that it fails its own row
        folder = "" if alone else f"{stem_of(member.name)}/"
        found += [member] if inside is None else [Member(folder + file.name, file.open) for file in inside]
        job.limits.check("max_batch_files", len(found), "files in the batch")
    return found


def _inside(member: Member, job: Job) -> list[Member] | None:
    if not member.open:
        return None
    before = job.allowance.unpacked_bytes
    with job.child() as trial:
        trial.warnings = job.warnings
        source, _ = unwrap(member.open(trial), trial)
        if kind := archive_kind(source.read(0, HEAD_BYTES)):
            job.adopt(trial)
            return members(kind, source, job)
        if (kind := foreign_packing(source.read(0, HEAD_BYTES))) and not _is_picture(source):
            raise Unsupported(kind, f"{_called(member)} is an archive that we cannot open; repack it as a zip or a tar")
        if ARCHIVE_NAME.search(member.name) and not _is_picture(source):
            found = f"starts with {source.read(0, 8).hex(' ')}" if source.size else "is empty"
            raise Unsupported("archive", f"{_called(member)} is neither a zip nor a tar: it {found}")
    job.allowance.unpacked_bytes = before  # its task will unwrap it, and pay then
    return None


def _called(member: Member) -> str:
    return quoted(member.name, 200) if member.name else "the file"


def _is_picture(source: Source) -> bool:
    try:
        return bool(detect(source, Confidence.SURE))
    except UnknownFormat:
        return False


def plan(files: Sequence[Member], job: Job) -> list[Task]:
    """Outputs are named before anything is converted, so that one file's fate never changes another's name."""
    keeps = target_of(job.options).keeps
    formats = [format for format in FORMATS if format.grouping and format.grouping.only_for in (None, *keeps)]
    sets = [Task(found, format.name) for format in formats for _, found in gather(files, job, format) if found.is_sure]
    grouped = {part for task in sets for part in task.inputs}
    tasks = [Task(member) for member in files if member not in grouped] + sets
    selection = Selection(job)
    selection.check_patterns([member.name for member in files])
    taken = [(task.name, task) for task in tasks if any(selection.takes(part.name) for part in task.inputs)]
    taken.sort(key=itemgetter(0))
    outputs = _outputs([_clear_of_our_files(name) for name, _ in taken], output_suffix(job))
    return [
        Task(task.files, task.format, output, any(selection.requires(part.name) for part in task.inputs))
        for (_, task), output in zip(taken, outputs, strict=True)
    ]


def _outputs(names: Sequence[str], suffix: str) -> Iterator[str]:
    """pot.rle gives pot.png, unless there is a pot.bit too: then each keeps its whole name, as in pot.rle.png."""
    taken = {MANIFEST, GALLERY_PAGE}
    taken |= {_folded(name[: slash.start()]) for name in names for slash in re.finditer("/", name)}
    shorts = [stem_of(name) + suffix for name in names]
    claims = Counter(map(_folded, shorts))
    uncontested = {short for short, number in claims.items() if number == 1} - taken
    taken |= uncontested
    numbers: dict[str, Iterator[int]] = {}
    for name, output in zip(names, shorts, strict=True):
        if _folded(output) not in uncontested:
            output = name + suffix
            while _folded(output) in taken:
                output = f"{name}~{next(numbers.setdefault(_folded(name), count(2)))}{suffix}"
            taken.add(_folded(output))
        yield output


def _clear_of_our_files(name: str) -> str:
    top, slash, rest = name.partition("/")
    return f"{top}_/{rest}" if slash and _folded(top) in (MANIFEST, GALLERY_PAGE) else name


def _folded(name: str) -> str:
    """As macOS and Windows compare names."""
    return unicodedata.normalize("NFC", name).casefold()
