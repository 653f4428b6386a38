"""The contest as the page's controls set it up."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar, cast

from ictourney.contest.contest import Contest
from ictourney.contest.setup import Setup
from ictourney.contest.study import Study
from ictourney.designs.entry import pick_design
from ictourney.engines.mesa.contestants import Vendor
from ictourney.engines.mesa.model import ContestModel
from ictourney.markets.network import NetworkMarket
from ictourney.networks.sample import sample_around
from ictourney.report.plots.network import lay_out
from ictourney.runtime.memo import Memo
from ictourney.scenario.load import load_scenario

PACES = {"one hop of word of mouth": 0, "one round": 1, "50 rounds": 50}


class LiveModel(ContestModel):
    """Mesa's page remakes the model from its controls alone, so the study is set on the class."""

    study: ClassVar[Study]
    _memo: ClassVar[Memo] = Memo()
    _setting_up: ClassVar[threading.Lock] = threading.Lock()  # browser tabs share the memo

    def __init__(self, gamma: float, design: str, pace: str, **kwargs: Any) -> None:
        """`kwargs` holds `strategy_0`, `strategy_1` and so on."""
        with self._setting_up:
            study = replace(self.study, scenario=load_scenario(self.study.scenario, {"market.gamma": gamma}))
            setup = Setup(study, 0, self._memo)
            contest = Contest(setup, pick_design(study.designs, design, study.scenario.source))
            super().__init__(cast(NetworkMarket, setup.market), setup.streams, study.consumer)
            self.experimenter.rules, self.experimenter.disclosed = contest.rules, contest.disclosed
            self.strategies, seeds = [kwargs[f"strategy_{agent}"] for agent in contest.agents], list[int]()
            for agent, (own, name) in enumerate(zip(study.players, self.strategies, strict=True)):
                move = contest.choose(agent, next(plugin for plugin in own if plugin.name == name))
                self.vendors[agent].adopt(move, [self.as_reach(setup.engine.reach(agent, [move])[0])])
                seeds += move
        self.experimenter.assign(self.streams.generator("assign", 0))
        self._rounds_a_step = PACES[pace]
        self.drawn, self.drawn_edges = sample_around(
            self.market.network, seeds, self.streams.generator("drawing")
        )
        self.positions = lay_out(self.market.grouping.of_node[self.drawn].tolist(), self.drawn_edges)

    def step(self) -> None:
        if not self._rounds_a_step:
            super().step()
        for _ in range(self._rounds_a_step):
            self.play_round()

    def _advertise(self, vendor: Vendor) -> Iterator[None]:
        if self.settings.waves == "expected":
            yield from vendor.cascade()  # one to watch; purchases follow the expected reach
        yield from super()._advertise(vendor)
