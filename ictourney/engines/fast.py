"""The fast engine. It plays on arrays, a batch of rounds at a time."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ictourney.analysis.samples import ROUND_FOLDS, Sample
from ictourney.engines.base import Lineup, Scorer, Tally
from ictourney.engines.purchases import Batch, Purchases, draw_luck, purchases_of
from ictourney.markets.allocation import Allocation
from ictourney.markets.base import Exposure, Market
from ictourney.markets.choices import Move, Moves
from ictourney.runtime.arrays import Floats
from ictourney.runtime.progress import track
from ictourney.runtime.randomness import Streams
from ictourney.runtime.threads import in_threads


class _Assigned(NamedTuple):
    """A batch of rounds whose units have been assigned under every design."""

    number: int
    rounds: int
    allocations: list[Allocation]  # one for each lineup


class FastEngine:
    """For each batch: the designs assign, the campaigns spread, units buy, and the designs pick winners.

    Only the spreading runs in threads. Designs run on the caller's, so a custom one need not be thread-safe.
    """

    def __init__(self, market: Market, streams: Streams) -> None:
        self._market = market
        self._streams = streams

    def performance(self, agent: int, moves: Sequence[Move]) -> Sample:
        return Sample(self._market.performance(agent, moves), self._market.fold_sizes)

    def reach(self, agent: int, moves: Sequence[Move]) -> Floats:
        return self._market.reach(agent, moves)

    def play(self, moves: Moves, lineups: Sequence[Lineup], rounds: int) -> list[Tally]:
        market = self._market
        assert market.batch_rounds % ROUND_FOLDS == 0  # so that every batch starts at the first fold
        for agent, own in enumerate(moves):
            self.performance(agent, own)  # measures reach with all cores, before the batches need it
        scorers = [Scorer(lineup, rounds) for lineup in lineups]
        threads = None if market.network else 1
        spread = in_threads(partial(self._spread, moves), self._assign(lineups, rounds), threads)
        for assigned, exposures in track(spread, "Playing rounds", math.ceil(rounds / market.batch_rounds)):
            luck = draw_luck(market, assigned.rounds, self._streams.generator("purchases", assigned.number))
            for place, lineup in enumerate(lineups):
                batch = Batch(market, lineup.rules, assigned.allocations[place], luck)
                _score(batch, lineup, [by_lineup[place] for by_lineup in exposures], scorers[place])
        return [scorer.tally() for scorer in scorers]

    def purchases(self, moves: Moves, batch: Batch, batch_number: int) -> Purchases:
        exposures = [
            self._market.exposure(agent, own, batch.allocation, batch_number, batch.rounds)
            for agent, own in enumerate(moves)
        ]
        return purchases_of(batch, exposures)

    def _assign(self, lineups: Sequence[Lineup], rounds: int) -> Iterator[_Assigned]:
        market = self._market
        for number, start in enumerate(range(0, rounds, market.batch_rounds)):
            size = min(market.batch_rounds, rounds - start)
            allocations = [
                lineup.disclosed
                or market.allocate(lineup.rules, size, self._streams.generator("assign", number))
                for lineup in lineups
            ]
            yield _Assigned(number, size, allocations)

    def _spread(self, moves: Moves, assigned: _Assigned) -> tuple[_Assigned, list[list[Exposure]]]:
        """The batch again, and its exposures as `[agent][lineup]`."""
        exposures = [
            self._market.exposures(agent, own, assigned.allocations, assigned.number, assigned.rounds)
            for agent, own in enumerate(moves)
        ]
        return assigned, exposures


def _score(batch: Batch, lineup: Lineup, exposures: Sequence[Exposure], scorer: Scorer) -> None:
    """Play every profile on this batch: as measured, and with reach nudged if it is not exact."""
    measured = purchases_of(batch, [exposure.measured for exposure in exposures])
    nudged_exposures = [exposure.nudged for exposure in exposures if exposure.nudged is not None]
    nudged = purchases_of(batch, nudged_exposures) if nudged_exposures else None
    for rows in measured.chunks(len(lineup.profiles)):
        profiles = lineup.profiles[rows]
        scorer.add(rows, batch.rounds, measured.decide(profiles), nudged.decide(profiles) if nudged else None)
