"""Intervals over setups, and how shares are printed."""

import re

import numpy as np
import pytest
from helpers import assert_covers_95
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ictourney
from ictourney.report.formatting import share
from ictourney.stats.estimates import SHARE, Figure
from ictourney.stats.samples import ENOUGH_SETUPS
from ictourney.stats.setup_means import over_setups


@pytest.mark.parametrize("sign", [1, -1])
def test_skewed_losses_are_covered_where_student_s_interval_falls_short(sign):
    losses = sign * np.random.default_rng(0).exponential(size=(ENOUGH_SETUPS, 2000))
    _, low, high = over_setups(losses)
    assert_covers_95((low <= sign) & (sign <= high))
    low, high = stats.ttest_1samp(losses, 0).confidence_interval()
    with pytest.raises(AssertionError):
        assert_covers_95((low <= sign) & (sign <= high))


def test_eight_setups_with_a_long_tail_are_covered_more_than_nine_times_in_ten():
    runs = 20_000
    losses = np.random.default_rng(0).lognormal(size=(8, runs))
    truth = np.exp(0.5)
    _, low, high = over_setups(losses)
    assert np.mean((low <= truth) & (truth <= high)) > 0.9 + 3 * np.sqrt(0.9 * 0.1 / runs)


@pytest.mark.parametrize("mean", [0, 4, -4])
def test_symmetric_figures_get_student_s_interval_widened_only_away_from_zero(mean):
    figures = np.tile([-3.0, -2, 0, 2, 3], 4) + mean
    _, low, high = over_setups(figures).at()
    plain = stats.ttest_1samp(figures, 0).confidence_interval()
    assert low < plain.low - 0.01 if mean < 0 else low == pytest.approx(plain.low)
    assert high > plain.high + 0.01 if mean > 0 else high == pytest.approx(plain.high)


@pytest.mark.parametrize(("setups", "warns"), [(8, True), (ENOUGH_SETUPS, False)])
def test_too_few_setups_get_a_warning(setups, warns):
    notes = ictourney.compare("paper-3g", rounds=2, overrides={"decision.setups": setups}).to_dict()["notes"]
    assert any(note.startswith("Warning:") and "too few" in note for note in notes) == warns


@given(st.lists(st.floats(0, 1), min_size=2, max_size=9))
def test_no_printed_share_runs_below_0_or_above_100(shares):
    text = share(over_setups(np.array(shares), SHARE).at())
    value, *ends = map(float, re.findall(r"-?[\d.]+", text))
    if "±" in text:
        ends = [value - ends[0], value + ends[0]]
    assert all(0 <= round(end, 1) <= 100 for end in [value, *ends])


def test_a_share_near_a_bound_shows_both_ends_and_a_difference_need_not():
    assert share(Figure(0.02, 0.0, 0.05)) == "2.0% (0.0 to 5.0)"
    assert share(Figure(0.99, 0.95, 1.0)) == "99.0% (95.0 to 100.0)"
    assert share(Figure(0.02, -0.01, 0.05)) == "2.0% ±3.0"
