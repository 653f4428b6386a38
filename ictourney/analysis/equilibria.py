"""Equilibria of a table of win rates, `payoffs[strategy of agent 0, strategy of agent 1, ..., agent]`."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import linprog, minimize
from scipy.special import softmax

from ictourney.analysis.samples import LEVEL, Sample
from ictourney.runtime.arrays import Bools, Floats, Ints

Mix = list[Floats]  # each agent's probabilities over its strategies

# A mixed answer counts only if its regret is below this share of the spread of the payoffs.
_VERIFIED = 1e-4
_STARTS, _MOST_STARTS, _STEPS = 4, 40, 150


def pure_mix(profile: Ints | tuple[int, ...], sizes: tuple[int, ...]) -> Mix:
    return [np.eye(size)[strategy] for size, strategy in zip(sizes, profile, strict=True)]


def expected(values: Floats, mix: Mix, keep: int | None = None) -> Floats:
    """Average the last axes, one for each agent, over the mix; all but that of the agent `keep`."""
    for agent in reversed(range(len(mix))):
        if agent != keep:
            values = (
                np.moveaxis(values, -2, -1) @ mix[agent]
                if keep is not None and agent < keep
                else values @ mix[agent]
            )
    return values


def deviation_gains(payoffs: Floats, mix: Mix) -> Mix:
    """What each agent would gain by playing each of its strategies for sure."""
    by_strategy = [expected(payoffs[..., agent], mix, agent) for agent in range(len(mix))]
    return [values - values @ own for values, own in zip(by_strategy, mix, strict=True)]


def regret(payoffs: Floats, mix: Mix) -> float:
    return max(0.0, *(float(gains.max()) for gains in deviation_gains(payoffs, mix)))


def best_replies(wins: Sample, rare: bool) -> Bools:
    """`[*profile, agent]`: whether no other strategy clearly does better there."""
    mean = wins.mean
    level = 1 - (1 - LEVEL) / max(sum(size - 1 for size in mean.shape[:-1]), 1)

    def shortfall(agent: int, folds: Floats) -> Floats:
        best = mean[..., agent].argmax(axis=agent, keepdims=True)
        return np.take_along_axis(folds[..., agent], best[None], agent + 1) - folds[..., agent]

    lows = [
        wins.map(partial(shortfall, agent)).estimate(level, (-1, 1), rare).low
        for agent in range(mean.shape[-1])
    ]
    return np.stack(lows, axis=-1) <= 1e-12


def dominant_strategies(replies: Bools) -> list[Bools]:
    agents = range(replies.shape[-1])
    return [np.asarray(replies[..., agent].all(axis=tuple(set(agents) - {agent}))) for agent in agents]


def mixed_equilibria(payoffs: Floats, needed: bool) -> list[Mix]:
    """Those that are not pure, each verified by its regret. If one is `needed`, the search goes on longer."""
    if np.ptp(payoffs) == 0:
        return []
    # Each agent's payoffs about their mean, on a scale of 1, since a lottery's differ only slightly.
    centred = payoffs - payoffs.mean(axis=tuple(range(payoffs.ndim - 1)))
    scaled = centred / max(np.ptp(centred), 1e-300)
    found: list[Mix] = []
    for attempt, mix in enumerate(
        [minimax(scaled[..., 0])] if payoffs.shape[-1] == 2 else _by_dynamic(scaled), start=1
    ):
        is_new = all(np.abs(np.concatenate(mix) - np.concatenate(other)).max() > 0.02 for other in found)
        if is_new and min(own.max() for own in mix) < 1 and regret(scaled, mix) <= _VERIFIED:
            found.append(mix)
        if attempt >= _STARTS and (found or not needed):
            break
    return found


def minimax(table: Floats) -> Mix:
    """Solve the zero-sum game in which the second agent pays the first `table[own, rival]`."""
    rows, columns = np.arange(table.shape[0]), np.arange(table.shape[1])
    for _ in range(min(table.shape)):
        rows = rows[_undominated(table[np.ix_(rows, columns)])]
        columns = columns[_undominated(-table[np.ix_(rows, columns)].T)]
    first, second = np.zeros(table.shape[0]), np.zeros(table.shape[1])
    first[rows], second[columns] = _solved(table[np.ix_(rows, columns)])
    return [_tidied(first), _tidied(second)]


def _undominated(table: Floats) -> Bools:
    return np.asarray((table[None] - table[:, None]).min(axis=2).max(axis=1) <= 0)


def _solved(table: Floats) -> Mix:
    own, rivals = table.shape
    if own == rivals == 2 and table.min(axis=1).max() < table.max(axis=0).min():
        # Each makes the other indifferent. This is common, and a hundred times as fast as the programme.
        gaps = abs(np.diff(table, axis=1)[::-1, 0]), abs(np.diff(table, axis=0)[0, ::-1])
        return [gap / gap.sum() for gap in gaps]
    solved = linprog(
        np.r_[np.zeros(own), -1],
        A_ub=np.c_[-table.T, np.ones(rivals)],
        b_ub=np.zeros(rivals),
        A_eq=np.r_[np.ones(own), 0][None],
        b_eq=[1],
        bounds=[(0, None)] * own + [(None, None)],
    )
    return [np.asarray(solved.x)[:-1], -np.asarray(solved.ineqlin.marginals)]


def _by_dynamic(payoffs: Floats) -> Iterator[Mix]:
    """Smoothed fictitious play from several starts. It can circle an equilibrium, so each end is polished."""
    sizes, rng = payoffs.shape[:-1], np.random.default_rng(0)
    for _ in range(_MOST_STARTS):
        mix = [rng.dirichlet(np.ones(size)) for size in sizes]
        for step in range(rng.integers(_STEPS)):
            replies = [softmax(gains * (5 + step)) for gains in deviation_gains(payoffs, mix)]
            mix = [own + (reply - own) / (step + 3) for own, reply in zip(mix, replies, strict=True)]
        yield _polished(payoffs, mix)


def _polished(payoffs: Floats, mix: Mix) -> Mix:
    """Minimise the squared gains from deviating, which are zero exactly at an equilibrium."""
    cuts = np.cumsum([len(own) for own in mix])[:-1]

    def split(weights: Floats) -> Mix:
        return [own / own.sum() for own in np.split(weights + 1e-15, cuts)]

    def unrest(weights: Floats) -> float:
        return 1e4 * sum(
            float((np.maximum(gains, 0) ** 2).sum()) for gains in deviation_gains(payoffs, split(weights))
        )

    start = np.concatenate(mix)
    solved = minimize(
        unrest,
        start,
        method="L-BFGS-B",
        bounds=[(0, 1)] * len(start),
        options={"ftol": 1e-14, "maxfun": 4000},
    )
    return [_tidied(own) for own in split(solved.x)]


def _tidied(probabilities: Floats) -> Floats:
    kept = np.where(probabilities > 1e-5, probabilities, 0)
    return np.asarray(kept / kept.sum())
