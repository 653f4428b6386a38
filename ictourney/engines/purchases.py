"""What units buy in a batch of rounds. A sum of Poisson draws is Poisson, so only cells' totals are drawn."""

from collections.abc import Sequence

import numpy as np

from ictourney.designs.rules import Rules, Ruling
from ictourney.markets.base import Allocation, Market
from ictourney.runtime.arrays import Floats, Ints

# Arrays of about this many cells stay in the processor's cache.
_CELLS_AT_ONCE = 1 << 15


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
        self._base = market.base_rate * counts[..., None]
        self._effects = []
        for agent, exposure in enumerate(exposures):
            discount = np.where(self._cells % (trial.agents + 1) == agent, 1.0, market.gamma)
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
