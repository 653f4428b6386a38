"""Names for the array types that the code passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[Any]  # the width varies: memory decides between int8, int32 and int64
Bools = NDArray[np.bool_]
