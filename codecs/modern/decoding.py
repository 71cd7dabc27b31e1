"""Pillow's images as pictures: within the limits, the right way up, and with its errors as ours."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, cast

from PIL import Image

from ..core.errors import Damaged, PaleopixError, Unsupported, is_disk_full
from ..core.job import Job
from ..core.memory import require_room
from ..core.model import GREY, Bands, Header, Picture, band_rows
from ..core.source import Source, SourceFile
from ..pixels.whole import from_array
from .modes import Samples, plan

Load = Callable[[], Image.Image]

_FAULTS = (
    *(OSError, ValueError, SyntaxError, EOFError, RuntimeError),
    *(LookupError, TypeError, ArithmeticError, struct.error),
)
_ROW_BYTES_A_COLUMN = 32
_TO_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


class Decoder:
    """Decodes the frames of one file, and holds only the last."""

    def __init__(self, format: str, source: Source, job: Job, working_bytes: int = 0) -> None:
        """`working_bytes` is the most that the format's library takes for a pixel, beside the image."""
        self.format, self.source = format, source
        self._job, self._working_bytes = job, working_bytes
        self._most_needed = 0
        self._held: tuple[Load, Image.Image] | None = None

    def admit(self, width: int, height: int, channels: int = 4) -> None:
        """Check a size that the library will work on against the limits."""
        if min(width, height) < 1:
            raise Damaged(self.format, f"the header gives {width}×{height} pixels", 0)
        self._job.limits.check_picture(width, height, channels)
        self._job.check_whole(width, height)
        self._most_needed = max(self._most_needed, (self._working_bytes * height + _ROW_BYTES_A_COLUMN) * width)

    def admit_frames_up_to(self, number: int, header: Header) -> None:
        """A frame of an animation is drawn over all those before it."""
        pixels = (number + 1) * header.width * header.height
        self._job.limits.check("max_pixels", pixels, f"pixels in the animation up to frame {number}")

    @contextmanager
    def faults_as_damage(self, offset: int = 0) -> Iterator[None]:
        try:
            require_room()
            yield
        except Image.DecompressionBombError as why:
            raise Unsupported(self.format, str(why)) from None
        except _FAULTS as why:
            if is_disk_full(why):
                raise
            self.rule_out_memory()
            cause = " ".join(str(why).split()) or "it cannot be read"
            raise Damaged(self.format, cause, min(offset, self.source.size)) from None

    def rule_out_memory(self) -> None:
        """A library that could not allocate says that the file is broken."""
        require_room(self._most_needed + self.source.size)

    def picture(
        self, stored: Header, samples: Samples, load: Load, job: Job, orientation: int = 1, offset: int = 0
    ) -> Picture:
        """`stored` and `load` give the picture before it is turned, and `offset` is where its data starts."""
        header = turned(stored, orientation)

        def bands() -> Bands:
            with self.faults_as_damage(offset):
                image = self._upright(stored, load, orientation)
            step = band_rows(header.width * header.layout.channels)
            for top in range(0, header.height, step):
                with self.faults_as_damage(offset):
                    band = samples.band(image.crop((0, top, header.width, min(top + step, header.height))), job)
                yield band

        return Picture(header, bands)

    def _upright(self, stored: Header, load: Load, orientation: int) -> Image.Image:
        if not self._held or self._held[0] is not load:
            self._held = None
            self._job.hold_whole(stored.width, stored.height)
            image = load()
            image.load()
            if image.size != (stored.width, stored.height):
                raise ValueError("a frame does not have the size that the header gives")
            self._held = load, image.transpose(_TO_UPRIGHT[orientation]) if orientation > 1 else image
        return self._held[1]


def as_file(source: Source) -> IO[bytes]:
    return cast(IO[bytes], SourceFile(source))


def turned(header: Header, orientation: int) -> Header:
    if orientation < 5:
        return header
    resolution = header.resolution and (header.resolution[1], header.resolution[0])
    aspect = header.aspect and (header.aspect[1], header.aspect[0])
    return replace(header, width=header.height, height=header.width, resolution=resolution, aspect=aspect)


def later_page(survey: Callable[[Job], Picture], job: Job) -> Picture:
    """A page after the first. Its faults and losses count only if it is read, so that they block no other."""
    own = job.child()
    try:
        picture = survey(own)
    except PaleopixError as error:
        return unreadable(error)
    job.spend_metadata(sum(map(len, picture.header.comments)))

    def bands() -> Bands:
        try:
            yield from picture.bands()
        finally:
            for notice, details in own.warnings.items():
                for detail in details:
                    job.warn(notice, detail)

    return Picture(picture.header, bands, is_page=True)


def unreadable(error: PaleopixError) -> Picture:
    def bands() -> Bands:
        yield from ()
        raise error

    return Picture(Header(1, 1, GREY), bands, is_page=True)


def from_pillow(image: Image.Image, job: Job) -> Picture:
    """A caller's own image. If our plugin opened it, its header is kept."""
    image.load()
    samples = plan("pillow", image, job)
    header = Header(*image.size, samples.layout)
    if isinstance(opened := image.info.get("paleopix"), Header):
        header = replace(opened, width=header.width, height=header.height, layout=header.layout)
        resized = image.size != (opened.width, opened.height)
        header = header.refitted(resized, job.warn)
    return from_array(header, samples.band(image, job))
