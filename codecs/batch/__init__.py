"""Many files at once. The service and the command line share all of it, and it imports no web framework.

A batch is three steps, `plan_batch`, `run_tasks` and `zip_of_results`. A scan is `plan_batch`, `scan_tasks` and
`survey`. What passes between them pickles, so each may run in another process.
"""

from ..containers.archives import ARCHIVE_NAME
from ..core.members import Member
from .archive import fatal_failures, reports, warn_of_the_whole, zip_of_results
from .manifest import counts, manifest
from .options import BATCH_OPTIONS, GALLERY, SCAN_OPTIONS, batch_options, given_options, scan_options
from .packing import Packed, borrowers, pack, unpack
from .plan import GALLERY_PAGE, MANIFEST, Task, expand, expand_files, plan, plan_batch
from .run import Outcome, failed_task, fetch, run_task, run_tasks, sha256
from .scan import refuse_unmet, scan_task, scan_tasks, survey
from .schemas import BatchCounts, Manifest, ManifestRow, ScanCounts, ScannedFile, Survey

__all__ = [
    "ARCHIVE_NAME",
    "BATCH_OPTIONS",
    "GALLERY",
    "GALLERY_PAGE",
    "MANIFEST",
    "SCAN_OPTIONS",
    "BatchCounts",
    "Manifest",
    "ManifestRow",
    "Member",
    "Outcome",
    "Packed",
    "ScanCounts",
    "ScannedFile",
    "Survey",
    "Task",
    "batch_options",
    "borrowers",
    "counts",
    "expand",
    "expand_files",
    "failed_task",
    "fatal_failures",
    "fetch",
    "given_options",
    "manifest",
    "pack",
    "plan",
    "plan_batch",
    "refuse_unmet",
    "reports",
    "run_task",
    "run_tasks",
    "scan_options",
    "scan_task",
    "scan_tasks",
    "sha256",
    "survey",
    "unpack",
    "warn_of_the_whole",
    "zip_of_results",
]
