"""The fast engine. A sum of Poisson draws is Poisson, so it draws each cell's total and never a unit's."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ictourney.analysis.samples import Sample
from ictourney.designs.rules import Rules, Ruling
from ictourney.engines.base import Lineup, Moves, Scorer, Tally
from ictourney.markets.base import Allocation, Exposure, Market
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats, Ints
from ictourney.runtime.progress import track
from ictourney.runtime.randomness import Streams
from ictourney.runtime.threads import in_threads

# Arrays of about this many cells stay in the processor's cache.
_CELLS_AT_ONCE = 1 << 15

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
                    None if own[0] is None else Purchases(market, lineup.rules, allocations[index], own, luck)
                    for own in (measured, nudged)
                )
                assert plain is not None
                for rows in plain.chunks(len(lineup.profiles)):
                    profiles = lineup.profiles[rows]
                    scorer.add(rows, size, plain.decide(profiles), moved.decide(profiles) if moved else None)
        return [scorer.tally() for scorer in scorers]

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


def draw_luck(market: Market, rounds: int, rng: np.random.Generator) -> Floats:
    """A standard normal for every cell that a design could fill."""
    agents = market.trial.agents
    return rng.standard_normal((rounds, market.blocks, agents, agents + 1))


class Purchases:
    """Rings up the purchases of one batch of rounds, for any profiles, and has the design decide."""

    def __init__(
        self, market: Market, rules: Rules, allocation: Allocation, exposures: Sequence[Floats], luck: Floats
    ) -> None:
        self._market, self._rules, self._counts, self._shape = market, rules, allocation.counts, luck.shape
        trial, rounds = market.trial, len(luck)
        self._cells = np.flatnonzero(allocation.counts.any(axis=0))
        # Rounds come last, so that numpy's inner loops are long.
        self._luck = np.ascontiguousarray(luck.reshape(rounds, -1).T[self._cells])
        counts = allocation.counts.reshape(len(allocation.counts), -1).T[self._cells]
        self._base = trial.base_rate * counts[..., None]
        self._effects = []
        for agent, exposure in enumerate(exposures):
            discount = np.where(self._cells % (trial.agents + 1) == agent, 1.0, trial.gamma)
            by_cell = exposure.reshape(*exposure.shape[:2], -1, exposure.shape[-1]).swapaxes(1, 2)
            self._effects.append(np.ascontiguousarray(by_cell[:, self._cells] * discount[:, None, None]))

    def chunks(self, profiles: int) -> list[slice]:
        step = max(1, _CELLS_AT_ONCE // max(self._luck.size, 1))
        return [slice(start, start + step) for start in range(0, profiles, step)]

    def totals(self, profiles: Ints) -> Floats:
        """`[round, block, group, agent + 1]`, with the rounds of each profile in turn."""
        parameters = self._base + sum(
            effect[moves] for effect, moves in zip(self._effects, profiles.T, strict=True)
        )
        rounds, *cells = self._shape
        totals = np.zeros((int(np.prod(cells)), len(profiles), rounds))
        totals[self._cells] = self._market.cell_totals(parameters, self._luck).swapaxes(0, 1)
        return np.moveaxis(totals.reshape(*cells, -1), -1, 0)

    def decide(self, profiles: Ints) -> Ruling:
        counts = self._counts
        if len(counts) > 1:
            counts = np.moveaxis(np.tile(np.moveaxis(counts, 0, -1), len(profiles)), -1, 0)
        return self._rules.decide(self._market.trial, self.totals(profiles), counts)
