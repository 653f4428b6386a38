"""The contest as a Mesa model."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext

import mesa

from ictourney.model.designs.rules import Ruling
from ictourney.model.engines.mesa import release
from ictourney.model.engines.mesa.consumer import Consumer
from ictourney.model.engines.mesa.contestants import Experimenter, Reach, Vendor
from ictourney.model.engines.mesa.race import racing_campaigns
from ictourney.model.markets.choices import Move
from ictourney.model.markets.network import NetworkMarket
from ictourney.support.arrays import Floats
from ictourney.support.plugins.plugin import Plugin
from ictourney.support.randomness import Streams


class ContestModel(mesa.Model):  # type: ignore[misc]
    """In each round the experimenter assigns, campaigns spread, units buy, and one vendor wins."""

    def __init__(self, market: NetworkMarket, streams: Streams, plugin: Plugin | None) -> None:
        streams = streams.child("mesa")
        super().__init__(rng=int(streams.word("model")))
        self.market = market
        self.settings = market.settings
        self.streams = streams
        self.uses_thresholds = self.settings.diffusion == "linear-threshold"
        self.is_race = self.settings.rivalry == "first-come"
        self.base_rates: dict[str, float] = {}  # by node, in a period, if units differ
        if market.baselines is not None:
            rates = (market.baselines / market.length).tolist()
            self.base_rates = dict(zip(market.trial.unit_ids, rates, strict=True))

        kind = plugin.kind() if plugin else Consumer
        self.consumers = [kind(self, node) for node in market.network.nodes]
        self._introduce_friends()
        self.units = [self.consumers[node] for node in market.population.units.nodes]
        self.vendors = [Vendor(self) for _ in range(market.trial.agents)]
        self.experimenter = Experimenter(self)
        release(self)

        self.datacollector = mesa.DataCollector({name: name for name in Ruling._fields})
        self.round = 0
        self._under_way: Iterator[None] | None = None

    def _introduce_friends(self) -> None:
        network = self.market.network
        arcs = zip(
            network.sources.tolist(), network.targets.tolist(), network.probabilities.tolist(), strict=True
        )
        for source, target, probability in arcs:
            self.consumers[source].friends.append((self.consumers[target], probability))

    def step(self) -> None:
        """Spread the word one step further, or finish the round."""
        self._under_way = self._under_way or self._one_round()
        if next(self._under_way, "over") == "over":
            self._under_way = None

    def play_round(self) -> None:
        for _ in self._under_way or self._one_round():
            pass
        self._under_way = None

    def base_rate_of(self, node: str) -> float:
        return float(self.base_rates.get(node, self.settings.base_rate))

    def adopt(self, profile: Sequence[Move]) -> None:
        """Give each vendor its seeds."""
        for vendor, move in zip(self.vendors, profile, strict=True):
            vendor.adopt(move)

    def as_reach(self, chances: Floats) -> Reach:
        return {self.units[unit]: float(chances[unit]) for unit in chances.nonzero()[0]}

    def restart_luck(self, *labels: str | int) -> None:
        """Streams are named by round and vendor, so that profiles and designs share them."""
        self.random.seed(self.streams.child(*labels).key)

    def _one_round(self) -> Iterator[None]:
        self.experimenter.assign(self.streams.generator("assign", self.round))
        yield from self._advertise()
        ruling = self.experimenter.score(self.streams.generator("purchases", self.round))
        self.wins = ruling.wins[0].tolist()
        self.statistics = ruling.statistics[0, 0].tolist()
        self.scores = ruling.scores[0, 0].tolist()
        self.clipped = bool(ruling.clipped[0])
        self.datacollector.collect(self)
        self.round += 1

    def _advertise(self) -> Iterator[None]:
        """Leave each vendor's reach in this round in its `reach`."""
        waves = self.settings.waves
        if waves != "expected" and self.is_race:
            self.restart_luck("race", self.round)
            yield from racing_campaigns(self.vendors, waves)
            return
        for index, vendor in enumerate(self.vendors):
            self.restart_luck("campaign", index, self.round)
            if waves == "expected":
                vendor.reach = vendor.expected[self.round % len(vendor.expected)]
            else:
                yield from vendor.campaign(waves)


def consumer_called(plugin: Plugin | None) -> AbstractContextManager[None]:
    """Goes round every use of a model, whose consumers may be a user's code."""
    return plugin.code.called(f'Consumer "{plugin.name}"') if plugin else nullcontext()
