"""What units buy in a batch of rounds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import chain

import numpy as np

from ictourney.designs.rules import Rules, Ruling
from ictourney.markets.base import Allocation, Market
from ictourney.runtime.arrays import Floats, Ints

# Arrays of about this many cells stay in the processor's cache.
_CELLS_AT_ONCE, _UNITS_AT_ONCE = 1 << 15, 1 << 17
_PROFILES_AT_ONCE = 64


def draw_luck(market: Market, rounds: int, rng: np.random.Generator) -> Floats:
    """A standard normal for every cell that a design could fill."""
    agents = market.trial.agents
    return rng.standard_normal((rounds, market.blocks, agents, agents + 1))


class Purchases(ABC):
    """Rings up the purchases of one batch of rounds, for any profiles, and has the design decide.

    `profiles` is `[profile, agent]`. `skills`, of that shape, multiply all that each agent adds, and `data`
    multiplies the size of the trial.
    """

    rounds: int

    @abstractmethod
    def added(self, profiles: Ints) -> Floats:
        """`[profile, agent]`: the purchases that each campaign adds in a period, if no unit is left out."""

    @abstractmethod
    def chunks(self, profiles: int) -> list[slice]:
        """The profiles that `decide` may be given at once."""

    @abstractmethod
    def decide(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Ruling: ...

    def wins(self, profiles: Ints, skills: Floats, data: float = 1) -> Floats:
        """`[profile, round, agent]`, with a round that nobody won shared equally."""
        rulings = (self.decide(profiles[rows], skills[rows], data) for rows in self.chunks(len(profiles)))
        return np.concatenate([ruling.shares for ruling in rulings]).reshape(len(profiles), self.rounds, -1)


class CellPurchases(Purchases):
    """A sum of Poisson draws is Poisson, so only cells' totals are drawn.

    `base` is what is bought with no campaign, if not what the market says.
    """

    def __init__(
        self,
        market: Market,
        rules: Rules,
        allocation: Allocation,
        exposures: Sequence[Floats],
        luck: Floats,
        base: Floats | None = None,
    ) -> None:
        self._market, self._rules, self._counts, self._shape = market, rules, allocation.counts, luck.shape
        self._cells, self.rounds = np.flatnonzero(allocation.counts.any(axis=0)), len(luck)
        self._luck = self._by_cell(luck[..., None])[..., 0]
        self._baselines = allocation.baselines
        if base is None:
            base = market.base_rate * allocation.counts
            if (
                allocation.baselines is not None and market.base_rate
            ):  # the stated length may not be the true one
                base = allocation.baselines * (market.base_rate / market.trial.base_rate)
        self._base = self._by_cell(base[..., None])
        owners = self._cells % (market.trial.agents + 1)
        self._effects = [
            self._by_cell(exposure) * np.where(owners == agent, 1.0, market.gamma)[:, None, None]
            for agent, exposure in enumerate(exposures)
        ]

    def effects(self, profiles: Ints) -> list[Floats]:
        """What each agent's campaign adds, as `[profile, cell, round, parameter]`."""
        return [effect[moves] for effect, moves in zip(self._effects, profiles.T, strict=True)]

    def added(self, profiles: Ints) -> Floats:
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
        baselines = (
            _for_each(self._baselines, profiles) * data
            if self._baselines is not None and self._rules.adjust
            else None
        )
        return self._rules.decide(
            trial, self.totals(profiles, skills, data), _for_each(counts, profiles), baselines
        )

    def _by_cell(self, values: Floats) -> Floats:
        """From `[..., round, block, group, agent + 1, parameter]` to `[..., cell, round, parameter]`.

        Only filled cells are kept. Rounds come late, so that numpy's inner loops are long.
        """
        flat = values.reshape(*values.shape[:-4], -1, values.shape[-1])
        return np.ascontiguousarray(flat.swapaxes(-2, -3)[..., self._cells, :, :])


