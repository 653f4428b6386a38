"""A batch of rounds whose campaigns and demand come from the model's own consumers."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ictourney.model.designs.base import HELD_OUT
from ictourney.model.designs.rules import Ruling
from ictourney.model.engines.mesa.cascades import Reach
from ictourney.model.engines.mesa.consumer import mean_purchases
from ictourney.model.engines.mesa.model import ContestModel
from ictourney.model.engines.purchases import Batch, Purchases, purchases_of
from ictourney.model.markets.exposures import ByMove
from ictourney.stats.profiles import Profile
from ictourney.support.arrays import Floats, Ints

_PROFILES_KEPT = 64
_PROFILES_KEPT_BY_UNIT = 4  # each has a figure for every round and unit


class SharedReach(NamedTuple):
    """Some rounds of a batch, in all of which the campaigns reach alike."""

    rounds: Ints
    reaches: Sequence[Reach]  # for each agent


class ConsumerPurchases(Purchases):
    """What a consumer buys beyond its base is credited to the campaigns in proportion to their weight.

    Demand need not be a sum over campaigns, so each profile gets exposures and purchases of its own, in which
    every agent has a single move. `reaches` takes a profile, and covers each round of the batch once.
    """

    def __init__(
        self, model: ContestModel, batch: Batch, reaches: Callable[[Profile], Iterable[SharedReach]]
    ) -> None:
        self.rounds = batch.rounds
        self._model = model
        self._market = model.market
        self._batch = batch
        self._reaches = reaches
        self._unit_of = model.unit_of
        with model.blamed():
            self._base_of_units = np.array([mean_purchases(consumer, 0.0, 0.0) for consumer in model.units])
        self._base = self._base_of_units
        by_unit = batch.allocation.by_unit
        if not by_unit:
            self._base = model.market.by_cell(self._base_of_units, batch.allocation.owners)
        self._purchases = lru_cache(_PROFILES_KEPT_BY_UNIT if by_unit else _PROFILES_KEPT)(self._of_profile)

    def added(self, profiles: Ints) -> Floats:
        only_moves = np.zeros_like(profiles[:1])
        return np.concatenate([self._purchases(tuple(one)).added(only_moves) for one in profiles.tolist()])

    def chunks(self, cases: int) -> list[slice]:
        return [slice(case, case + 1) for case in range(cases)]

    def decide(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Ruling:
        (profile,) = profiles.tolist()
        return self._purchases(tuple(profile)).decide(np.zeros_like(profiles), skills, data)

    def _of_profile(self, profile: Profile) -> Purchases:
        trial = self._market.trial
        cells = (trial.units, 1) if self._batch.allocation.by_unit else (trial.agents, trial.agents + 1)
        credits = np.zeros((trial.agents, self.rounds, *cells))
        with self._model.blamed():
            for shared in self._reaches(profile):
                credits[:, shared.rounds] = self._credits(shared, cells)
        exposures = [own[None, :, None, :, :, None] for own in credits]  # one move, block and parameter
        return purchases_of(self._batch, ByMove(exposures), self._base)

    def _credits(self, shared: SharedReach, cells: tuple[int, int]) -> Floats:
        """`[agent, round, group, owner]`, or by unit `[agent, round, unit, 1]`."""
        allocation = self._batch.allocation
        reached = [*dict.fromkeys(one for reach in shared.reaches for one in reach if one in self._unit_of)]
        units = np.array([self._unit_of[consumer] for consumer in reached], dtype=np.int64)
        shares = np.array([[reach.get(one, 0.0) for one in reached] for reach in shared.reaches])
        owners = allocation.owners[np.ix_(shared.rounds % len(allocation.owners), units)]  # [round, reached]

        credits = np.zeros((len(shares), len(owners), *cells))
        for owner in np.unique(owners).tolist():
            is_owned = owners == owner
            ever = is_owned.any(axis=0)
            credit = self._credit(units[ever], shares[:, ever], owner)
            by_unit = credit[:, None, :] * is_owned[:, ever]  # [agent, round, unit that it ever owns]
            if allocation.by_unit:
                credits[:, :, units[ever], 0] += by_unit
            else:
                is_in_group = self._market.trial.groups[units[ever], None] == np.arange(cells[0])
                credits[..., owner] = by_unit @ is_in_group
        return credits

    def _credit(self, units: Ints, shares: Floats, owner: int) -> Floats:
        """`[agent, unit]`: exposures that, once weighted by gamma, add up to what each unit buys extra."""
        own = np.zeros(len(units)) if owner == HELD_OUT else shares[owner]
        rivals = shares.sum(axis=0) - own
        consumers = [self._model.units[unit] for unit in units.tolist()]
        bought = list(map(mean_purchases, consumers, own.tolist(), rivals.tolist()))
        added = bought - self._base_of_units[units]

        weight = own + self._market.gamma * rivals
        credit = shares * np.divide(added, weight, out=np.zeros_like(added), where=weight > 0)
        if owner != HELD_OUT:  # a demand of the user's own may answer to rivals even at a gamma of 0
            credit[owner] = np.where(weight > 0, credit[owner], added)
        return np.asarray(credit)
