import itertools
import math

import networkx as nx
import numpy as np
import pytest
from scipy.stats import norm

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


def by_majority(agents, blocks):
    return {
        "market": {"kind": "normal", "units": len(agents) * blocks, "blocks": blocks},
        "agents": agents,
        "designs": [{"kind": "single-test-set", "combine": "majority"}],
    }


@pytest.mark.parametrize("rivals", [[(-0.5, -0.5, 9)], [(-0.5, -9, 0), (-9, -0.5, 9)]])
def test_under_a_majority_the_margin_is_the_lead_in_blocks(rivals):
    """Only the first agent has luck, so it wins each block with a known chance. Its sum is far behind."""
    agents = [selling([0, 0, 0], variance=1), *(selling(list(means)) for means in rivals)]
    prospect = rehearsed(by_majority(agents, blocks=3))

    chance_in_block = norm.sf(np.max(rivals, axis=0))
    best_rival_in_block = np.argmax(rivals, axis=0)
    chances, leads = [], []
    for is_won in map(np.array, itertools.product([True, False], repeat=3)):
        chances.append(np.where(is_won, chance_in_block, 1 - chance_in_block).prod())
        rivals_blocks = np.bincount(best_rival_in_block[~is_won], minlength=1)
        leads.append(is_won.sum() - rivals_blocks.max())
    mean = np.average(leads, weights=chances)
    variance = np.average((leads - mean) ** 2, weights=chances)
    exact = mean / math.sqrt(variance)
    assert abs(prospect.margin - exact) < 4 * error_of_margin(exact)


def test_a_majority_of_one_block_keeps_the_margin_of_its_scores():
    prospect = rehearsed(by_majority([selling(2, variance=4), selling(5)], blocks=1))
    exact = (2 - 5) / math.sqrt(4)
    assert abs(prospect.margin - exact) < 4 * error_of_margin(exact)


def test_a_guess_is_each_rival_s_action_in_order_and_can_be_rehearsed_against():
    seen = {}

    class Guesses(ictourney.Strategy):
        def choose(self, view):
            seen.update(natural=view.guess(), bold=view.guess("risk-seeking"))
            seen["by name"] = view.rehearse(view.pool, against="risk-seeking")
            seen["by guess"] = view.rehearse(view.pool, against=seen["bold"])
            return view.pool[0]

    def gambler(name):
        return {"actions": {f"{name}-safe": {"mean": 2, "variance": 1}, name: {"mean": 1, "variance": 9}}}

    agents = [gambler("x"), selling(2, 1) | {"strategies": [Guesses()]}, gambler("z")]
    ictourney.run({"market": {"kind": "normal"}, "strategies": [], "agents": agents}, rounds=1)
    assert (seen["natural"], seen["bold"]) == (["x-safe", "z-safe"], ["x", "z"])
    assert seen["by name"] == seen["by guess"]


@pytest.mark.parametrize("rivalry", ["none", "first-come"])
def test_a_prospect_s_error_is_its_real_one(rivalry):
    """With a large lift the planning worlds matter most, and the rounds' error is far too small."""
    market = {"kind": "network", "network": nx.watts_strogatz_graph(120, 6, 0.1, seed=1), "probability": 0.2}
    market |= {"rate": 100, "rivalry": rivalry}
    agents = [{"budget": 2, "pool": [0, 60]}, {"budget": 2, "pool": [30, 90]}]
    whole, of_rounds = [], []
    for random_seed in range(40):
        view = ictourney.Game(
            {"market": market, "agents": agents}, "single-test-set", random_seed=random_seed
        ).view("a")
        whole += view.rehearse([view.pool], view.rival_pools)
        of_rounds += view.rehearse([view.pool], view.rival_pools, whole_error=False)
    real = np.std([one.win_rate for one in whole], ddof=1)
    assert np.mean([one.error for one in whole]) == pytest.approx(real, rel=3 / np.sqrt(2 * 39))
    assert np.mean([one.error for one in of_rounds]) < real / 2
