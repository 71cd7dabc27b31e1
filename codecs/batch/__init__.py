"""Many files at once. The service and the command line share all of it, and it imports no web framework.

A batch is three steps, `plan_batch`, `run_tasks` and `zip_of_results`. A scan is `plan_batch`, `scan_tasks` and
`survey`. What passes between them pickles, so each may run in another process.
"""

from ..containers.archives import ARCHIVE_NAME
from ..core.members import Member
from .archive import reports, warn_of_the_whole, zip_of_results
from .manifest import counts, manifest
from .options import BATCH_OPTIONS, GALLERY, ON_ERROR, SCAN_OPTIONS, batch_options, given_options, scan_options
from .plan import GALLERY_PAGE, MANIFEST, Task, expand, expand_files, plan, plan_batch
from .run import Outcome, failed_task, run_task, run_tasks
from .scan import refuse_unmet, scan_task, scan_tasks, survey

__all__ = [
    "ARCHIVE_NAME",
    "BATCH_OPTIONS",
    "GALLERY",
    "GALLERY_PAGE",
    "MANIFEST",
    "ON_ERROR",
    "SCAN_OPTIONS",
    "Member",
    "Outcome",
    "Task",
    "batch_options",
    "counts",
    "expand",
    "expand_files",
    "failed_task",
    "given_options",
    "manifest",
    "plan",
    "plan_batch",
    "refuse_unmet",
    "reports",
    "run_task",
    "run_tasks",
    "scan_options",
    "scan_task",
    "scan_tasks",
    "survey",
    "warn_of_the_whole",
    "zip_of_results",
]
