"""What units buy in a batch of rounds. A sum of Poisson draws is Poisson, so only cells' totals are drawn."""

import math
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
    """Rings up the purchases of one batch of rounds, for any profiles, and has the design decide.

    `profiles` is `[profile, agent]`. `skills`, of that shape, multiply all that each agent adds, and `data`
    multiplies the size of the trial.
    """

    def __init__(
        self, market: Market, rules: Rules, allocation: Allocation, exposures: Sequence[Floats], luck: Floats
    ) -> None:
        self._market, self._rules, self._counts, self._shape = market, rules, allocation.counts, luck.shape
        self._cells, self.rounds = np.flatnonzero(allocation.counts.any(axis=0)), len(luck)
        self._luck = self._by_cell(luck[..., None])[..., 0]
        self._base = market.base_rate * self._by_cell(allocation.counts[..., None])
        owners = self._cells % (market.trial.agents + 1)
        self._effects = [
            self._by_cell(exposure) * np.where(owners == agent, 1.0, market.gamma)[:, None, None]
            for agent, exposure in enumerate(exposures)
        ]

    def effects(self, profiles: Ints) -> list[Floats]:
        """What each agent's campaign adds, as `[profile, cell, round, parameter]`."""
        return [effect[moves] for effect, moves in zip(self._effects, profiles.T, strict=True)]

    def added(self, profiles: Ints) -> Floats:
        """`[profile, agent]`: the purchases that each campaign adds in a period, if no unit is left out."""
        market = self._market
        scale = market.customers * market.blocks / (self._counts[0].sum() * market.length)
        effects = self.effects(profiles)
        return np.column_stack([scale * own[..., 0].sum(axis=1).mean(axis=1) for own in effects])

    def chunks(self, profiles: int) -> list[slice]:
        step = max(1, _CELLS_AT_ONCE // max(self._luck.size, 1))
        return [slice(start, start + step) for start in range(0, profiles, step)]

    def totals(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Floats:
        """`[round, block, group, agent + 1]`, with the rounds of each profile in turn."""
        effects = self.effects(profiles)
        if skills is not None:
            powers = 1 + np.arange(effects[0].shape[-1])  # a mean, and then a variance
            effects = [
                own * skill[:, None, None, None] ** powers
                for own, skill in zip(effects, skills.T, strict=True)
            ]
        parameters = (self._base + sum(effects)) * data
        rounds, *cells = self._shape
        totals = np.zeros((math.prod(cells), len(profiles), rounds))
        totals[self._cells] = self._market.cell_totals(parameters, self._luck).swapaxes(0, 1)
        return np.moveaxis(totals.reshape(*cells, -1), -1, 0)

    def decide(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Ruling:
        trial, counts = self._market.trial, self._counts
        if data != 1:
            trial = self._market.enlarged(data)
            counts = counts * (trial.units / self._market.trial.units)
        if len(counts) > 1:
            counts = np.moveaxis(np.tile(np.moveaxis(counts, 0, -1), len(profiles)), -1, 0)
        return self._rules.decide(trial, self.totals(profiles, skills, data), counts)

    def wins(self, profiles: Ints, skills: Floats, data: float = 1) -> Floats:
        """`[profile, round, agent]`."""
        rulings = (self.decide(profiles[rows], skills[rows], data) for rows in self.chunks(len(profiles)))
        return np.concatenate([ruling.wins for ruling in rulings]).reshape(len(profiles), self.rounds, -1)

    def _by_cell(self, values: Floats) -> Floats:
        """From `[..., round, block, group, agent + 1, parameter]` to `[..., cell, round, parameter]`.

        Only filled cells are kept. Rounds come late, so that numpy's inner loops are long.
        """
        flat = values.reshape(*values.shape[:-4], -1, values.shape[-1])
        return np.ascontiguousarray(flat.swapaxes(-2, -3)[..., self._cells, :, :])
