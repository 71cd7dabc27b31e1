"""The folder that one server's workers share: their metrics, their budgets, and the word to stop."""

import fcntl
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

RUN_DIR_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"  # prometheus_client reads it as it is imported
DRAINING_FILE = "draining"

_PREFIX = "paleopix-run-"


@contextmanager
def new_run_dir() -> Iterator[Path]:
    """In memory if it can be: the counters are mapped files, which a full disk would turn into a crash."""
    parent = Path("/dev/shm" if os.access("/dev/shm", os.W_OK) else tempfile.gettempdir())
    for other in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError), _locked(other):  # its server was killed
            if other.stat().st_mtime < time.time() - 60:
                shutil.rmtree(other)
    with tempfile.TemporaryDirectory(prefix=_PREFIX, dir=parent) as name, _locked(Path(name), wait=True):
        yield Path(name)


@contextmanager
def _locked(folder: Path, wait: bool = False) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        yield
    finally:
        os.close(descriptor)
