import numpy as np
from numpy.typing import NDArray

def copy(source: NDArray[np.uint8], target: NDArray[np.uint8], boxes: NDArray[np.int64]) -> None: ...
