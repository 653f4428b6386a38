"""Equilibria of three or more agents, support by support (Porter, Nudelman and Shoham, 2008).

A *support* says which strategies each agent plays at all. On it, every such strategy must pay its agent the
same. Newton's method solves those equations from several starts, for many supports at once.

Here `strategy` runs through the strategies of all agents, one agent after another.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, permutations, product

import numpy as np

from ictourney.support.arrays import Bools, Floats

MOST_SUPPORTS = 2500
_STARTS = 6
_STEPS = 14
_TABLE_CELLS_AT_ONCE = 1 << 21


def balanced_supports(sizes: Sequence[int]) -> tuple[Bools, bool]:
    """`[support, strategy]`, the smallest first, and whether those are all that could hold a mixed answer."""
    found = list(islice(_each_balanced_support(sizes), MOST_SUPPORTS + 1))
    supports = np.array(found[:MOST_SUPPORTS], dtype=bool).reshape(-1, sum(sizes))
    return supports, len(found) <= MOST_SUPPORTS


def _each_balanced_support(sizes: Sequence[int]) -> Iterator[list[bool]]:
    """Unless payoffs tie, an agent cannot mix more strategies than its rivals' chances can make equal."""
    every_count = product(*(range(1, size + 1) for size in sizes))
    for counts in sorted(every_count, key=sum):
        equations = max(counts) - 1  # that the agent who mixes most needs
        free_chances = sum(counts) - len(counts) - equations  # of its rivals
        if not 0 < equations <= free_chances:
            continue
        subsets = [combinations(range(size), count) for size, count in zip(sizes, counts, strict=True)]
        for chosen in product(*subsets):
            yield [place in chosen[agent] for agent, size in enumerate(sizes) for place in range(size)]


def solve_supports(payoffs: Floats, supports: Bools) -> Iterator[list[Floats]]:
    """Mixes that leave each agent indifferent on its support, with nothing better outside it."""
    ends_of_agents = np.cumsum(payoffs.shape[:-1])[:-1]
    rng = np.random.default_rng(0)
    starts = np.repeat(supports, _STARTS, axis=0)
    at_once = max(1, _TABLE_CELLS_AT_ONCE // payoffs.size)
    for first in range(0, len(starts), at_once):
        for chances in _newton(payoffs, starts[first : first + at_once], rng):
            yield np.split(chances, ends_of_agents)


class _Equations:
    """What an equilibrium on each support must satisfy, evaluated at one guess for each start.

    The unknowns are `chances[start, strategy]` and `values[start, agent]`, each agent's payoff. There is one
    equation for each. A strategy in the support gains nothing over the value, one outside it has no chance,
    and each agent's chances add up to 1.
    """

    def __init__(self, payoffs: Floats, is_used: Bools, chances: Floats, values: Floats) -> None:
        self._is_used = is_used
        self._owners = _owners(payoffs)
        self._slopes = _slopes(payoffs, chances)
        rivals = payoffs.shape[-1] - 1  # the sum below counts a strategy's payoff once for each
        pays = np.einsum("kst,kt->ks", self._slopes, chances) / rivals
        self.gains = pays - values @ self._owners.T  # [start, strategy]
        self.errors = np.c_[np.where(is_used, self.gains, chances), chances @ self._owners - 1]

    def jacobian(self) -> Floats:
        """`[start, equation, unknown]`."""
        starts, size = self.errors.shape
        strategies = len(self._owners)
        is_used = self._is_used[..., None]
        jacobian = np.zeros((starts, size, size))
        jacobian[:, :strategies, :strategies] = np.where(is_used, self._slopes, np.eye(strategies))
        jacobian[:, :strategies, strategies:] = -self._owners * is_used
        jacobian[:, strategies:, :strategies] = self._owners.T
        return jacobian


def _newton(payoffs: Floats, is_used: Bools, rng: np.random.Generator) -> Floats:
    """From a random guess for each row of `is_used[start, strategy]`, the chances that are equilibria."""
    owners = _owners(payoffs)
    strategies, agents = owners.shape
    chances = rng.exponential(size=is_used.shape) * is_used
    chances /= chances @ owners @ owners.T
    values = np.zeros((len(is_used), agents))
    for _ in range(_STEPS):
        equations = _Equations(payoffs, is_used, chances, values)
        jacobian = equations.jacobian()
        jacobian += 1e-10 * rng.standard_normal(jacobian.shape[1:])  # ties would make it singular
        step = np.linalg.solve(jacobian, equations.errors[..., None])[..., 0]
        chances = np.clip(chances - step[:, :strategies], -1, 2)
        values = values - step[:, strategies:]
    equations = _Equations(payoffs, is_used, chances, values)
    has_converged = abs(equations.errors).max(axis=1) < 1e-7
    are_chances = chances.min(axis=1) > -1e-7
    nothing_gains = equations.gains.max(axis=1) < 1e-6
    return np.asarray(chances[has_converged & are_chances & nothing_gains])


def _owners(payoffs: Floats) -> Floats:
    """`[strategy, agent]`: 1 where the strategy is that agent's."""
    sizes = payoffs.shape[:-1]
    return np.repeat(np.eye(len(sizes)), sizes, axis=0)


def _slopes(payoffs: Floats, chances: Floats) -> Floats:
    """`[start, s, t]`: what strategy s pays its agent if a rival plays t, and the rest play their mixes."""
    agents = range(payoffs.shape[-1])
    starts, strategies = chances.shape
    ends = np.cumsum([0, *payoffs.shape[:-1]])
    strategies_of = [slice(ends[agent], ends[agent + 1]) for agent in agents]
    slopes = np.zeros((starts, strategies, strategies))
    for agent, rival in permutations(agents, 2):
        table = np.moveaxis(payoffs[..., agent], (agent, rival), (-2, -1))
        table = table.reshape(-1, *table.shape[-2:])  # [profile of the rest, s, t]
        weights = np.ones((starts, 1))  # [start, profile of the rest]
        for other in sorted(set(agents) - {agent, rival}):
            weights = (weights[:, :, None] * chances[:, None, strategies_of[other]]).reshape(starts, -1)
        slopes[:, strategies_of[agent], strategies_of[rival]] = np.tensordot(weights, table, 1)
    return slopes
