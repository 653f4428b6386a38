"""The equilibria of a game among given moves."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ictourney.model.markets.choices import Move, MoveMix, Moves
from ictourney.play.game_core import distinct_moves, places_in
from ictourney.stats import equilibria
from ictourney.stats.estimates import bonferroni_level
from ictourney.stats.profiles import deviation_profits, deviations_in, plays_all, profiles_to_play
from ictourney.stats.samples import Sample
from ictourney.stats.verdicts import GainTest
from ictourney.stats.zero_sum import Mix


class Equilibrium(NamedTuple):
    kind: str  # dominant, pure or mixed
    mix: Mix  # over each agent's distinct moves
    power: Sample  # the chance that a best agent wins. A round that nobody won counts against it
    regret: float  # the most that any agent would gain by another of its moves

    def by_move(self, moves: Moves) -> list[MoveMix]:
        """For each agent, the moves that it plays and their chances."""
        return [
            {move: float(chance) for move, chance in zip(own, chances, strict=True) if chance}
            for own, chances in zip(distinct_moves(moves), self.mix, strict=True)
        ]


class Solution(NamedTuple):
    equilibria: list[Equilibrium]  # the least powerful first
    dominant: list[set[Move]] | None  # for each agent. None if too few profiles were played to tell
    is_complete: bool  # whether these are all the equilibria

    def are_dominant(self, agent: int, moves: Sequence[Move]) -> list[bool | None]:
        if self.dominant is None:
            return [None] * len(moves)
        return [move in self.dominant[agent] for move in moves]


def solve(moves: Moves, wins: Sample, test: GainTest, best_agents: Sequence[int]) -> Solution:
    """`wins` is `[profile, agent]`, for the `profiles_to_play` of these moves.

    Agents expect lots to be drawn in a round that nobody won.
    """
    if plays_all([len(own) for own in moves]):
        return _solve_in_full(moves, wins, test, best_agents)
    return _try_natural(moves, wins, test, best_agents)


def _solve_in_full(moves: Moves, wins: Sample, test: GainTest, best_agents: Sequence[int]) -> Solution:
    """Find the pure equilibria and then the mixed ones, with strategies that chose alike merged."""
    distinct = distinct_moves(moves)
    table = _as_table(wins.shared(), moves, distinct)
    payoffs = table.mean
    is_best_reply = equilibria.best_replies(table, test)
    is_dominant = equilibria.dominant_strategies(table, is_best_reply, test)

    found: list[tuple[str, Mix]] = []
    for profile in np.argwhere(is_best_reply.all(axis=-1)):
        all_dominant = all(is_dominant[agent][move] for agent, move in enumerate(profile))
        found.append(
            ("dominant" if all_dominant else "pure", equilibria.pure_mix(profile, payoffs.shape[:-1]))
        )
    mixed, is_complete = equilibria.mixed_equilibria(payoffs, needed=not found)
    found += [("mixed", mix) for mix in mixed]

    power_table = _as_table(wins, moves, distinct).total(best_agents)
    solved = []
    for kind, mix in found:
        power = power_table.map(partial(equilibria.expected, mix=mix))
        solved.append(Equilibrium(kind, mix, power, equilibria.regret(payoffs, mix)))
    solved.sort(key=lambda equilibrium: float(equilibrium.power.mean))
    dominant = [
        {own[place] for place in np.flatnonzero(is_dominant[agent])} for agent, own in enumerate(distinct)
    ]
    return Solution(solved, dominant, is_complete)


def _as_table(wins: Sample, moves: Moves, distinct: Moves) -> Sample:
    """From `[profile, agent]` to `[distinct move of agent 0, of agent 1, ..., agent]`."""
    places = [places_in(wanted, own) for wanted, own in zip(distinct, moves, strict=True)]
    rows = np.ravel_multi_index(np.ix_(*places), [len(own) for own in moves])
    return wins.pick(rows)


def _try_natural(moves: Moves, wins: Sample, test: GainTest, best_agents: Sequence[int]) -> Solution:
    """Only single deviations were played, so all-natural is the one profile that can be tested."""
    deviations = deviations_in(profiles_to_play([len(own) for own in moves]))
    is_natural = np.array([moves[one.agent][one.strategy] == moves[one.agent][0] for one in deviations])
    profits = wins.shared().map(partial(deviation_profits, deviations))
    profit = test.estimate(profits, is_natural, bonferroni_level(len(deviations)))
    if (profit.low > 1e-12).any():
        return Solution([], None, is_complete=False)
    sizes = tuple(len(own) for own in distinct_moves(moves))
    natural = Equilibrium(
        kind="pure",
        mix=equilibria.pure_mix((0,) * len(moves), sizes),
        power=wins.pick(0).total(best_agents),
        regret=max(0.0, float(profit.value.max())),
    )
    return Solution([natural], None, is_complete=False)
