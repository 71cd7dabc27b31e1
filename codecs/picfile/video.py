"""TYPE=ccir601: 4:2:2 video in BT.601's studio range, four bytes for each pair of pixels."""

import numpy as np

from ..core.model import Array

_KR, _KB = 0.299, 0.114
_LUMA = np.array([_KR, 1 - _KR - _KB, _KB])
_TO_YUV = (
    np.array([_LUMA * 219, (np.eye(3)[2] - _LUMA) * 112 / (1 - _KB), (np.eye(3)[0] - _LUMA) * 112 / (1 - _KR)]) / 255
)
# In sixteen-bit fixed point, so that every machine gives the same bytes.
_FORWARD = np.rint(_TO_YUV * 65536).astype(np.int32)
_BACK = np.rint(np.linalg.inv(_TO_YUV) * 65536).astype(np.int32)
_BLACK = (16, 128, 128)


def row_bytes(width: int) -> int:
    return (width + 1) // 2 * 4


def _places(order: str) -> list[slice | int]:
    return [slice(order.index("y"), 4, 2), order.index("u"), order.index("v")]


def to_rgb(rows: Array, width: int, order: str) -> Array:
    """Both pixels of a pair get its chroma."""
    pairs = rows.reshape(len(rows), -1, 4).astype(np.int32)
    y, u, v = (pairs[:, :, place] - black for place, black in zip(_places(order), _BLACK, strict=True))
    band = np.empty((len(rows), width, 3), np.uint8)
    for channel, (of_y, of_u, of_v) in enumerate(_BACK):
        value = y * of_y + (u * of_u + v * of_v + 32768)[:, :, None] >> 16
        band[:, :, channel] = value.clip(0, 255).reshape(len(rows), -1)[:, :width]
    return band


def from_rgb(band: Array, order: str) -> Array:
    pairs = np.pad(band, ((0, 0), (0, band.shape[1] % 2), (0, 0)), "edge").reshape(len(band), -1, 2, 3)
    out = np.empty((*pairs.shape[:2], 4), np.uint8)
    for place, weights, black in zip(_places(order), _FORWARD, _BLACK, strict=True):
        value = sum(pairs[..., channel] * weights[channel] for channel in range(3))
        shared = value if isinstance(place, slice) else np.sum(value, axis=2) // 2
        out[:, :, place] = (shared + 32768 >> 16) + black
    return out
