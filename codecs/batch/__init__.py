"""Many files at once. The service and the command line share all of it, and it imports no web framework.

A batch is three steps, `plan_batch`, `run_tasks` and `zip_of_results`. What passes between them pickles, so each may
run in another process.
"""

from ..core.members import Member
from .archive import reports, zip_of_results
from .manifest import counts
from .options import BATCH_OPTIONS, ON_ERROR, batch_options
from .plan import ARCHIVE_NAME, Task, expand, expand_files, plan, plan_batch
from .run import Outcome, failed_task, run_task, run_tasks

__all__ = [
    "ARCHIVE_NAME",
    "BATCH_OPTIONS",
    "ON_ERROR",
    "Member",
    "Outcome",
    "Task",
    "batch_options",
    "counts",
    "expand",
    "expand_files",
    "failed_task",
    "plan",
    "plan_batch",
    "reports",
    "run_task",
    "run_tasks",
    "zip_of_results",
]
