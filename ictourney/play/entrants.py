"""Strategies of a league whose code runs elsewhere. `entries/` makes them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ictourney.model.markets.choices import Move
from ictourney.model.strategies.choosing import Seated


class Place(NamedTuple):
    """Where in a league a strategy is asked to choose."""

    setup: int
    design: str
    seat: int


@dataclass(frozen=True)
class Entrant:
    name: str
    moves: Mapping[Place, Move]  # what it chose before it heard of any contest
    # Puts a fresh object of it in a seat, for one match. None if it keeps to its first move.
    seat_learner: Callable[[Place], Seated] | None = None
