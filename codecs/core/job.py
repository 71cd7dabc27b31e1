"""A job: the options, limits, warnings and temporary files of one piece of work."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from io import RawIOBase
from typing import IO, Self, TypeVar

from .errors import Damaged, LimitExceeded, Lossy
from .limits import Limits
from .notices import Notice
from .options import METADATA, SALVAGE, STRICT, Options
from .source import Source
from .spool import IN_MEMORY_BYTES, Scratch, Spool

# A whole picture is held up to four times over, at four bytes a pixel: decoded, turned, converted and encoded.
HELD_BYTES_A_PIXEL = 16
MOST_DETAILS_A_WARNING = 8

F = TypeVar("F", bound=IO[bytes] | RawIOBase)


@dataclass(slots=True)
class Allowance:
    """What the host grants. The jobs of a batch share one."""

    threads: int = 1
    reserve_memory: Callable[[int], None] | None = None  # is told an estimate, and may raise MemoryError
    scratch: Scratch | None = None
    unpacked_bytes: int = 0
    pixels: int = 0
    most_pixels: int | None = None  # for all the jobs together


@dataclass(slots=True)
class Job:
    options: Options = field(default_factory=Options)
    limits: Limits = field(default_factory=Limits)
    allowance: Allowance = field(default_factory=Allowance)
    warnings: dict[Notice, list[str]] = field(default_factory=dict)
    stem: str = "picture"  # for the names of files within the output
    format: str = ""  # the input's, once it is known
    _metadata_bytes: int = 0
    _files: list[IO[bytes] | RawIOBase] = field(default_factory=list)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        while self._files:
            self._files.pop().close()

    def child(self) -> "Job":
        """A job under the same terms, with warnings and temporary files of its own."""
        return replace(self, warnings={}, _metadata_bytes=0, _files=[])

    def warn(self, notice: Notice, detail: str) -> None:
        if notice is Notice.METADATA_DROPPED and self.options.get(METADATA) == "strip":
            return
        details = self.warnings.setdefault(notice, [])
        if detail not in details and len(details) < MOST_DETAILS_A_WARNING:
            details.append(detail)

    def tolerate(self, damage: Damaged, anything_read: bool) -> None:
        """Raise the damage, unless the caller asked for salvage and there is something to salvage."""
        if not self.options.get(SALVAGE):
            raise damage
        if not anything_read:
            raise damage.beyond_salvage()
        self.warn(Notice.TRUNCATED, damage.summary)

    def describe_warnings(self) -> dict[str, str]:
        return {str(notice): "; ".join(details) for notice, details in sorted(self.warnings.items())}

    def refuse_losses(self) -> None:
        """Under `strict`, raise if anything has been lost."""
        if self.options.get(STRICT):
            losses = {code: detail for code, detail in self.describe_warnings().items() if Notice(code).is_loss}
            if losses:
                listed = ", ".join(f"{code} ({detail})" for code, detail in losses.items())
                raise Lossy(f"strict=true refuses these losses: {listed}", warnings=list(losses))

    def spend_metadata(self, count: int) -> None:
        self._metadata_bytes += count
        self.limits.check("max_metadata_bytes", self._metadata_bytes, "bytes of metadata")

    def check_unpacked(self, count: int) -> None:
        self.limits.check("max_unpacked_bytes", self.allowance.unpacked_bytes + count, "bytes when unpacked")

    def spend_unpacked(self, count: int) -> None:
        self.check_unpacked(count)
        self.allowance.unpacked_bytes += count

    def spend_pixels(self, count: int) -> None:
        self.limits.check("max_pixels", count, "pixels in all the frames")
        allowance = self.allowance
        allowance.pixels += count
        if allowance.most_pixels and allowance.pixels > allowance.most_pixels:
            what = "pixels in a batch of so few bytes"
            raise LimitExceeded(what, allowance.pixels, allowance.most_pixels, "max_pixels")

    def check_whole(self, width: int, height: int) -> None:
        self.limits.check("max_buffered_pixels", width * height, f"pixels in a {width}×{height} picture held whole")

    def hold_whole(self, width: int, height: int) -> None:
        """Get leave to keep a whole picture in memory."""
        self.check_whole(width, height)
        self.reserve(width * height * HELD_BYTES_A_PIXEL)

    def reserve(self, count: int) -> None:
        if self.allowance.reserve_memory:
            self.allowance.reserve_memory(count)

    def spool(self, before_write: Callable[[int], None] | None = None, in_memory: int = IN_MEMORY_BYTES) -> Spool:
        """A spool that closes with the job. Unless it has a check of its own, it counts as output."""
        return self.closing(Spool(before_write or self._check_output, self.allowance.scratch, in_memory))

    def working_spool(self) -> Spool:
        """For what is no output, and whose size the caller has bounded."""
        return self.closing(Spool(None, self.allowance.scratch))

    def keep(self, source: Source | None = None) -> None:
        """Let the spool that holds `source`, or else every spool, outlive the job in the host's scratch."""
        for file in self._files:
            if isinstance(file, Spool):
                file.keep(source)

    def adopt(self, child: "Job") -> None:
        """Take over the child's temporary files."""
        self._files += child._files
        child._files = []

    def closing(self, file: F) -> F:
        self._files.append(file)
        return file

    def _check_output(self, size: int) -> None:
        self.limits.check("max_output_bytes", size, "bytes of output")
