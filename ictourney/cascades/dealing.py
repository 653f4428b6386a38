"""Random splits with exact sizes, several times as fast as numpy's shuffle."""

from typing import Any

import numpy as np

from ictourney.cascades.coins import uniform
from ictourney.cascades.compiling import kernel
from ictourney.runtime.arrays import Ints


@kernel
def deal(ends: Ints, owners: Ints, state: Any, assigned: Ints) -> None:
    """Fill each row of `assigned` from that row of `owners`, in parts whose sizes add up to `ends`.

    Each unit draws one of the places still open, so every split is equally likely.
    """
    open_until = np.empty(len(ends), dtype=np.int64)
    rounds, units = assigned.shape
    for played in range(rounds):
        for part in range(len(ends)):
            open_until[part] = ends[part]
        for unit in range(units):
            luck, state = uniform(state)
            place, chosen = min(int(luck * (units - unit)), units - unit - 1), 0
            for part in range(len(ends) - 1):
                is_past = place >= open_until[part]
                chosen += is_past
                open_until[part] -= 1 - is_past
            assigned[played, unit] = owners[played, chosen]
