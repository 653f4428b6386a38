"""Repeated play, as a Mesa model: the same players meet in contest after contest.

`Match` and `Player` state the rules. `SingleRounds` simulates the contests for them, in batches, and once
for each profile that is played.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ictourney.model.engines.mesa import mesa, release
from ictourney.model.markets.choices import Action, Move
from ictourney.model.strategies.choosing import Seated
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

    def action(self, seat: int, move: Move) -> Action:
        return self._game.choices[seat].action(move)

    def is_trick(self, seat: int, move: Move) -> bool:
        return is_trick(self.performance(seat, move), self.performance(seat, self._naturals[seat]))

    def _simulate(self, moves: tuple[Move, ...]) -> list[Contest]:
        purchases = self._game.purchases([[move] for move in moves], self._batch, CONTESTS_AT_ONCE)
        only_profile = np.zeros((1, len(moves)), dtype=np.int64)
        ruling = purchases.decide(only_profile)
        standings = self._game.rules.standings(ruling.scores)
        by_round = zip(ruling.shares.tolist(), standings.tolist(), strict=True)
        return [Contest(moves, wins, scores) for wins, scores in by_round]

    def _performance(self, seat: int, move: Move) -> float:
        return float(self._game.setup.engine.performance(seat, [move]).mean[0])


class Player(mesa.Agent):  # type: ignore[misc]
    """Keeps to one move, unless its strategy observes: that one is asked before every contest."""

    def __init__(self, model: "Match", seat: int, strategy: Seated | Move) -> None:
        super().__init__(model)
        self.seat = seat
        self.strategy = strategy

    def choose(self, number: int) -> Move:
        return self.strategy if isinstance(self.strategy, tuple) else self.strategy.choose(number)

    def hear(self, number: int, contest: Contest) -> None:
        """Tell a strategy that observes how the contest went, and what its rivals did if that is revealed."""
        if isinstance(self.strategy, tuple):
            return
        rounds = self.model.rounds
        rivals = [seat for seat in range(len(contest.moves)) if seat != self.seat]
        rival_scores = tuple(contest.scores[seat] for seat in rivals)
        rival_actions = rival_tricks = None
        if self.model.reveal:
            rival_actions = tuple(rounds.action(seat, contest.moves[seat]) for seat in rivals)
            rival_tricks = tuple(rounds.is_trick(seat, contest.moves[seat]) for seat in rivals)
        feedback = Feedback(
            contest=number,
            action=rounds.action(self.seat, contest.moves[self.seat]),
            won=contest.wins[self.seat],
            score=contest.scores[self.seat],
            rival_scores=rival_scores,
            rival_actions=rival_actions,
            rival_tricks=rival_tricks,
        )
        self.strategy.tell(feedback)


class Match(mesa.Model):  # type: ignore[misc]
    """A step is a contest: all players choose at once, one round is played, and each hears how it went."""

    def __init__(self, rounds: SingleRounds, strategies: Sequence[Seated | Move], reveal: bool) -> None:
        super().__init__(rng=0)  # never drawn from: the rounds and the strategies have their own streams
        self.rounds = rounds
        self.reveal = reveal
        self.contests_played = 0
        self.players = [Player(self, seat, strategy) for seat, strategy in enumerate(strategies)]
        release(self)

    def step(self) -> None:
        self.contests_played += 1
        number = self.contests_played
        moves = tuple(player.choose(number) for player in self.players)
        self.latest = self.rounds.contest(moves, number)
        for player in self.players:
            player.hear(number, self.latest)

    def play(self, contests: int) -> list[Contest]:
        """Go on for this many contests."""
        played = []
        for _ in range(contests):
            self.step()
            played.append(self.latest)
        return played
