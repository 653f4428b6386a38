"""Lists of moves, and the way from places in one list to places in another.

Several strategies often choose the same move, and so do several designs. Simulating each distinct move once
saves most of the work, but a profile must then be translated into places among those moves.
"""

from collections.abc import Sequence

import numpy as np

from ictourney.model.markets.choices import Move, Moves
from ictourney.support.arrays import Ints


def distinct_moves(*lists: Moves) -> list[list[Move]]:
    """For each agent, the moves of all these lists without repeats, in the order of first appearance."""
    by_agent = zip(*lists, strict=True)
    return [list(dict.fromkeys(move for moves in own for move in moves)) for own in by_agent]


def places_in(wanted: Sequence[Move], known: Sequence[Move]) -> Ints:
    """The place of each wanted move among the known ones."""
    return np.array([known.index(move) for move in wanted])


class Translation:
    """Turns profiles of places in `source` into profiles of the same moves' places in `target`."""

    def __init__(self, source: Moves, target: Moves) -> None:
        self._places = [places_in(wanted, known) for wanted, known in zip(source, target, strict=True)]

    def __call__(self, profiles: Ints) -> Ints:
        """`[profile, agent]`, before and after."""
        return np.column_stack([places[profiles[:, agent]] for agent, places in enumerate(self._places)])
