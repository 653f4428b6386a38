"""What agents expect before they move. A rehearsal is this very design, played on planning worlds."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from ictourney.model.designs.rules import Rules, Ruling
from ictourney.model.engines.purchases import Batch, draw_luck, purchases_of
from ictourney.model.markets.base import Market
from ictourney.model.markets.choices import Choices, Move, MoveMix
from ictourney.model.markets.exposure_model import Rehearsed
from ictourney.model.markets.exposures import Allocation, ByMove
from ictourney.model.strategies.view import Prospect
from ictourney.support.memo import Memo
from ictourney.support.randomness import Streams

_CELLS_AT_ONCE = 1 << 20
_FAR = 1e12  # stands in for the infinite score of a zero under the reciprocal


class Planner:
    """Plans with the market's standard consumers. A subclass in `mesa/` plans with a user's own."""

    def __init__(self, market: Market) -> None:
        self.market = market

    def choices(self, agent: int, disclosed: Allocation | None) -> Choices:
        return self.market.choices(agent, disclosed)

    def effort(self, agent: int) -> int:
        return self.market.effort(agent)

    def rulings(
        self, agent: int, moves: Sequence[Move], batch: Batch, rehearsed: Rehearsed
    ) -> Iterator[Ruling]:
        """Together they run through the batch for each of the agent's moves in turn."""
        market = self.market
        cells_of_a_move = batch.rounds * market.trial.units if batch.allocation.by_unit else batch.luck.size
        at_once = max(1, _CELLS_AT_ONCE // cells_of_a_move)
        for start in range(0, len(moves), at_once):
            tried = moves[start : start + at_once]
            exposures = market.exposure_model.planned(agent, tried, rehearsed)
            purchases = purchases_of(batch, ByMove(exposures))
            last_entries = [len(own) - 1 for own in exposures]  # a rival may have one for all the moves tried
            profiles = np.minimum.outer(range(len(tried)), last_entries)
            for cases in purchases.chunks(len(profiles)):
                yield purchases.decide(profiles[cases])


class Rehearsal:
    """Every action meets the same rounds, and none of them is a round that is scored."""

    def __init__(
        self, planner: Planner, rules: Rules, disclosed: Allocation | None, streams: Streams
    ) -> None:
        self._planner = planner
        self._market = planner.market
        self._rules = rules
        self._disclosed = disclosed
        self._streams = streams
        self._known = Memo(128 << 20)

    def prospects(
        self, agent: int, rivals: Sequence[MoveMix], moves: Sequence[Move], rounds: int | None
    ) -> list[Prospect]:
        """How each of the agent's moves fares. `rivals` has an entry for every agent, this one included."""
        batch = self._batch(self._market.rehearsal_rounds(rounds))
        rehearsed = Rehearsed(batch.allocation, batch.rounds, rivals, self._streams, self._known)
        prospects: list[Prospect] = []
        for ruling in self._planner.rulings(agent, moves, batch, rehearsed):
            prospects += _prospects(agent, self._rules, ruling, batch.rounds)
        return prospects

    def _batch(self, rounds: int) -> Batch:
        market = self._market
        allocation = self._disclosed or self._known.get(
            ("assign", rounds),
            lambda: market.allocate(self._rules, rounds, self._streams.generator("assign")),
        )
        luck = self._known.get(
            ("luck", rounds), lambda: draw_luck(market, rounds, self._streams.generator("purchases"))
        )
        return Batch(market, self._rules, allocation, luck)


def _prospects(agent: int, rules: Rules, ruling: Ruling, rounds: int) -> Iterator[Prospect]:
    """One for each case of the ruling."""
    standings = rules.standings(np.maximum(ruling.scores, -_FAR))  # [round, agent]
    best_rival = reduce(np.maximum, np.delete(standings, agent, axis=1).T)
    leads = (standings[:, agent] - best_rival).reshape(-1, rounds)  # [case, round]
    wins = ruling.shares[:, agent].reshape(-1, rounds)
    margins = leads.mean(axis=1) / np.maximum(leads.std(axis=1), 1 / _FAR)
    errors = wins.std(axis=1) / np.sqrt(rounds)
    return map(Prospect, wins.mean(axis=1).tolist(), margins.tolist(), errors.tolist())
