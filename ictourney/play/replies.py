"""Challenge equilibria with a fresh search for replies."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from ictourney.model.markets.choices import Move, MoveMix, Moves
from ictourney.play.game_core import GameCore, distinct_moves
from ictourney.stats.estimates import Figure
from ictourney.stats.samples import Sample
from ictourney.support.arrays import Floats

Mixes = Sequence[MoveMix]  # one for each agent

MOST_SEARCHED = 3  # equilibria in a pass, the worst first. The others meet the replies found to those


class Replies(NamedTuple):
    exploitability: list[Figure]  # for each equilibrium, the most that any move gains against it
    # For each agent, the new moves that surely gain, and seem to pass the tolerance. The verdict is stricter.
    worth_adding: list[list[Move]]


class _Switch(NamedTuple):
    """An agent leaves its mix, and plays one move for sure."""

    agent: int
    move: Move


class _Term(NamedTuple):
    """A switch's gain is a weighted sum of its agent's win rates. This is one term of that sum."""

    profile: tuple[Move, ...]
    agent: int
    weight: float


class ReplySearch:
    """Finds replies on planning worlds, and scores them on fresh ones."""

    def __init__(self, game: GameCore) -> None:
        self._game = game
        self._replies: dict[tuple[int, str], Move] = {}

    def challenge(self, moves: Moves, equilibria: Sequence[Mixes]) -> Replies:
        """Try every known move, and every reply that a search finds, against each equilibrium."""
        test = self._game.gain_test
        tried = self._with_replies(moves, equilibria[:MOST_SEARCHED])
        switches = [_Switch(agent, move) for agent, own in enumerate(tried) for move in own]
        replies = Replies(exploitability=[], worth_adding=[[] for _ in moves])
        for mixes, gains in zip(equilibria, self._gains(tried, switches, equilibria), strict=True):
            changes_nothing = np.array([list(mixes[agent]) == [move] for agent, move in switches])
            gain = test.estimate(gains, changes_nothing)
            largest = [float(part.max(initial=0)) for part in gain]
            replies.exploitability.append(Figure(*largest))
            is_worth_adding = (gain.value > test.tolerance) & (gain.low > 0)
            for place in np.flatnonzero(is_worth_adding):
                agent, move = switches[place]
                if move not in moves[agent] and move not in replies.worth_adding[agent]:
                    replies.worth_adding[agent].append(move)
        return replies

    def _with_replies(self, moves: Moves, equilibria: Sequence[Mixes]) -> Moves:
        """Each agent's distinct moves, followed by its best replies to these equilibria."""
        naturals: Mixes = [{own[0]: 1.0} for own in moves]
        replies: list[list[Move]] = [[] for _ in moves]
        for mixes, agent in product(equilibria, self._game.agents):
            rivals = _with_mix(mixes, agent, naturals[agent])  # only what the others play matters
            if [list(mix) for mix in rivals] == [list(mix) for mix in naturals]:
                continue  # the strategy best-response has met natural rivals already
            key = (agent, repr(rivals))
            if key not in self._replies:
                self._replies[key] = self._game.best_reply(agent, rivals)
            replies[agent].append(self._replies[key])
        return distinct_moves(moves, replies)

    def _gains(self, tried: Moves, switches: Sequence[_Switch], equilibria: Sequence[Mixes]) -> list[Sample]:
        """For each equilibrium, `[switch]`: the win rate that the switch gains."""
        if not equilibria:
            return []
        sums = [[_terms_of_gain(mixes, switch) for switch in switches] for mixes in equilibria]
        # Only the profiles that some term needs are played.
        needed = dict.fromkeys(term.profile for own in sums for terms in own for term in terms)
        profiles = [[tried[agent].index(move) for agent, move in enumerate(profile)] for profile in needed]
        wins = self._game.play(tried, np.array(profiles)).wins.shared()
        row_of = {profile: row for row, profile in enumerate(needed)}
        return [wins.map(partial(_add_up, own, row_of)) for own in sums]


def _with_mix(mixes: Mixes, agent: int, mix: MoveMix) -> Mixes:
    return [*mixes[:agent], mix, *mixes[agent + 1 :]]


def _terms_of_gain(mixes: Mixes, switch: _Switch) -> list[_Term]:
    """The agent's win rate after the switch, less its win rate before."""
    switched = _with_mix(mixes, switch.agent, {switch.move: 1.0})
    after = [_Term(profile, switch.agent, chance) for profile, chance in _profiles_of(switched)]
    before = [_Term(profile, switch.agent, -chance) for profile, chance in _profiles_of(mixes)]
    return after + before


def _profiles_of(mixes: Mixes) -> Iterator[tuple[tuple[Move, ...], float]]:
    """Each profile that can come up, and its chance."""
    for profile in product(*mixes):
        yield profile, prod(mix[move] for mix, move in zip(mixes, profile, strict=True))


def _add_up(sums: Sequence[Sequence[_Term]], row_of: dict[tuple[Move, ...], int], wins: Floats) -> Floats:
    """From `wins[fold, profile, agent]` to `[fold, sum]`."""
    totals = np.zeros((len(wins), len(sums)))
    for place, terms in enumerate(sums):
        for term in terms:
            totals[:, place] += term.weight * wins[:, row_of[term.profile], term.agent]
    return totals
