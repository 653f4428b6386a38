"""Random splits with exact sizes, several times as fast as numpy's shuffle."""

from typing import Any

import numpy as np

from ictourney.cascades.coins import GOLDEN, scramble, uniform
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


@kernel
def deal_in_bulk(ends: Ints, owners: Ints, state: Any, assigned: Ints) -> None:
    """The same job, about ten times as fast, with other splits for the same state.

    Units first draw their parts independently, a byte each. Then units picked at random leave the parts that
    are too large. No step favours a unit, so every split is equally likely.
    """
    rounds, units = assigned.shape
    words, surplus = np.empty(units // 8 + 1, dtype=np.uint64), np.empty(len(ends) + 1, dtype=np.int64)
    lots = words.view(np.uint8)
    for played in range(rounds):
        for word in range(len(words)):
            words[word] = scramble(state + np.uint64(word + 1) * GOLDEN)
        state += np.uint64(len(words)) * GOLDEN
        row, order, so_far = assigned[played], owners[played], 0
        first = order[0]
        for unit in range(units):
            row[unit] = first
        for part in range(len(ends) - 1):
            edge = np.uint8(max((256 * ends[part] + units // 2) // units - 1, 0))
            step, past = np.int8(order[part + 1] - order[part]), np.int32(0)
            for unit in range(units):
                is_past = np.int8(lots[unit] > edge)
                row[unit], past = np.int8(row[unit] + (step & -is_past)), np.int32(past + is_past)
            surplus[order[part]], so_far = units - past - ends[part] - so_far, units - past - ends[part]
        surplus[order[-1]] = -so_far
        for owner in order:
            while surplus[owner] < 0:
                luck, state = uniform(state)
                unit = min(int(luck * units), units - 1)
                if surplus[row[unit]] > 0:
                    surplus[row[unit]] -= 1
                    row[unit], surplus[owner] = owner, surplus[owner] + 1
