import math

import pytest

import ictourney

ROUNDS = 4096


def rehearsed(scenario):
    """What the first agent expects of its first action."""
    seen = []

    class Rehearses(ictourney.Strategy):
        def choose(self, view):
            seen.extend(view.rehearse(view.pool[:1], rounds=ROUNDS))
            return view.pool[0]

    ictourney.run(scenario, rounds=1, overrides={"strategies": [], "agents.0.strategies": [Rehearses()]})
    return seen[0]


def selling(mean, variance=0):
    return {"actions": {"only": {"mean": mean, "variance": variance}}}


def error_of_margin(margin):
    """Of a mean over a standard deviation, for normal leads."""
    return math.sqrt((1 + margin**2 / 2) / ROUNDS)


@pytest.mark.parametrize("rivals", [(5, 0), (0, 5), (0, 5, 1)])
def test_the_margin_is_the_lead_over_the_best_rival(rivals):
    agents = [selling(2, variance=4), *map(selling, rivals)]
    prospect = rehearsed({"market": {"kind": "normal", "units": len(agents)}, "agents": agents})
    exact = (2 - 5) / math.sqrt(4)
    assert abs(prospect.margin - exact) < 4 * error_of_margin(exact)
