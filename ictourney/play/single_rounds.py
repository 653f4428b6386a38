"""The single rounds of repeated play. They are simulated in batches, once for each profile that is played."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ictourney.model.markets.choices import Action, Move
from ictourney.play.game import Game
from ictourney.stats.priced_games import is_trick
from ictourney.stats.scores import standings

CONTESTS_AT_ONCE = 100
_MOST_KEPT = 1024  # a learner may never repeat a move


class Contest(NamedTuple):
    """One round of a match. Each field has an entry for each seat."""

    moves: tuple[Move, ...]
    wins: list[float]  # its share of the win
    scores: list[float]


class SingleRounds:
    """A contest's luck belongs to its number, so all matches of a game share it."""

    def __init__(self, game: Game, naturals: Sequence[Move]) -> None:
        self._game = game
        self._naturals = naturals
        self._batch = 0
        self._simulated: dict[tuple[Move, ...], list[Contest]] = {}  # the present batch, by the moves played
        self.performance = lru_cache(_MOST_KEPT)(self._performance)

    def contest(self, moves: tuple[Move, ...], number: int) -> Contest:
        """Contests are numbered from 1."""
        batch, place = divmod(number - 1, CONTESTS_AT_ONCE)
        if batch != self._batch or len(self._simulated) > _MOST_KEPT:
            self._batch = batch
            self._simulated = {}
        if moves not in self._simulated:
            self._simulated[moves] = self._simulate(moves)
        return self._simulated[moves][place]

    def action(self, seat: int, move: Move) -> Action:
        return self._game.choices[seat].action(move)

    def is_trick(self, seat: int, move: Move) -> bool:
        return is_trick(self.performance(seat, move), self.performance(seat, self._naturals[seat]))

    def _simulate(self, moves: tuple[Move, ...]) -> list[Contest]:
        purchases = self._game.purchases([[move] for move in moves], self._batch, CONTESTS_AT_ONCE)
        only_profile = np.zeros((1, len(moves)), dtype=np.int64)
        ruling = purchases.decide(only_profile)
        by_round = zip(ruling.shares.tolist(), standings(ruling.scores, "sum").tolist(), strict=True)
        return [Contest(moves, wins, scores) for wins, scores in by_round]

    def _performance(self, seat: int, move: Move) -> float:
        return float(self._game.setup.engine.performance(seat, [move]).mean[0])
