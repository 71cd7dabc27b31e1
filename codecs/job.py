"""A job: the options, limits, deadline, warnings and temporary files of one piece of work."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

from .errors import Lossy, TimedOut
from .limits import Limits
from .notices import Notice
from .options import STRICT, Options
from .spool import Spool

# A whole picture is held up to four times over, at four bytes a pixel: decoded, turned, converted and encoded.
HELD_BYTES_A_PIXEL = 16
MOST_DETAILS_A_WARNING = 8


@dataclass(slots=True)
class Allowance:
    """What the host grants. The jobs of a batch share one."""

    deadline: float = math.inf  # by time.monotonic
    why_late: str = "the work took too long"
    threads: int = 1
    reserve_memory: Callable[[int], None] | None = None  # waits until that many bytes are free
    unpacked_bytes: int = 0

    def cancel(self) -> None:
        self.why_late = "the work was cancelled"
        self.deadline = -math.inf


@dataclass(slots=True)
class Job:
    options: Options = field(default_factory=Options)
    limits: Limits = field(default_factory=Limits)
    allowance: Allowance = field(default_factory=Allowance)
    warnings: dict[Notice, list[str]] = field(default_factory=dict)
    _metadata_bytes: int = 0
    _spools: list[Spool] = field(default_factory=list)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        while self._spools:
            self._spools.pop().close()

    def child(self) -> "Job":
        """A job under the same terms, with warnings and temporary files of its own."""
        return replace(self, warnings={}, _metadata_bytes=0, _spools=[])

    def check(self) -> None:
        """Called between bands, and wherever else work could run long."""
        if time.monotonic() > self.allowance.deadline:
            raise TimedOut(self.allowance.why_late)

    def warn(self, notice: Notice, detail: str) -> None:
        details = self.warnings.setdefault(notice, [])
        if detail not in details and len(details) < MOST_DETAILS_A_WARNING:
            details.append(detail)

    def describe_warnings(self) -> dict[str, str]:
        return {str(notice): "; ".join(details) for notice, details in sorted(self.warnings.items())}

    def refuse_losses(self) -> None:
        """Under `strict`, raise if anything has been lost."""
        if self.warnings and self.options.get(STRICT):
            losses = {code: detail for code, detail in self.describe_warnings().items() if Notice(code).is_loss}
            if losses:
                listed = ", ".join(f"{code} ({detail})" for code, detail in losses.items())
                raise Lossy(f"strict=true refuses these losses: {listed}", warnings=list(losses))

    def spend_metadata(self, count: int) -> None:
        self._metadata_bytes += count
        self.limits.check("max_metadata_bytes", self._metadata_bytes, "bytes of metadata")

    def check_whole(self, width: int, height: int) -> None:
        self.limits.check("max_buffered_pixels", width * height, f"pixels in a {width}×{height} picture held whole")

    def hold_whole(self, width: int, height: int) -> None:
        """Get leave to keep a whole picture in memory."""
        self.check_whole(width, height)
        self.reserve(width * height * HELD_BYTES_A_PIXEL)

    def reserve(self, count: int) -> None:
        if self.allowance.reserve_memory:
            self.allowance.reserve_memory(count)

    def spool(self, before_write: Callable[[int], None] | None = None) -> Spool:
        """A spool that closes with the job. Unless it has a check of its own, it counts as output."""
        self._spools.append(Spool(before_write or self._check_output))
        return self._spools[-1]

    def _check_output(self, size: int) -> None:
        self.check()
        self.limits.check("max_output_bytes", size, "bytes of output")
