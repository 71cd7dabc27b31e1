import numpy as np
from numpy.typing import NDArray

from ..core.model import Array

Floats = NDArray[np.float32]

def add_rows(rows: Array, starts: NDArray[np.intp], weights: Floats, sums: Floats) -> None: ...
def across(rows: Array | Floats, starts: NDArray[np.intp], weights: Floats, channels: int, out: Array) -> None: ...
def rounded(sums: Floats, out: Array) -> None: ...
