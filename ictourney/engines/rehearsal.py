"""An agent's own simulation of the contest: this very design, natural rivals, planning worlds."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ictourney.agents.view import Prospect
from ictourney.designs.rules import Rules, Ruling
from ictourney.designs.scores import standings
from ictourney.engines.fast import Purchases, draw_luck
from ictourney.markets.base import Allocation, Market
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats
from ictourney.runtime.randomness import Streams

_MOVES_AT_ONCE = 32
# Stands in for the infinite score of a zero under the reciprocal.
_FAR = 1e12


class Rehearsal:
    """Every action meets the same rounds, and none of them is a round that is scored."""

    def __init__(self, market: Market, rules: Rules, disclosed: Allocation | None, streams: Streams) -> None:
        self._market, self._rules, self._disclosed, self._streams = market, rules, disclosed, streams

    @cached_property
    def _stage(self) -> tuple[Allocation, Floats, list[Floats]]:
        market = self._market
        rounds = market.rehearsal_rounds()
        allocation = self._disclosed or market.allocate(
            self._rules, rounds, self._streams.generator("assign")
        )
        naturals = []
        for agent in range(market.trial.agents):
            move = market.choices(agent, None).best(lambda forecast: forecast.performance)
            naturals.append(market.planned_exposure(agent, [move], allocation, rounds))
        return allocation, draw_luck(market, rounds, self._streams.generator("purchases")), naturals

    def prospects(self, agent: int, moves: Sequence[Move]) -> list[Prospect]:
        allocation, luck, naturals = self._stage
        found = []
        for start in range(0, len(moves), _MOVES_AT_ONCE):
            some, exposures = moves[start : start + _MOVES_AT_ONCE], list(naturals)
            exposures[agent] = self._market.planned_exposure(agent, some, allocation, len(luck))
            purchases = Purchases(self._market, self._rules, allocation, exposures, luck)
            for index in range(len(some)):
                profile = index * (np.arange(len(naturals)) == agent)
                found.append(self._prospect(agent, purchases.decide(profile[None])))
        return found

    def _prospect(self, agent: int, ruling: Ruling) -> Prospect:
        scores = standings(np.maximum(ruling.scores, -_FAR), "sum")
        lead = scores[:, agent] - np.delete(scores, agent, axis=1).max(axis=1)
        wins = ruling.wins[:, agent]
        margin = lead.mean() / max(lead.std(), 1 / _FAR)
        return Prospect(float(wins.mean()), float(margin), float(wins.std() / np.sqrt(len(wins))))
