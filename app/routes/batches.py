"""Routes that take many files."""

from typing import Annotated

from fastapi import APIRouter, Response

from paleopix.codecs.batch import BATCH_OPTIONS, SCAN_OPTIONS, Survey, batch_options, scan_options
from paleopix.codecs.pipeline import ANY_OPTION, SALVAGE

from ..http.dependencies import Work, posted
from ..http.openapi import FORM_OF_FILES, ZIP_FILE, operation
from ..http.replies import batch_reply, reply
from ..jobs import tasks
from ..jobs.batches import convert_batch, scan_batch

router = APIRouter(tags=["many files"])


@router.put("/batch", include_in_schema=False)
@router.post("/batch", **operation((*ANY_OPTION, *BATCH_OPTIONS), ZIP_FILE, body=True))
async def batch(work: Annotated[Work, posted(batch_options, "batch_timeout_seconds")]) -> Response:
    """Convert many parts, or a zip or tar, to a ZIP in the same folders, with a manifest.json."""
    return batch_reply(*await work.run_steps(convert_batch))


@router.put("/scan", include_in_schema=False)
@router.post("/scan", **operation(SCAN_OPTIONS, Survey, body=True))
async def scan(work: Annotated[Work, posted(scan_options, "batch_timeout_seconds")]) -> Response:
    """List the pictures among many parts, or in a zip or tar, and the other files with their reasons."""
    return reply(await work.run_steps(scan_batch))


@router.post("/unpack", **operation([SALVAGE], FORM_OF_FILES, body=True))
async def unpack(work: Annotated[Work, posted(tasks.unpack_options)]) -> Response:
    """Return an archive's files as a form, unconverted. A browser can read that, and cannot read a tar.Z."""
    return reply(await work.run(tasks.unpack))
