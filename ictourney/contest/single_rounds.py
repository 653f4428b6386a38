"""Single rounds for repeated play. They are simulated in blocks, once for each profile that is played."""

from functools import lru_cache

import numpy as np

from ictourney.analysis.play import is_trick
from ictourney.contest.game import Game
from ictourney.contest.match import Outcome
from ictourney.designs.scores import standings
from ictourney.markets.choices import Action, Move

BLOCK = 100
_MOST_KEPT = 1024


class BlockArena:
    def __init__(self, game: Game, naturals: list[Move]) -> None:
        self._game, self._naturals, self._block = game, naturals, 0
        self._outcomes: dict[tuple[Move, ...], list[Outcome]] = {}
        self.performance = lru_cache(_MOST_KEPT)(self._performance)

    def outcome(self, moves: tuple[Move, ...], contest: int) -> Outcome:
        block, place = divmod(contest - 1, BLOCK)
        if block != self._block or len(self._outcomes) > _MOST_KEPT:
            self._block, self._outcomes = block, {}
        if moves not in self._outcomes:
            purchases = self._game.purchases([[move] for move in moves], block, BLOCK)
            ruling = purchases.decide(np.zeros((1, len(moves)), dtype=np.int64))
            self._outcomes[moves] = list(
                map(Outcome, ruling.shares.tolist(), standings(ruling.scores, "sum").tolist())
            )
        return self._outcomes[moves][place]

    def action(self, seat: int, move: Move) -> Action:
        return self._game.choices[seat].action(move)

    def is_trick(self, seat: int, move: Move) -> bool:
        return is_trick(self.performance(seat, move), self.performance(seat, self._naturals[seat]))

    def _performance(self, seat: int, move: Move) -> float:
        return float(self._game.setup.engine.performance(seat, [move]).mean[0])
