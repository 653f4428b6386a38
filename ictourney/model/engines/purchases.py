"""What units buy in a batch of rounds, and whom the design then picks.

`markets/base.py` explains the axes. A *case* is one profile of moves, at one set of skills.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ictourney.model.designs.rules import Rules, Ruling
from ictourney.model.markets.base import Market, spillover_weights
from ictourney.model.markets.exposures import Allocation, Exposures
from ictourney.support.arrays import Floats, Ints, slices
from ictourney.support.threads import stop_if_asked

# Arrays of about these sizes stay in the processor's cache.
_CELLS_AT_ONCE = 1 << 15
_UNITS_AT_ONCE = 1 << 17
_CASES_AT_ONCE = 64

SOURCES = ("own", "spillover", "usual")  # of what an agent's units buy


def draw_luck(market: Market, rounds: int, rng: np.random.Generator) -> Floats:
    """`[round, block, group, owner]`: a standard normal for every cell that a design could fill."""
    agents = market.trial.agents
    return rng.standard_normal((rounds, market.blocks, agents, agents + 1))


def draw_drift(market: Market, drift: float, rounds: int, rng: np.random.Generator) -> Floats:
    """`[round, group]`: what each group's base rates are multiplied by. It is lognormal, with a mean of 1."""
    return np.exp(drift * rng.standard_normal((rounds, market.trial.agents)) - drift**2 / 2)


class Batch(NamedTuple):
    """Some rounds of one design: all that they hold before the agents move."""

    market: Market
    rules: Rules
    allocation: Allocation
    luck: Floats  # from `draw_luck`
    drift: Floats | None = None  # from `draw_drift`. Only the decision's rounds have one
    is_rough: bool = False  # whether a few counts may be off by one, since nothing is scored on these rounds

    @property
    def rounds(self) -> int:
        return len(self.luck)


