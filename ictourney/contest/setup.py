"""A setup: all that is random and that agents can see, drawn once."""

import math
from functools import cached_property
from typing import cast

from ictourney.analysis.profiles import most_profiles
from ictourney.analysis.samples import ROUND_FOLDS, even_share
from ictourney.contest.study import Study
from ictourney.engines.base import Engine
from ictourney.engines.fast import FastEngine
from ictourney.inputs import limits
from ictourney.inputs.errors import InputError, NoNetworkError
from ictourney.markets.base import Draw
from ictourney.markets.choices import Choices
from ictourney.markets.network import NetworkMarket
from ictourney.runtime.memo import Memo
from ictourney.runtime.randomness import Streams


class Setup:
    def __init__(self, study: Study, index: int, memo: Memo, draw: Draw | None = None) -> None:
        scenario = study.scenario
        self.study = study
        self.streams = Streams(scenario.random_seed).child("drawn setup" if draw else "setup", index)
        self.rounds = even_share(scenario.rounds, scenario.setups, index)
        _require_memory(study)
        self.market = study.market(scenario, study.files, self.streams, memo, draw)
        for plugin in study.plugins if self.market.network is None else ():
            if getattr(plugin.kind(), "needs_network", False) is True:
                raise NoNetworkError(
                    f'{scenario.source}: "{plugin.name}" needs a network. Play it in the network market.'
                )
        for design in study.designs:
            self.market.require_playable(design.fresh_rules(), scenario.source)

    @cached_property
    def choices(self) -> list[Choices]:
        """Each agent's, when it is not told the assignment."""
        return [self.market.choices(agent, None) for agent in range(self.market.trial.agents)]

    @cached_property
    def engine(self) -> Engine:
        if self.study.engine == "fast":
            return FastEngine(self.market, self.streams)
        from ictourney.engines.mesa.engine import MesaEngine

        return MesaEngine(cast(NetworkMarket, self.market), self.streams, self.study.consumer)


def drawn_setup(study: Study, index: int, memo: Memo) -> Setup:
    """A light setup, of the decision or a league, in which the homes and the ranges are drawn too."""
    settings, streams = study.scenario.decision, Streams(study.scenario.random_seed).child("draw", index)
    values = {
        key.removeprefix("market."): streams.generator("range", key).uniform(*ends)
        for key, ends in settings.ranges.items()
    }
    homes = list(range(len(study.players)))
    if settings.homes == "random":
        streams.generator("homes").shuffle(homes)
    return Setup(study, index, memo, Draw(values, homes))


def require_ranges(study: Study, memo: Memo) -> None:
    """Refuse a range whose ends only the market can judge, such as weights that sum to more than 1."""
    for key, ends in study.scenario.decision.ranges.items():
        if key == "market.probability" or key.startswith("market.network."):
            for end in ends:
                try:
                    Setup(study, 0, memo, Draw({key.removeprefix("market."): end}, range(len(study.players))))
                except InputError as error:
                    raise InputError(f"At the end {end:g} of the range of {key}: {error}") from None


def _require_memory(study: Study) -> None:
    """A rough bound on the largest arrays, so that a hopeless job fails at once."""
    agents, designs = len(study.players), len(study.designs)
    profiles = min(math.prod(map(len, study.players)), most_profiles(agents))
    needed = 48.0 * ROUND_FOLDS * profiles * (2 * agents + 1) * designs
    needed += study.market.bytes_needed(
        study.scenario, study.files, sum(map(len, study.players)), study.engine
    )
    limits.require_memory(
        needed,
        study.scenario.source,
        "Use a smaller network, fewer strategies, or fewer threads (ICTOURNEY_THREADS).",
    )
