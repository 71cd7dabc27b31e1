"""APNG: each frame as it is seen, laid over what the frames before it left."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core.errors import Damaged
from ..core.job import Job
from ..core.model import Header, Layout, band_rows, cut_into_bands
from .chunks import ACTL, FCTL, NAME, Blend, ChunkFile, Disposal
from .contents import Contents, Image
from .decoding import Decoder, Samples

_USUAL_DELAYS_A_SECOND = 100


@dataclass(frozen=True, slots=True)
class Frame:
    header: Header
    bands: Callable[[], Iterator[Samples]]


@dataclass(frozen=True, slots=True)
class _Step:
    """What an fcTL says."""

    image: Image
    width: int
    height: int
    left: int
    top: int
    delay: int
    disposal: int
    blend: int


def frames(contents: Contents, header: Header, decoder: Decoder, job: Job) -> Iterator[Frame]:
    """The default image comes first. If it is no part of the animation, it is a poster."""
    default = contents.images[0]
    declared, loop = ACTL.unpack(contents.small.get(b"acTL", b"")[: ACTL.size].ljust(ACTL.size, b"\0"))
    steps, fault = _steps(contents, declared)
    if len(contents.images) == 1 and not fault:
        steps = []
    if not steps or steps[0].image is not default:
        yield Frame(
            replace(header, is_poster=bool(steps)), partial(decoder.bands, default, header.width, header.height)
        )
    canvas = _Canvas(steps, header, decoder, job)
    for number, step in enumerate(steps):
        timed = replace(header, delay=step.delay, loop=loop)
        if canvas.is_covered_by(number):
            yield Frame(timed, partial(decoder.bands, step.image, step.width, step.height))
        else:
            job.check_whole(header.width, header.height)
            yield Frame(replace(timed, layout=canvas.layout), partial(canvas.bands, number))
    if fault:  # as a frame of its own, so that those before it can still be had
        yield Frame(header, partial(_fail, fault))


def _fail(fault: Damaged) -> Iterator[Samples]:
    yield from ()
    raise fault


def _steps(contents: Contents, declared: int) -> tuple[list[_Step], Damaged | None]:
    """The frames that are soundly described, and what is wrong with the next."""
    file, shape, steps = ChunkFile(contents.source), contents.shape, list[_Step]()
    for number, image in enumerate(contents.images):
        if number == 0 and not image.control:
            continue
        if not image.control or image.control.size != FCTL.size:
            return steps, Damaged(NAME, f"frame {number} has no sound fcTL chunk", image.start)
        _, width, height, left, top, ticks, a_second, disposal, blend = FCTL.unpack(file.read(image.control))
        if number == 0:
            width, height, left, top = shape.width, shape.height, 0, 0
        if not image.in_sequence:
            cause = f"the chunks of frame {number} are out of sequence"
        elif not (0 < width <= shape.width - left and 0 < height <= shape.height - top):
            cause = f"frame {number}, of {width}×{height} pixels at {left},{top}, is not within the picture"
        elif disposal > max(Disposal) or blend > max(Blend):
            cause = f"frame {number} has disposal {disposal} and blending {blend}"
        else:
            delay = round(1000 * ticks / (a_second or _USUAL_DELAYS_A_SECOND))
            steps.append(_Step(image, width, height, left, top, delay, disposal, blend))
            continue
        return steps, Damaged(NAME, cause, image.control.offset)
    if len(steps) < declared and not contents.damage:
        return steps, Damaged(NAME, f"the animation has {len(steps):,} of {declared:,} frames", contents.source.size)
    return steps, None


class _Canvas:
    """It keeps its place, so that frames which are read in order are each decoded once."""

    def __init__(self, steps: list[_Step], header: Header, decoder: Decoder, job: Job) -> None:
        self._steps, self._header, self._decoder, self._job = steps, header, decoder, job
        self.layout = self._layout()
        self._next = 0
        self._left_behind: Samples | None = None  # by the frames before the next
        self._shown: Samples | None = None  # the frame before the next, if it was asked for

    def is_covered_by(self, number: int) -> bool:
        """Whether nothing but that frame's own pixels is seen."""
        step = self._steps[number]
        return (step.width, step.height) == (self._header.width, self._header.height) and not self._blends(number)

    def bands(self, number: int) -> Iterator[Samples]:
        header = self._header
        pixels = (number + 1) * header.width * header.height
        self._job.limits.check("max_pixels", pixels, f"pixels in the animation up to frame {number}")
        self._job.hold_whole(header.width, header.height)
        if number < self._next - (self._shown is not None) or self._left_behind is None:
            self._next = 0
            self._left_behind = np.zeros((header.height, header.width, self.layout.channels), self._decoder.dtype)
        while self._next <= number:
            self._draw(self._left_behind, show=self._next == number)
        assert self._shown is not None, "the last step showed it"
        yield from cut_into_bands(self._shown)

    def _blends(self, number: int) -> bool:
        return number > 0 and self._steps[number].blend == Blend.OVER and self._decoder.layout.transparent

    def _layout(self) -> Layout:
        """The file's own, unless some of the canvas is ever bare or a palette's colors are mixed."""
        own, steps = self._decoder.layout, self._steps
        if not steps or (
            self.is_covered_by(0)
            and steps[0].disposal == Disposal.NONE
            and all(step.disposal != Disposal.BACKGROUND for step in steps[:-1])
            and not any(map(self._blends, range(len(steps))))
        ):
            return own
        return Layout("grey" if own.color == "grey" else "rgb", "straight")

    def _draw(self, canvas: Samples, show: bool) -> None:
        step = self._steps[self._next]
        drawn = self._in_layout(self._decoder.whole(step.image, step.width, step.height))
        area = slice(step.top, step.top + step.height), slice(step.left, step.left + step.width)
        if self._blends(self._next):
            rows = band_rows(drawn[0].size * 8)
            for top in range(0, step.height, rows):
                _lay_over(drawn[top : top + rows], canvas[area][top : top + rows])
        self._shown = canvas.copy() if show else None
        if self._shown is not None:
            self._shown[area] = drawn
        if step.disposal != Disposal.PREVIOUS:
            canvas[area] = drawn if step.disposal == Disposal.NONE else 0
        self._next += 1

    def _in_layout(self, samples: Samples) -> Samples:
        own = self._decoder.layout
        if own == self.layout:
            return samples
        if own.color == "palette":
            opacity = np.frombuffer(own.opacity.ljust(len(own.entries), b"\xff"), np.uint8)
            return np.column_stack([own.entries, opacity]).take(samples[:, :, 0], axis=0)
        return np.dstack([samples, np.full(samples.shape[:2], np.iinfo(samples.dtype).max, samples.dtype)])


def _lay_over(upper: Samples, lower: Samples) -> None:
    """Make `upper` what is seen of both. Alpha is straight, and each result is rounded once."""
    opaque, alpha = np.iinfo(upper.dtype).max, upper[:, :, -1]
    clear, veiled = alpha == 0, (alpha > 0) & (alpha < opaque)
    over, under = upper[veiled].astype(np.uint64), lower[veiled].astype(np.uint64)
    own, through = over[:, -1:] * opaque, under[:, -1:] * (opaque - over[:, -1:])
    total = own + through
    mixed = (over * own + under * through + total // 2) // total
    mixed[:, -1:] = (total + opaque // 2) // opaque
    upper[veiled] = mixed
    np.copyto(upper, lower, where=clear[:, :, None])
