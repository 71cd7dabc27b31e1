"""Memory and spool space, shared out among the large jobs of all workers."""

import fcntl
import os
import resource
import shutil
import tempfile
import threading
from contextlib import suppress
from pathlib import Path


class Budget:
    """Each process notes what its jobs hold in a file of its own, so a killed worker's share is free at once."""

    def __init__(self, folder: Path, total: int, small: int) -> None:
        self._folder, self._total, self.small = folder, total, small
        self._lock = threading.Lock()
        self._held = 0
        folder.mkdir(exist_ok=True)

    def exchange(self, old: int, new: int) -> bool:
        """Give back `old` bytes, and take `new` ones if they are free. A job that is alone gets any number."""
        with self._lock, (self._folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            self._held -= old
            others = self._held + self._held_by_other_processes()
            granted = others == 0 or others + new <= self._total
            self._held += new if granted else 0
            (self._folder / str(os.getpid())).write_text(str(self._held))
            return granted

    def _held_by_other_processes(self) -> int:
        pids = (int(name) for name in os.listdir(self._folder) if name.isdigit())
        alive = (pid for pid in pids if pid != os.getpid() and is_alive(pid))
        return sum(int((self._folder / str(pid)).read_text() or 0) for pid in alive)


class Claim:
    """One job's share. It holds nothing while it waits for more, so two jobs never wait for each other."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._bytes = budget, 0

    def grow_to(self, count: int) -> bool:
        if count <= max(self._bytes, self._budget.small):
            return True
        self._bytes = count if self._budget.exchange(self._bytes, count) else 0
        return self._bytes > 0

    def release(self) -> None:
        if self._bytes:
            self._budget.exchange(self._bytes, 0)
            self._bytes = 0


def is_alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError:
        return False
    return True


def usable_memory() -> int:
    """The machine's, or less under a container's or a shell's limit."""
    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    sizes += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            sizes.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min(size for size in sizes if size > 0)


def free_spool_space() -> int:
    return shutil.disk_usage(tempfile.gettempdir()).free
