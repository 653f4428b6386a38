"""Equilibria of a table of win rates, `payoffs[strategy of agent 0, strategy of agent 1, ..., agent]`."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

import numpy as np
from scipy.special import softmax

from ictourney.stats.estimates import bonferroni_level
from ictourney.stats.samples import Sample
from ictourney.stats.supports import balanced_supports, solve_supports
from ictourney.stats.verdicts import GainTest
from ictourney.stats.zero_sum import Mix, minimax, tidied, undominated
from ictourney.support.arrays import Bools, Floats, Ints

# A mixed answer counts only if its regret is below this share of the spread of the payoffs.
_VERIFIED = 1e-4
_DISTINCT = 0.005  # mixes whose chances all differ by less are the same
_MOST_STARTS = 40
_MOST_STEPS = 150
_MOST_MIXED = 64
_ROUNDING = 1e-12


def pure_mix(profile: Ints | tuple[int, ...], sizes: tuple[int, ...]) -> Mix:
    return [np.eye(size)[strategy] for size, strategy in zip(sizes, profile, strict=True)]


def expected(values: Floats, mix: Mix, keep: int | None = None) -> Floats:
    """Average the last axes, one for each agent, over the mix; all but that of the agent `keep`."""
    for agent in reversed(range(len(mix))):
        if agent == keep:
            continue
        if keep is not None and agent < keep:
            values = np.moveaxis(values, -2, -1)  # the kept axis is last, and this agent's is next to it
        values = values @ mix[agent]
    return values


def deviation_gains(payoffs: Floats, mix: Mix) -> list[Floats]:
    """For each agent, `[strategy]`: what it would gain by playing that strategy for sure."""
    gains = []
    for agent, own in enumerate(mix):
        by_strategy = expected(payoffs[..., agent], mix, keep=agent)
        gains.append(by_strategy - by_strategy @ own)
    return gains


def regret(payoffs: Floats, mix: Mix) -> float:
    """The most that any agent would gain by leaving the mix. It is 0 at an equilibrium."""
    return max(0.0, *(float(gains.max()) for gains in deviation_gains(payoffs, mix)))


def best_replies(wins: Sample, test: GainTest) -> Bools:
    """`[*profile, agent]`: whether no other strategy of that agent clearly does better there."""
    mean = wins.mean
    level = bonferroni_level(sum(size - 1 for size in mean.shape[:-1]))
    by_agent = []
    for agent in range(mean.shape[-1]):
        best = mean[..., agent].argmax(axis=agent, keepdims=True)
        shortfall = wins.pick(..., agent).map(partial(_behind_the_best, best, agent))
        by_agent.append(shortfall.estimate_gain(test.counts_events, level).low <= _ROUNDING)
    return np.stack(by_agent, axis=-1)


def _behind_the_best(best: Ints, agent: int, wins: Floats) -> Floats:
    """`[fold, *profile]`: how much more the agent's `best` strategy wins against the same rivals."""
    return np.take_along_axis(wins, best[None], axis=agent + 1) - wins


def dominant_strategies(wins: Sample, is_best_reply: Bools, test: GainTest) -> list[Bools]:
    """For each agent, `[strategy]`: whether it is dominant.

    It must never be clearly beaten, and be shown to be within the tolerance of every other strategy,
    whatever the rivals do.
    """
    agents = range(is_best_reply.shape[-1])
    by_agent = []
    for agent in agents:
        rivals = tuple(other for other in agents if other != agent)
        is_dominant = np.array(is_best_reply[..., agent].all(axis=rivals), ndmin=1)
        # [own strategy, *strategies of the rivals]
        own_wins = wins.pick(..., agent).map(partial(np.moveaxis, source=agent + 1, destination=1))
        for strategy in np.flatnonzero(is_dominant):
            others = np.delete(np.arange(len(is_dominant)), strategy)
            leads = own_wins.pick(others) - own_wins.pick([strategy])
            lead = leads.estimate_gain(test.counts_events, bonferroni_level(leads.folds[0].size))
            is_dominant[strategy] = (lead.high <= test.tolerance + _ROUNDING).all()
        by_agent.append(is_dominant)
    return by_agent


