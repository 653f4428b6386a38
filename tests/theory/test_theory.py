import math

import numpy as np
import pytest
from helpers import REFERENCE
from scipy import stats

import ictourney
from ictourney import Outcomes, Trial, theory
from ictourney.model.designs.two_group import TwoGroup
from ictourney.stats.scores import highest

SPILLOVER, UNDERDOG, RISKY, BLOCKS = (
    REFERENCE / f"{name}.toml" for name in ("spillover", "underdog", "risk-reward", "two-blocks")
)


def spillover(actions, gamma, units):
    agents = [{"actions": {"only": action}} for action in actions]
    return {"market": {"kind": "spillover", "gamma": gamma, "units": units}, "agents": agents}


def unit_by_unit(actions, gamma, cell, rounds):
    """Purchases drawn for every unit, with none of the engine's shortcuts."""
    size = len(actions)
    induced = np.array(
        [
            [action["home" if group == agent else "away"] for group in range(size)]
            for agent, action in enumerate(actions)
        ]
    )
    rates = [
        [
            induced[agent, group] + gamma * (induced[:, group].sum() - induced[agent, group])
            for agent in range(size)
        ]
        + [0]
        for group in range(size)
    ]
    totals = np.random.default_rng(0).poisson(rates, (cell, rounds, size, size + 1)).sum(axis=0).astype(float)
    return Outcomes.from_cells(totals, np.broadcast_to([cell] * size + [0.0], totals.shape))


@pytest.mark.parametrize("size", [2, 3])
def test_the_two_group_statistic_is_unbiased_with_the_stated_covariance(size):
    actions = [{"home": 3, "away": 1}, {"home": 1, "away": 2.5}, {"home": 4, "away": 0}][:size]
    rounds, cell = 40_000, 5
    outcomes = unit_by_unit(actions, 0.4, cell, rounds)
    statistics = TwoGroup().score(Trial(size, (cell * size,) * size, 0.4), outcomes)
    performance = [action["home"] + (size - 1) * action["away"] for action in actions]
    assert (abs(statistics.mean(axis=0) - performance) < 4 * statistics.std(axis=0) / math.sqrt(rounds)).all()
    centred = statistics - statistics.mean(axis=0)
    products = centred[:, :, None] * centred[:, None, :]
    covariance = theory.identify(spillover(actions, 0.4, cell * size**2), design="two-group").covariance
    assert (abs(products.mean(axis=0) - covariance) < 4 * products.std(axis=0) / math.sqrt(rounds)).all()
    winners = [
        highest(TwoGroup().score(Trial(size, (cell * size,) * size, assumed), outcomes))
        for assumed in (0, 0.4, 0.99, 1)
    ]
    assert all((one == winners[0]).all() for one in winners)


def test_the_covariance_is_the_papers_matrix():
    gamma, (d1, d2, d3, d4) = 0.5, (3 + 0.5 * 2.5, 0.5 * 3 + 2.5, 3 + 0.5 * 3, 0.5 * 3 + 3)
    across = -gamma * (d1 + d2 + d3 + d4)
    printed = [[d1 + d3 + gamma**2 * (d2 + d4), across], [across, d2 + d4 + gamma**2 * (d1 + d3)]]
    assert theory.identify(SPILLOVER, design="two-group").covariance * 50 == pytest.approx(
        np.array(printed) / (1 - gamma**2) ** 2
    )


@pytest.mark.parametrize(
    ("design", "gamma"), [("single-test-set", 0.5), ("single-test-set", 0), ("two-group", 1)]
)
@pytest.mark.parametrize("size", [2, 3])
def test_lookalike_profiles_have_the_same_outcomes_and_other_performance(design, gamma, size):
    found = theory.identify(spillover([{"home": 2, "away": 1}] * size, gamma, 90), design=design)
    assert not found.exists
    first, second = (
        ictourney.run(spillover(profile.values(), gamma, 90), design, rounds=64)
        for profile in found.lookalikes
    )
    assert first.win_rates[["win_rate", "estimate"]].equals(second.win_rates[["win_rate", "estimate"]])
    assert first.agents.quality[0] > second.agents.quality[0]


