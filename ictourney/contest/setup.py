"""A setup: all that is random and that agents can see, drawn once."""

import math
from functools import cached_property
from typing import cast

from ictourney.analysis.profiles import MOST_PROFILES
from ictourney.analysis.samples import ROUND_FOLDS
from ictourney.contest.study import Study
from ictourney.engines.base import Engine
from ictourney.engines.fast import FastEngine
from ictourney.inputs import limits
from ictourney.markets.network import NetworkMarket
from ictourney.runtime.memo import Memo
from ictourney.runtime.randomness import Streams


class Setup:
    def __init__(self, study: Study, index: int, memo: Memo) -> None:
        scenario = study.scenario
        self.study, self.streams = study, Streams(scenario.random_seed).child("setup", index)
        self.rounds = (scenario.rounds - index + scenario.setups - 1) // scenario.setups
        _require_memory(study)
        self.market = study.market(scenario, study.files, self.streams, memo)
        for design in study.designs:
            self.market.require_playable(design.fresh_rules(), scenario.source)

    @cached_property
    def engine(self) -> Engine:
        if self.study.engine == "fast":
            return FastEngine(self.market, self.streams)
        from ictourney.engines.mesa.engine import MesaEngine

        return MesaEngine(cast(NetworkMarket, self.market), self.streams, self.study.consumer)


def _require_memory(study: Study) -> None:
    """A rough bound on the largest arrays, so that a hopeless job fails at once."""
    agents, designs = len(study.players), len(study.designs)
    profiles = min(math.prod(map(len, study.players)), MOST_PROFILES)
    needed = 48.0 * ROUND_FOLDS * profiles * (2 * agents + 1) * designs
    needed += study.market.bytes_needed(
        study.scenario, study.files, sum(map(len, study.players)), study.engine
    )
    limits.require_memory(
        needed,
        study.scenario.source,
        "Use a smaller network, fewer strategies, or fewer threads (ICTOURNEY_THREADS).",
    )
