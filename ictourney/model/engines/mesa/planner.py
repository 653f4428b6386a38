"""Forecasts, seed search and rehearsals with a user's own consumers, on planning worlds of their own."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ictourney.model.designs.rules import Ruling
from ictourney.model.engines.mesa.cascades import Reach, Steps, reach_of, work_of
from ictourney.model.engines.mesa.consumer import mean_purchases
from ictourney.model.engines.mesa.model import ContestModel
from ictourney.model.engines.mesa.purchases import ConsumerPurchases, SharedReach
from ictourney.model.engines.purchases import Batch
from ictourney.model.engines.rehearsal import Planner
from ictourney.model.markets.choices import Choices, Forecast, Move, Objective, evaluate
from ictourney.model.markets.exposure_model import Rehearsed
from ictourney.model.markets.exposures import Allocation
from ictourney.model.markets.seed_choices import SeedChoices
from ictourney.networks.cascades.cover import OWN, RIVAL
from ictourney.networks.cascades.general_search import (
    HEATS,
    WORK,
    GeneralSearch,
    Measured,
    Pieces,
    worlds_afforded,
)
from ictourney.stats.profiles import Profile
from ictourney.support.arrays import Floats, Ints
from ictourney.support.memo import Memo

_SMALL_WORK = WORK // 4  # for each of the many setups of a decision or a league
_HEATS_OF_REHEARSALS = 20  # the work that counts as cheap, for `effort`
_LEAST_EFFORT = 20
_MOST_WORLDS_REHEARSED = 512
_ROOM = 64 << 20


class _Outlook(NamedTuple):
    """What one move does on some planning worlds, whoever owns the units."""

    units: Ints  # those reached, perhaps with repeats
    if_own: Floats  # what each then buys extra over the trial
    if_rival: Floats  # the same if it is a rival's, before gamma
    risk: float  # the standard deviation of the first's total, over single cascades
    steps: int

    @property
    def nbytes(self) -> int:
        return 3 * self.if_own.nbytes


class ConsumerPlanner(Planner):
    """It shares the engine's model, so agents know any traits that consumers drew, but not their luck."""

    def __init__(self, model: ContestModel) -> None:
        super().__init__(model.market)
        self.model = model
        self.work = _SMALL_WORK if model.market.detail.has_small_plans else WORK
        self._known = Memo(_ROOM)

    def choices(self, agent: int, disclosed: Allocation | None) -> Choices:
        return _ConsumerSeeds(self, agent, disclosed)

    def effort(self, agent: int) -> int:
        steps = self._steps_of_a_world[agent] * self._worlds_rehearsed
        return max(int(_HEATS_OF_REHEARSALS * self.work / max(steps, 1)), _LEAST_EFFORT)

    def rulings(
        self, agent: int, moves: Sequence[Move], batch: Batch, rehearsed: Rehearsed
    ) -> Iterator[Ruling]:
        seats = range(self.market.trial.agents)
        mixes = [moves if seat == agent else list(rehearsed.mixes[seat]) for seat in seats]
        # [round, seat]: the place of each rival's move in its mix
        played = np.zeros((batch.rounds, len(seats)), dtype=np.int64)
        for rival in set(seats) - {agent}:
            played[:, rival] = rehearsed.played(rival)

        def reaches(tried: Profile) -> Iterator[SharedReach]:
            for places in np.unique(played, axis=0):
                rounds = np.flatnonzero((played == places).all(axis=1))
                campaigns = self._together(
                    [mix[place] for mix, place in zip(mixes, places + tried, strict=True)]
                )
                for turn, together in enumerate(campaigns[: len(rounds)]):
                    yield SharedReach(rounds[turn :: len(campaigns)], together)

        self.model.restart_luck("planning demand")
        purchases = ConsumerPurchases(self.model, batch, reaches)
        for place in range(len(moves)):
            yield purchases.decide(np.array([[place * (seat == agent) for seat in seats]]))

    def outlook(self, agent: int, move: Move, worlds: int) -> _Outlook:
        host = self.model.market.worlds_of(agent)
        return self._known.get((host, move, worlds), partial(self._look, host, move, worlds))

    def _look(self, host: int, move: Move, worlds: int) -> _Outlook:
        model = self.model
        if_reached = self._if_reached
        with model.blamed():
            cascades = list(model.paired_cascades(move, worlds, "planning", host))
            campaigns = self._as_campaigns(cascades)
            shares = Counter(chain.from_iterable(reach.items() for reach in campaigns))
            rows = [
                (
                    model.unit_of[consumer],
                    *self._added(model.unit_of[consumer], share),
                    times / len(campaigns),
                )
                for (consumer, share), times in shares.items()
                if consumer in model.unit_of
            ]
        units, if_own, if_rival, chances = np.array(rows).reshape(-1, 4).T
        totals = [sum(if_reached.get(one, 0.0) for step in steps for one in step) for steps in cascades]
        return _Outlook(
            units.astype(np.int64),
            if_own * chances,
            if_rival * chances,
            float(np.std(totals)),
            work_of(cascades),
        )

    def _as_campaigns(self, cascades: Sequence[Steps]) -> list[Reach]:
        waves = self._waves(len(cascades))
        starts = range(0, len(cascades) - waves + 1, waves)
        return [reach_of(cascades[start : start + waves], waves) for start in starts]

    def _waves(self, worlds: int) -> int:
        """In one campaign, if these worlds are all that there is."""
        waves = self.model.settings.waves
        return worlds if waves == "expected" else int(min(waves, worlds))

    def _added(self, unit: int, share: float) -> tuple[float, float]:
        """If the unit is the campaign's own, and if it is a rival's, before gamma."""
        consumer = self.model.units[unit]
        if_own = mean_purchases(consumer, share, 0.0) - self._base[unit]
        if not self.market.gamma:
            return if_own, if_own
        return if_own, (mean_purchases(consumer, 0.0, share) - self._base[unit]) / self.market.gamma

    @cached_property
    def _base(self) -> list[float]:
        return [mean_purchases(consumer, 0.0, 0.0) for consumer in self.model.units]

    @cached_property
    def _if_reached(self) -> Reach:
        """What each unit buys extra when its own vendor is sure to reach it."""
        self.model.restart_luck("planning demand")
        with self.model.blamed():
            return {consumer: self._added(unit, 1.0)[0] for consumer, unit in self.model.unit_of.items()}

    def _together(self, profile: Sequence[Move]) -> Sequence[Sequence[Reach]]:
        """`[campaign][agent]`: one campaign where reach is expected, or else many, to take in turn."""
        model = self.model
        worlds = self._worlds_rehearsed
        if model.is_race:
            waves = self._waves(worlds)
            model.restart_luck("planning race")
            return [model.racing_campaigns(profile, waves) for _ in range(worlds // waves)]

        def alone(agent: int, move: Move) -> list[Reach]:
            cascades = list(model.paired_cascades(move, worlds, "rehearsal", agent))
            return _Campaigns(self._as_campaigns(cascades))

        by_agent = [
            self._known.get(("rehearsal", *played), partial(alone, *played)) for played in enumerate(profile)
        ]
        return list(zip(*by_agent, strict=True))

    @cached_property
    def _steps_of_a_world(self) -> list[float]:
        """For each agent, judged by the seeds that the standard consumers would have it choose."""
        steps = []
        for agent in range(self.market.trial.agents):
            usual = self.market.choices(agent, None).best(lambda forecast: forecast.performance)
            steps.append(self.outlook(agent, usual, HEATS[1]).steps / HEATS[1])
        return steps

    @cached_property
    def _worlds_rehearsed(self) -> int:
        return min(worlds_afforded(4 * max(self._steps_of_a_world), self.work), _MOST_WORLDS_REHEARSED)


class _Campaigns(list[Reach]):
    """A list whose size a `Memo` can tell."""

    @property
    def nbytes(self) -> int:
        return 100 * sum(map(len, self))


class _ConsumerSeeds(SeedChoices):
    def __init__(self, planner: ConsumerPlanner, agent: int, disclosed: Allocation | None) -> None:
        market = planner.model.market
        campaigner = market.campaigners[agent]
        super().__init__(market.population, market.trial, campaigner, market.sides(agent, disclosed))
        self._outlook = partial(planner.outlook, agent)
        self._work = planner.work
        self._standard = market.choices(agent, disclosed)
        self._pieces = Pieces(market.network, campaigner.pool.tolist(), self.budget)

    def forecast(self, move: Move) -> Forecast:
        worlds = worlds_afforded(self._outlook(move, HEATS[1]).steps / HEATS[1], self._work)
        return Forecast(*self._forecast(self._outlook(move, worlds)).tolist())

    def best(self, objective: Objective) -> Move:
        return self._search(objective, self._work).best(guess=self._standard.best(objective))

    def nearby(self, move: Move, objective: Objective, count: int) -> list[Move]:
        return self._search(objective, self._work / 4).nearby(move)[:count]  # it is asked again and again

    def _search(self, objective: Objective, work: float) -> GeneralSearch:
        def measure(move: Move, worlds: int) -> Measured:
            outlook = self._outlook(move, worlds)
            return Measured(float(evaluate(objective, self._forecast(outlook)[None])[0]), outlook.steps)

        return GeneralSearch(self._pieces, measure, work)

    def _forecast(self, outlook: _Outlook) -> Floats:
        sides = self._sides[outlook.units]
        on_own = outlook.if_own[sides == OWN].sum()
        on_rivals = outlook.if_rival[sides == RIVAL].sum()
        totals = [outlook.if_own.sum(), on_own, on_rivals, outlook.risk]
        return np.asarray(totals / self._divisors)
