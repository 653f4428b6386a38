"""The fast engine. It plays on arrays, a batch of rounds at a time."""

from collections.abc import Iterator, Sequence
from functools import partial

from ictourney.analysis.samples import Sample
from ictourney.designs.rules import Rules
from ictourney.engines.base import Lineup, Moves, Scorer, Tally
from ictourney.engines.purchases import Purchases, draw_luck, purchases_of
from ictourney.markets.base import Allocation, Exposure, Market
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats
from ictourney.runtime.progress import track
from ictourney.runtime.randomness import Streams
from ictourney.runtime.threads import in_threads

Batch = tuple[int, int, list[Allocation]]


class FastEngine:
    def __init__(self, market: Market, streams: Streams) -> None:
        self._market, self._streams, self.reach = market, streams, market.reach

    def performance(self, agent: int, moves: Sequence[Move]) -> Sample:
        return Sample(self._market.performance(agent, moves), self._market.fold_sizes)

    def play(self, moves: Moves, lineups: Sequence[Lineup], rounds: int) -> list[Tally]:
        for agent, own in enumerate(moves):  # measured up front: the threads then only read
            self.performance(agent, own)
        market, scorers = self._market, [Scorer(lineup, rounds) for lineup in lineups]
        batches = in_threads(
            partial(self._expose, moves), self._batches(lineups, rounds), None if market.trial.network else 1
        )
        for (batch, size, allocations), exposures in track(
            batches, "Playing rounds", -(-rounds // market.batch_rounds)
        ):
            luck = draw_luck(market, size, self._streams.generator("purchases", batch))
            for index, (lineup, scorer) in enumerate(zip(lineups, scorers, strict=True)):
                measured, nudged = zip(*(by_design[index] for by_design in exposures), strict=True)
                plain, moved = (
                    None
                    if own[0] is None
                    else purchases_of(market, lineup.rules, allocations[index], own, luck)
                    for own in (measured, nudged)
                )
                assert plain is not None
                for rows in plain.chunks(len(lineup.profiles)):
                    profiles = lineup.profiles[rows]
                    scorer.add(rows, size, plain.decide(profiles), moved.decide(profiles) if moved else None)
        return [scorer.tally() for scorer in scorers]

    def purchases(
        self, moves: Moves, rules: Rules, allocation: Allocation, batch: int, luck: Floats
    ) -> Purchases:
        market = self._market
        exposures = [
            market.exposure(agent, own, allocation, batch, len(luck)) for agent, own in enumerate(moves)
        ]
        return purchases_of(market, rules, allocation, exposures, luck)

    def _batches(self, lineups: Sequence[Lineup], rounds: int) -> Iterator[Batch]:
        """Designs run here and in `play`, on the caller's thread, so a custom one need not be thread-safe."""
        for batch, start in enumerate(range(0, rounds, self._market.batch_rounds)):
            size = min(self._market.batch_rounds, rounds - start)
            allocations = [
                lineup.disclosed
                or self._market.allocate(lineup.rules, size, self._streams.generator("assign", batch))
                for lineup in lineups
            ]
            yield batch, size, allocations

    def _expose(self, moves: Moves, batch: Batch) -> tuple[Batch, list[list[Exposure]]]:
        number, size, allocations = batch
        return batch, [
            self._market.exposures(agent, own, allocations, number, size) for agent, own in enumerate(moves)
        ]
