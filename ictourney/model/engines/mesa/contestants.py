"""The vendors, who run campaigns, and the experimenter, who assigns and scores."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import mesa
import numpy as np

from ictourney.model.designs.base import HELD_OUT
from ictourney.model.designs.rules import Rules, Ruling
from ictourney.model.engines.mesa.consumer import Consumer
from ictourney.model.markets.choices import Move
from ictourney.model.markets.exposures import Allocation

Reach = Mapping[Consumer, float]  # the share of a campaign's cascades that got to each consumer


class Vendor(mesa.Agent):  # type: ignore[misc]
    """Runs campaigns from the seeds that its strategy chose."""

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self.adopt(())

    def adopt(self, seeds: Move, expected: Sequence[Reach] = ()) -> None:
        """`expected` is the reach to use when waves are not counted. Rounds take its entries in turn."""
        self.seeds = [self.model.consumers[node] for node in seeds]
        self.expected = expected
        self.convinced: list[Consumer] = []
        self.reach: Reach = {}

    def cascade(self) -> Iterator[None]:
        """One cascade from the seeds, pausing at each step. It leaves those reached in `convinced`."""
        self.convinced = list(self.seeds)
        approached = list(self.seeds)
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

    def run_campaign(self, waves: int) -> Reach:
        """A whole campaign, without pausing."""
        for _ in self.campaign(waves):
            pass
        return self.reach


class Experimenter(mesa.Agent):  # type: ignore[misc]
    """Assigns the units at the start of a round, and picks the winner at its end."""

    rules: Rules
    disclosed: Allocation | None = None

    def assign(self, rng: np.random.Generator) -> None:
        self.allocation = self.disclosed or self.model.market.allocate(self.rules, 1, rng)
        self.owners = self.allocation.owners[0].tolist()

    def score(self, rng: np.random.Generator) -> Ruling:
        """Let every unit buy, and have the design pick the winner of this one round and block."""
        trial = self.model.market.trial
        bought = self._purchases(rng)
        if self.rules.scores_units:
            return self.rules.decide_by_units(trial, np.array([[self.owners]]), np.array([[bought]], float))
        totals = [[0.0] * (trial.agents + 1) for _ in trial.group_sizes]  # the last owner is the holdout
        for group, owner, purchases in zip(trial.groups.tolist(), self.owners, bought, strict=True):
            totals[group][owner] += purchases
        return self.rules.decide(
            trial, np.array([[totals]]), self.allocation.counts, self.allocation.baselines
        )

    def _purchases(self, rng: np.random.Generator) -> list[float]:
        units = self.model.units
        reaches = [vendor.reach for vendor in self.model.vendors]
        bought = []
        for unit, owner, luck in zip(units, self.owners, rng.random(len(units)).tolist(), strict=True):
            shares = [reach.get(unit, 0.0) for reach in reaches]
            own = 0.0 if owner == HELD_OUT else shares.pop(owner)
            bought.append(unit.buy(own, sum(shares), luck))
        return bought
