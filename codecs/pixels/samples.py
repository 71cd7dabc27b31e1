"""Samples in arrays: packing, widening, looking up and rearranging them."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.model import Array
from . import _planes


@cache
def widened(bits: int) -> Array:
    """The 8-bit value of each value of fewer bits: its bit pattern, repeated."""
    return np.array([int((f"{value:0{bits}b}" * 8)[:8], 2) for value in range(1 << bits)], np.uint8)


def scaled_to_8_bits(samples: NDArray[Any], largest: int = 0xFFFF) -> Array:
    return ((samples.astype(np.uint32) * 255 + largest // 2) // largest).astype(np.uint8)


def look_up(table: Array, indices: Array) -> Array:
    """`table[indices]`, for a table of single bytes; several times as fast as numpy's indexing."""
    looked_up = indices.tobytes().translate(table.tobytes().ljust(256, b"\0"))
    return np.frombuffer(looked_up, np.uint8).reshape(indices.shape)


@cache
def _levels_in_each_byte(depth: int) -> Array:
    shifts = np.arange(8 - depth, -1, -depth)
    levels: Array = widened(depth)[np.arange(256)[:, None] >> shifts & (1 << depth) - 1]
    return levels


def unpack_grey(rows: Array, depth: int, width: int, skip: int = 0) -> Array:
    """Make a band from rows of packed grey, high bits first, whose first `skip` pixels are padding."""
    levels = rows if depth == 8 else _levels_in_each_byte(depth).take(rows, axis=0).reshape(len(rows), -1)
    return np.ascontiguousarray(levels[:, skip : skip + width, None])


def pack(values: Array, depth: int, skip: int = 0) -> Array:
    """Pack rows of `depth`-bit values, high bits first, after `skip` pixels of padding."""
    if depth == 8:
        return values
    if depth == 1 and not skip:
        return np.packbits(values, axis=1)
    per_byte = 8 // depth
    rows, width = values.shape
    slots = np.zeros((rows, -(-(skip + width) // per_byte) * per_byte), np.uint8)
    slots[:, skip : skip + width] = values
    packed = slots[:, ::per_byte].copy()
    for slot in range(1, per_byte):
        packed <<= depth
        packed |= slots[:, slot::per_byte]
    return packed


def pack_grey(band: Array, depth: int, skip: int = 0) -> Array:
    """Pack a grey band that has only the levels of `depth`."""
    return pack(band[:, :, 0] >> np.uint8(8 - depth) if depth < 8 else band[:, :, 0], depth, skip)


def interleave(planes: Sequence[Array]) -> Array:
    """Make a band from planes shaped (rows, width)."""
    if len(planes) == 1:
        return np.ascontiguousarray(planes[0][:, :, None])
    band = np.empty((*planes[0].shape, len(planes)), np.uint8)
    _planes.join(tuple(np.ascontiguousarray(plane, np.uint8) for plane in planes), band)
    return band


def select(band: Array, channels: Sequence[int]) -> Array:
    """The band with just these channels, in this order."""
    if list(channels) == list(range(band.shape[2])):
        return np.ascontiguousarray(band)
    out = np.empty((*band.shape[:2], len(channels)), np.uint8)
    _planes.pick(np.ascontiguousarray(band), tuple(channels), out)
    return out


def separated(band: Array) -> Array:
    """The band's samples, shaped (channels, rows, width)."""
    band = np.ascontiguousarray(band)
    if band.shape[2] == 1:
        return band.reshape(1, *band.shape[:2])
    planes = np.empty((band.shape[2], *band.shape[:2]), np.uint8)
    _planes.split(band, planes)
    return planes


def planes_of(band: Array) -> list[Array]:
    return list(separated(band))
