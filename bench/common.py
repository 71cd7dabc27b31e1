"""Rows of the report, and timing in turns."""

import io
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PIL import Image

import paleopix.codecs


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str
    met: bool

    def __str__(self) -> str:
        return f"| {self.work} | {self.measured} | {self.target} | {'yes' if self.met else '**no**'} |"


@dataclass
class Timed:
    seconds: list[float]
    size: int = 0

    @property
    def ms(self) -> float:
        return 1000 * statistics.median(self.seconds)

    def times(self, other: "Timed") -> float:
        """The median, over the turns, of how many times as long as `other` this took."""
        return statistics.median(ours / theirs for ours, theirs in zip(self.seconds, other.seconds, strict=True))


def in_turns(
    contestants: dict[str, Callable[[], bytes]], check: Callable[[bytes], bool], turns: int
) -> dict[str, Timed]:
    """A first turn warms the caches and is not counted. Every result is checked, outside the timing."""
    results = {name: Timed([]) for name in contestants}
    checked: set[bytes] = set()
    for turn in range(turns + 1):
        for name, run in contestants.items():
            start = time.perf_counter()
            output = run()
            if turn:
                results[name].seconds.append(time.perf_counter() - start)
            assert output in checked or check(output), f"{name} gave wrong pixels"
            checked.add(output)
            results[name].size = len(output)
    return results


def command(line: str, folder: Path) -> Callable[[], bytes]:
    return lambda: subprocess.run(line, shell=True, cwd=folder, capture_output=True, check=True).stdout


def encoded(image: Image.Image, to: str, **options: object) -> bytes:
    paleopix.codecs.save(image, file := io.BytesIO(), to=to, **options)
    return file.getvalue()


def shows(image: Image.Image) -> Callable[[bytes], bool]:
    pixels = image.convert("RGB").tobytes()
    return lambda file: Image.open(io.BytesIO(file)).convert("RGB").tobytes() == pixels
