"""What runs in a job process. Each takes the job first, and returns only what can be pickled."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pydantic_core import to_json

from paleopix.codecs import batch, pipeline
from paleopix.codecs.pipeline import Job, Notice, Opened, Options, Source, ZipWriter, safe_path

NAME_ESCAPES = {'"': "%22", "\r": "%0D", "\n": "%0A"}  # in a form, as browsers and curl write them


@dataclass(frozen=True)
class Answer:
    data: Source  # named as it should be saved
    media_type: str
    warnings: list[str]


def info_options(given: Mapping[str, str]) -> Options:
    return Options(given, pipeline.COMMON_OPTIONS)


def unpack_options(given: Mapping[str, str]) -> Options:
    return Options(given, [pipeline.SALVAGE])


def convert(job: Job, files: list[Source]) -> Answer:
    opened = _open(job, files)
    result = pipeline.convert(opened, job)
    return _answer(job, result.data, result.media_type, opened.stem + result.suffix)


def preview(job: Job, files: list[Source]) -> Answer:
    opened = _open(job, files)
    result = pipeline.preview(opened, job)
    return _answer(job, result.data, result.media_type, opened.stem + result.suffix)


def describe(job: Job, files: list[Source]) -> Answer:
    return as_json(job, pipeline.describe_file(_open(job, files), job))


def prepare_upload(job: Job, files: list[Source]) -> tuple[pipeline.Info, Source | None]:
    """Return the description, and a ZIP of the files if there are several."""
    opened = _open(job, files)
    info = pipeline.describe_file(opened, job)
    return info, _zipped(job, files, opened.stem) if len(files) > 1 else None


def original(job: Job, files: list[Source]) -> Answer:
    name = safe_path(files[0].name).rpartition("/")[2] or "picture"
    if len(files) == 1:
        return _answer(job, files[0], "application/octet-stream", name)
    zipped = _zipped(job, files, pipeline.stem_of(name).rpartition(".")[0])
    return _answer(job, zipped, "application/octet-stream", zipped.name)


def unpack(job: Job, files: list[Source]) -> Answer:
    sink, boundary = job.spool(), secrets.token_hex(16)
    for member in batch.expand_files(files, job):
        if member.open:
            name = member.name.translate(str.maketrans(NAME_ESCAPES))
            head = f'--{boundary}\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
            sink.write(head.encode())
            with job.child() as part:
                sink.writelines(member.open(part).chunks())
            sink.write(b"\r\n")
    sink.write(f"--{boundary}--\r\n".encode())
    return _answer(job, sink.source(), f"multipart/form-data; boundary={boundary}")


@dataclass(frozen=True)
class Spent:
    """What a batch has used so far of the limits that its jobs share."""

    most_pixels: int
    pixels: int = 0
    unpacked_bytes: int = 0

    def charge(self, job: Job) -> None:
        job.allowance.most_pixels = self.most_pixels
        job.allowance.pixels = self.pixels
        job.spend_pixels(0)
        job.spend_unpacked(self.unpacked_bytes)


@dataclass(frozen=True)
class Plan:
    tasks: list[batch.Task]
    sent_bytes: int
    unpacked_bytes: int
    warnings: dict[Notice, list[str]]  # about the archives themselves

    @staticmethod
    def of(tasks: list[batch.Task], sent_bytes: int, job: Job) -> "Plan":
        return Plan(tasks, sent_bytes, job.allowance.unpacked_bytes, job.warnings)


def plan_batch(job: Job, files: list[Source]) -> Plan:
    return Plan.of(batch.plan_batch(files, job), sum(file.size for file in files), job)


def run_tasks(job: Job, tasks: Sequence[batch.Task], spent: Spent) -> tuple[list[batch.Outcome], int, int]:
    """Return the outcomes, and the pixels and unpacked bytes that they added."""
    spent.charge(job)
    outcomes = batch.run_tasks(tasks, job)
    return outcomes, job.allowance.pixels - spent.pixels, job.allowance.unpacked_bytes - spent.unpacked_bytes


def scan_tasks(job: Job, tasks: Sequence[batch.Task], spent: Spent) -> tuple[list[batch.Outcome], int, int]:
    """As `run_tasks`."""
    spent.charge(job)
    return batch.scan_tasks(tasks, job), 0, job.allowance.unpacked_bytes - spent.unpacked_bytes


def survey(job: Job, outcomes: list[batch.Outcome], warnings: dict[Notice, list[str]]) -> Answer:
    batch.refuse_unmet(outcomes)
    job.warnings = warnings
    return as_json(job, batch.survey(outcomes, job))


def zip_results(
    job: Job, outcomes: list[batch.Outcome], spent: Spent, warnings: dict[Notice, list[str]]
) -> tuple[Answer, batch.BatchCounts]:
    """Return the ZIP, and its manifest's counts."""
    spent.charge(job)
    job.warnings = warnings
    archive, _ = batch.zip_of_results(outcomes, job)
    return _answer(job, archive, "application/zip", "pictures.zip"), batch.counts(outcomes)


def _open(job: Job, files: list[Source]) -> Opened:
    opened = pipeline.open_files(files, job)
    job.format = opened.format.name
    return opened


def _zipped(job: Job, files: list[Source], stem: str) -> Source:
    with ZipWriter(sink := job.spool()) as archive:
        for file in files:
            archive.add(safe_path(file.name), file)
    job.keep(zipped := sink.source(f"{stem or 'picture'}.zip"))
    return zipped


def as_json(job: Job, value: object) -> Answer:
    sink = job.spool()
    sink.write(to_json(value) + b"\n")
    return _answer(job, sink.source(), "application/json")


def _answer(job: Job, data: Source, media_type: str, name: str = "") -> Answer:
    job.keep(data)
    return Answer(replace(data, name=name), media_type, list(job.describe_warnings()))
