"""What every engine is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ictourney.model.designs.rules import Rules, Ruling
from ictourney.model.engines.purchases import Batch, Purchases
from ictourney.model.markets.choices import Move, Moves
from ictourney.model.markets.exposures import Allocation
from ictourney.stats.samples import FoldSums, Sample
from ictourney.stats.scores import winners
from ictourney.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Lineup:
    """One design, and the distinct profiles to play under it."""

    rules: Rules
    profiles: Ints  # [profile, agent]: places in each agent's list of moves
    disclosed: Allocation | None  # the assignment of every round, if the agents were told it


class LotteryTally(NamedTuple):
    plain_wins: Sample  # [profile, agent]: the win rates, had the highest score won
    clipped: Sample  # [profile]: the share of rounds in which the chances were clipped


class Tally(NamedTuple):
    """What happened over all rounds of one lineup."""

    wins: Sample  # [profile, agent]. A round that nobody won counts for nobody
    estimates: Sample  # [profile, agent]: the design's statistic, summed over blocks
    lottery: LotteryTally | None
    saw_negative: bool  # whether any statistic fell below zero

    def of_profiles(self, rows: Ints) -> "Tally":
        """The tally of these rows, in this order. A row may be repeated."""
        return self._changed(lambda sample: sample.pick(rows))

    def collapsed(self) -> "Tally":
        """Without the folds, which are not needed for intervals across setups."""
        return self._changed(Sample.collapsed)

    def _changed(self, change: Callable[[Sample], Sample]) -> "Tally":
        lottery = None if self.lottery is None else LotteryTally(*map(change, self.lottery))
        return Tally(change(self.wins), change(self.estimates), lottery, self.saw_negative)


class Engine(Protocol):
    """Simulates one setup. The fast engine and the Mesa engine are two independent ways to do so."""

    def performance(self, agent: int, moves: Sequence[Move]) -> Sample:
        """`[move]`: what it would sell if every unit were this agent's. See `Market.performance`."""

    def performance_together(self, profile: Sequence[Move]) -> Floats:
        """`[agent]`: the mean performance of each of these moves while the others run too."""

    def reach(self, agent: int, moves: Sequence[Move]) -> Floats:
        """`[move, unit]`: on a network, the chance that one cascade reaches the unit."""

    def reach_together(self, profile: Sequence[Move]) -> Floats:
        """`[agent, unit]`: the same for each of these moves while the others run too."""

    def reach_in_folds(self, agent: int, move: Move) -> Sample:
        """`[unit]`: the same for one move, with the folds from which its error follows."""

    def one_run(self, profile: Sequence[Move], world: int) -> Bools:
        """`[agent, node]`: on a network, whom each campaign reaches when all run together in one world."""

    def play(self, moves: Moves, lineups: Sequence[Lineup], rounds: int) -> list[Tally]:
        """Play this many rounds of every profile of every lineup. All of them meet the same luck."""

    def purchases(self, moves: Moves, batch: Batch, batch_number: int) -> Purchases:
        """One batch of rounds, to be played at any skills. Its number names the luck of its cascades."""


class Scorer:
    """Tallies the rulings of one lineup.

    All that is counted in a round stands side by side in one array of columns, so that one sum does for all:
    the wins, the estimates, and under a lottery the plain wins and whether it was clipped.
    """

    def __init__(self, lineup: Lineup, rounds: int) -> None:
        profiles, self._agents = lineup.profiles.shape
        self._is_lottery = lineup.rules.is_lottery
        columns = 3 * self._agents + 1 if self._is_lottery else 2 * self._agents
        self._sums = FoldSums(profiles, columns, rounds)
        self._saw_negative = False

    def add(self, profiles: slice, rounds: int, measured: Ruling, nudged: Ruling | None) -> None:
        """The rulings run through a batch of rounds for each profile in turn."""
        nudged_columns = None if nudged is None else self._columns(nudged, rounds)
        self._sums.add(profiles, self._columns(measured, rounds), nudged_columns)
        self._saw_negative |= bool((measured.statistics < 0).any())

    def tally(self) -> Tally:
        sample = self._sums.sample()
        wins, estimates, plain_wins = np.arange(3 * self._agents).reshape(3, self._agents)
        lottery = None
        if self._is_lottery:
            lottery = LotteryTally(sample.pick(..., plain_wins), clipped=sample.pick(..., -1))
        return Tally(sample.pick(..., wins), sample.pick(..., estimates), lottery, self._saw_negative)

    def _columns(self, ruling: Ruling, rounds: int) -> Floats:
        """`[profile, round, column]`."""
        parts = [ruling.wins, np.einsum("rba->ra", ruling.statistics)]
        if self._is_lottery:
            has_winner = ruling.wins.sum(axis=1, keepdims=True) > 0
            parts.append(winners(ruling.scores, "sum") * has_winner)
            parts.append(ruling.clipped[:, None])
        columns = np.concatenate(parts, axis=1, dtype=np.float64)
        return columns.reshape(-1, rounds, columns.shape[1])
