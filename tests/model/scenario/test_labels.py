import pytest

import ictourney
from ictourney.model.scenario.schema import label_of


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("market.gamma", "spillover"),
        ("market.units", "number of customers"),
        ("market.network.mixing", "share of links between communities"),
        ("decision.drift", "drift in usual sales"),
        ("agents.a.budget", "value of agents.a.budget"),
        ("rounds", "value of rounds"),
    ],
)
def test_a_setting_is_told_by_its_label_or_else_by_its_key(key, words):
    assert label_of(key).words == words


def test_one_label_serves_the_axis_and_the_sentence():
    swept = ictourney.sweep("paper-3g", {"market.gamma": [0.2, 0.8]}, rounds=9)
    assert swept.plot(panel="power").axes[0].get_xlabel() == "Spillover"
    unsure = {"ranges": {"market.gamma": (0.2, 0.8)}, "overrides": {"decision.setups": 2}}
    words = " ".join(repr(ictourney.compare("paper-3g", rounds=9, **unsure)).split())
    assert "The spillover (market.gamma) may be anything from 0.2 to 0.8." in words
