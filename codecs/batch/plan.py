"""From inputs to tasks: archives are opened, sets gathered, and every output given a name of its own."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from ..containers.archives import archive_kind, members
from ..containers.wrappers import unwrap
from ..containers.zip_writer import safe_path
from ..core.errors import BadOption
from ..core.format import HEAD_BYTES
from ..core.job import Job
from ..core.members import FileSet, Member
from ..core.source import Source
from ..pipeline.conversion import output_suffix
from ..pipeline.opening import gather, stem_of

MANIFEST, GALLERY_PAGE = "manifest.json", "index.html"

ARCHIVE_NAME = re.compile(r"\.(zip|tar|tgz|taz|tar\.gz|tar\.z)$", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Task:
    """One picture to convert: a file, or a set of them."""

    files: Member | FileSet
    format: str = ""  # a set's
    output: str = ""

    @property
    def inputs(self) -> list[Member]:
        """The files whose rows of the manifest it fills."""
        return list(self.files.parts.values()) if isinstance(self.files, FileSet) else [self.files]

    @property
    def name(self) -> str:
        return safe_path(self.files.stem if isinstance(self.files, FileSet) else self.files.name) or "picture"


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
        inside = _inside(member, job) if alone or ARCHIVE_NAME.search(member.name) else None
        folder = "" if alone else f"{stem_of(member.name)}/"
        found += [member] if inside is None else [replace(file, name=folder + file.name) for file in inside]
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
    job.allowance.unpacked_bytes = before  # its task will unwrap it, and pay then
    return None


def plan(files: Sequence[Member], job: Job) -> list[Task]:
    """Outputs are named before anything is converted, so that one file's fate never changes another's name."""
    sets = [Task(found, format.name) for format, found in gather(files, job) if found.is_sure]
    grouped = {part for task in sets for part in task.inputs}
    tasks = [Task(member) for member in files if member not in grouped] + sets
    tasks.sort(key=lambda task: task.name)
    return [replace(task, output=name) for task, name in zip(tasks, _outputs(tasks, output_suffix(job)), strict=True)]


def _outputs(tasks: Sequence[Task], suffix: str) -> Iterator[str]:
    """pot.rle gives pot.png, unless there is a pot.bit too: then each keeps its whole name, as in pot.rle.png."""
    names = [_clear_of_our_files(task.name) for task in tasks]
    taken = {MANIFEST, GALLERY_PAGE}
    taken |= {_folded(name[: slash.start()]) for name in names for slash in re.finditer("/", name)}
    claims = Counter(_folded(stem_of(name) + suffix) for name in names)
    uncontested = {short for short, number in claims.items() if number == 1} - taken
    taken |= uncontested
    numbers: dict[str, Iterator[int]] = {}
    for name in names:
        output = stem_of(name) + suffix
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
