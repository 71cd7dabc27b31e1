"""A job process's side: it runs one task at a time, under a memory cap, and reports how that went."""

import gc
import os
import resource
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from paleopix.codecs import Limits
from paleopix.codecs.pipeline import MIB, Allowance, DiskFile, Job, Options, load_deferred

from ..errors import as_problem
from ..process import leave_signals_to_the_parent, prepare_process, return_free_memory
from . import tasks  # noqa: F401 (so that a warm process has loaded them)
from .memory import FREE_BYTES, NeedsMemory, capped
from .spooling import SpoolFolder, SpoolFull

OptionChecker = Callable[[Mapping[str, str]], Options]

_BAND_BYTES = 32 * MIB  # of the free bytes, what a job needs beside the memory that it estimates
_IDLE_SECONDS = 0.5
_STDERR = 2

_has_reported = threading.Event()


class Terms(NamedTuple):
    """What a job is made from. Options cross as text, and are checked again."""

    given: Mapping[str, str]
    check_options: OptionChecker
    limits: Limits
    folder: SpoolFolder
    threads: int
    share: int  # of the memory budget
    could_have_more: bool


@dataclass
class Report:
    value: Any = None
    error: Exception | None = None
    format: str = ""


@cache
def prepare() -> None:
    prepare_process()
    leave_signals_to_the_parent()
    threading.stack_size(MIB)  # stacks count against the cap
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(OSError):  # where the whole container runs short, the kernel then ends a job and not the server
        Path("/proc/self/oom_score_adj").write_text("1000")
    with open(os.devnull, "wb") as nowhere:  # nobody reads its pipe, so a C library's complaints would block at last
        os.dup2(nowhere.fileno(), _STDERR)
    threading.Thread(target=_tidy_when_idle, daemon=True).start()
    load_deferred()  # so that no job pays for an import, in time or under its cap
    gc.freeze()


def _tidy_when_idle() -> None:
    """A timer's signal would cut short the writing of a long report."""
    while _has_reported.wait():
        _has_reported.clear()
        time.sleep(_IDLE_SECONDS)
        if not _has_reported.is_set():
            return_free_memory()


def run(terms: Terms, task: Callable[..., object], *arguments: object) -> Report:
    def check_estimate(count: int) -> None:
        if terms.could_have_more and count + _BAND_BYTES > FREE_BYTES + terms.share:
            raise NeedsMemory(count)

    prepare()
    allowance = Allowance(threads=terms.threads, reserve_memory=check_estimate, scratch=terms.folder)
    report = Report()
    with Job(terms.check_options(terms.given), terms.limits, allowance) as job:
        try:
            with capped(FREE_BYTES + terms.share):
                report.value = task(job, *arguments)
        except Exception as error:
            report.error = _portable(error)
    DiskFile.close_all()
    report.format = job.format
    if terms.share or isinstance(report.error, NeedsMemory):
        gc.collect()  # the share is another job's as soon as this one has reported
        return_free_memory()
    _has_reported.set()
    return report


def _portable(error: Exception) -> Exception:
    """The error without its history, which holds the job's pixels."""
    if not isinstance(error, NeedsMemory | SpoolFull):
        error = NeedsMemory(0) if isinstance(error, MemoryError) else as_problem(error)
    error.__context__ = error.__cause__ = None
    return error.with_traceback(None)
