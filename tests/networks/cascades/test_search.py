from itertools import combinations
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from helpers import BRIDGE, every_world, graph_of, reachable
from hypothesis import given, settings
from hypothesis import strategies as st

import ictourney
from ictourney.networks.cascades import planning
from ictourney.networks.cascades.search import Search
from ictourney.networks.cascades.wiring import wire
from ictourney.support.randomness import Streams


def view_of(scenario, **options):
    """The first agent's view under the first design."""
    seen = []

    class Looks(ictourney.Strategy):
        def choose(self, view):
            seen.append(view)
            return view.best(lambda forecast: forecast.performance)

    ictourney.run(scenario, strategies=[Looks()], rounds=1, **options)
    return seen[0]


def scenario_on(graph, pool, budget, **market):
    graph.add_node("idle")
    return {
        "strategies": [],
        "market": {"kind": "network", "network": graph, "probability": "column", "worlds": 32, **market},
        "agents": [{"pool": pool, "budget": budget}, {"pool": ["idle"], "budget": 1}],
    }


def test_the_four_strategies_choose_as_the_bridge_says():
    actions = ictourney.compare(BRIDGE, rounds=1).actions.query("agent == 'a'")
    for _, chosen in actions.groupby("design"):
        seeds = chosen.set_index("strategy").seeds
        four = ["natural", "free-riding", "conservative", "risk-seeking"]
        assert seeds[four].tolist() == [["a-wide"], ["a-local"], ["a-steady"], ["a-gamble"]]


@pytest.mark.parametrize("hits_budget", [8_000_000, 3000])
def test_forecasts_match_enumeration(monkeypatch, hits_budget):
    monkeypatch.setattr(planning, "_HITS_BUDGET", hits_budget)
    arcs = {
        ("s", "h1"): 0.6,
        ("t", "h1"): 0.5,
        ("h1", "h2"): 0.7,
        ("h2", "w1"): 0.5,
        ("w1", "h1"): 0.4,
        ("t", "w2"): 0.9,
    }
    graph = graph_of(arcs)
    nx.set_node_attributes(graph, {"h1": "1", "h2": "1", "w1": "2", "w2": "2"}, "town")
    view = view_of(scenario_on(graph, ["s", "t"], 2, rate=3, groups={"attribute": "town"}))
    reached, chances = zip(
        *((reachable(live, "st"), chance) for live, chance in every_world(arcs)), strict=True
    )
    own, rival = (
        np.array([1.5 * len(nodes & units) for nodes in reached]) for units in ({"h1", "h2"}, {"w1", "w2"})
    )
    mean = np.dot(chances, own + rival)
    risk = np.sqrt(np.dot(chances, (own + rival - mean) ** 2))
    forecast = view.forecast(["s", "t"])
    found = [forecast.performance, forecast.own, forecast.rival, forecast.risk]
    # Four standard errors: of 4,096 worlds, or of 1,024 with their hits thinned.
    slack = 4 * (risk / 64 if hits_budget > 3000 else 1.5 * risk / 32)
    assert found == pytest.approx([mean, np.dot(chances, own), np.dot(chances, rival), risk], abs=slack)


def test_swaps_mend_what_greedy_gets_wrong():
    covers = [{0, 1, 2, 3}, {0, 1, 4}, {2, 3, 5}]

    def values(base):
        covered = set().union(*(covers[seed] for seed in base))
        return np.array([len(covered | extra) for extra in [*covers, set()]], dtype=float)

    search = Search([0, 1, 2], 2, values)
    assert 0 in search.greedy()
    assert search.improved([search.greedy()]) == search.exact() == (1, 2)


def test_few_choices_are_searched_exactly_for_any_objective():
    graph = nx.gnm_random_graph(40, 120, 3, directed=True)
    nx.set_edge_attributes(graph, 0.25, "probability")
    view = view_of(scenario_on(graph, list(range(8)), 3))
    forecasts = [view.forecast(seeds) for size in range(4) for seeds in combinations(view.pool, size)]
    for objective in (
        lambda f: f.own - f.rival,
        lambda f: f.performance - 2 * f.risk,
        lambda f: min(f.own, f.rival),
    ):
        assert objective(view.forecast(view.best(objective))) == pytest.approx(max(map(objective, forecasts)))


def test_a_large_pool_is_screened_without_losing_the_best():
    arcs = {(f"p{member}", f"u{member}-{leaf}"): 0.1 for member in range(600) for leaf in range(3)}
    arcs |= {(f"p{member}", "gate"): 0.9 for member in (17, 18)} | {
        ("gate", f"g{leaf}"): 1.0 for leaf in range(40)
    }
    arcs |= {("p500", f"far{leaf}"): 0.5 for leaf in range(30)}
    view = view_of(scenario_on(graph_of(arcs), [f"p{member}" for member in range(600)], 2))
    assert view.best(lambda forecast: forecast.performance) in (["p17", "p500"], ["p18", "p500"])
    assert all(view.forecast([member]).performance > 0 for member in view.pool[::100])


@given(st.integers(2, 700), st.floats(0.5, 3), st.integers(0, 99), st.sampled_from([8_000_000, 2000]))
@settings(max_examples=12)
def test_sums_over_patches_are_sums_over_the_hits_of_plain_cascades(size, density, seed, hits_budget):
    rng, nodes = np.random.default_rng(seed), size + 40
    graph = nx.gnm_random_graph(nodes, int(density * nodes), seed, directed=True)
    wiring = wire(ictourney.read_network(graph, probability=0.3), "independent-cascade")
    unit_of = np.maximum(np.arange(nodes, dtype=np.int32) - size, -1)
    sides = rng.integers(3, size=40).astype(np.uint8)
    with mock.patch.object(planning, "_HITS_BUDGET", hits_budget):
        plan = planning.Plan(wiring, unit_of, range(1, size), Streams(seed))
        # Seeds that are no candidates of a plan get their hits from another kernel.
        other = planning.Plan(wiring, unit_of, [0], Streams(seed))
    other.worlds, other.share, other._keep = plan.worlds, plan.share, plan._keep
    for base in [(), (1,), (size - 1, 0), (size - 1,)]:
        found = plan.extensions(base, sides, "sides")
        for place in (0, size // 2 - 1, size - 2):
            expected = other.alone((*base, plan.candidates[place]), sides)
            assert found[place] == pytest.approx(expected, abs=1e-9)
