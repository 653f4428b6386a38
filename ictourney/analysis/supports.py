"""Equilibria of three or more agents, support by support (Porter, Nudelman and Shoham, 2008).

On a given support, every strategy in it must pay its agent the same. Newton's method solves that from several
starts, for all supports at once.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, product

import numpy as np

from ictourney.runtime.arrays import Bools, Floats

MOST_SUPPORTS = 2500
_STARTS, _STEPS, _TABLE_CELLS_AT_ONCE = 6, 14, 1 << 21


def balanced_supports(sizes: Sequence[int]) -> tuple[Bools, bool]:
    """`[support, strategy of each agent in turn]`, the smallest first, and whether those are all.

    Unless payoffs tie, an agent cannot mix more strategies than its rivals' chances can make equal.
    """

    def listed() -> Iterator[list[bool]]:
        for counts in sorted(product(*(range(1, size + 1) for size in sizes)), key=sum):
            if 1 < 2 * max(counts) - 1 <= sum(counts) - len(counts) + 1:
                for chosen in product(*map(combinations, map(range, sizes), counts)):
                    yield [
                        place in own for own, size in zip(chosen, sizes, strict=True) for place in range(size)
                    ]

    found = list(islice(listed(), MOST_SUPPORTS + 1))
    return np.array(found[:MOST_SUPPORTS], dtype=bool).reshape(-1, sum(sizes)), len(found) <= MOST_SUPPORTS


def solve_supports(payoffs: Floats, supports: Bools) -> Iterator[list[Floats]]:
    """Mixes that leave each agent indifferent on its support, with nothing better outside it."""
    sizes, rng = payoffs.shape[:-1], np.random.default_rng(0)
    starts, step = np.repeat(supports, _STARTS, axis=0), max(1, _TABLE_CELLS_AT_ONCE // payoffs.size)
    for first in range(0, len(starts), step):
        for chances in _newton(payoffs, starts[first : first + step], rng):
            yield np.split(chances, np.cumsum(sizes)[:-1])


def _newton(payoffs: Floats, used: Bools, rng: np.random.Generator) -> Floats:
    """The unknowns are every chance, and then each agent's payoff."""
    sizes, count = payoffs.shape[:-1], used.shape[1]
    owners = np.repeat(np.eye(len(sizes)), sizes, axis=0)  # [strategy, agent]
    chances = rng.exponential(size=used.shape) * used
    chances /= chances @ owners @ owners.T
    values = np.zeros((len(used), len(sizes)))
    for step in range(_STEPS + 1):
        slopes = _slopes(payoffs, chances)
        gains = np.einsum("kst,kt->ks", slopes, chances) / (len(sizes) - 1) - values @ owners.T
        errors = np.c_[np.where(used, gains, chances), chances @ owners - 1]
        if step == _STEPS:
            break
        jacobian = np.zeros((len(used), *errors.shape[1:] * 2))
        jacobian[:, :count, :count] = np.where(used[..., None], slopes, np.eye(count))
        jacobian[:, :count, count:], jacobian[:, count:, :count] = -owners * used[..., None], owners.T
        jacobian += 1e-10 * rng.standard_normal(jacobian.shape[1:])  # ties make it singular
        change = np.linalg.solve(jacobian, errors[..., None])[..., 0]
        chances, values = np.clip(chances - change[:, :count], -1, 2), values - change[:, count:]
    holds = (abs(errors).max(axis=1) < 1e-7) & (chances.min(axis=1) > -1e-7) & (gains.max(axis=1) < 1e-6)
    return np.asarray(chances[holds])


def _slopes(payoffs: Floats, chances: Floats) -> Floats:
    """`[start, s, t]`: what strategy s pays its agent if a rival plays t, and the rest their mixes."""
    sizes = payoffs.shape[:-1]
    agents, ends = range(len(sizes)), np.cumsum([0, *sizes])
    parts = [slice(ends[agent], ends[agent + 1]) for agent in agents]
    slopes = np.zeros((len(chances), ends[-1], ends[-1]))
    for agent, rival in product(agents, agents):
        if agent != rival:
            table = np.moveaxis(payoffs[..., agent], (agent, rival), (-2, -1))
            weights = np.ones((len(chances), 1))
            for other in sorted(set(agents) - {agent, rival}):
                weights = (weights[:, :, None] * chances[:, None, parts[other]]).reshape(len(chances), -1)
            slopes[:, parts[agent], parts[rival]] = np.tensordot(
                weights, table.reshape(-1, *table.shape[-2:]), 1
            )
    return slopes
