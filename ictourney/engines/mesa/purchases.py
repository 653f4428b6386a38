"""A batch of rounds whose campaigns and demand come from the model's own consumers."""

from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np

from ictourney.designs.base import HELD_OUT
from ictourney.designs.rules import Rules
from ictourney.engines.mesa.consumer import mean_purchases
from ictourney.engines.mesa.contestants import Reach
from ictourney.engines.mesa.model import ContestModel
from ictourney.engines.purchases import Purchases
from ictourney.markets.base import Allocation
from ictourney.runtime.arrays import Floats, Ints


class ConsumerPurchases(Purchases):
    """What a consumer buys beyond its base is credited to the campaigns in proportion to their weight."""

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
        super().__init__(model.market, rules, allocation, [], luck)
        assert allocation.assigned is not None
        self._model, self._reach, self._assigned = model, reach, allocation.assigned
        self._place_of = {unit: place for place, unit in enumerate(model.units)}
        self._blame = blame
        with blame():
            self._untold = [mean_purchases(unit, 0.0, 0.0) for unit in model.units]
        base, groups = np.zeros_like(allocation.counts), model.market.trial.groups
        for cells, owners in zip(base[:, 0], self._assigned, strict=True):
            np.add.at(cells, (groups, owners), self._untold)
        self._base, self._known = self._by_cell(base[..., None]), dict[tuple[int, ...], Floats]()

    def effects(self, profiles: Ints) -> list[Floats]:
        rows = list(map(tuple, profiles.tolist()))
        with self._blame():
            self._known |= {row: self._by_cell(self._credit(row)) for row in set(rows) - set(self._known)}
        return list(np.stack([self._known[row] for row in rows], axis=1))

    def _credit(self, profile: tuple[int, ...]) -> Floats:
        """`[agent, round, block, group, agent + 1, parameter]`."""
        market = self._model.market
        rounds = len(self._assigned) if market.settings.waves == "expected" else self.rounds
        credit, groups = np.zeros((len(profile), rounds, *self._shape[1:], 1)), market.trial.groups
        for played in range(rounds):
            reaches = [self._reach(agent, move, played) for agent, move in enumerate(profile)]
            for unit in dict.fromkeys(unit for reach in reaches for unit in reach if unit in self._place_of):
                place, shares = self._place_of[unit], [reach.get(unit, 0.0) for reach in reaches]
                owner = self._assigned[played % len(self._assigned), place]
                own = 0.0 if owner == HELD_OUT else shares[owner]
                added = mean_purchases(unit, own, sum(shares) - own) - self._untold[place]
                weights = [
                    share * (1 if agent == owner else market.gamma) for agent, share in enumerate(shares)
                ]
                weights = weights if any(weights) else shares
                credit[:, played, 0, groups[place], owner, 0] += np.multiply(weights, added / sum(weights))
        return credit
