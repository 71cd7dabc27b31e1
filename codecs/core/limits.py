"""The sizes that a conversion may not pass."""

from dataclasses import dataclass

from .errors import LimitExceeded

MIB = 1 << 20
GIB = 1 << 30


@dataclass(frozen=True)
class Limits:
    """Each is checked before the memory or disk that it guards is taken."""

    max_unpacked_bytes: int = 2 * GIB
    max_output_bytes: int = 4 * GIB
    max_pixels: int = 1 << 28
    max_buffered_pixels: int = 1 << 26
    max_row_bytes: int = 16 * MIB
    max_metadata_bytes: int = 4 * MIB
    max_frames: int = 4096
    max_batch_files: int = 20_000

    def check(self, name: str, value: int, what: str) -> None:
        limit: int = getattr(self, name)
        if value > limit:
            raise LimitExceeded(what, value, limit, name)

    def check_picture(self, width: int, height: int, pixel_bytes: int) -> None:
        self.check("max_pixels", width * height, f"pixels in a {width}×{height} picture")
        self.check("max_row_bytes", width * pixel_bytes, "bytes in a row")
