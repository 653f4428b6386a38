"""A batch of rounds whose campaigns and demand come from the model's own consumers."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import lru_cache

import numpy as np

from ictourney.model.designs.base import HELD_OUT
from ictourney.model.designs.rules import Ruling
from ictourney.model.engines.mesa.consumer import Consumer, mean_purchases
from ictourney.model.engines.mesa.contestants import Reach
from ictourney.model.engines.mesa.model import ContestModel
from ictourney.model.engines.purchases import Batch, Purchases, purchases_of
from ictourney.model.markets.exposures import ByMove
from ictourney.support.arrays import Floats, Ints

# Takes a profile and the number of a round, and gives each agent's reach.
ReachInRound = Callable[[tuple[int, ...], int], Sequence[Reach]]

_PROFILES_KEPT = 64


class ConsumerPurchases(Purchases):
    """What a consumer buys beyond its base is credited to the campaigns in proportion to their weight.

    Demand need not be a sum over campaigns, so each profile gets exposures and purchases of its own, in which
    every agent has a single move.
    """

    def __init__(
        self,
        model: ContestModel,
        batch: Batch,
        reach: ReachInRound,
        blame: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self.rounds = batch.rounds
        self._market = model.market
        self._batch = batch
        self._reach = reach
        self._blame = blame
        self._unit_of = {consumer: unit for unit, consumer in enumerate(model.units)}
        with blame():
            self._base_of_units = np.array([mean_purchases(consumer, 0.0, 0.0) for consumer in model.units])
        self._base = self._base_of_units
        if not batch.allocation.by_unit:
            self._base = model.market.by_cell(self._base_of_units, batch.allocation.owners)
        self._purchases = lru_cache(_PROFILES_KEPT)(self._purchases_of_profile)

    def added(self, profiles: Ints) -> Floats:
        only_moves = np.zeros_like(profiles[:1])
        return np.concatenate([self._purchases(tuple(one)).added(only_moves) for one in profiles.tolist()])

    def chunks(self, cases: int) -> list[slice]:
        return [slice(case, case + 1) for case in range(cases)]

    def decide(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Ruling:
        (profile,) = profiles.tolist()
        return self._purchases(tuple(profile)).decide(np.zeros_like(profiles), skills, data)

    def _purchases_of_profile(self, profile: tuple[int, ...]) -> Purchases:
        with self._blame():
            credits = self._credits(profile)
        exposures = [own[None, :, None, :, :, None] for own in credits]  # one move, block and parameter
        return purchases_of(self._batch, ByMove(exposures), self._base)

    def _credits(self, profile: tuple[int, ...]) -> Floats:
        """`[agent, round, group, owner]`, or by unit `[agent, round, unit, 1]`."""
        trial = self._market.trial
        allocation = self._batch.allocation
        rounds = len(allocation.owners) if self._market.waves == "expected" else self.rounds
        cells = (trial.units, 1) if allocation.by_unit else (trial.agents, trial.agents + 1)
        credits = np.zeros((trial.agents, rounds, *cells))
        for number in range(rounds):
            reaches = self._reach(profile, number)
            owners = allocation.owners[number % len(allocation.owners)]
            reached = dict.fromkeys(one for reach in reaches for one in reach if one in self._unit_of)
            for consumer in reached:
                unit = self._unit_of[consumer]
                row, column = (unit, 0) if allocation.by_unit else (trial.groups[unit], owners[unit])
                credits[:, number, row, column] += self._credit(consumer, owners[unit], reaches)
        return credits

    def _credit(self, consumer: Consumer, owner: int, reaches: Sequence[Reach]) -> Floats:
        """`[agent]`: exposures that, once weighted by gamma, add up to what this consumer buys extra."""
        shares = [reach.get(consumer, 0.0) for reach in reaches]
        own = 0.0 if owner == HELD_OUT else shares[owner]
        rivals = sum(shares) - own
        added = mean_purchases(consumer, own, rivals) - self._base_of_units[self._unit_of[consumer]]
        weight = own + self._market.gamma * rivals
        return np.asarray(np.multiply(shares, added / weight if weight else 0.0))
