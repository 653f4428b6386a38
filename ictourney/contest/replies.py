"""Test equilibria against a fresh search."""

from collections.abc import Sequence
from functools import partial
from itertools import product
from math import prod

import numpy as np

from ictourney.analysis.estimates import Estimate
from ictourney.analysis.samples import Sample
from ictourney.analysis.verdicts import estimate_profits
from ictourney.contest.game import Game
from ictourney.engines.base import Moves
from ictourney.engines.rehearsal import MoveMix
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats

_MOST_SEARCHED = 3  # equilibria in a pass, the worst first. The others meet the replies found to those


class ReplySearch:
    """Finds replies on planning worlds, and scores them on fresh ones."""

    def __init__(self, game: Game) -> None:
        self._game, self._replies = game, dict[tuple[int, str], Move]()

    def test(self, moves: Moves, mixes: list[list[MoveMix]]) -> tuple[list[Estimate], list[list[Move]]]:
        """For each equilibrium the most that any move gains, and for each agent the new moves that pay."""
        game, tried = self._game, [list(dict.fromkeys(own)) for own in moves]
        for mix, agent in product(mixes[:_MOST_SEARCHED], game.agents):
            # What rivals play matters, and best-response has met the natural ones already.
            rivals = [own if other != agent else {moves[agent][0]: 1.0} for other, own in enumerate(mix)]
            if any(list(own) != [listed[0]] for own, listed in zip(rivals, moves, strict=True)):
                if (key := (agent, repr(rivals))) not in self._replies:
                    self._replies[key] = game.best_reply(agent, rivals)
                tried[agent] += [self._replies[key]] * (self._replies[key] not in tried[agent])
        options = [(agent, move) for agent, own in enumerate(tried) for move in own]
        most, paying = [], [list[Move]() for _ in moves]
        for mix, gains in zip(mixes, self._gains(tried, options, mixes), strict=True):
            stays = np.array([list(mix[agent]) == [move] for agent, move in options])
            gain = estimate_profits(gains, stays, game.rules.scale is None)
            most.append(Estimate(*(np.asarray(max(part.max(), 0)) for part in gain)))
            for (agent, move), value, low in zip(options, gain.value, gain.low, strict=True):
                if value > game.tolerance and low > 0 and move not in [*moves[agent], *paying[agent]]:
                    paying[agent].append(move)
        return most, paying

    def _gains(
        self, tried: Moves, options: list[tuple[int, Move]], mixes: list[list[MoveMix]]
    ) -> list[Sample]:
        """For each mix, `[fold, option]`: what the option's agent gains by playing its move for sure."""
        rows: dict[tuple[int, ...], int] = {}

        def terms(mix: Sequence[MoveMix], agent: int, sign: int) -> list[tuple[int, int, float]]:
            found = []
            for picks in product(*(own.items() for own in mix)):
                profile = tuple(own.index(move) for own, (move, _) in zip(tried, picks, strict=True))
                found.append(
                    (rows.setdefault(profile, len(rows)), agent, sign * prod(share for _, share in picks))
                )
            return found

        sums = [
            [
                terms([*mix[:agent], {move: 1.0}, *mix[agent + 1 :]], agent, 1) + terms(mix, agent, -1)
                for agent, move in options
            ]
            for mix in mixes
        ]
        if not rows:
            return []
        wins = self._game.play(tried, np.array(list(rows))).wins.shared()
        return [wins.map(partial(_weighted_sums, own)) for own in sums]


def _weighted_sums(sums: list[list[tuple[int, int, float]]], folds: Floats) -> Floats:
    return np.column_stack([sum(weight * folds[:, row, agent] for row, agent, weight in own) for own in sums])
