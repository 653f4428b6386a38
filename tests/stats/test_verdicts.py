import numpy as np
import pytest

from ictourney.stats.samples import Sample
from ictourney.stats.verdicts import Evidence, GainTest, reach_verdict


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
    profits = mean + np.tile([0.04, -0.04], 32)  # standard error 0.005
    first = 0.5 + np.column_stack([0 * profits, profits])
    wins = Sample(np.stack([first, 1 - first], axis=-1), np.full(64, 1000))
    performance = [Sample(np.array([own]), np.ones(1)) for own in ([2.0, 1.0], [2.0])]
    evidence = Evidence(wins, performance, [["natural", "trick"], ["natural"]], is_linear=False)
    verdict = reach_verdict(evidence, GainTest(0.02, counts_events=True), setups_judged=distinct)
    assert verdict.word == word
    assert (verdict.to_settle.rounds > 1) == (word == "inconclusive")
