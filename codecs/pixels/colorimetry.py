"""Primaries and transfer curves, with the numbers that ITU-T H.273 gives them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Curve = Callable[[Floats], Floats]  # from a sample to light, both from 0 to 1
Point = tuple[float, float]  # CIE x and y

_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])
_WHITE_NITS, _HLG_PEAK_NITS, _PQ_PEAK_NITS = 203, 1000, 10_000  # ITU-R BT.2408
_KNEE = 0.75


class Primaries(NamedTuple):
    white: Point
    red: Point
    green: Point
    blue: Point

    def are_near(self, other: "Primaries") -> bool:
        return bool(np.abs(np.subtract(self, other)).max() < 0.002)

    def to_srgb(self) -> Floats:
        """The matrix for linear light, by which white stays white. Raises ValueError where there is none."""
        try:
            with np.errstate(all="raise"):
                matrix: Floats = np.linalg.solve(SRGB._to_cones(), self._to_cones())
        except (FloatingPointError, np.linalg.LinAlgError):
            matrix = np.full((3, 3), np.inf)
        if np.abs(matrix).max() > 100:
            raise ValueError("the primaries span no colors")
        return matrix

    def _to_cones(self) -> Floats:
        """From RGB to the eye's responses, as shares of those to white."""
        cones = _BRADFORD @ np.array([(x, y, 1 - x - y) for x, y in self]).T
        shares = cones[:, 1:] / cones[:, :1]
        matrix: Floats = shares * np.linalg.solve(shares, np.ones(3))
        return matrix


_D65, _C = (0.3127, 0.3290), (0.310, 0.316)
_P3 = (0.680, 0.320), (0.265, 0.690), (0.150, 0.060)
SRGB = Primaries(_D65, (0.640, 0.330), (0.300, 0.600), (0.150, 0.060))
PRIMARIES = {
    1: SRGB,
    4: Primaries(_C, (0.67, 0.33), (0.21, 0.71), (0.14, 0.08)),  # NTSC of 1953
    5: Primaries(_D65, (0.64, 0.33), (0.29, 0.60), (0.15, 0.06)),  # PAL
    **dict.fromkeys((6, 7), Primaries(_D65, (0.630, 0.340), (0.310, 0.595), (0.155, 0.070))),  # SMPTE C
    8: Primaries(_C, (0.681, 0.319), (0.243, 0.692), (0.145, 0.049)),  # film
    9: Primaries(_D65, (0.708, 0.292), (0.170, 0.797), (0.131, 0.046)),  # BT.2020
    10: Primaries((1 / 3, 1 / 3), (1, 0), (0, 1), (0, 0)),  # XYZ
    11: Primaries((0.314, 0.351), *_P3),  # DCI
    12: Primaries(_D65, *_P3),  # Display P3
    22: Primaries(_D65, (0.630, 0.340), (0.295, 0.605), (0.155, 0.077)),  # EBU 3213
}


def srgb_curve(samples: Floats) -> Floats:
    return np.where(samples <= 0.04045, samples / 12.92, ((samples + 0.055) / 1.055) ** 2.4)


def power(exponent: float) -> Curve:
    return lambda samples: samples**exponent


def narrow(curve: Curve) -> Curve:
    """For samples in video's range, where 16 is black and 235 white."""
    return lambda samples: curve(np.clip((samples * 255 - 16) / 219, 0, 1))


def _pq(samples: Floats) -> Floats:
    root = samples ** (32 / 2523)
    light = (np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)) ** (8192 / 1305)
    return _tone_mapped(light * _PQ_PEAK_NITS)


def _hlg(samples: Floats) -> Floats:
    scene = np.where(samples <= 0.5, samples**2 / 3, (np.exp((samples - 0.55991073) / 0.17883277) + 0.28466892) / 12)
    return _tone_mapped(scene**1.2 * _HLG_PEAK_NITS)


def _tone_mapped(nits: Floats) -> Floats:
    """Shadows and middle tones keep their light, and all that is brighter is squeezed into what is left."""
    light = nits / _WHITE_NITS
    over = np.maximum(light - _KNEE, 0)
    squeezed: Floats = np.minimum(light, _KNEE) + over / (1 + over / (1 - _KNEE))
    return squeezed


HDR_CURVES = {16: "PQ", 18: "HLG"}
CURVES: dict[int, Curve] = {
    # Video's curves describe a camera. A still picture with one of them is commonly shown as if it were sRGB's.
    **dict.fromkeys((1, 6, 7, 11, 12, 13, 14, 15), srgb_curve),
    4: power(2.2),
    5: power(2.8),
    8: power(1),
    16: _pq,
    17: power(2.6),
    18: _hlg,
}
