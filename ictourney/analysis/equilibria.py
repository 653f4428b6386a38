"""Equilibria of a table of win rates, `payoffs[strategy of agent 0, strategy of agent 1, ..., agent]`."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

import numpy as np
from scipy.optimize import linprog, minimize
from scipy.special import softmax

from ictourney.analysis.estimates import LEVEL
from ictourney.analysis.samples import Sample
from ictourney.analysis.supports import balanced_supports, solve_supports
from ictourney.runtime.arrays import Bools, Floats, Ints

Mix = list[Floats]  # each agent's probabilities over its strategies

# A mixed answer counts only if its regret is below this share of the spread of the payoffs.
_VERIFIED = 1e-4
_MOST_STARTS, _STEPS = 40, 150
_MOST_MIXED = 64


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


def best_replies(wins: Sample, counts_events: bool) -> Bools:
    """`[*profile, agent]`: whether no other strategy clearly does better there."""
    mean = wins.mean
    level = 1 - (1 - LEVEL) / max(sum(size - 1 for size in mean.shape[:-1]), 1)

    def shortfall(agent: int, folds: Floats) -> Floats:
        best = mean[..., agent].argmax(axis=agent, keepdims=True)
        return np.take_along_axis(folds[..., agent], best[None], agent + 1) - folds[..., agent]

    lows = [
        wins.map(partial(shortfall, agent)).estimate(level, (-1, 1), counts_events).low
        for agent in range(mean.shape[-1])
    ]
    return np.stack(lows, axis=-1) <= 1e-12


def dominant_strategies(wins: Sample, replies: Bools, tolerance: float, counts_events: bool) -> list[Bools]:
    """Those never clearly beaten, and shown to be within the tolerance of every other against any rivals."""
    found, agents = [], range(replies.shape[-1])
    for agent in agents:
        own = wins.map(partial(np.moveaxis, source=agent + 1, destination=1)).pick(..., agent)
        is_dominant = np.array(replies[..., agent].all(axis=tuple(set(agents) - {agent})), ndmin=1)
        for strategy in np.flatnonzero(is_dominant):
            others = np.delete(np.arange(len(is_dominant)), strategy)
            leads = own.pick(others) - own.pick([strategy])
            level = 1 - (1 - LEVEL) / max(leads.folds[0].size, 1)
            is_dominant[strategy] = (
                leads.estimate(level, (-1, 1), counts_events).high <= tolerance + 1e-12
            ).all()
        found.append(is_dominant)
    return found


def mixed_equilibria(payoffs: Floats, needed: bool) -> tuple[list[Mix], bool]:
    """Those that are not pure, each verified by its regret, and whether the search was complete.

    If one is `needed`, it goes on longer.
    """
    if np.ptp(payoffs) == 0:
        return [], True
    # Each agent's payoffs about their mean, on a scale of 1, since a lottery's differ only slightly.
    centred = payoffs - payoffs.mean(axis=tuple(range(payoffs.ndim - 1)))
    scaled = centred / max(np.ptp(centred), 1e-300)
    if payoffs.shape[-1] == 2:  # all solutions of a zero-sum game have one value
        return list(_verified(scaled, [minimax(scaled[..., 0])])), True
    kept = _never_dominated(scaled)
    supports, is_complete = balanced_supports(list(map(len, kept)))
    mixes = (
        [
            _tidied(own @ np.eye(size)[places])
            for places, own, size in zip(kept, mix, payoffs.shape, strict=False)
        ]
        for mix in solve_supports(scaled[np.ix_(*kept)], supports)
    )
    found = list(islice(_verified(scaled, mixes), _MOST_MIXED + 1))
    if needed and not found:
        found = list(islice(_verified(scaled, _by_dynamic(scaled)), 1))
    return found[:_MOST_MIXED], is_complete and len(found) <= _MOST_MIXED


def _verified(payoffs: Floats, mixes: Iterable[Mix]) -> Iterator[Mix]:
    seen: list[Floats] = []
    for mix in mixes:
        flat = np.concatenate(mix)
        is_new = all(abs(flat - other).max() > 0.005 for other in seen)
        if is_new and min(own.max() for own in mix) < 1 and regret(payoffs, mix) <= _VERIFIED:
            seen.append(flat)
            yield mix


def _never_dominated(payoffs: Floats) -> list[Ints]:
    kept = [np.arange(size) for size in payoffs.shape[:-1]]
    for _ in range(max(payoffs.shape)):
        for agent, own in enumerate(kept):
            table = np.moveaxis(payoffs[np.ix_(*kept)][..., agent], agent, 0)
            kept[agent] = own[_undominated(table.reshape(len(own), -1))]
    return kept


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