class UnitPurchases(Purchases):
    """For a design that scores single units, a few rounds at a time. `base` is by unit."""

    def __init__(
        self,
        market: Market,
        rules: Rules,
        allocation: Allocation,
        exposures: Sequence[Floats],
        luck: Floats,
        base: Floats | None = None,
    ) -> None:
        assert allocation.assigned is not None
        self._market, self._rules, self._exposures, self.rounds = market, rules, exposures, len(luck)
        self._assigned = allocation.assigned.reshape(-1, market.blocks, market.trial.units)
        own = market.base_rate if market.baselines is None else market.baselines
        self._base = np.broadcast_to(own if base is None else base, market.trial.units)
        self._seed = int(luck.view(np.uint64).flat[0])  # so that all profiles share their luck

    def added(self, profiles: Ints) -> Floats:
        market, total = self._market, np.zeros(profiles.shape)
        for rows in self._stretches(1):
            total += [[own[..., 0].sum() for own in self._by_unit(profile, rows)] for profile in profiles]
        return total * market.customers / (market.trial.units * market.length * self.rounds)

    def chunks(self, profiles: int) -> list[slice]:
        return [slice(start, start + _PROFILES_AT_ONCE) for start in range(0, profiles, _PROFILES_AT_ONCE)]

    def decide(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Ruling:
        market, rng = self._market, np.random.default_rng(self._seed)
        trial = market.trial if data == 1 else market.enlarged(data)
        copies = trial.units // market.trial.units  # more data is more units, or else higher rates
        rulings: list[list[Ruling]] = [[] for _ in profiles]
        for rows in self._stretches(copies):
            assigned = self._assigned[rows % len(self._assigned)].repeat(copies, axis=-1)
            luck = market.unit_luck(assigned.shape, rng)
            for place, profile in enumerate(profiles):
                effects = self._by_unit(profile, rows)
                powers, parameters = (
                    1 + np.arange(effects[0].shape[-1]),
                    self._base[:, None] * (data / copies),
                )
                for effect, skill in zip(
                    effects, np.ones(len(profile)) if skills is None else skills[place], strict=True
                ):
                    effect *= skill**powers * (data / copies)
                    parameters = np.add(effect, parameters, out=effect)
                outcomes = market.unit_outcomes(
                    parameters.repeat(copies, axis=2) if copies > 1 else parameters, luck
                )
                rulings[place].append(self._rules.decide_by_units(trial, assigned, outcomes))
        return Ruling(*map(np.concatenate, zip(*chain.from_iterable(rulings), strict=True)))

    def _stretches(self, copies: int) -> list[Ints]:
        step = max(1, _UNITS_AT_ONCE // (copies * self._assigned[0].size))
        return np.split(np.arange(self.rounds), range(step, self.rounds, step))

    def _by_unit(self, profile: Ints, rows: Ints) -> list[Floats]:
        """What each agent adds, as `[round, block, unit, parameter]`."""
        assigned, gamma, effects = self._assigned[rows % len(self._assigned)], self._market.gamma, []
        for agent, (exposure, move) in enumerate(zip(self._exposures, profile, strict=True)):
            own = exposure[move, ..., 0, :]
            effects.append(
                own[rows % len(own) if len(own) > 1 else [0]]
                * ((assigned == agent) * (1 - gamma) + gamma)[..., None]
            )
        return effects


def purchases_of(
    market: Market,
    rules: Rules,
    allocation: Allocation,
    exposures: Sequence[Floats],
    luck: Floats,
    base: Floats | None = None,
) -> Purchases:
    return (UnitPurchases if allocation.by_unit else CellPurchases)(
        market, rules, allocation, exposures, luck, base
    )


def _for_each(by_round: Floats, profiles: Ints) -> Floats:
    """The rounds again for each profile, unless one row stands for all."""
    if len(by_round) == 1:
        return by_round
    return np.moveaxis(np.tile(np.moveaxis(by_round, 0, -1), len(profiles)), -1, 0)
