"""What agents expect of a user's own consumers. Rehearsals are here, and the rest is in `forecasts.py`."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache, partial

import numpy as np

from ictourney.model.designs.rules import Ruling
from ictourney.model.engines.mesa.cascades import Reach, Steps, race, reach_of
from ictourney.model.engines.mesa.forecasts import ConsumerSeeds, Outlooks
from ictourney.model.engines.mesa.model import ContestModel
from ictourney.model.engines.mesa.purchases import ConsumerPurchases, SharedReach
from ictourney.model.engines.purchases import Batch
from ictourney.model.engines.rehearsal import Planner
from ictourney.model.markets.choices import Choices, Move
from ictourney.model.markets.exposure_model import Rehearsed
from ictourney.model.markets.exposures import Allocation
from ictourney.networks.cascades.general_search import worlds_afforded
from ictourney.stats.profiles import Profile

_HEATS_OF_REHEARSALS = 20  # the work that counts as cheap, for `effort`
_LEAST_EFFORT = 20
_MOST_WORLDS = 512  # for one rehearsal
_MOVES_KEPT = 32
_FOLDS = 32


class ConsumerPlanner(Planner):
    """It shares the engine's model, so agents know any traits that consumers drew, but not their luck."""

    def __init__(self, model: ContestModel) -> None:
        super().__init__(model.market)
        self.plans_on_fixed_worlds = True  # even counted waves are too dear to draw afresh in every round
        self._model = model
        self._outlooks = Outlooks(model)
        self._alone = lru_cache(_MOVES_KEPT)(self._run_alone)
        self._cascades = lru_cache(_MOVES_KEPT)(self._run)

    def choices(self, agent: int, disclosed: Allocation | None) -> Choices:
        return ConsumerSeeds(self._outlooks, agent, disclosed)

    def effort(self, agent: int) -> int:
        steps = max(self._steps_for_a_world[agent] * self._worlds, 1)
        return max(int(_HEATS_OF_REHEARSALS * self._outlooks.work / steps), _LEAST_EFFORT)

    def rulings(
        self, agent: int, moves: Sequence[Move], batch: Batch, rehearsed: Rehearsed
    ) -> Iterator[Ruling]:
        seats = range(self.market.trial.agents)
        offered = [moves if seat == agent else list(rehearsed.mixes[seat]) for seat in seats]
        rivals_play = np.zeros((batch.rounds, len(seats)), dtype=np.int64)  # places among those offered
        for rival in set(seats) - {agent}:
            rivals_play[:, rival] = rehearsed.played(rival)

        def reaches(tried: Profile) -> Iterator[SharedReach]:
            """`tried` has the place of the agent's move, and 0 for each rival."""
            for places in np.unique(rivals_play, axis=0):
                rounds = np.flatnonzero((rivals_play == places).all(axis=1))
                profile = [own[place] for own, place in zip(offered, places + tried, strict=True)]
                campaigns = self._campaigns(profile, rehearsed.nudge)
                turns = rounds % len(campaigns)
                for turn in np.unique(turns).tolist():
                    yield SharedReach(rounds[turns == turn], campaigns[turn])

        self._model.restart_luck("planning demand")
        purchases = ConsumerPurchases(self._model, batch, reaches)
        for place in range(len(moves)):
            tried = [place if seat == agent else 0 for seat in seats]
            yield purchases.decide(np.array([tried]))

    def _campaigns(self, profile: Sequence[Move], nudge: float | None) -> Sequence[Sequence[Reach]]:
        """`[campaign][agent]`: one campaign where reach is expected, or else many, to take in turn."""
        as_campaigns = self._model.as_campaigns if nudge is None else partial(_nudged, nudge=nudge)
        by_agent = [as_campaigns(own) for own in self._cascades(tuple(profile))]
        return list(zip(*by_agent, strict=True))

    def _run(self, profile: tuple[Move, ...]) -> Sequence[Sequence[Steps]]:
        """`[agent][world]`."""
        model = self._model
        if not model.is_race:
            return list(map(self._alone, range(len(profile)), profile))
        model.restart_luck("rehearsal race")
        seeds = [model.seeds(move) for move in profile]
        return list(zip(*(race(seeds) for _ in range(self._worlds)), strict=True))

    def _run_alone(self, agent: int, move: Move) -> list[Steps]:
        return list(self._model.paired_cascades(move, self._worlds, "rehearsal", agent))

    @cached_property
    def _steps_for_a_world(self) -> list[float]:
        """For each agent, judged by the seeds that the standard consumers would have it choose."""
        agents = range(self.market.trial.agents)
        usual = [
            self.market.choices(agent, None).best(lambda forecast: forecast.performance) for agent in agents
        ]
        return list(map(self._outlooks.steps_for_a_world, agents, usual))

    @cached_property
    def _worlds(self) -> int:
        """A rehearsal gets a quarter of the work of a forecast, since a search wants many."""
        return min(worlds_afforded(max(self._steps_for_a_world), self._outlooks.work / 4), _MOST_WORLDS)


def _nudged(cascades: Sequence[Steps], nudge: float) -> list[Reach]:
    """Their mean reach, moved towards each fold of them in turn."""
    overall = reach_of(cascades, len(cascades))
    step = nudge / math.sqrt(_FOLDS - 1)
    moved: list[Reach] = []
    for fold in range(_FOLDS if nudge else 1):
        own = reach_of(cascades[fold::_FOLDS], len(cascades[fold::_FOLDS]))
        moved.append({one: share + (own.get(one, 0.0) - share) * step for one, share in overall.items()})
    return moved
