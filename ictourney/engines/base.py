"""What every engine is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ictourney.analysis.samples import FoldSums, Sample
from ictourney.designs.rules import Decision, Rules
from ictourney.designs.scores import winners
from ictourney.markets.base import Allocation
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats, Ints


@dataclass(frozen=True)
class Fixture:
    """One design, and the distinct profiles to play under it."""

    rules: Rules
    profiles: Ints  # [profile, agent]: places in each agent's list of moves
    disclosed: Allocation | None


class Tally(NamedTuple):
    wins: Sample  # [fold, profile, agent]
    estimates: Sample  # the same, for the statistic summed over blocks
    # Under a lottery only, [fold, profile, agent + 1]: the win rates had the highest score won, and
    # last the share of rounds that were clipped.
    lottery: Sample
    saw_negative: bool  # whether any statistic fell below zero

    def map(self, change: Callable[[Sample], Sample]) -> "Tally":
        return Tally(change(self.wins), change(self.estimates), change(self.lottery), self.saw_negative)


class Engine(Protocol):
    """Made for one setup, and for each agent's distinct moves."""

    def performance(self, agent: int) -> Sample:
        """`[fold, move]`."""

    def reach(self, agent: int) -> Floats:
        """`[move, unit]`: on a network, the chance that one cascade reaches the unit."""

    def play(self, fixtures: Sequence[Fixture], rounds: int) -> list[Tally]: ...


# Each agent's distinct moves, with the first strategy that chose each.
Moves = Sequence[Mapping[Move, str]]


class Scorer:
    """Tallies the decisions of one fixture."""

    def __init__(self, fixture: Fixture, rounds: int) -> None:
        profiles, self._agents = fixture.profiles.shape
        self._is_lottery = fixture.rules.scale is not None
        columns = 3 * self._agents + 1 if self._is_lottery else 2 * self._agents
        self._measured, self._shifts = (FoldSums((profiles, columns), rounds) for _ in range(2))
        self._is_nudged = self._saw_negative = False

    def add(self, profiles: slice, rounds: int, measured: Decision, nudged: Decision | None) -> None:
        """The decisions run through a batch of rounds for each profile in turn."""
        figures = self._figures(measured, rounds)
        self._measured.add(profiles, figures)
        self._saw_negative |= bool(measured.statistics.min() < 0)
        if nudged is not None:
            self._is_nudged = True
            self._shifts.add(profiles, self._figures(nudged, rounds) - figures)

    def tally(self) -> Tally:
        sample = Sample(
            self._measured.means, self._measured.sizes, self._shifts.means if self._is_nudged else None
        )
        return Tally(
            sample.map(lambda figures: figures[..., : self._agents]),
            sample.map(lambda figures: figures[..., self._agents : 2 * self._agents]),
            sample.map(lambda figures: figures[..., 2 * self._agents :]),
            self._saw_negative,
        )

    def _figures(self, decision: Decision, rounds: int) -> Floats:
        columns = [decision.wins, np.einsum("rba->ra", decision.statistics)]
        if self._is_lottery:
            columns += [winners(decision.scores, "sum"), decision.clipped[:, None]]
        figures = np.concatenate(columns, axis=1, dtype=np.float64)
        return figures.reshape(-1, rounds, figures.shape[1])
