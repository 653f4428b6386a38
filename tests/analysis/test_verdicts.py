import numpy as np
import pytest

from ictourney.analysis.samples import Sample
from ictourney.analysis.verdicts import judge


@pytest.mark.parametrize(
    ("mean", "distinct", "word"),
    [
        (0.05, 1, "gameable"),
        (0.0, 1, "no-gain-found"),
        (0.025, 1, "inconclusive"),
        (0.032, 1, "gameable"),
        (0.032, 50, "inconclusive"),
    ],
)
def test_verdicts(mean, distinct, word):
    profits = Sample(mean + np.tile([[0.04], [-0.04]], (32, 1)), np.full(64, 1000))  # standard error 0.005
    verdict = judge(profits, np.array([False]), np.array([False]), distinct, 0.02, counts_events=True)
    assert verdict.word == word
    assert (verdict.more_rounds > 1) == (word == "inconclusive")
