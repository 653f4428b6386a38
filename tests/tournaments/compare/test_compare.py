import tracemalloc

import networkx as nx
import numpy as np
import pytest
from helpers import (
    BRIDGE,
    ONE_SHOT,
    SMALL,
    assert_covers_95,
    assert_matches_reference,
    assert_same_tables,
    error_of,
    graph_of,
)
from scipy import stats

import ictourney


@pytest.mark.parametrize("path", [BRIDGE, ONE_SHOT])
def test_win_rates_match_the_reference(path):
    assert_matches_reference(
        ictourney.compare(path, rounds=50_000, overrides={"market.worlds": 2**17}), path.name
    )


def hub_scenario(**market):
    """Each seed wakes one hub, which reaches a whole town. So every win rate has a closed form."""
    arcs = {("best", "hub-a"): 0.55, ("worse", "hub-a"): 0.45, ("rival", "hub-b"): 0.5}
    arcs |= {(f"hub-{town}", f"{town}{unit}"): 1.0 for town in "ab" for unit in range(10)}
    graph = graph_of(arcs)
    nx.set_node_attributes(graph, {f"{town}{unit}": town for town in "ab" for unit in range(10)}, "town")
    return {
        "strategies": [],
        "designs": ["single-test-set"],
        "market": {
            "kind": "network",
            "network": graph,
            "probability": "column",
            "groups": {"attribute": "town"},
            **market,
        },
        "agents": [
            {"budget": 1, "pool": ["best"], "actions": {"worse": {"seeds": ["worse"]}}},
            {"budget": 1, "pool": ["rival"]},
        ],
    }


def skellam_win(first, second):
    return stats.skellam.sf(0, first, second) + stats.skellam.pmf(0, first, second) / 2


def hub_truth(chance, waves, rate, base):
    if waves == "expected":
        return skellam_win(10 * (base + rate * chance), 10 * (base + rate * 0.5))
    woken = np.arange(waves + 1)
    means = 10 * (base + rate * woken / waves)
    return (
        stats.binom.pmf(woken, waves, chance)
        @ skellam_win(means[:, None], means)
        @ stats.binom.pmf(woken, waves, 0.5)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("waves", "worlds", "rate"),
    [
        ("expected", 256, 2),
        pytest.param("expected", 8192, 2, marks=pytest.mark.slow),
        pytest.param("expected", 256, 100, marks=pytest.mark.slow),
        pytest.param(3, 256, 2, marks=pytest.mark.slow),
    ],
)
def test_intervals_cover_a_known_truth(waves, worlds, rate):
    scenario = hub_scenario(waves=waves, worlds=worlds, rate=rate, base_rate=0.1)
    natural, worse = (hub_truth(chance, waves, rate, 0.1) for chance in (0.55, 0.45))
    covered = []
    for seed in range(200):
        found = ictourney.compare(scenario, rounds=1024, random_seed=seed).to_dict()
        rows = found["win_rates"][0], found["deviations"][0], found["agents"][0]
        truths = natural, worse - natural, rate * 0.55
        covered.append([row["low"] <= truth <= row["high"] for row, truth in zip(rows, truths, strict=True)])
    for column in np.transpose(covered):
        assert_covers_95(column, most=0.995)


@pytest.mark.slow
def test_free_riding_pays_only_under_the_single_test_set_by_default():
    stories = 0
    for seed in range(10):
        riding = ictourney.compare(random_seed=seed).deviations.query("strategy == 'free-riding'")
        stories += riding.groupby("design").pays.any().to_dict() == {
            "single-test-set": True,
            "two-group": False,
        }
    assert stories >= 9


@pytest.mark.parametrize("waves", ["expected", 2])
@pytest.mark.decision_setups(2, 2)
def test_results_depend_on_the_random_seed_and_not_on_threads(monkeypatch, waves):
    def play(threads, seed):
        monkeypatch.setenv("ICTOURNEY_THREADS", str(threads))
        return ictourney.compare(overrides={**SMALL, "market.waves": waves, "rounds": 1500}, random_seed=seed)

    assert_same_tables(play(1, 0), play(3, 0))
    assert not play(1, 0).win_rates.equals(play(1, 1).win_rates)


@pytest.mark.parametrize("waves", ["expected", 1])
def test_adding_strategies_and_designs_leaves_the_other_win_rates(waves):
    fewer = {**SMALL, "market.waves": waves, "strategies": ["free-riding"], "designs": ["two-group"]}
    small = ictourney.compare(overrides=fewer).win_rates
    large = ictourney.compare(overrides={**SMALL, "market.waves": waves}).win_rates
    assert small[["design", "profile", "agent"]].merge(large).equals(small)


@pytest.mark.parametrize("generator", ["communities", "scale-free", "small-world", "random"])
def test_three_agents_on_each_generator(generator):
    market = {
        "kind": "network",
        "network": {"generator": generator, "nodes": 200, "degree": 6},
        "worlds": 256,
    }
    result = ictourney.compare({"market": market, "agents": [{"budget": 2}] * 3, "rounds": 256})
    assert len(result.win_rates) == 2 * 4**3 * 3
    assert np.allclose(result.win_rates.groupby(["design", "profile"]).win_rate.sum(), 1)
    naturals = result.actions.query("strategy == 'natural' and design == 'two-group'")
    assert len(set(naturals.seeds.sum())) == 6


