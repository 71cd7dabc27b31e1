"""Finding a few colors that stand well for many."""

import heapq
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..core.model import Array
from ._reduce import Nearest

REFINEMENTS = 4


@dataclass(frozen=True, order=True)
class _Cluster:
    rank: float  # the lowest has the largest error
    mean: NDArray[np.float64] = field(compare=False)
    colors: NDArray[np.float64] = field(compare=False)  # shaped (3, count)
    weights: NDArray[np.intp] = field(compare=False)


def representative_colors(pixels: Array, size: int) -> Array:
    """Halve the cluster with the largest error until there are enough, then refine their means by k-means."""
    keys, weights = np.unique(pixels.astype(np.int32) @ np.array([1 << 16, 1 << 8, 1]), return_counts=True)
    clusters = [_cluster(np.array([keys >> 16, keys >> 8 & 255, keys & 255], np.float64), weights)]
    while len(clusters) < size and clusters[0].rank < 0:
        for half in _halves(heapq.heappop(clusters)):
            heapq.heappush(clusters, half)
    entries: Array = np.rint([cluster.mean for cluster in clusters]).astype(np.uint8)
    for _ in range(REFINEMENTS):
        _move_to_the_means(entries, pixels)
    return entries


# Sums stand for matrix products here, since BLAS rounds differently with the number of cores.
def _cluster(colors: NDArray[np.float64], weights: NDArray[np.intp]) -> _Cluster:
    mean = np.average(colors, 1, weights)
    return _Cluster(-float(((colors - mean[:, None]) ** 2 * weights).sum()), mean, colors, weights)


def _halves(cluster: _Cluster) -> list[_Cluster]:
    """Cut through the mean, across the direction that goes with the widest channel."""
    offsets = cluster.colors - cluster.mean[:, None]
    widest = offsets[(offsets**2 * cluster.weights).sum(axis=1).argmax()]
    direction = (offsets * widest * cluster.weights).sum(axis=1, keepdims=True)
    beyond = (offsets * direction).sum(axis=0) > 0
    return [_cluster(cluster.colors[:, side], cluster.weights[side]) for side in (beyond, ~beyond)]


def _move_to_the_means(entries: Array, pixels: Array) -> None:
    indices = np.empty((1, len(pixels), 1), np.uint8)
    Nearest(entries).index(pixels[None], indices, None)
    counts = np.bincount(indices.ravel(), minlength=len(entries))
    for channel in range(3):
        sums = np.bincount(indices.ravel(), pixels[:, channel], len(entries))
        entries[counts > 0, channel] = np.rint(sums[counts > 0] / counts[counts > 0])
