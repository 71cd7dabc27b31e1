"""Which pixels of a row or column make each new one, and with what weights."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Filter = Literal["lanczos", "area", "nearest"]
Taps = tuple[NDArray[np.intp], NDArray[np.float32]]  # each output's first input, and its weights from there on

LANCZOS_LOBES = 3


@dataclass(frozen=True, slots=True)
class Axis:
    """Of `size` pixels, the stretch from `begin` to `end` becomes `count` pixels."""

    size: int
    begin: float
    end: float
    count: int

    @classmethod
    def whole(cls, size: int, count: int) -> "Axis":
        return cls(size, 0, size, count)

    @property
    def ratio(self) -> float:
        return (self.end - self.begin) / self.count

    @property
    def is_unchanged(self) -> bool:
        return self == Axis.whole(self.size, self.size)

    def place(self, pixel: int) -> int:
        """The first new pixel that this one goes into."""
        return math.floor((pixel - self.begin) * self.count / (self.end - self.begin))

    def reach(self, filter: Filter) -> float:
        """How far from a new pixel's middle its inputs lie."""
        return LANCZOS_LOBES * max(1, self.ratio) if filter == "lanczos" else self.ratio / 2

    def needed(self, filter: Filter) -> range:
        reach = self.reach(filter)
        return range(max(0, math.floor(self.begin - reach)), min(self.size, math.ceil(self.end + reach)))

    def within(self, pixels: range) -> "Axis":
        return Axis(len(pixels), self.begin - pixels.start, self.end - pixels.start, self.count)

    def middles(self, first: int, count: int) -> NDArray[np.float64]:
        """The division comes last, so that one which falls on an edge between pixels is exactly there."""
        middles = np.arange(first, min(first + count, self.count)) + 0.5
        return self.begin + middles * (self.end - self.begin) / self.count

    def nearest(self, first: int, count: int) -> NDArray[np.intp]:
        return self.middles(first, count).astype(np.intp).clip(max=self.size - 1)

    def taps(self, filter: Filter, first: int, count: int) -> Taps:
        middles, reach = self.middles(first, count), self.reach(filter)
        span = min(self.size, math.ceil(2 * reach) + 1)
        starts = np.floor(middles - reach).astype(np.intp).clip(0, self.size - span)
        edges = (starts - middles)[:, None] + np.arange(span)  # where each input begins
        if filter == "lanczos":
            at = (edges + 0.5) * (LANCZOS_LOBES / reach)
            weights = np.sinc(at) * np.sinc(at / LANCZOS_LOBES) * (abs(at) < LANCZOS_LOBES)
        else:
            weights = (edges + 1).clip(-reach, reach) - edges.clip(-reach, reach)
        return starts, (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