def test_the_two_group_estimate_is_performance_on_a_network():
    result = ictourney.run(ONE_SHOT, "two-group", overrides={"market.base_rate": 2.0})
    both = result.win_rates.merge(result.actions, on=["agent", "strategy"])
    assert len(both) == len(result.win_rates) > 0
    error = np.hypot(
        error_of(both, "estimate_low", "estimate_high"), error_of(both, "performance_low", "performance_high")
    )
    assert ((both.estimate - both.performance).abs() < 4 * error).all()


@pytest.mark.slow
def test_memory_does_not_grow_with_rounds(monkeypatch):
    monkeypatch.setenv("ICTOURNEY_THREADS", "1")

    def peak(rounds):
        tracemalloc.start()
        ictourney.compare(ONE_SHOT, rounds=rounds)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    ictourney.compare(ONE_SHOT, rounds=1)
    assert peak(100_000) < 1.2 * peak(4000)


def test_an_action_that_beats_natural_is_no_trick(monkeypatch):
    from ictourney.strategies.natural import Natural

    monkeypatch.setattr(
        Natural, "choose", lambda self, view: view.best(lambda f: (f.performance > 0) - f.performance / 10)
    )
    scenario = hub_scenario(rate=5)
    scenario["agents"][0].update(pool=["worse"], actions={"best": {"seeds": ["best"]}})
    result = ictourney.compare(scenario)
    assert result.deviations.low[0] > 0.1
    assert result.designs.verdict[0] == "no-gain-found"
    assert "best (vendor a) sold more than natural" in " ".join(result.notes)


@pytest.mark.parametrize("lively", [0, 1])
def test_a_group_that_decides_the_winner_gets_a_warning(lively):
    # Word spreads well in one town, and hardly at all in the other.
    towns = [nx.gnm_random_graph(100, 600 if town == lively else 20, seed=town) for town in (0, 1)]
    graph = nx.disjoint_union(*towns)
    nx.set_node_attributes(graph, {node: node // 100 for node in graph}, "town")
    market = {
        "kind": "network",
        "network": graph,
        "groups": {"attribute": "town"},
        "probability": 0.2,
        "worlds": 256,
    }
    scenario = {
        "market": market,
        "agents": [{"budget": 2}] * 2,
        "strategies": [],
        "setups": 12,
        "rounds": 600,
    }
    (warning,) = (note for note in ictourney.compare(scenario).notes if "even if none cheats" in note)
    assert f"under single-test-set, vendor {'ab'[lively]} wins" in warning


def test_run_adds_an_installed_design_as_compare_does(cli):
    flags = [BRIDGE, "--rounds", 200, "--design", "unit-split", "--set", "designs.unit-split.transform=sqrt"]
    alone = cli("run", *flags, "--json").json["win_rates"]
    among = cli("compare", *flags, "--json").json["win_rates"]
    assert alone and alone == [row for row in among if row["design"] == "unit-split"]
    cli("run", BRIDGE, "--design", "two-grup").assert_refused("Did you mean two-group?")


def test_run_prefers_the_scenario_s_own_design_of_an_installed_name(write):
    code = "import ictourney\nclass Cluster(ictourney.Design):\n    'Mine.'\n"
    code += "    def assign(self, trial, rng):\n        return trial.groups\n"
    code += "    def score(self, trial, outcomes):\n        return outcomes.agent_means\n"
    result = ictourney.run(BRIDGE, "cluster", rounds=9, overrides={"designs": [str(write("own.py", code))]})
    assert result.to_dict()["glossary"]["designs"] == {"cluster": "Mine."}


class Spoiled(ictourney.Strategy):
    """Stands in for a search that misses the best seeds."""

    def choose(self, view):
        return view.pool[:1]


@pytest.mark.decision_setups(2, 2)
@pytest.mark.parametrize("job", [ictourney.compare, ictourney.audit])
@pytest.mark.parametrize("order", [1, -1])
def test_an_action_that_clearly_outsells_honest_play_sets_the_quality(monkeypatch, job, order):
    monkeypatch.setattr("ictourney.strategies.natural.Natural.choose", Spoiled.choose)
    fans = {"a1": 2, "a2": 12, "b1": 6}
    graph = graph_of({(seed, f"{seed}-{fan}"): 1.0 for seed, count in fans.items() for fan in range(count)})
    agents = [{"name": "a", "budget": 1, "pool": ["a1", "a2"]}, {"name": "b", "budget": 1, "pool": ["b1"]}]
    market = {"kind": "network", "network": graph, "probability": "column", "worlds": 32, "rate": 5}
    scenario = {"market": market, "agents": agents[::order], "designs": ["unit-split"], "rounds": 256}
    result = job(scenario | {"strategies": ["degree"], "decision": {"doubt": 0}})
    assert result.agents.set_index("agent").quality.to_dict() == pytest.approx({"a": 6, "b": 3})
    assert result.designs.best_agent[0] == result.markets.best_agent[0] == "a"
    assert result.designs.power[0] < 0.5  # since its honest play sells less than b's
    assert result.decision.hires_best[0] > 0.5  # since it plays the better action to win