def mixed_equilibria(payoffs: Floats, needed: bool) -> tuple[list[Mix], bool]:
    """Those that are not pure, each verified by its regret, and whether the search was complete.

    If one is `needed`, because there is no pure one, the search goes on longer.
    """
    if np.ptp(payoffs) == 0:
        return [], True
    # Each agent's payoffs about their mean, on a scale of 1, since a lottery's differ only slightly.
    centred = payoffs - payoffs.mean(axis=tuple(range(payoffs.ndim - 1)))
    scaled = centred / max(np.ptp(centred), 1e-300)
    if payoffs.shape[-1] == 2:  # all solutions of a zero-sum game have one value
        return list(_verified(scaled, [minimax(scaled[..., 0])])), True

    kept = _never_dominated(scaled)
    supports, is_complete = balanced_supports([len(strategies) for strategies in kept])
    candidates = solve_supports(scaled[np.ix_(*kept)], supports)
    mixes = (_over_all_strategies(mix, kept, payoffs.shape[:-1]) for mix in candidates)
    found = list(islice(_verified(scaled, mixes), _MOST_MIXED + 1))
    if needed and not found:
        found = list(islice(_verified(scaled, _by_fictitious_play(scaled)), 1))
    return found[:_MOST_MIXED], is_complete and len(found) <= _MOST_MIXED


def _over_all_strategies(mix: Mix, kept: list[Ints], sizes: tuple[int, ...]) -> Mix:
    """From chances over the `kept` strategies alone."""
    whole = [np.zeros(size) for size in sizes]
    for agent, chances in enumerate(mix):
        whole[agent][kept[agent]] = chances
    return [tidied(chances) for chances in whole]


def _verified(payoffs: Floats, mixes: Iterable[Mix]) -> Iterator[Mix]:
    """Those that are equilibria, are not pure, and have not come before."""
    seen: list[Floats] = []
    for mix in mixes:
        flat = np.concatenate(mix)
        is_new = all(abs(flat - other).max() > _DISTINCT for other in seen)
        is_mixed = any(chances.max() < 1 for chances in mix)
        if is_new and is_mixed and regret(payoffs, mix) <= _VERIFIED:
            seen.append(flat)
            yield mix


def _never_dominated(payoffs: Floats) -> list[Ints]:
    """For each agent, the strategies that are left when dominated ones are struck out again and again."""
    kept = [np.arange(size) for size in payoffs.shape[:-1]]
    for _ in range(max(payoffs.shape)):
        for agent, own in enumerate(kept):
            table = np.moveaxis(payoffs[np.ix_(*kept)][..., agent], agent, 0)
            kept[agent] = own[undominated(table.reshape(len(own), -1))]
    return kept


def _by_fictitious_play(payoffs: Floats) -> Iterator[Mix]:
    """Smoothed fictitious play from several starts. It can circle an equilibrium, so each end is polished."""
    rng = np.random.default_rng(0)
    for _ in range(_MOST_STARTS):
        mix = [rng.dirichlet(np.ones(size)) for size in payoffs.shape[:-1]]
        for step in range(rng.integers(_MOST_STEPS)):
            replies = [softmax(gains * (5 + step)) for gains in deviation_gains(payoffs, mix)]
            mix = [own + (reply - own) / (step + 3) for own, reply in zip(mix, replies, strict=True)]
        yield _polished(payoffs, mix)


def _polished(payoffs: Floats, mix: Mix) -> Mix:
    """Minimise the squared gains from deviating, which are zero exactly at an equilibrium."""
    from scipy.optimize import minimize  # slow to import, and seldom needed

    ends_of_agents = np.cumsum([len(own) for own in mix])[:-1]

    def as_mix(weights: Floats) -> Mix:
        return [own / own.sum() for own in np.split(weights + 1e-15, ends_of_agents)]

    def squared_gains(weights: Floats) -> float:
        gains = deviation_gains(payoffs, as_mix(weights))
        return 1e4 * sum(float((np.maximum(own, 0) ** 2).sum()) for own in gains)

    start = np.concatenate(mix)
    solved = minimize(
        squared_gains,
        start,
        method="L-BFGS-B",
        bounds=[(0, 1)] * len(start),
        options={"ftol": 1e-14, "maxfun": 4000},
    )
    return [tidied(own) for own in as_mix(solved.x)]
