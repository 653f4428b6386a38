"""The vendors, who run campaigns, and the experimenter, who assigns and scores."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import mesa
import numpy as np

from ictourney.designs.base import HELD_OUT
from ictourney.designs.rules import Rules, Ruling
from ictourney.engines.mesa.consumer import Consumer
from ictourney.markets.base import Allocation
from ictourney.markets.choices import Move

Reach = Mapping[Consumer, float]


class Vendor(mesa.Agent):  # type: ignore[misc]
    """Runs campaigns from the seeds that its strategy chose."""

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self.adopt(())

    def adopt(self, seeds: Move, expected: Sequence[Reach] = ()) -> None:
        """`expected` is the reach to use when waves are not counted. Rounds take its entries in turn."""
        self.seeds, self.expected = [self.model.consumers[node] for node in seeds], expected
        self.convinced: list[Consumer] = []
        self.reach: Reach = {}

    def cascade(self) -> Iterator[None]:
        """One cascade from the seeds, pausing at each step. It leaves those reached in `convinced`."""
        self.convinced, approached = list(self.seeds), list(self.seeds)
        for seed in self.seeds:
            seed.convinced = True
        talking = list(self.seeds)
        while talking:
            yield
            newly_convinced = []
            for speaker in talking:
                for friend, probability in speaker.friends:
                    if not friend.convinced and speaker.tells(friend, probability):
                        approached.append(friend)
                        if friend.hear(probability):
                            newly_convinced.append(friend)
            self.convinced += newly_convinced
            talking = newly_convinced
        for consumer in approached:
            consumer.forget()

    def campaign(self, waves: int) -> Iterator[None]:
        """Leaves in `reach` the share of the waves that got to each consumer."""
        times: Counter[Consumer] = Counter()
        for _ in range(waves):
            yield from self.cascade()
            times.update(self.convinced)
        self.reach = {consumer: count / waves for consumer, count in times.items()}


class Experimenter(mesa.Agent):  # type: ignore[misc]
    rules: Rules
    disclosed: Allocation | None = None

    def assign(self, rng: np.random.Generator) -> None:
        allocation = self.disclosed or self.model.market.allocate(self.rules, 1, rng)
        assert allocation.assigned is not None
        self.allocation, self.owners = allocation, allocation.assigned[0].tolist()

    def score(self, rng: np.random.Generator) -> Ruling:
        """Let every unit buy, total the cells, and have the design pick the winner."""
        units, trial = self.model.units, self.model.market.trial
        reaches = [vendor.reach for vendor in self.model.vendors]
        totals = [[0.0] * (trial.agents + 1) for _ in trial.group_sizes]
        lucks, bought = rng.random(len(units)).tolist(), []
        for unit, group, owner, luck in zip(units, trial.groups.tolist(), self.owners, lucks, strict=True):
            shares = [reach.get(unit, 0.0) for reach in reaches]
            own = 0.0 if owner == HELD_OUT else shares.pop(owner)
            bought.append(unit.buy(own, sum(shares), luck))
            totals[group][owner] += bought[-1]
        if self.rules.scores_units:
            return self.rules.decide_by_units(
                trial, np.array([[self.owners]]), np.array([[bought]], dtype=float)
            )
        return self.rules.decide(
            trial, np.array([[totals]]), self.allocation.counts, self.allocation.baselines
        )
