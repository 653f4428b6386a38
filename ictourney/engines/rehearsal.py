"""An agent's own simulation of the trial: this very design, on planning worlds."""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from ictourney.agents.view import Prospect
from ictourney.designs.rules import Rules, Ruling
from ictourney.designs.scores import standings
from ictourney.engines.purchases import draw_luck, purchases_of
from ictourney.markets.base import Allocation, Market
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats
from ictourney.runtime.memo import Memo
from ictourney.runtime.randomness import Streams

MoveMix = Mapping[Move, float]  # the chance that an agent plays each move

_CELLS_AT_ONCE = 1 << 20
# Stands in for the infinite score of a zero under the reciprocal.
_FAR = 1e12


class Rehearsal:
    """Every action meets the same rounds, and none of them is a round that is scored."""

    def __init__(self, market: Market, rules: Rules, disclosed: Allocation | None, streams: Streams) -> None:
        self._market, self._rules, self._disclosed, self._streams = market, rules, disclosed, streams
        self._known = Memo(128 << 20)

    def _stage(self, rounds: int) -> tuple[Allocation, Floats]:
        market, draw = self._market, self._streams.generator
        allocation = self._disclosed or self._known.get(
            rounds, lambda: market.allocate(self._rules, rounds, draw("assign"))
        )
        return allocation, self._known.get(
            (rounds, "luck"), lambda: draw_luck(market, rounds, draw("purchases"))
        )

    def _mixed(self, agent: int, mix: MoveMix, rounds: int) -> Floats:
        """The exposure of one move, which in each round is that of a move drawn from the mix."""

        def expose() -> Floats:
            exposure = self._market.planned_exposure(agent, list(mix), self._stage(rounds)[0], rounds)
            quantiles = (self._streams.generator("mix", agent).permutation(rounds) + 0.5) / rounds
            drawn = np.searchsorted(np.cumsum(list(mix.values()))[:-1], quantiles)
            return exposure[None, drawn, np.arange(rounds) % exposure.shape[1]]

        return self._known.get((agent, rounds, *mix.items()), expose)

    def prospects(
        self, agent: int, rivals: Sequence[MoveMix], moves: Sequence[Move], rounds: int | None
    ) -> list[Prospect]:
        """`rivals` has an entry for every agent, this one included."""
        rounds = self._market.rehearsal_rounds(rounds)
        (allocation, luck), found = self._stage(rounds), []
        others = [self._mixed(rival, mix, rounds) for rival, mix in enumerate(rivals)]
        step = max(
            1, _CELLS_AT_ONCE // (rounds * self._market.trial.units if allocation.by_unit else luck.size)
        )
        for start in range(0, len(moves), step):
            some, exposures = moves[start : start + step], list(others)
            exposures[agent] = self._market.planned_exposure(agent, some, allocation, rounds)
            purchases = purchases_of(self._market, self._rules, allocation, exposures, luck)
            profiles = np.outer(range(len(some)), np.arange(len(others)) == agent)
            for rows in purchases.chunks(len(profiles)):
                found += _prospects(agent, purchases.decide(profiles[rows]), rounds)
        return found


def _prospects(agent: int, ruling: Ruling, rounds: int) -> list[Prospect]:
    scores = standings(np.maximum(ruling.scores, -_FAR), "sum")
    best_rival = reduce(np.maximum, np.delete(scores, agent, axis=1).T)
    lead, wins = (
        (scores[:, agent] - best_rival).reshape(-1, rounds),
        ruling.shares[:, agent].reshape(-1, rounds),
    )
    margin = lead.mean(axis=1) / np.maximum(lead.std(axis=1), 1 / _FAR)
    return list(
        map(Prospect, *np.array([wins.mean(axis=1), margin, wins.std(axis=1) / np.sqrt(rounds)]).tolist())
    )
