"""Finding a few colors that stand well for many. All is in whole numbers, so every machine finds the same."""

import heapq
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..core.model import Array
from . import _colors
from ._reduce import Nearest

REFINEMENTS = 4
_DIRECTION_STEPS = 1 << 20


@dataclass(frozen=True, order=True)
class _Cluster:
    rank: int  # the lowest has the most to gain from a cut
    pixels: Array = field(compare=False)
    sums: list[int] = field(compare=False)
    direction: list[int] = field(compare=False)  # in which its colors spread the most


def representative_colors(pixels: Array, size: int) -> Array:
    """Halve the widest cluster until there are enough, then refine their means by k-means."""
    clusters = [_cluster(pixels.copy())]
    while len(clusters) < size and clusters[0].rank < 0:
        for half in _halves(heapq.heappop(clusters)):
            heapq.heappush(clusters, half)
    entries = _means(np.array([[*cluster.sums, len(cluster.pixels)] for cluster in clusters]))
    for _ in range(REFINEMENTS):
        _move_to_the_means(entries, pixels)
    return entries


def _dot(first: list[int], second: list[int]) -> int:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def _cluster(pixels: Array) -> _Cluster:
    count, (sums, products) = len(pixels), _colors.moments(pixels)
    covariance = [[count * products[i][j] - sums[i] * sums[j] for j in range(3)] for i in range(3)]
    widest = covariance[max(range(3), key=lambda channel: covariance[channel][channel])]
    if not any(widest):
        return _Cluster(0, pixels, sums, widest)
    turned = [_dot(row, widest) for row in covariance]
    direction = [part * _DIRECTION_STEPS // max(map(abs, turned)) for part in turned]
    spread = _dot(direction, [_dot(row, direction) for row in covariance])
    return _Cluster(-spread // (count * _dot(direction, direction)), pixels, sums, direction)


def _halves(cluster: _Cluster) -> list[_Cluster]:
    """Cut through the mean, across the cluster's direction."""
    pixels = cluster.pixels
    beyond = _colors.part(pixels, cluster.direction, _dot(cluster.sums, cluster.direction) // len(pixels))
    return [_cluster(pixels[:beyond]), _cluster(pixels[beyond:])]


def _means(totals: NDArray[np.int64]) -> Array:
    sums, counts = totals[:, :3], totals[:, 3:]
    return ((sums + counts // 2) // counts).astype(np.uint8)


def _move_to_the_means(entries: Array, pixels: Array) -> None:
    indices = np.empty((1, len(pixels), 1), np.uint8)
    Nearest(entries).index(pixels[None], indices, None)
    totals = _colors.totals(pixels, indices.ravel())
    used = totals[:, 3].nonzero()
    entries[used] = _means(totals[used])
