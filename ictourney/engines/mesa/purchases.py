"""A batch of rounds whose campaigns and demand come from the model's own consumers."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import lru_cache

import numpy as np

from ictourney.designs.base import HELD_OUT
from ictourney.designs.rules import Rules, Ruling
from ictourney.engines.mesa.consumer import mean_purchases
from ictourney.engines.mesa.contestants import Reach
from ictourney.engines.mesa.model import ContestModel
from ictourney.engines.purchases import Purchases, purchases_of
from ictourney.markets.base import Allocation
from ictourney.runtime.arrays import Floats, Ints


class ConsumerPurchases(Purchases):
    """What a consumer buys beyond its base is credited to the campaigns in proportion to their weight.

    Demand need not be a sum over campaigns, so each profile has exposures of its own.
    """

    def __init__(
        self,
        model: ContestModel,
        rules: Rules,
        allocation: Allocation,
        reach: Callable[[int, int, int], Reach],
        luck: Floats,
        blame: Callable[[], AbstractContextManager[None]],
    ) -> None:
        """`reach` takes an agent, the place of its move and a round."""
        assert allocation.assigned is not None
        self._model, self._reach, self._assigned, self.rounds = model, reach, allocation.assigned, len(luck)
        self._by_unit, self._place_of = (
            allocation.by_unit,
            {unit: place for place, unit in enumerate(model.units)},
        )
        with blame():
            self._untold = np.array([mean_purchases(unit, 0.0, 0.0) for unit in model.units])
        base = self._untold if allocation.by_unit else model.market.by_cell(self._untold, self._assigned)

        @lru_cache(64)
        def alone(*profile: int) -> Purchases:
            with blame():
                return purchases_of(
                    model.market, rules, allocation, list(self._exposures(profile)), luck, base
                )

        self._alone = alone

    def added(self, profiles: Ints) -> Floats:
        return np.concatenate(
            [self._alone(*own).added(np.zeros((1, len(own)), int)) for own in profiles.tolist()]
        )

    def chunks(self, profiles: int) -> list[slice]:
        return [slice(place, place + 1) for place in range(profiles)]

    def decide(self, profiles: Ints, skills: Floats | None = None, data: float = 1) -> Ruling:
        (profile,) = profiles.tolist()
        return self._alone(*profile).decide(np.zeros_like(profiles), skills, data)

    def _exposures(self, profile: tuple[int, ...]) -> Floats:
        """For each agent, the exposure of a single move."""
        market, agents = self._model.market, len(profile)
        rounds = len(self._assigned) if market.waves == "expected" else self.rounds
        cells = (market.trial.units, 1) if self._by_unit else (agents, agents + 1)
        exposures = np.zeros((agents, 1, rounds, 1, *cells, 1))
        for played in range(rounds):
            reaches = [self._reach(agent, move, played) for agent, move in enumerate(profile)]
            for unit in dict.fromkeys(unit for reach in reaches for unit in reach if unit in self._place_of):
                place, shares = self._place_of[unit], [reach.get(unit, 0.0) for reach in reaches]
                owner = self._assigned[played % len(self._assigned), place]
                own = 0.0 if owner == HELD_OUT else shares[owner]
                added = mean_purchases(unit, own, sum(shares) - own) - self._untold[place]
                if weight := own + market.gamma * (sum(shares) - own):
                    row, column = (place, 0) if self._by_unit else (market.trial.groups[place], owner)
                    exposures[:, 0, played, 0, row, column, 0] += np.multiply(shares, added / weight)
        return exposures
