"""Routes that take many files."""

import secrets
from collections.abc import Mapping

from fastapi import APIRouter, Request, Response

from paleopix.codecs import BadOption
from paleopix.codecs.batch import BATCH_OPTIONS, batch_options, expand, zip_of_results
from paleopix.codecs.containers.archives import Member
from paleopix.codecs.core.job import Job
from paleopix.codecs.core.options import SALVAGE, Options
from paleopix.codecs.core.source import Source
from paleopix.codecs.pipeline.conversion import ANY_OPTION, target_of

from ..http.form import NAME_ESCAPES
from ..http.intake import take_input
from ..http.openapi import FORM_OF_FILES, ZIP_FILE, operation
from ..http.replies import FAILED_HEADER, FileReply, disposition, warnings_of
from ..service import exchange_of

router = APIRouter(tags=["many files"])

# A batch may have more pixels than one file, but a small one may not have thousands of the largest pictures.
_FREE_PICTURES, _PIXELS_A_BYTE = 4, 1024


@router.put("/batch", include_in_schema=False)
@router.post("/batch", **operation((*ANY_OPTION, *BATCH_OPTIONS), ZIP_FILE, body=True))
async def batch(request: Request) -> Response:
    """Convert many parts, or a zip or tar, to a ZIP in the same folders, with a manifest.json."""
    files = await take_input(request, batch_options)
    exchange = exchange_of(request)
    exchange.to = target_of(exchange.job.options).name

    def work(job: Job) -> Response:
        job.allowance.most_pixels = _FREE_PICTURES * job.limits.max_pixels + _PIXELS_A_BYTE * sum(f.size for f in files)
        archive, failed = zip_of_results(_expanded(files, job), job)
        headers = disposition("attachment", "pictures.zip") | warnings_of(job) | {FAILED_HEADER: str(failed)}
        return FileReply(archive, "application/zip", headers)

    return await exchange.service.workers.run(work, exchange.job, request.receive, "batch_timeout_seconds")


@router.post("/unpack", **operation([SALVAGE], FORM_OF_FILES, body=True))
async def unpack(request: Request) -> Response:
    """Return an archive's files as a form, unconverted. A browser can read that, and cannot read a tar.Z."""
    files = await take_input(request, _unpack_options)
    exchange = exchange_of(request)

    def work(job: Job) -> Response:
        sink, boundary = job.spool(), secrets.token_hex(16)
        for member in _expanded(files, job):
            if member.open:
                name = member.name.translate(str.maketrans(NAME_ESCAPES))
                sink.write(
                    f'--{boundary}\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'.encode()
                )
                with job.child() as part:
                    sink.writelines(member.open(part).chunks())
                sink.write(b"\r\n")
        sink.write(f"--{boundary}--\r\n".encode())
        return FileReply(sink.source(), f"multipart/form-data; boundary={boundary}", warnings_of(job))

    return await exchange.service.workers.run(work, exchange.job, request.receive)


def _unpack_options(given: Mapping[str, str]) -> Options:
    return Options(given, [SALVAGE])


def _expanded(files: list[Source], job: Job) -> list[Member]:
    if not any(file.size or file.name for file in files):
        raise BadOption("the body is empty; send an archive, or parts named file")
    return expand([Member.of(file) for file in files], job, alone=len(files) == 1)
