import numpy as np
from numpy.typing import NDArray

from ..core.model import Array

class Walker:
    offset: int
    line: int
    channel: int
    x: int
    painted: int
    ended: bool
    fault: str | None
    def __init__(self, offset: int, line: int, sample_bytes: int) -> None: ...
    def walk(
        self,
        window: bytes | memoryview,
        until: int,
        planes: Array | None = None,
        plane_of: NDArray[np.int16] | None = None,
    ) -> None: ...

def encode(band: Array, alpha: bool, top: bool, out: Array) -> int: ...
