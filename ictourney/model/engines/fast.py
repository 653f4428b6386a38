"""The fast engine. It plays on arrays, a batch of rounds at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ictourney.model.designs.rules import Rules
from ictourney.model.engines.base import Lineup, Scorer, Tally
from ictourney.model.engines.purchases import SOURCES, Batch, Purchases, by_source, draw_luck, purchases_of
from ictourney.model.markets.base import Market
from ictourney.model.markets.choices import Move, Moves
from ictourney.model.markets.exposures import Allocation, Scored
from ictourney.stats.samples import ROUND_FOLDS, FoldSums, Sample
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.progress import track
from ictourney.support.randomness import Streams
from ictourney.support.threads import in_threads


class _Assigned(NamedTuple):
    """A batch of rounds whose units have been assigned under every design."""

    number: int
    rounds: int
    allocations: list[Allocation]  # one for each lineup


class _Lot(NamedTuple):
    """As many of a lineup's profiles as fit in memory. That is nearly always all of them."""

    lineup: Lineup
    first: int  # the row in the lineup of its first profile
    profiles: Ints
    scorer: Scorer  # of the whole lineup

    def score(self, batch: Batch, exposures: Scored) -> None:
        """Play every profile on this batch: as measured, and with reach nudged if it is not exact."""
        measured = purchases_of(batch, exposures.measured)
        nudged = purchases_of(batch, exposures.nudged) if exposures.nudged else None
        for cases in measured.chunks(len(self.profiles)):
            profiles = self.profiles[cases]
            start = self.first + cases.start
            nudged_ruling = nudged.decide(profiles) if nudged else None
            self.scorer.add(
                slice(start, start + len(profiles)), batch.rounds, measured.decide(profiles), nudged_ruling
            )


class FastEngine:
    """For each batch: the designs assign, the campaigns spread, units buy, and the designs pick winners.

    Only the spreading runs in threads. Designs run on the caller's, so a custom one need not be thread-safe.
    """

    def __init__(self, market: Market, streams: Streams) -> None:
        self._market = market
        self._streams = streams

    def performance(self, agent: int, moves: Sequence[Move]) -> Sample:
        return Sample(self._market.performance(agent, moves), self._market.fold_sizes)

    def performance_together(self, profile: Sequence[Move]) -> Floats:
        return self._market.performance_together(profile)

    def reach(self, agent: int, moves: Sequence[Move]) -> Floats:
        return self._market.reach(agent, moves)

    def reach_together(self, profile: Sequence[Move]) -> Floats:
        return self._market.reach_together(profile)

    def reach_in_folds(self, agent: int, move: Move) -> Sample:
        return self._market.reach_in_folds(agent, move)

    def one_run(self, profile: Sequence[Move], world: int) -> Bools:
        return self._market.one_run(profile, world)

    def play(self, moves: Moves, lineups: Sequence[Lineup], rounds: int) -> list[Tally]:
        market = self._market
        assert market.batch_rounds % ROUND_FOLDS == 0  # so that every batch starts at the first fold
        for agent, own in enumerate(moves):
            self.performance(agent, own)  # measures reach with all cores, before the batches need it
        scorers = [Scorer(lineup, rounds) for lineup in lineups]
        by_unit = any(lineup.rules.scores_units for lineup in lineups)
        fit_in_memory = market.exposure_model.profiles_at_once(by_unit, min(rounds, market.batch_rounds))
        at_once = max(1, fit_in_memory // len(lineups))
        for first in range(0, max(len(lineup.profiles) for lineup in lineups), at_once):
            lots = [
                _Lot(lineup, first, lineup.profiles[first : first + at_once], scorer)
                for lineup, scorer in zip(lineups, scorers, strict=True)
                if first < len(lineup.profiles)
            ]
            self._play_lots(moves, lots, rounds)
        return [scorer.tally() for scorer in scorers]

    def purchases(self, moves: Moves, batch: Batch, batch_number: int) -> Purchases:
        exposures = self._market.exposure_model.measured(moves, batch.allocation, batch_number, batch.rounds)
        return purchases_of(batch, exposures)

    def sources(
        self, profile: Sequence[Move], rules: Rules, disclosed: Allocation | None, rounds: int
    ) -> Sample:
        """`[agent, source]`: `by_source`, over the very rounds that `play` meets."""
        market = self._market
        only_moves = np.zeros(len(profile), dtype=np.int64)
        lineup = Lineup(rules, only_moves[None], disclosed)
        spread = market.exposure_model.spreading([[move] for move in profile], [lineup.profiles])
        sums = FoldSums(len(profile), len(SOURCES), rounds)
        for batch in self._assign([lineup], rounds):
            by_cell = replace(batch.allocations[0], by_unit=False)
            (scored,) = spread([by_cell], batch.number, batch.rounds)
            count = partial(by_source, market, by_cell, rounds=batch.rounds)
            nudged = count(scored.nudged.of_one(only_moves)) if scored.nudged else None
            sums.add(slice(None), count(scored.measured.of_one(only_moves)), nudged)
        return sums.sample()

    def _play_lots(self, moves: Moves, lots: Sequence[_Lot], rounds: int) -> None:
        """Play every round. Luck belongs to the number of a batch, so later lots meet the same rounds."""
        market = self._market
        spread = market.exposure_model.spreading(moves, [lot.profiles for lot in lots])

        def with_exposures(assigned: _Assigned) -> tuple[_Assigned, list[Scored]]:
            return assigned, spread(assigned.allocations, assigned.number, assigned.rounds)

        threads = None if market.network else 1
        batches = in_threads(with_exposures, self._assign([lot.lineup for lot in lots], rounds), threads)
        for assigned, exposures in track(
            batches, "Simulating trials", math.ceil(rounds / market.batch_rounds)
        ):
            luck = draw_luck(market, assigned.rounds, self._streams.generator("purchases", assigned.number))
            for lot, allocation, scored in zip(lots, assigned.allocations, exposures, strict=True):
                lot.score(Batch(market, lot.lineup.rules, allocation, luck), scored)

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
