"""The command line on a made source tree: time and memory should grow no faster than the tree."""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import paleopix.codecs
from tests.support.server import PALEOPIX

from .common import Bench, Row

_SOURCE = b'#include "all.h"\n\nint\nmain(void)\n{\n\treturn 0;\n}\n' * 20
# A new process starts with its parent's peak, so a small one stands between. It prints its largest descendant's.
_MEASURER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def growth(bench: Bench, counts: tuple[int, int] = (10_000, 100_000)) -> Iterator[Row]:
    few, many = counts
    small, large = (_measured(bench.folder / "tree", count) for count in counts)
    for work, (seconds, mib) in large.items():
        times = f"{seconds / small[work][0]:.1f} times the time and {mib / small[work][1]:.1f} times the memory"
        yield Row(
            f"`paleopix {work}` on {many:,} files, a third of them icons",
            f"{seconds:.1f} s, {mib:.0f} MiB: {times}",
            f"ourselves on {few:,}",
            "{:.1f} s, {:.0f} MiB".format(*small[work]),
        )


def _measured(folder: Path, count: int) -> dict[str, tuple[float, float]]:
    pictures = _make_tree(folder / "in", count)
    listed, scanning = _run("scan", folder / "in", "--json")
    _, converting = _run("convert", folder / "in", "-o", folder / "out")
    counts = json.loads((folder / "out" / "manifest.json").read_bytes())["counts"]
    assert len(listed) == counts["converted"] == pictures and counts["skipped"] == count - pictures
    shutil.rmtree(folder)
    return {"scan": scanning, "convert": converting}


def _make_tree(folder: Path, count: int) -> int:
    """Return how many of the files are pictures."""
    folder.mkdir(parents=True)
    pixels = np.random.default_rng(0).integers(0, 4, (48, 48), np.uint8) * np.uint8(85)
    paleopix.codecs.save(pixels, sample := folder.parent / "icon.bit")
    icon = sample.read_bytes()
    for number in range(count):
        inner = folder / str(number // 1000) / str(number // 50)
        if number % 50 == 0:
            inner.mkdir(parents=True)
        name, data = (f"{number}.c", _SOURCE) if number % 3 else (f"{number}.bit", icon)
        (inner / name).write_bytes(data)
    return len(range(0, count, 3))


def _run(*arguments: str | Path) -> tuple[list[bytes], tuple[float, float]]:
    """Return the lines printed, the seconds, and the peak MiB of the largest process."""
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", _MEASURER, PALEOPIX, *arguments], capture_output=True, check=True)
    *lines, kib = done.stdout.splitlines()
    return lines, (time.perf_counter() - start, int(kib) / 1024)
