"""The error of measured reach must not pass for a difference in skill."""

import networkx as nx
import pytest
from support import graph_of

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
