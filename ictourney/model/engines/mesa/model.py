"""The Mesa models: consumers on a network, and a trial among them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import chain

import mesa
import numpy as np

from ictourney.model.designs.base import HELD_OUT
from ictourney.model.designs.rules import Rules, Ruling
from ictourney.model.engines.mesa import release
from ictourney.model.engines.mesa.cascades import Reach, Steps, cascade, race, reach_of
from ictourney.model.engines.mesa.consumer import Consumer
from ictourney.model.markets.choices import Move
from ictourney.model.markets.exposures import Allocation
from ictourney.model.markets.network import NetworkMarket
from ictourney.model.scenario.markets import NetworkSettings
from ictourney.networks.network import Network
from ictourney.support.arrays import Floats
from ictourney.support.plugins.plugin import Plugin
from ictourney.support.randomness import Streams


class Crowd(mesa.Model):  # type: ignore[misc]
    """A consumer for each node, among whom campaigns spread. `base_rates` is by node, if consumers differ."""

    def __init__(
        self,
        network: Network,
        settings: NetworkSettings,
        streams: Streams,
        plugin: Plugin | None,
        base_rates: Mapping[str, float] | None = None,
    ) -> None:
        self.streams = streams.child("mesa")
        super().__init__(rng=int(self.streams.word("model")))
        self.network = network
        self.settings = settings
        self.uses_thresholds = settings.diffusion == "linear-threshold"
        self._base_rates = base_rates or {}
        self._plugin = plugin

        with self.blamed():
            kind = plugin.kind() if plugin else Consumer
            self.consumers: list[Consumer] = [kind(self, node) for node in network.nodes]
        release(self)
        arcs = zip(
            network.sources.tolist(), network.targets.tolist(), network.probabilities.tolist(), strict=True
        )
        for source, target, probability in arcs:
            self.consumers[source].friends.append((self.consumers[target], probability))

    def blamed(self) -> AbstractContextManager[None]:
        """Goes round every use of the consumers, who may be a user's code."""
        plugin = self._plugin
        return plugin.code.called(f'Consumer "{plugin.name}"') if plugin else nullcontext()

    def base_rate_of(self, node: str) -> float:
        return float(self._base_rates.get(node, self.settings.base_rate))

    def restart_luck(self, *labels: str | int) -> None:
        """Streams are named by round and vendor, so that profiles and designs share them."""
        self.random.seed(self.streams.child(*labels).key)

    def seeds(self, move: Move) -> list[Consumer]:
        return [self.consumers[node] for node in move]

    def cascades(self, move: Move, count: int) -> Iterator[Steps]:
        seeds = self.seeds(move)
        return (cascade(seeds) for _ in range(count))

    def paired_cascades(self, move: Move, count: int, *luck: str | int) -> Iterator[Steps]:
        """Slower than `cascades`, but all moves meet the same worlds, which `luck` names."""
        seeds = self.seeds(move)
        first = self.streams.child(*luck).key
        return (cascade(seeds, first + world) for world in range(count))


class ContestModel(Crowd):
    """In each trial the experimenter assigns, campaigns spread, units buy, and one vendor wins."""

    def __init__(self, market: NetworkMarket, streams: Streams, plugin: Plugin | None) -> None:
        self.market = market
        super().__init__(market.network, market.settings, streams, plugin, _base_rates(market))
        self.is_race = self.settings.rivalry == "first-come"
        self.units = [self.consumers[node] for node in market.population.units.nodes]
        self.unit_of = {consumer: unit for unit, consumer in enumerate(self.units)}
        # For each unit in the last trial: its vendor's place or HELD_OUT, and what it bought.
        self.owners: list[int] = []
        self.bought: list[float] = []

    def campaign(self, move: Move, waves: int) -> Reach:
        """One that has the network to itself."""
        return reach_of(self.cascades(move, waves), waves)

    def racing_campaigns(self, profile: Sequence[Move], waves: int) -> list[Reach]:
        seeds = [self.seeds(move) for move in profile]
        times = [Counter[Consumer]() for _ in profile]
        for _ in range(waves):
            for won, steps in zip(times, race(seeds), strict=True):
                won.update(chain.from_iterable(steps))
        return [{consumer: count / waves for consumer, count in won.items()} for won in times]

    def campaigns(self, profile: Sequence[Move], waves: int, *luck: str | int) -> list[Reach]:
        """Every vendor's, as they meet in a trial. `luck` names their random numbers."""
        if self.is_race:
            self.restart_luck("race", *luck)
            return self.racing_campaigns(profile, waves)
        reaches = []
        for agent, move in enumerate(profile):
            self.restart_luck("campaign", agent, *luck)
            reaches.append(self.campaign(move, waves))
        return reaches

    def as_campaigns(self, cascades: Sequence[Steps]) -> list[Reach]:
        """Deal one move's cascades out to as many campaigns as they fill."""
        waves = self.waves_within(len(cascades))
        starts = range(0, len(cascades) - waves + 1, waves)
        return [reach_of(cascades[start : start + waves], waves) for start in starts]

    def waves_within(self, worlds: int) -> int:
        """The cascades of one campaign, if these worlds are all that there is."""
        waves = self.settings.waves
        return worlds if waves == "expected" else int(min(waves, worlds))

    def as_reach(self, chances: Floats) -> Reach:
        """From `[unit]`."""
        return {self.units[unit]: float(chances[unit]) for unit in chances.nonzero()[0]}

    def hold_trial(
        self, number: int, reaches: Sequence[Reach], rules: Rules, disclosed: Allocation | None
    ) -> Ruling:
        """Assign the units, let each of them buy, and have the design pick the winner of this one round."""
        trial = self.market.trial
        allocation = disclosed or self.market.allocate(rules, 1, self.streams.generator("assign", number))
        self.owners = allocation.owners[0].tolist()
        self.restart_luck("demand", number)
        self.bought = self._purchases(reaches, self.streams.generator("purchases", number))
        if rules.scores_units:
            return rules.decide_by_units(trial, np.array([[self.owners]]), np.array([[self.bought]], float))

        totals = [[0.0] * (trial.agents + 1) for _ in trial.group_sizes]  # the last owner is the holdout
        for group, owner, purchases in zip(trial.groups.tolist(), self.owners, self.bought, strict=True):
            totals[group][owner] += purchases
        return rules.decide(trial, np.array([[totals]]), allocation.counts, allocation.baselines)

    def _purchases(self, reaches: Sequence[Reach], rng: np.random.Generator) -> list[float]:
        bought = []
        lucks = rng.random(len(self.units)).tolist()
        for unit, owner, luck in zip(self.units, self.owners, lucks, strict=True):
            shares = [reach.get(unit, 0.0) for reach in reaches]
            own = 0.0 if owner == HELD_OUT else shares.pop(owner)
            bought.append(unit.buy(own, sum(shares), luck))
        return bought


def _base_rates(market: NetworkMarket) -> dict[str, float] | None:
    """By node, in a period."""
    if market.baselines is None:
        return None
    return dict(zip(market.trial.unit_ids, (market.baselines / market.length).tolist(), strict=True))
