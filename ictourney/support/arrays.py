"""Names for the array types that the code passes around, and a key for an array's contents."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[Any]  # the width varies: memory decides between int8, int32 and int64
Bools = NDArray[np.bool_]


def digest(array: NDArray[Any]) -> str:
    """Stands for the array's contents in a memo's key."""
    return hashlib.sha256(array.tobytes()).hexdigest()


def slices(count: int, step: int) -> list[slice]:
    """Cut `count` things into lots of `step`, of which the last may be smaller."""
    return [slice(start, start + step) for start in range(0, count, step)]
