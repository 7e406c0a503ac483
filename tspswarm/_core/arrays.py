"""Names for the array types that kernels take."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Nodes = NDArray[np.uint32]  # Unsigned, so that indexing with one needs no test for a negative.

# For kernels: a node's number as a signed integer, since numba adds signed to unsigned as floats. The second makes an
# index that needs no test for a negative.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)
