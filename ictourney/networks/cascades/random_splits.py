"""Random splits with exact sizes, several times as fast as numpy's shuffle.

Both functions fill `assigned[round, unit]`. A round's units fall into parts, whose sizes have the running
totals `ends[part]`, and each part goes to its entry of `owners[round, part]`.
"""

from typing import Any

import numpy as np

from ictourney.networks.cascades.coins import GOLDEN, scramble, uniform
from ictourney.networks.cascades.compiling import kernel
from ictourney.support.arrays import Ints


def deal(ends: Ints, owners: Ints, state: Any, assigned: Ints) -> None:
    """Each unit draws one of the places still open, so every split is equally likely."""
    _deal(ends, owners, state, assigned, np.empty(len(ends), dtype=np.int64))


def deal_in_bulk(ends: Ints, owners: Ints, state: Any, assigned: Ints) -> None:
    """About ten times as fast as `deal`, with other splits for the same state.

    Units first draw their parts independently, a byte each. Then units picked at random leave the parts that
    are too large. No step favours a unit, so every split is equally likely.
    """
    units = assigned.shape[1]
    highest_lots = np.maximum((256 * ends + units // 2) // max(units, 1) - 1, 0).astype(np.uint8)
    words = np.empty(units // 8 + 1, dtype=np.uint64)
    surplus = np.empty(len(ends) + 1, dtype=np.int64)
    _deal_in_bulk(ends, owners, state, assigned, highest_lots, words, words.view(np.uint8), surplus)


@kernel
def _deal(ends: Ints, owners: Ints, state: Any, assigned: Ints, open_until: Ints) -> None:
    """`open_until[part]` counts the places still open in that part and those before it."""
    rounds, units = assigned.shape
    for played in range(rounds):
        for part in range(len(ends)):
            open_until[part] = ends[part]
        for unit in range(units):
            luck, state = uniform(state)
            still_open = units - unit
            place = min(np.int64(luck * still_open), still_open - 1)
            chosen = 0
            for part in range(len(ends) - 1):
                is_past = place >= open_until[part]
                chosen += is_past
                open_until[part] -= 1 - is_past
            assigned[played, unit] = owners[played, chosen]


@kernel
def _deal_in_bulk(
    ends: Ints,
    owners: Ints,
    state: Any,
    assigned: Ints,
    highest_lots: Ints,
    words: Ints,
    lots: Ints,
    surplus: Ints,
) -> None:
    """`lots[unit]` are the bytes of `words`. A unit starts in the first part whose highest lot it is within.

    `surplus[owner]` is how many units the owner has too many.
    """
    rounds, units = assigned.shape
    parts = len(ends)
    for played in range(rounds):
        row = assigned[played]
        order = owners[played]

        # Draw the lots.
        for word in range(len(words)):
            state += GOLDEN
            words[word] = scramble(state)

        # Put every unit in the first part, and move it on once for each part that its lot is past.
        first_owner = order[0]
        for unit in range(units):
            row[unit] = first_owner
        surplus_before = np.int64(0)
        for part in range(parts - 1):
            highest = highest_lots[part]
            step = np.int8(order[part + 1] - order[part])
            moved = np.int32(0)
            for unit in range(units):  # narrow numbers and no branch, so that it is vectorised
                is_past = np.int8(lots[unit] > highest)
                row[unit] = np.int8(row[unit] + (step & -is_past))
                moved = np.int32(moved + is_past)
            surplus_so_far = units - moved - ends[part]
            surplus[order[part]] = surplus_so_far - surplus_before
            surplus_before = surplus_so_far
        surplus[order[parts - 1]] = -surplus_before

        # Fill the parts that are too small from those that are too large.
        for part in range(parts):
            owner = order[part]
            while surplus[owner] < 0:
                luck, state = uniform(state)
                picked = min(np.int64(luck * units), units - 1)
                giver = row[picked]
                if surplus[giver] > 0:
                    surplus[giver] -= 1
                    surplus[owner] += 1
                    row[picked] = owner
