"""An agent's own simulation of the contest: this very design, on planning worlds."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ictourney.agents.view import Prospect
from ictourney.designs.rules import Rules, Ruling
from ictourney.designs.scores import standings
from ictourney.engines.purchases import Purchases, draw_luck
from ictourney.markets.base import Allocation, Market
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats
from ictourney.runtime.randomness import Streams

MoveMix = Mapping[Move, float]  # the chance that an agent plays each move

_MOVES_AT_ONCE = 32
# Stands in for the infinite score of a zero under the reciprocal.
_FAR = 1e12


class Rehearsal:
    """Every action meets the same rounds, and none of them is a round that is scored."""

    def __init__(self, market: Market, rules: Rules, disclosed: Allocation | None, streams: Streams) -> None:
        self._market, self._rules, self._disclosed, self._streams = market, rules, disclosed, streams

    @cached_property
    def _stage(self) -> tuple[Allocation, Floats]:
        market, rounds = self._market, self._market.rehearsal_rounds()
        allocation = self._disclosed or market.allocate(
            self._rules, rounds, self._streams.generator("assign")
        )
        return allocation, draw_luck(market, rounds, self._streams.generator("purchases"))

    def _mixed(self, agent: int, mix: MoveMix) -> Floats:
        """The exposure of one move, which in each round is that of a move drawn from the mix."""
        allocation, luck = self._stage
        exposure = self._market.planned_exposure(agent, list(mix), allocation, len(luck))
        quantiles = (self._streams.generator("mix", agent).permutation(len(luck)) + 0.5) / len(luck)
        drawn = np.searchsorted(np.cumsum(list(mix.values()))[:-1], quantiles)
        return exposure[None, drawn, np.arange(len(luck)) % exposure.shape[1]]

    def prospects(self, agent: int, rivals: Sequence[MoveMix], moves: Sequence[Move]) -> list[Prospect]:
        """`rivals` has an entry for every agent, this one included."""
        allocation, luck = self._stage
        others = [self._mixed(rival, mix) for rival, mix in enumerate(rivals)]
        found = []
        for start in range(0, len(moves), _MOVES_AT_ONCE):
            some, exposures = moves[start : start + _MOVES_AT_ONCE], list(others)
            exposures[agent] = self._market.planned_exposure(agent, some, allocation, len(luck))
            purchases = Purchases(self._market, self._rules, allocation, exposures, luck)
            for index in range(len(some)):
                profile = index * (np.arange(len(others)) == agent)
                found.append(self._prospect(agent, purchases.decide(profile[None])))
        return found

    def _prospect(self, agent: int, ruling: Ruling) -> Prospect:
        scores = standings(np.maximum(ruling.scores, -_FAR), "sum")
        lead = scores[:, agent] - np.delete(scores, agent, axis=1).max(axis=1)
        wins = ruling.wins[:, agent]
        margin = lead.mean() / max(lead.std(), 1 / _FAR)
        return Prospect(float(wins.mean()), float(margin), float(wins.std() / np.sqrt(len(wins))))
