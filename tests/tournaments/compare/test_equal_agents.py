"""The error of measured reach must not pass for a difference in skill."""

import math
import re

import networkx as nx
import pytest
from helpers import error_of, graph_of

import ictourney


def hubs(*seeds, chance=0.08, **settings):
    """Each agent has one seed, whose one edge leads to a hub of 30. Agents may name the same seed."""
    arcs = {(seed, f"{seed}-hub"): chance for seed in seeds}
    arcs |= {(f"{seed}-hub", f"{seed}-{fan}"): 1 for seed in seeds for fan in range(30)}
    graph = graph_of(arcs)
    nx.set_node_attributes(graph, {node: place % 2 for place, node in enumerate(graph)}, "town")
    market = {"kind": "network", "network": graph, "probability": "column", "groups": {"attribute": "town"}}
    return {
        "rounds": 64,
        "market": market | {"rate": 300} | settings,
        "agents": [{"budget": 1, "pool": [seed]} for seed in seeds],
        "decision": {"doubt": 0, "setups": 16},
    }


@pytest.mark.parametrize(("engine", "seed"), [("fast", 0), ("fast", 1), ("fast", 2), ("mesa", 0)])
def test_equal_actions_have_equal_qualities(engine, seed):
    scenario = hubs("s", "s", worlds=512) | {"decision": {"doubt": 0, "setups": 3}, "rounds": 4}
    result = ictourney.compare(scenario, engine=engine, random_seed=seed)
    assert result.agents.quality[0] == result.agents.quality[1] > 0
    assert result.recommended is None and (result.decision.hiring_loss == 0).all()


def test_agents_with_one_pool_and_budget_choose_alike():
    pool = [str(node) for node in range(0, 300, 5)]
    market = {"kind": "network", "network": {"nodes": 300}}
    agents = [{"budget": 4, "pool": pool}] * 2
    scenario = {"market": market, "agents": agents, "strategies": [], "decision": {"doubt": 0, "setups": 6}}
    assert (ictourney.compare(scenario, rounds=2).decision.hiring_loss == 0).all()


def warnings_of(result):
    return " ".join(result.to_dict()["warnings"])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("chance", [0.08, 0.7])
def test_equal_agents_with_seeds_of_their_own_are_not_told_apart_by_luck(seed, chance):
    result = ictourney.compare(hubs("s", "t", chance=chance), random_seed=seed)
    assert result.recommended is None and (result.decision.hiring_loss == 0).all()
    assert "counts them as equally good" in " ".join(result.notes)
    # One cascade's reach has a standard deviation of sqrt((1 - chance) / chance) times its mean.
    is_measured_well = math.sqrt((1 - chance) / chance / 8192) < 0.01
    assert ("market.worlds" not in warnings_of(result)) == is_measured_well


def test_the_advised_worlds_end_the_warning():
    scenario = hubs("s", "t", chance=0.3) | {"designs": ["two-group"], "strategies": []}
    worlds = int(re.search(r"market.worlds to (\d+)", warnings_of(ictourney.compare(scenario)))[1])
    assert worlds >= 0.7 / 0.3 / 0.01**2
    assert "market.worlds" not in warnings_of(
        ictourney.compare(scenario, overrides={"market.worlds": worlds})
    )


@pytest.mark.parametrize("order", [1, -1])
def test_a_small_real_difference_is_kept_and_measured_closely(order):
    scenario = hubs(*["s", "t"][::order], chance=0.7)
    scenario["market"]["network"]["t"]["t-hub"]["probability"] = 0.665
    lots = ictourney.compare(scenario).decision.iloc[-1]
    best, mean = 0.7, (0.7 + 0.665) / 2
    assert abs(lots.loss - 12 * (best - mean) / (1.5 * mean + 12 * best)) < 4 * error_of(lots)
    # On 512 worlds the gap between two qualities would have a standard error of 4% in each of 16 setups.
    assert error_of(lots) < 0.5 * (0.04 / 4 / 2)
