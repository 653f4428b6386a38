"""How agents play to win when a trick has a price.

There is one game for each draw of the agents' skills, and all of them are played together, since the
simulation is much faster in bulk. Moves are places in each agent's list, and move 0 is natural.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ictourney.stats.profiles import Profile, with_choice
from ictourney.stats.zero_sum import minimax
from ictourney.support.arrays import Bools, Floats, Ints

Play = dict[Profile, float]  # the chance of each profile

# Takes `draws[case]`, `profiles[case, agent]` and the number of a batch of rounds.
# Gives each agent's share of the win in each of those rounds, as `[case, round, agent]`.
Simulate = Callable[[Ints, Ints, int], Floats]

# The rounds of each batch. A later one is played only where the earlier ones left a move unsettled.
ROUNDS_IN_BATCHES = (128, 384, 512, 512, 512)
_BATCHES_FOR_A_CYCLE = 2
_SETTLED = 2.0  # standard errors between a gain and its price, to say which is larger
_NO_LUCK = 3.3  # standard errors between a gain and nothing, before an agent acts on it
_MOST_PASSES = 12
_ROUNDING = 1e-12
_FAVOUR_FOR_NATURAL = 1e-6  # breaks ties


def is_trick(performance: float, natural: float) -> bool:
    """A trick is an action that sells less than the natural one."""
    return bool(performance < natural - 1e-9 * abs(natural))


class _Question(NamedTuple):
    """What an agent asks on its turn: which move is best against these rivals, at this draw of skills?"""

    draw: int
    agent: int
    profile: Profile  # with the agent itself at natural


class _Trail:
    """The profiles that best replies have led through in one game, starting from all-natural.

    In a *pass* each agent has one turn.
    """

    def __init__(self, agents: int) -> None:
        self._agents = agents
        self.profiles: list[Profile] = [(0,) * agents]

    @property
    def _starts_of_passes(self) -> list[Profile]:
        return self.profiles[: -1 : self._agents]

    @property
    def has_closed(self) -> bool:
        """Whether the last pass ended where some pass began, so that further ones would only repeat."""
        return self.profiles[-1] in self._starts_of_passes

    def ending(self) -> Play:
        """How often each profile comes up in the part that repeats, or in the whole if none does."""
        first_pass = self._starts_of_passes.index(self.profiles[-1]) if self.has_closed else 0
        visits = Counter(self.profiles[1 + first_pass * self._agents :])
        return {profile: count / visits.total() for profile, count in visits.items()}


class _Gains:
    """What each move gains over natural, as batches of rounds come in. Arrays are `[question, move]`."""

    def __init__(self, questions: int, moves: int) -> None:
        self._rounds = np.zeros((questions, moves))
        self._sums = np.zeros((questions, moves))
        self._squares = np.zeros((questions, moves))

    def add(self, questions: Ints, moves: Ints, gains: Floats) -> None:
        """`gains` is `[case, round]`, where a case is one entry of `questions` and of `moves`."""
        self._rounds[questions, moves] += gains.shape[1]
        self._sums[questions, moves] += gains.sum(axis=1)
        self._squares[questions, moves] += np.einsum("cr,cr->c", gains, gains)

    @property
    def mean(self) -> Floats:
        return self._sums / self._rounds

    @property
    def standard_error(self) -> Floats:
        variance = np.maximum(self._squares / self._rounds - self.mean**2, 0)
        return np.asarray(np.sqrt(variance / self._rounds))


@dataclass(frozen=True)
class PricedGames:
    """One game for each draw of skills. An agent's payoff is its win rate, less the price of its move."""

    draws: int
    prices: Sequence[Floats]  # for each agent, [move]
    simulate: Simulate

    def play(self, order: Sequence[int]) -> list[Play]:
        """For each draw, where best replies lead from all-natural, with agents taking turns in this order."""
        trails = [_Trail(len(self.prices)) for _ in range(self.draws)]
        answers: dict[_Question, int] = {}
        for _ in range(_MOST_PASSES):
            open_trails = {draw: trail for draw, trail in enumerate(trails) if not trail.has_closed}
            for agent in order:
                self._take_turn(agent, open_trails, answers)
        plays = [trail.ending() for trail in trails]
        cycling = [draw for draw, play in enumerate(plays) if len(play) > 1]
        if cycling and len(self.prices) == 2:  # two agents can do better than to follow the cycle
            for draw, win_rates in zip(cycling, self._first_agent_wins(cycling), strict=True):
                plays[draw] = self._zero_sum_play(win_rates)
        return plays

    def _take_turn(self, agent: int, trails: dict[int, _Trail], answers: dict[_Question, int]) -> None:
        """Add the agent's best reply to the trail of each draw. `answers` remembers the replies."""
        questions = [
            _Question(draw, agent, with_choice(trail.profiles[-1], agent, 0))
            for draw, trail in trails.items()
        ]
        if new := [question for question in questions if question not in answers]:
            answers.update(zip(new, self._best_replies(agent, new), strict=True))
        for question in questions:
            trails[question.draw].profiles.append(with_choice(question.profile, agent, answers[question]))

    def _best_replies(self, agent: int, questions: Sequence[_Question]) -> list[int]:
        """For each question the move that gains most after its price. A gain that may be luck is none."""
        prices = self.prices[agent]
        if len(prices) == 1:
            return [0] * len(questions)
        gains = _Gains(len(questions), len(prices))
        is_unsettled = np.ones((len(questions), len(prices)), dtype=bool)
        is_unsettled[:, 0] = False  # natural gains nothing over itself
        for batch_number in range(len(ROUNDS_IN_BATCHES)):
            self._measure(agent, questions, is_unsettled, batch_number, gains)
            gain = gains.mean
            error = gains.standard_error
            pays = (gain > prices + _ROUNDING) & (gain > _NO_LUCK * error)
            surely_pays = pays & (gain - prices >= _SETTLED * error)
            is_unsettled &= ~surely_pays & _may_yet_pay(gain, error, prices, batch_number)
            if not is_unsettled.any():
                break
        profits = np.where(pays, gain - prices, 0)
        return list(profits.argmax(axis=1).tolist())

    def _measure(
        self, agent: int, questions: Sequence[_Question], wanted: Bools, batch_number: int, gains: _Gains
    ) -> None:
        """Play one batch of rounds for each `wanted[question, move]`, beside natural on the same rounds."""
        played = wanted.copy()
        played[:, 0] = wanted.any(axis=1)
        asked, moves = np.nonzero(played)  # one case for each
        draws = np.array([question.draw for question in questions])[asked]
        profiles = np.array([question.profile for question in questions])[asked]
        profiles[:, agent] = moves
        wins = self.simulate(draws, profiles, batch_number)[..., agent]  # [case, round]

        natural_case = np.zeros(len(questions), dtype=np.int64)
        natural_case[asked[moves == 0]] = np.flatnonzero(moves == 0)
        gains.add(asked, moves, wins - wins[natural_case[asked]])

    def _first_agent_wins(self, draws: Sequence[int]) -> Floats:
        """`[draw, its move, its rival's move]`."""
        shape = [len(prices) for prices in self.prices]
        cases = np.array(list(product(draws, *map(range, shape))))
        batches = [self.simulate(cases[:, 0], cases[:, 1:], number) for number in range(_BATCHES_FOR_A_CYCLE)]
        return np.asarray(np.concatenate(batches, axis=1)[..., 0].mean(axis=1).reshape(-1, *shape))

    def _zero_sum_play(self, win_rates: Floats) -> Play:
        """Solve the game in which the first agent gets its win rate, less its price, plus its rival's."""
        own_prices, rival_prices = (_favouring_natural(prices) for prices in self.prices)
        own_mix, rival_mix = minimax(win_rates - own_prices[:, None] + rival_prices)
        chances = np.outer(own_mix, rival_mix)
        return {(int(own), int(rival)): float(chances[own, rival]) for own, rival in np.argwhere(chances)}


def _may_yet_pay(gain: Floats, error: Floats, prices: Floats, batch_number: int) -> Bools:
    """Whether the batches that are left have a fair chance of showing that a move pays."""
    played = sum(ROUNDS_IN_BATCHES[: batch_number + 1]) / sum(ROUNDS_IN_BATCHES)
    needed_in_the_end = np.maximum(prices + _ROUNDING, _NO_LUCK * error * math.sqrt(played))
    may_still_rise = _SETTLED * error * math.sqrt(1 - played)
    return np.asarray(gain + may_still_rise > needed_in_the_end)


def _favouring_natural(prices: Floats) -> Floats:
    is_not_natural = np.arange(len(prices)) > 0
    return np.asarray(prices + _FAVOUR_FOR_NATURAL * is_not_natural)
