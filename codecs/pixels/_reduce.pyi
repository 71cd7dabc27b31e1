import numpy as np
from numpy.typing import NDArray

from ..core.model import Array

class Nearest:
    def __init__(self, palette: Array) -> None: ...
    def index(self, band: Array, out: Array, errors: NDArray[np.int32] | None) -> bool: ...

def diffuse(band: Array, levels: Array, out: Array, errors: NDArray[np.int32]) -> None: ...
