from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

from ictourney import Outcomes, Trial
from ictourney.model.designs.rules import count_cells
from ictourney.model.designs.two_group import TwoGroup
from ictourney.model.markets.poisson_draws import poisson_quantile
from ictourney.stats import scores


@given(st.lists(st.integers(8, 60), min_size=2, max_size=5), st.sampled_from([0, 0.2]))
def test_two_group_splits_every_group_evenly(sizes, holdout):
    trial = Trial(len(sizes), tuple(sizes))
    counts = count_cells(trial, TwoGroup(holdout).assign_rounds(trial, 20, np.random.default_rng(0)))
    assert (np.ptp(counts[..., :-1], axis=2) <= 1).all()
    assert (counts[..., -1] == [round(holdout * size) for size in sizes]).all()


@pytest.mark.parametrize(
    ("holdout", "sizes", "rounds", "splits"),
    [(0, (5, 2), 4000, 40), (0, (5, 2), 1, 40), (0.2, (4, 3), 4000, 144)],
)
def test_every_split_is_equally_likely_and_redrawn(holdout, sizes, rounds, splits):
    rng, design = np.random.default_rng(0), TwoGroup(holdout)
    batches = [design.assign_rounds(Trial(2, sizes), rounds, rng) for _ in range(4000 // rounds)]
    seen = Counter(map(bytes, np.concatenate(batches)))
    assert len(seen) == splits
    assert stats.chisquare(list(seen.values())).pvalue > 1e-4


@given(st.integers(2, 4), st.floats(0, 0.99), st.integers(0, 99))
def test_the_two_group_statistic_is_the_matrix_formula(agents, gamma, seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, 9, (1, agents, agents + 1)) * (np.arange(agents + 1) < agents)
    outcomes = Outcomes.from_cells(rng.random(counts.shape) * counts, counts)
    sizes = counts[0].sum(axis=1)
    mixing = (1 - gamma) * np.eye(agents) + gamma
    expected = (agents * sizes / sizes.sum()) @ np.linalg.solve(mixing, outcomes.means[0].T - 0.2).T
    assert TwoGroup().score(Trial(agents, tuple(sizes), gamma, 0.2), outcomes)[0] == pytest.approx(expected)


@given(st.integers(2, 5), st.floats(0, 0.95), st.integers(0, 99))
def test_a_holdout_finds_the_spillover_among_any_number_of_vendors(agents, gamma, seed):
    rates = np.random.default_rng(seed).uniform(1, 5, (agents, agents))  # [group, agent]
    spilled = gamma * rates.sum(axis=1, keepdims=True)  # all that a held-out unit gets
    means = np.hstack([(1 - gamma) * rates + spilled, spilled])[None]
    outcomes = Outcomes.from_cells(means, np.ones_like(means))
    unaware = Trial(agents, (agents + 1,) * agents, gamma=0)
    assert TwoGroup(holdout=0.2).score(unaware, outcomes)[0] == pytest.approx(rates.sum(axis=0))


def test_rounding_does_not_break_a_tie():
    assert scores.highest(np.array([[0.1 + 0.2, 0.3, 0.29]])).tolist() == [[0.5, 0.5, 0]]
    assert scores.winners(np.array([[[0.1 + 0.2, 0.0], [-0.3, 0.0]]]), "sum").tolist() == [[0.5, 0.5]]
    assert scores.highest(np.full((1, 4), -np.inf)).tolist() == [[0.25] * 4]


@pytest.mark.parametrize("mean", [0, 0.01, 3, 7.99, 8, 20, 333.3, 1e5])
def test_poisson_quantiles_are_exact(mean):
    luck = np.r_[np.random.default_rng(0).standard_normal(20_000), -6, -4.5, 4.5, 6]
    assert (poisson_quantile(np.array(float(mean)), luck) == stats.poisson.ppf(ndtr(luck), mean)).all()


@pytest.mark.parametrize("mean", [0.5, 8, 8.4, 30, 5000])
def test_rough_poisson_quantiles_are_seldom_off_and_then_by_one(mean):
    luck = np.random.default_rng(0).standard_normal(50_000)
    off = poisson_quantile(np.array(float(mean)), luck, is_rough=True) - stats.poisson.ppf(ndtr(luck), mean)
    assert abs(off).max() <= 1 and (off != 0).mean() < 0.01
