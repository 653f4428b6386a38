"""Forecasts and seed search with a user's own consumers, on planning worlds of their own."""

from collections import Counter
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ictourney.model.engines.mesa.cascades import Reach, work_of
from ictourney.model.engines.mesa.consumer import Consumer, mean_purchases
from ictourney.model.engines.mesa.model import ContestModel
from ictourney.model.markets.choices import Forecast, Move, Objective, evaluate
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
from ictourney.support.arrays import Floats, Ints
from ictourney.support.memo import Memo

_SMALL_WORK = WORK // 4  # for each of the many setups of a decision or a league
_ROOM = 64 << 20


class Outlook(NamedTuple):
    """What one move does on some planning worlds, whoever owns the units."""

    units: Ints  # those reached, perhaps with repeats
    if_own: Floats  # what each is then expected to buy extra over the trial
    if_rival: Floats  # the same if it is a rival's, before gamma
    risk: float  # the standard deviation of the first's total, over single cascades
    steps: int  # the work that it took

    @property
    def nbytes(self) -> int:
        return 3 * self.if_own.nbytes


class Outlooks:
    """Simulates each move once, for all objectives and designs."""

    def __init__(self, model: ContestModel) -> None:
        self.model = model
        self.work = _SMALL_WORK if model.market.detail.has_small_plans else WORK  # for one heat of a search
        self._known = Memo(_ROOM)

    def of(self, agent: int, move: Move, worlds: int) -> Outlook:
        host = self.model.market.worlds_of(agent)
        return self._known.get((host, move, worlds), partial(self._simulate, host, move, worlds))

    def steps_for_a_world(self, agent: int, move: Move) -> float:
        return self.of(agent, move, HEATS[1]).steps / HEATS[1]

    def _simulate(self, host: int, move: Move, worlds: int) -> Outlook:
        """What the move adds for each unit that it reaches, if that is the agent's own and if a rival's."""
        model = self.model
        with model.blamed():
            if_reached = self._if_reached
            cascades = list(model.paired_cascades(move, worlds, "planning", host))
            campaigns = model.as_campaigns(cascades)
            # Demand need not be linear, so it is asked about each share that a unit ever has.
            times = Counter(chain.from_iterable(reach.items() for reach in campaigns))
            cases = [(consumer, share) for consumer, share in times if consumer in model.unit_of]
            added = np.array([self._added(*case) for case in cases]).reshape(-1, 2)

        units = np.array([model.unit_of[consumer] for consumer, _ in cases], dtype=np.int64)
        if_own, if_rival = added.T * [times[case] / len(campaigns) for case in cases]
        totals = [sum(if_reached.get(one, 0.0) for one in chain(*steps)) for steps in cascades]
        return Outlook(units, if_own, if_rival, float(np.std(totals)), work_of(cascades))

    def _added(self, consumer: Consumer, share: float) -> tuple[float, float]:
        """If the consumer is the campaign's own, and if it is a rival's, before gamma."""
        gamma = self.model.market.gamma
        if_own = mean_purchases(consumer, share, 0.0) - self._base[consumer]
        if not gamma:
            return if_own, if_own
        return if_own, (mean_purchases(consumer, 0.0, share) - self._base[consumer]) / gamma

    @cached_property
    def _base(self) -> Reach:
        return {consumer: mean_purchases(consumer, 0.0, 0.0) for consumer in self.model.units}

    @cached_property
    def _if_reached(self) -> Reach:
        """What each unit buys extra when its own vendor is sure to reach it."""
        self.model.restart_luck("planning demand")
        return {consumer: self._added(consumer, 1.0)[0] for consumer in self.model.units}


class ConsumerSeeds(SeedChoices):
    """One agent's choices, with forecasts that come from `Outlooks`."""

    def __init__(self, outlooks: Outlooks, agent: int, disclosed: Allocation | None) -> None:
        market = outlooks.model.market
        campaigner = market.campaigners[agent]
        super().__init__(market.population, market.trial, campaigner, market.sides(agent, disclosed))
        self._outlooks = outlooks
        self._agent = agent
        self._standard = market.choices(agent, disclosed)
        self._pieces = Pieces(market.network, campaigner.pool.tolist(), self.budget)

    def forecast(self, move: Move) -> Forecast:
        outlooks = self._outlooks
        worlds = worlds_afforded(outlooks.steps_for_a_world(self._agent, move), outlooks.work)
        return Forecast(*self._forecast(outlooks.of(self._agent, move, worlds)).tolist())

    def best(self, objective: Objective) -> Move:
        return self._search(objective, self._outlooks.work).best(guess=self._standard.best(objective))

    def nearby(self, move: Move, objective: Objective, count: int) -> list[Move]:
        search = self._search(objective, self._outlooks.work / 4)  # it is asked again and again
        return search.nearby(move)[:count]

    def _search(self, objective: Objective, work: float) -> GeneralSearch:
        def measure(move: Move, worlds: int) -> Measured:
            outlook = self._outlooks.of(self._agent, move, worlds)
            (value,) = evaluate(objective, self._forecast(outlook)[None])
            return Measured(float(value), outlook.steps)

        return GeneralSearch(self._pieces, measure, work)

    def _forecast(self, outlook: Outlook) -> Floats:
        sides = self._sides[outlook.units]
        on_own = outlook.if_own[sides == OWN].sum()
        on_rivals = outlook.if_rival[sides == RIVAL].sum()
        totals = [outlook.if_own.sum(), on_own, on_rivals, outlook.risk]
        return np.asarray(totals / self._divisors)
