"""What agents expect before they move. A rehearsal is this very design, played on planning worlds."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ictourney.model.designs.rules import Rules, Ruling
from ictourney.model.engines.purchases import Batch, draw_luck, purchases_of
from ictourney.model.markets.base import Market
from ictourney.model.markets.choices import Choices, Move, MoveMix
from ictourney.model.markets.exposure_model import Rehearsed
from ictourney.model.markets.exposures import Allocation, ByMove
from ictourney.model.strategies.view import Prospect
from ictourney.support.arrays import Floats
from ictourney.support.memo import Memo
from ictourney.support.randomness import Streams

_CELLS_AT_ONCE = 1 << 20
_ROUNDS_FOR_ERROR = 512  # that show the error of the planning worlds
_NUDGE = 5.0  # large enough to show through whole purchases, and small enough to act in proportion
_FAR = 1e12  # stands in for the infinite score of a zero under the reciprocal


class Planner:
    """Plans with the market's standard consumers. A subclass in `mesa/` plans with a user's own."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.plans_on_fixed_worlds = market.exposure_model.plans_on_fixed_worlds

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


class _Played(NamedTuple):
    """One move in a rehearsal."""

    prospect: Prospect  # with the error of the rounds alone
    slope: float  # the win rate that a point of lead adds
    leads: Floats  # [round]: over the best rival, if they were asked for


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
        self,
        agent: int,
        rivals: Sequence[MoveMix],
        moves: Sequence[Move],
        rounds: int | None,
        whole_error: bool = True,
    ) -> list[Prospect]:
        """How each of the agent's moves fares. `rivals` has an entry for every agent, this one included."""
        played = list(self._play(agent, rivals, moves, self._market.rehearsal_rounds(rounds)))
        errors = np.zeros(len(moves))
        if whole_error and self._planner.plans_on_fixed_worlds:
            errors = self._errors_in_lead(agent, rivals, moves)
        return list(map(_prospect, played, errors))

    def _play(
        self,
        agent: int,
        rivals: Sequence[MoveMix],
        moves: Sequence[Move],
        rounds: int,
        nudge: float | None = None,
    ) -> Iterator[_Played]:
        """One for each move."""
        batch = self._batch(rounds)
        rehearsed = Rehearsed(batch.allocation, rounds, rivals, self._streams, self._known, nudge)
        for ruling in self._planner.rulings(agent, moves, batch, rehearsed):
            standings = self._rules.standings(np.maximum(ruling.scores, -_FAR))  # [round, agent]
            best_rival = reduce(np.maximum, np.delete(standings, agent, axis=1).T)
            leads = (standings[:, agent] - best_rival).reshape(-1, rounds)  # [move, round]
            wins = ruling.shares[:, agent].reshape(-1, rounds)
            yield from _summed_up(wins, leads, keeps_leads=nudge is not None)

    def _errors_in_lead(self, agent: int, rivals: Sequence[MoveMix], moves: Sequence[Move]) -> Floats:
        """`[move]`: how far its mean lead may be off, since the planning worlds are only a sample."""
        rounds = self._market.rehearsal_rounds(_ROUNDS_FOR_ERROR) // 2 * 2
        plain, nudged = (self._play(agent, rivals, moves, rounds, nudge) for nudge in (0, _NUDGE))
        # Two rounds with one nudge have luck of their own, so the product of their shifts leaves that out.
        shifts = [
            np.split(after.leads - before.leads, 2) for before, after in zip(plain, nudged, strict=True)
        ]
        variances = [np.mean(first * second) for first, second in shifts]
        return np.asarray(np.sqrt(np.maximum(variances, 0)) / _NUDGE)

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


def _summed_up(wins: Floats, leads: Floats, keeps_leads: bool) -> Iterator[_Played]:
    """The arrays are `[move, round]`."""
    win_rates = wins.mean(axis=1)
    spreads = np.maximum(leads.std(axis=1), 1 / _FAR)
    errors = wins.std(axis=1) / np.sqrt(wins.shape[1])
    prospects = map(Prospect, win_rates.tolist(), (leads.mean(axis=1) / spreads).tolist(), errors.tolist())
    slopes = ((wins - win_rates[:, None]) * leads).mean(axis=1) / spreads**2
    return map(_Played, prospects, slopes.tolist(), leads if keeps_leads else repeat(np.empty(0)))


def _prospect(played: _Played, error_in_lead: float) -> Prospect:
    return played.prospect._replace(error=math.hypot(played.prospect.error, played.slope * error_in_lead))
