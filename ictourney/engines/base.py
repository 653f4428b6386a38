"""What every engine is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ictourney.analysis.samples import FoldSums, Sample
from ictourney.designs.rules import Rules, Ruling
from ictourney.designs.scores import winners
from ictourney.engines.purchases import Purchases
from ictourney.markets.base import Allocation
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats, Ints


@dataclass(frozen=True)
class Lineup:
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


Moves = Sequence[Sequence[Move]]  # for each agent


class Engine(Protocol):
    """Made for one setup."""

    def performance(self, agent: int, moves: Sequence[Move]) -> Sample:
        """`[fold, move]`."""

    def reach(self, agent: int, moves: Sequence[Move]) -> Floats:
        """`[move, unit]`: on a network, the chance that one cascade reaches the unit."""

    def play(self, moves: Moves, lineups: Sequence[Lineup], rounds: int) -> list[Tally]: ...

    def purchases(
        self, moves: Moves, rules: Rules, allocation: Allocation, batch: int, luck: Floats
    ) -> Purchases:
        """One batch of rounds, to be played at any skills."""


class Scorer:
    """Tallies the rulings of one lineup."""

    def __init__(self, lineup: Lineup, rounds: int) -> None:
        profiles, self._agents = lineup.profiles.shape
        self._is_lottery = lineup.rules.scale is not None
        columns = 3 * self._agents + 1 if self._is_lottery else 2 * self._agents
        self._measured, self._shifts = (FoldSums(profiles, columns, rounds) for _ in range(2))
        self._is_nudged = self._saw_negative = False

    def add(self, profiles: slice, rounds: int, measured: Ruling, nudged: Ruling | None) -> None:
        """The rulings run through a batch of rounds for each profile in turn."""
        figures = self._figures(measured, rounds)
        self._measured.add(profiles, figures)
        self._saw_negative |= bool((measured.statistics < 0).any())
        if nudged is not None:
            self._is_nudged = True
            self._shifts.add(profiles, self._figures(nudged, rounds) - figures)

    def tally(self) -> Tally:
        sample = Sample(
            self._measured.means, self._measured.sizes, self._shifts.means if self._is_nudged else None
        )
        wins, estimates, lottery = np.split(
            np.arange(sample.folds.shape[-1]), [self._agents, 2 * self._agents]
        )
        return Tally(
            sample.pick(..., wins), sample.pick(..., estimates), sample.pick(..., lottery), self._saw_negative
        )

    def _figures(self, ruling: Ruling, rounds: int) -> Floats:
        columns = [ruling.wins, np.einsum("rba->ra", ruling.statistics)]
        if self._is_lottery:
            columns += [
                winners(ruling.scores, "sum") * (ruling.wins.sum(axis=1, keepdims=True) > 0),
                ruling.clipped[:, None],
            ]
        figures = np.concatenate(columns, axis=1, dtype=np.float64)
        return figures.reshape(-1, rounds, figures.shape[1])