class Purchases(ABC):
    """One batch of rounds, which can be played for any cases.

    `profiles` is `[case, agent]`, and holds places among each agent's moves. `skills`, of that shape,
    multiply all that each agent adds. `data` multiplies the size of the trial.
    """

    rounds: int

    @abstractmethod
    def added(self, profiles: Ints) -> Floats:
        """`[case, agent]`: the purchases that each campaign adds in a period, if no unit is left out."""

    @abstractmethod
    def chunks(self, cases: int) -> list[slice]:
        """The cases that `decide` may be given at once."""

    @abstractmethod
    def decide(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Ruling:
        """The ruling's rounds run through the whole batch for each case in turn."""

    def shares(self, profiles: Ints, skills: Floats, data: float = 1) -> Floats:
        """`[case, round, agent]`: its share of the win. A round that nobody won is shared equally."""
        rulings = (self.decide(profiles[cases], skills[cases], data) for cases in self.chunks(len(profiles)))
        return np.concatenate([ruling.shares for ruling in rulings]).reshape(len(profiles), self.rounds, -1)


def purchases_of(batch: Batch, exposures: Exposures, base: Floats | None = None) -> Purchases:
    """`base` is what is bought with no campaign, by cell or by unit, if the market's figure will not do."""
    kind = UnitPurchases if batch.allocation.by_unit else CellPurchases
    return kind(batch, exposures, base)


class CellPurchases(Purchases):
    """A sum of Poisson draws is Poisson, so only cells' totals are drawn.

    Inside, block, group and owner are one axis `cell`, which has only the cells that get any units. Rounds
    come after it, so that numpy's inner loops are long. That axis has length 1 where rounds are alike.
    """

    def __init__(self, batch: Batch, exposures: Exposures, base: Floats | None = None) -> None:
        market = batch.market
        self.rounds = batch.rounds
        # Not the whole batch, whose assignment of single units is large and is needed no more.
        self._market = market
        self._rules = batch.rules
        self._is_rough = batch.is_rough
        self._counts = batch.allocation.counts
        self._baselines = batch.allocation.baselines
        self._cells = np.flatnonzero(batch.allocation.counts.any(axis=0))
        self._luck = _by_cell(batch.luck[..., None], self._cells)[..., 0]  # [cell, round]
        base = _base_of_cells(market, batch.allocation) if base is None else base
        if batch.drift is not None and base.any():
            base = base * batch.drift[:, None, :, None]
        self._base = _by_cell(base[..., None], self._cells)  # [cell, round, 1]
        # What each campaign adds, as [cell, round, parameter].
        self._effects = exposures.changed(partial(_weighted_by_cell, self._cells, market))

    def added(self, profiles: Ints) -> Floats:
        market = self._market
        in_the_trial = [effects[..., 0].sum(axis=1).mean(axis=1) for effects in self._effects.of(profiles)]
        units_assigned = self._counts[0].sum()
        scale = market.customers * market.blocks / (units_assigned * market.length)
        return np.asarray(scale * np.column_stack(in_the_trial))

    def chunks(self, cases: int) -> list[slice]:
        return slices(cases, max(1, _CELLS_AT_ONCE // max(self._luck.size, 1)))

    def totals(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Floats:
        """`[case and round, block, group, owner]`: what each cell buys, for each case in turn."""
        effects = self._effects.of(profiles)
        if skills is not None:
            effects = [_skilled(own, skills[:, agent, None, None, None]) for agent, own in enumerate(effects)]
        parameters = sum(effects, self._base)
        if data != 1:
            parameters = parameters * data
        drawn = self._market.cell_totals(parameters, self._luck, self._is_rough)  # [case, cell, round]

        # Put the empty cells back. The rounds stay last in memory, though they become the first axis.
        every_cell = self._counts.shape[1:]
        totals = np.zeros((math.prod(every_cell), len(profiles), self.rounds))
        totals[self._cells] = drawn.swapaxes(0, 1)
        return _rounds_first(totals.reshape(*every_cell, -1))

    def decide(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Ruling:
        stop_if_asked()
        market = self._market
        trial = market.trial if data == 1 else market.enlarged(data)
        counts = _for_each_case(self._counts * (trial.units / market.trial.units), len(profiles))
        baselines = None
        if self._rules.adjust and self._baselines is not None:
            baselines = _for_each_case(self._baselines, len(profiles)) * data
        return self._rules.decide(trial, self.totals(profiles, skills, data), counts, baselines)


class UnitPurchases(Purchases):
    """For a design that scores single units. Its arrays are large, so it takes a few rounds at a time."""

    def __init__(self, batch: Batch, exposures: Exposures, base: Floats | None = None) -> None:
        market = batch.market
        self.rounds = batch.rounds
        self._market = market
        self._rules = batch.rules
        self._exposures = exposures
        self._owners = batch.allocation.owners.reshape(-1, market.blocks, market.trial.units)
        stated_base = market.base_rate if market.baselines is None else market.baselines
        self._base = np.broadcast_to(stated_base if base is None else base, market.trial.units)
        self._drift = batch.drift if self._base.any() else None
        # The batch's luck is by cell. Its bits seed the units' luck, so that all cases still share theirs.
        self._seed = int(batch.luck.view(np.uint64).flat[0])

    def added(self, profiles: Ints) -> Floats:
        market = self._market
        total = np.zeros(profiles.shape)
        for case, profile in enumerate(profiles):
            exposures = self._exposures.of_one(profile)
            for rounds in self._stretches(copies=1):
                total[case] += [effect[..., 0].sum() for effect in self._effects(exposures, rounds)]
        return total * market.customers / (market.trial.units * market.length * self.rounds)

    def chunks(self, cases: int) -> list[slice]:
        return slices(cases, min(_CASES_AT_ONCE, self._exposures.most_at_once))

    def decide(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Ruling:
        """Draw each unit's purchases, on the same luck for every case, and let the design judge them."""
        market = self._market
        skills = np.ones(profiles.shape) if skills is None else skills
        # More data is several copies of each unit in the paper's markets, and higher rates on a network.
        trial = market.trial if data == 1 else market.enlarged(data)
        copies = trial.units // market.trial.units
        rng = np.random.default_rng(self._seed)

        exposures = [self._exposures.of_one(profile) for profile in profiles]
        by_case: list[list[Ruling]] = [[] for _ in profiles]
        for rounds in self._stretches(copies):
            owners = _in_turn(self._owners, rounds).repeat(copies, axis=-1)
            luck = market.unit_luck(owners.shape, rng)
            for case in range(len(profiles)):
                parameters = self._parameters(exposures[case], skills[case], rounds, data / copies)
                if copies > 1:
                    parameters = parameters.repeat(copies, axis=2)
                outcomes = market.unit_outcomes(parameters, luck)
                by_case[case].append(self._rules.decide_by_units(trial, owners, outcomes))
        return Ruling.joined([ruling for rulings in by_case for ruling in rulings])

    def _stretches(self, copies: int) -> list[Ints]:
        """The numbers of the rounds, in lots that are small enough to play at once."""
        at_once = max(1, _UNITS_AT_ONCE // (copies * self._owners[0].size))
        return np.split(np.arange(self.rounds), range(at_once, self.rounds, at_once))

    def _parameters(
        self, exposures: Sequence[Floats], skills: Floats, rounds: Ints, rate_factor: float
    ) -> Floats:
        """`[round, block, unit, parameter]`: what each unit buys, from its base and all campaigns."""
        parameters: Floats = self._base[:, None] * rate_factor
        if self._drift is not None:
            drift_of_units = self._drift[rounds][:, self._market.trial.groups]
            parameters = parameters * drift_of_units[:, None, :, None]
        for effect, skill in zip(self._effects(exposures, rounds), skills, strict=True):
            effect *= _skilled(np.full(effect.shape[-1], rate_factor), skill)
            parameters = np.add(effect, parameters, out=effect)  # in place, since these arrays are large
        return parameters

    def _effects(self, exposures: Sequence[Floats], rounds: Ints) -> list[Floats]:
        """For each agent, `[round, block, unit, parameter]`: what its campaign adds."""
        owners = _in_turn(self._owners, rounds)
        effects = []
        for agent, whole_batch in enumerate(exposures):
            exposure = whole_batch[..., 0, :]  # a unit has one owner
            if len(exposure) > 1:
                exposure = _in_turn(exposure, rounds)
            effects.append(exposure * spillover_weights(owners == agent, self._market.gamma)[..., None])
        return effects


def by_source(market: Market, allocation: Allocation, exposures: Sequence[Floats], rounds: int) -> Floats:
    """`[agent, round, source]`: what its units are expected to buy, given each agent's exposure by cell."""
    agents = market.trial.agents

    def by_owner(cells: Floats) -> Floats:
        """From `[round, block, group, owner]` to `[agent, round]`."""
        return np.broadcast_to(cells.sum(axis=(1, 2))[:, :agents], (rounds, agents)).T

    added = np.array([by_owner(own[..., 0]) for own in exposures])  # [campaign, agent, round]
    own = added[range(agents), range(agents)]
    spillover = market.gamma * (added.sum(axis=0) - own)
    usual = by_owner(_base_of_cells(market, allocation))
    return np.stack([own, spillover, usual], axis=-1)


def _by_cell(values: Floats, cells: Ints) -> Floats:
    """From `[..., round, block, group, owner, parameter]` to `[..., cell, round, parameter]`."""
    flat = values.reshape(*values.shape[:-4], -1, values.shape[-1])
    return np.ascontiguousarray(flat.swapaxes(-2, -3)[..., cells, :, :])


def _weighted_by_cell(cells: Ints, market: Market, agent: int, exposures: Floats) -> Floats:
    owners = cells % (market.trial.agents + 1)
    weights = spillover_weights(owners == agent, market.gamma)
    return _by_cell(exposures, cells) * weights[:, None, None]


def _base_of_cells(market: Market, allocation: Allocation) -> Floats:
    """`[round, block, group, owner]`: what each cell buys with no campaign."""
    if allocation.baselines is None or not market.base_rate:
        return market.base_rate * allocation.counts
    # The allocation's totals are for the stated length of the trial, which may not be the true one.
    return allocation.baselines * (market.base_rate / market.trial.base_rate)


def _skilled(effect: Floats, skill: Floats) -> Floats:
    """Along the last axis, a skill multiplies the mean, and its square multiplies the variance."""
    if effect.shape[-1] == 1:
        return effect * skill
    return effect * skill ** (1 + np.arange(effect.shape[-1]))


def _in_turn(rows: Ints, rounds: Ints) -> Ints:
    """One row for each of these rounds, starting again from the first when they run out."""
    return np.asarray(rows[rounds % len(rows)])


def _for_each_case(by_round: Floats, cases: int) -> Floats:
    """The rounds over again for each case, and last in memory. A single round stands for all as it is."""
    if len(by_round) == 1:
        return by_round
    rounds_last = by_round.transpose(1, 2, 3, 0)
    return _rounds_first(np.concatenate([rounds_last] * cases, axis=-1))


def _rounds_first(cells: Floats) -> Floats:
    """From `[block, group, owner, round]` to `[round, block, group, owner]`, without moving any memory."""
    return cells.transpose(3, 0, 1, 2)