def test_win_probabilities_match_scipy_and_the_papers_formulas():
    skellam = stats.skellam(100 * 4.25, 100 * 4.5)
    assert theory.exact_win_probability(SPILLOVER) == pytest.approx(skellam.sf(0) + skellam.pmf(0) / 2)
    assert theory.large_sample_win_probability(SPILLOVER) == pytest.approx(
        stats.norm.cdf(-2.5 / math.sqrt(8.75))
    )
    assert theory.exact_win_probability(UNDERDOG, ["wild", "only"]) == pytest.approx(
        stats.norm.cdf(-7.5 / math.sqrt(101))
    )
    rooted = stats.norm.cdf(math.sqrt(10) * (1 - 0.5))
    assert theory.large_sample_win_probability("paper-3b", design="sqrt") == pytest.approx(rooted)
    huge = ictourney.load_scenario(SPILLOVER, {"market.units": 10**8, "agents.b.actions.broad.away": 2.9995})
    assert theory.exact_win_probability(huge) == pytest.approx(
        theory.large_sample_win_probability(huge), abs=1e-6
    )


def test_theorems_name_the_action_that_breaks_them():
    assert theory.general_theorem(SPILLOVER, "two-group") and theory.large_sample_incentives(
        SPILLOVER, "two-group"
    )
    assert "no identifying statistic" in theory.general_theorem(SPILLOVER).reason
    assert "interference" in theory.no_interference_theorem(SPILLOVER, "two-group").reason
    assert theory.no_interference_theorem(RISKY, "reciprocal")
    for check in (theory.general_theorem, theory.no_interference_theorem):
        broken = check(RISKY, "mean")
        assert (broken.holds, broken.agent, broken.action) == (False, "a", "two")


def test_the_general_theorems_stated_condition_misses_the_underdog():
    assert theory.general_theorem(UNDERDOG)
    assert theory.large_sample_incentives(UNDERDOG).action == "wild"


@pytest.mark.parametrize(
    ("variance", "ends", "closed_form", "points"),
    [
        (lambda mean: mean, {}, lambda y: 2 * np.sqrt(y), [0, 0.01, 3, 1e6]),
        (lambda mean: mean**4, {}, lambda y: -1 / y, [0.01, 3, 1e3]),
        (lambda mean: 4, {}, lambda y: y / 2, [-50, 0, 7]),
        (lambda p: p * (1 - p), {"high": 1}, lambda p: 2 * np.arcsin(np.sqrt(p)), [0, 0.2, 0.9, 1]),
    ],
)
def test_stabilising_transforms_match_closed_forms(variance, ends, closed_form, points):
    found = theory.stabilising_transform(variance, **ends)(points)
    assert np.diff(found) == pytest.approx(np.diff(closed_form(np.array(points))), rel=1e-5)


def test_a_stabilising_transform_plays_as_a_design():
    own = {
        "kind": "single-test-set",
        "name": "own",
        "transform": theory.stabilising_transform(lambda mean: mean),
    }
    power = ictourney.compare(BLOCKS, designs=[own]).designs.set_index("design").power
    assert power["own"] == pytest.approx(power["sqrt"], abs=3e-4)


def test_the_power_theorem():
    assert theory.power_theorem(lambda mean: mean, 1, 10) and theory.power_theorem(lambda mean: 2, 0, 1)
    assert "falls" in theory.power_theorem(lambda mean: 1 / mean, 1, 10).reason
    assert "convex" in theory.power_theorem(math.sqrt, 1, 10).reason
    with pytest.raises(ictourney.InputError, match="low and high"):
        theory.stabilising_transform(lambda p: p * (1 - p))
