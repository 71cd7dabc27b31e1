"""Rows of the table, and timing in turns."""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import astuple, dataclass
from functools import cached_property
from pathlib import Path

from tests.support.server import Server

OURS = "paleopix"
HEADING = "| work | paleopix | peer | the peer's | times as fast | size, to the peer's |\n|---|--:|---|--:|--:|--:|"

Check = Callable[[bytes], bool]
Run = Callable[[], bytes]


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    peer: str = ""
    theirs: str = ""
    speed: str = ""
    size: str = ""

    def __str__(self) -> str:
        return "| " + " | ".join(cell.replace("|", r"\|") for cell in astuple(self)) + " |"


@dataclass
class Timed:
    seconds: list[float]
    output: bytes = b""

    @property
    def ms(self) -> float:
        return 1000 * statistics.median(self.seconds)

    def times(self, other: "Timed") -> float:
        """The median, over the turns, of how many times as long as `other` this took."""
        return statistics.median(ours / theirs for ours, theirs in zip(self.seconds, other.seconds, strict=True))


Race = dict[str, Timed]


def rows_of(work: str, race: Race, sizes: bool = True) -> list[Row]:
    """A row for each peer."""
    ours = race[OURS]
    return [
        Row(
            work,
            f"{ours.ms:,.0f} ms",
            peer,
            f"{theirs.ms:,.0f} ms",
            f"{theirs.times(ours):.2f}",
            f"{len(ours.output) / len(theirs.output):.3f}" if sizes else "",
        )
        for peer, theirs in race.items()
        if peer != OURS
    ]


class Bench(ExitStack):
    """What the parts of one run share: a folder, a server, and the races to chart."""

    def __init__(self, turns: int) -> None:
        super().__init__()
        self.turns = turns
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.charted: dict[str, Race] = {}

    @cached_property
    def server(self) -> Server:
        return self.enter_context(Server(workers=2))

    def post(self, path: str, data: bytes, server: Server | None = None) -> Run:
        def run() -> bytes:
            reply = (server or self.server).post(path, data)
            assert reply.status == 200, reply.body
            return bytes(reply.body)

        return run

    def command(self, line: str, **files: bytes) -> Run:
        """A shell command's output. It finds those files in its folder."""
        for name, data in files.items():
            (self.folder / name).write_bytes(data)
        return lambda: subprocess.run(line, shell=True, cwd=self.folder, capture_output=True, check=True).stdout

    def race(self, runs: dict[str, Run], check: Check | dict[str, Check], most_turns: int | None = None) -> Race:
        """A first turn warms the caches and is not counted. Every result is checked, outside the timing."""
        race = {name: Timed([]) for name in runs}
        for turn in range(1 + min(self.turns, most_turns or self.turns)):
            for name, run in runs.items():
                start = time.perf_counter()
                output = run()
                if turn:
                    race[name].seconds.append(time.perf_counter() - start)
                if not turn or output != race[name].output:
                    assert (check[name] if isinstance(check, dict) else check)(output), f"{name} gave a wrong result"
                race[name].output = output
        return race
