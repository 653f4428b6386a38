"""How agents play to win when a trick has a price, for many draws of their skills at once.

Move 0 of every agent is natural.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ictourney.analysis.zero_sum import minimax
from ictourney.runtime.arrays import Floats, Ints

Profile = tuple[int, ...]
Play = dict[Profile, float]  # the chance of each profile

# The rounds of each batch. A later one is played only where the earlier ones left a doubt.
BATCHES = (128, 384, 512, 512, 512)
_BATCHES_IN_A_CYCLE = 2
# In standard errors: when a gain is on one side of its price, and when it is not luck.
_SETTLED, _REAL = 2.0, 3.3
_MOST_TURNS, _ROUNDING = 12, 1e-12


def is_trick(performance: float, natural: float) -> bool:
    return bool(performance < natural - 1e-9 * abs(natural))


@dataclass(frozen=True)
class Games:
    """One game for each draw. `wins(draws, profiles, batch)` gives `[row, round, agent]`."""

    draws: int
    prices: Sequence[Floats]  # for each agent: the win rate that each move costs it
    wins: Callable[[Ints, Ints, int], Floats]

    def play(self, order: Sequence[int]) -> list[Play]:
        """Follow best replies from all-natural, with the agents taking turns in this order."""
        agents = len(self.prices)
        trails: list[list[Profile]] = [[(0,) * agents] for _ in range(self.draws)]
        replies: dict[tuple[int, int, Profile], int] = {}
        for _ in range(_MOST_TURNS):
            moving = [draw for draw, trail in enumerate(trails) if trail[-1] not in trail[:-1:agents]]
            for agent in order:
                keys = [(draw, agent, _with(trails[draw][-1], agent, 0)) for draw in moving]
                if new := [key for key in keys if key not in replies]:
                    draws, _, profiles = map(np.array, zip(*new, strict=True))
                    replies.update(zip(new, self._best_replies(agent, draws, profiles).tolist(), strict=True))
                for key in keys:
                    trails[key[0]].append(_with(key[2], agent, replies[key]))
        return [self._settled(draw, trail) for draw, trail in enumerate(trails)]

    def _settled(self, draw: int, trail: list[Profile]) -> Play:
        """The end of the trail, which is one profile over and over unless the replies cycle."""
        agents = len(self.prices)
        ends = trail[:-1:agents]
        cycle = Counter(trail[1 + agents * (ends.index(trail[-1]) if trail[-1] in ends else 0) :])
        if len(cycle) > 1 and agents == 2:
            return self._solved(draw)
        return {profile: count / cycle.total() for profile, count in cycle.items()}

    def _best_replies(self, agent: int, draws: Ints, profiles: Ints) -> Ints:
        """For each row, the move that gains most over natural after its price, if that gain is no luck."""
        prices = self.prices[agent]
        rounds, total, squares = np.zeros((3, len(draws), len(prices)))
        in_doubt, pays = np.ones(rounds.shape, dtype=bool), np.zeros(rounds.shape, dtype=bool)
        gain = total
        for batch in range(len(BATCHES)):
            in_doubt[:, 0] = in_doubt[:, 1:].any(axis=1)
            rows, moves = np.nonzero(in_doubt)
            if not len(rows):
                break
            played = profiles[rows]
            played[:, agent] = moves
            won = self.wins(draws[rows], played, batch)[..., agent]
            gains = won - won[np.searchsorted(rows, rows)]  # each row's first entry is natural
            rounds[rows, moves] += gains.shape[1]
            total[rows, moves] += gains.sum(axis=1)
            squares[rows, moves] += np.einsum("pr,pr->p", gains, gains)
            gain = total / rounds
            error = np.sqrt(np.maximum(squares / rounds - gain**2, 0) / rounds)
            looks_good = gain > prices + _ROUNDING
            pays = looks_good & (gain > _REAL * error)
            in_doubt &= (abs(gain - prices) < _SETTLED * error) | (looks_good & ~pays)
        return np.asarray(np.where(pays, gain - prices, 0).argmax(axis=1))

    def _solved(self, draw: int) -> Play:
        """The zero-sum game w - price_1 + price_2, with a hair's favour for natural."""
        first, second = (own + 1e-6 * (np.arange(len(own)) > 0) for own in self.prices)
        profiles = np.array(list(product(range(len(first)), range(len(second)))))
        batches = [
            self.wins(np.full(len(profiles), draw), profiles, batch) for batch in range(_BATCHES_IN_A_CYCLE)
        ]
        wins = np.concatenate(batches, axis=1)[..., 0].mean(axis=1).reshape(len(first), len(second))
        chances = np.outer(*minimax(wins - first[:, None] + second))
        return {(int(own), int(rival)): float(chances[own, rival]) for own, rival in np.argwhere(chances)}


def _with(profile: Profile, agent: int, move: int) -> Profile:
    return (*profile[:agent], move, *profile[agent + 1 :])
