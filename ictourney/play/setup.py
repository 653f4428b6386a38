"""A setup: one draw of all that is random and that agents can see, such as the network and the pools."""

import math
from functools import cached_property
from typing import cast

import ictourney
from ictourney.model.engines.base import Engine
from ictourney.model.engines.fast import FastEngine
from ictourney.model.engines.rehearsal import Planner
from ictourney.model.markets.base import FULL, QUICK, Detail, Market, Unknowns
from ictourney.model.markets.choices import Choices, Move, Moves
from ictourney.model.markets.network import NetworkMarket
from ictourney.play.study import Study
from ictourney.stats.profiles import most_profiles
from ictourney.stats.qualities import quality_among
from ictourney.stats.samples import ROUND_FOLDS, Sample, even_share
from ictourney.support import limits
from ictourney.support.errors import InputError, NoNetworkError
from ictourney.support.memo import Memo
from ictourney.support.randomness import Streams


class Setup:
    """A market, and the random streams and the engine with which every design is played in it.

    A scenario's *own* setups take every setting as stated. The decision and leagues use *drawn* ones, which
    have `unknowns` and get less detail.
    """

    def __init__(
        self, study: Study, index: int, memo: Memo, unknowns: Unknowns | None = None, detail: Detail = FULL
    ) -> None:
        scenario = study.scenario
        _require_memory(study)
        self.study = study
        self.index = index
        self.streams = Streams(scenario.random_seed).child("drawn setup" if unknowns else "setup", index)
        self.rounds = even_share(scenario.rounds, scenario.setups, index)
        self.market = study.market(scenario, study.files, self.streams, memo, unknowns, detail)
        _require_playable(study, self.market)
        self.moves_under_any_design: dict[tuple[int, str], Move] = {}  # by agent and name of strategy

    @cached_property
    def choices(self) -> list[Choices]:
        """Each agent's, when it is not told the assignment."""
        return [self.planner.choices(agent, None) for agent in range(self.market.trial.agents)]

    @cached_property
    def planner(self) -> Planner:
        if not self.study.consumer:
            return Planner(self.market)
        from ictourney.model.engines.mesa.planner import ConsumerPlanner

        return ConsumerPlanner(self._model)

    @cached_property
    def engine(self) -> Engine:
        if self.study.engine == "fast":
            return FastEngine(self.market, self.streams)
        from ictourney.model.engines.mesa.engine import MesaEngine

        return MesaEngine(self._model)

    def qualities(self, moves: Moves) -> list[Sample]:
        """For each agent, from all the moves that it played, with natural's first."""
        return [quality_among(self.engine.performance(agent, own)) for agent, own in enumerate(moves)]

    @cached_property
    def _model(self) -> "ictourney.TrialModel":
        """By its public name, since a `TrialModel` that a user makes builds a setup in turn."""
        market = cast(NetworkMarket, self.market)
        return ictourney.TrialModel.for_engine(market, self.streams, self.study.consumer)


def drawn_setup(
    study: Study, index: int, memo: Memo, swap_homes: bool = False, detail: Detail = QUICK
) -> Setup:
    """A setup of the decision or of a league, in which the homes and the ranges are drawn too."""
    settings = study.scenario.decision
    homes = list(range(len(study.players)))
    if settings.homes == "random":
        _draws(study, index).generator("homes").shuffle(homes)
    if swap_homes:
        homes.reverse()
    return Setup(study, index, memo, Unknowns(drawn_values(study, index), homes), detail)


def drawn_values(study: Study, index: int) -> dict[str, float]:
    """Where each range falls in a drawn setup, by its key within the market."""
    streams = _draws(study, index)
    return {
        key.removeprefix("market."): streams.generator("range", key).uniform(*ends)
        for key, ends in study.scenario.decision.ranges.items()
    }


def _draws(study: Study, index: int) -> Streams:
    return Streams(study.scenario.random_seed).child("draw", index)


def require_ranges(study: Study, memo: Memo) -> None:
    """Refuse a range whose ends only the market can judge, such as weights that sum to more than 1."""
    homes = range(len(study.players))
    for key, ends in study.scenario.decision.ranges.items():
        if key != "market.probability" and not key.startswith("market.network."):
            continue
        for end in ends:
            try:
                Setup(study, 0, memo, Unknowns({key.removeprefix("market."): end}, homes), QUICK)
            except InputError as error:
                raise InputError(f"At the end {end:g} of the range of {key}: {error}") from None


def _require_playable(study: Study, market: Market) -> None:
    source = study.scenario.source
    for plugin in study.plugins:
        if market.network is None and getattr(plugin.kind(), "needs_network", False) is True:
            raise NoNetworkError(f'{source}: "{plugin.name}" needs a network. Play it in the network market.')
    for design in study.designs:
        market.require_playable(design.fresh_rules(), source)


def _require_memory(study: Study) -> None:
    """A rough bound on the largest arrays, so that a hopeless job fails at once."""
    agents = len(study.players)
    strategies = [len(own) for own in study.players]
    profiles = min(math.prod(strategies), most_profiles(agents))
    tallies = 48.0 * ROUND_FOLDS * profiles * (2 * agents + 1) * len(study.designs)
    market = study.market.bytes_needed(study.scenario, study.files, sum(strategies), study.engine)
    limits.require_memory(
        tallies + market,
        study.scenario.source,
        "Use a smaller network, fewer strategies, or fewer threads (ICTOURNEY_THREADS).",
    )
