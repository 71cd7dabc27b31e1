"""The jobs of stored archives: surveying one for the store, reading a member, and planning a batch of several."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from pydantic_core import from_json, to_json
from typing_extensions import TypedDict

from paleopix.codecs import batch
from paleopix.codecs.batch import Member, Outcome, Packed, ScanCounts, ScannedFile, Task
from paleopix.codecs.pipeline import Job, Notice, Source, WarningDetails, safe_path, stem_of

from ..store.archive import Contents, Entry, record_field, write_tables
from . import batches, tasks
from .tasks import Answer, Plan
from .ticket import Ticket


class ArchiveFile(ScannedFile):
    """A row of a scan. Its `traits` are out of font, cursor and animation: what calls for a view of its own."""

    traits: Sequence[str]


class ArchiveSurvey(TypedDict):
    counts: ScanCounts
    warnings: WarningDetails
    files: list[ArchiveFile]


class Surveyed(NamedTuple):
    """An archive that is ready for the store."""

    sections: list[Source]  # the survey first
    record_field: dict[str, int]
    warnings: list[str]


class Kept(NamedTuple):
    """What a batch needs to know of an upload, beside its bytes."""

    name: str
    options: dict[str, str]
    is_archive: bool  # its bytes are then two sources, the contents and the data


@dataclass(frozen=True)
class _Packing:
    sections: list[Source]  # all but the survey
    sizes: list[int]
    traits: dict[int, str]  # of the rows that borrow


def name_of(files: Sequence[Source]) -> str:
    """Many files are called after the folder that they are all in."""
    if len(files) == 1:
        return files[0].name
    top = safe_path(files[0].name).partition("/")[0]
    return top if all(safe_path(file.name).startswith(f"{top}/") for file in files) else "files"


async def survey(ticket: Ticket, files: list[Source]) -> Surveyed:
    plan, packing = await ticket.run(_plan_and_pack, files)
    answer = await ticket.run(_write_survey, await batches.scan(ticket, plan), plan.warnings, packing.traits)
    return Surveyed([answer.data, *packing.sections], record_field([answer.data.size, *packing.sizes]), answer.warnings)


def _plan_and_pack(job: Job, files: list[Source]) -> tuple[Plan, _Packing]:
    members = batch.expand_files(files, job)
    plan = Plan.of(batch.plan(members, job), sum(file.size for file in files), job)
    packed, data = batch.pack(members, job)
    borrowers = batch.borrowers(members, job)
    entries, traits = [], {}
    for row, task in enumerate(plan.tasks):
        trait, borrowed = borrowers.get(task.inputs[0], ("", []))
        entries.append(
            Entry(files=[packed[file] for file in task.inputs], borrowed=[packed[file] for file in borrowed])
        )
        if trait:
            traits[row] = trait
    contents = Contents(
        members=list(packed.values()),
        warnings={str(notice): details for notice, details in plan.warnings.items()},
        sent_bytes=plan.sent_bytes,
        unpacked_bytes=plan.unpacked_bytes,
    )
    sizes = write_tables(contents, entries, tables := job.spool())
    job.keep()
    return plan, _Packing([tables.source(), *data], sizes, traits)


def _write_survey(
    job: Job, outcomes: list[Outcome], warnings: dict[Notice, list[str]], traits: dict[int, str]
) -> Answer:
    job.warnings = warnings
    found = batch.survey(outcomes, job)
    files: list[ArchiveFile] = [
        {**row, "traits": [traits[number]] if number in traits else outcome.traits}
        for number, (row, outcome) in enumerate(zip(found["files"], outcomes, strict=True))
    ]
    return tasks.as_json(job, ArchiveSurvey(counts=found["counts"], warnings=found["warnings"], files=files))


def member_sources(packed: Sequence[Packed], data: Sequence[Source]) -> list[Source]:
    """What `with_member` takes."""
    return [Source.of(to_json(packed)), *data]


def with_member(task: Callable[[Job, list[Source]], Answer], job: Job, sources: list[Source]) -> Answer:
    """Run the task on a row's files, as if they had been sent alone."""
    described, *data = sources
    packed: list[Packed] = from_json(described.read(0, described.size))
    job.spend_unpacked(sum(file["zipped"]["size"] for file in packed if "zipped" in file))
    return task(job, [batch.fetch(member, job) for member in map(batch.unpack, packed, data)])


async def convert_kept(uploads: Sequence[Kept], ticket: Ticket, sources: list[Source]) -> batches.Converted:
    return await batches.convert(ticket, await ticket.run(_plan_kept, uploads, sources))


def _plan_kept(job: Job, uploads: Sequence[Kept], sources: list[Source]) -> Plan:
    owners: dict[Member, Kept] = {}
    rest, folders, sent_bytes = iter(sources), set[str](), 0
    for upload in uploads:
        if upload.is_archive:
            members, size = _members_of(next(rest), next(rest), job)
        else:
            file = Member.of(source := replace(next(rest), name=upload.name))
            members, size = batch.expand([file], job, alone=True), source.size
        if len(uploads) > 1 and (upload.is_archive or members != [file]):
            members = _within(_new_folder(upload.name, folders), members)
        owners |= dict.fromkeys(members, upload)
        sent_bytes += size
        job.limits.check("max_batch_files", len(owners), "files in the batch")
    job.refuse_losses()  # of the archives themselves
    planned = [_as_uploaded(task, owners[task.inputs[0]]) for task in batch.plan(list(owners), job)]
    job.keep()
    return Plan.of(planned, sent_bytes, job)


def _members_of(described: Source, data: Source, job: Job) -> tuple[list[Member], int]:
    """Return a stored archive's members, and its size when it was sent."""
    contents: Contents = from_json(described.read(0, described.size))
    job.spend_unpacked(contents["unpacked_bytes"])
    for code, details in contents["warnings"].items():
        for detail in details:
            job.warn(Notice(code), detail)
    members = [batch.unpack(file, data.slice(file["offset"], file["size"])) for file in contents["members"]]
    return members, contents["sent_bytes"]


def _new_folder(name: str, taken: set[str]) -> str:
    """Two archives of one name stay apart, or their files might be gathered into one picture."""
    folder = stem = safe_path(stem_of(name)) or "archive"
    numbers = count(2)
    while folder.casefold() in taken:
        folder = f"{stem}~{next(numbers)}"
    taken.add(folder.casefold())
    return folder


def _within(folder: str, members: list[Member]) -> list[Member]:
    if all(member.name.startswith(f"{folder}/") for member in members):
        return members
    return [replace(member, name=f"{folder}/{member.name}") for member in members]


def _as_uploaded(task: Task, upload: Kept) -> Task:
    return replace(task, defaults=upload.options, may_guess=not upload.is_archive)
