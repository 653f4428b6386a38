"""Single contests of a game, and what each player hears of one."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ictourney.model.designs.rules import Rules, Ruling
from ictourney.model.markets.choices import Action, Move
from ictourney.model.strategies.strategy import Feedback
from ictourney.play.game_core import GameCore
from ictourney.stats.priced_games import is_trick

CONTESTS_AT_ONCE = 100
_MOST_KEPT = 1024  # profiles or moves, since a learner may never repeat a move


class Contest(NamedTuple):
    """One round of a match. Each field has an entry for each seat."""

    moves: tuple[Move, ...]
    wins: list[float]  # its share of the win
    scores: list[float]  # its standing over all blocks


def contests_in(ruling: Ruling, rules: Rules, moves: tuple[Move, ...]) -> list[Contest]:
    """One for each of its rounds."""
    by_round = zip(ruling.shares.tolist(), rules.standings(ruling.scores).tolist(), strict=True)
    return [Contest(moves, wins, scores) for wins, scores in by_round]


class SingleRounds:
    """A contest's luck belongs to its number, so all matches of a game share it."""

    def __init__(self, game: GameCore, naturals: Sequence[Move]) -> None:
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

    def feedback(self, seat: int, number: int, contest: Contest, reveal: bool) -> Feedback:
        """How the contest went for one player, and what its rivals did if that is revealed."""
        rivals = [other for other in self._game.agents if other != seat]
        rival_actions = rival_tricks = None
        if reveal:
            rival_actions = tuple(self._action(rival, contest.moves[rival]) for rival in rivals)
            rival_tricks = tuple(self._is_trick(rival, contest.moves[rival]) for rival in rivals)
        return Feedback(
            contest=number,
            action=self._action(seat, contest.moves[seat]),
            won=contest.wins[seat],
            score=contest.scores[seat],
            rival_scores=tuple(contest.scores[rival] for rival in rivals),
            rival_actions=rival_actions,
            rival_tricks=rival_tricks,
        )

    def _action(self, seat: int, move: Move) -> Action:
        return self._game.choices[seat].action(move)

    def _is_trick(self, seat: int, move: Move) -> bool:
        return is_trick(self.performance(seat, move), self.performance(seat, self._naturals[seat]))

    def _simulate(self, moves: tuple[Move, ...]) -> list[Contest]:
        purchases = self._game.purchases([[move] for move in moves], self._batch, CONTESTS_AT_ONCE)
        only_profile = np.zeros((1, len(moves)), dtype=np.int64)
        return contests_in(purchases.decide(only_profile), self._game.rules, moves)

    def _performance(self, seat: int, move: Move) -> float:
        return float(self._game.setup.engine.performance(seat, [move]).mean[0])
