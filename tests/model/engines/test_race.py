"""Both engines play the race, against win rates by brute force and against each other."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import (
    REFERENCE,
    SMALL,
    assert_same_tables,
    error_of,
    exact_race_over_worlds,
    graph_of,
    tables_of,
)

import ictourney
from ictourney.networks.cascades.races import RaceWorlds

RACE = {"market.rivalry": "first-come"}
TWO = REFERENCE / "race" / "two.toml"
THREE = REFERENCE / "race" / "three.toml"
PLAYED = ("designs", "win_rates", "deviations", "actions")


def scenario_on(arcs, pools, **market):
    """Each agent seeds its whole pool. Units are in the groups of their first letters, `x` and `y`."""
    graph = graph_of(arcs)
    nx.set_node_attributes(graph, {node: node[0] for node in graph if node[0] in "xy"}, "town")
    market = {
        "kind": "network",
        "network": graph,
        "probability": "column",
        "groups": {"attribute": "town"},
        "rivalry": "first-come",
        **market,
    }
    agents = [{"budget": len(pool), "pool": pool} for pool in pools]
    return {"market": market, "agents": agents, "strategies": []}


@pytest.mark.parametrize("path", [TWO, THREE], ids=["two", "three"])
@pytest.mark.parametrize(
    ("engine", "rounds"),
    [("fast", 100_000), ("mesa", 400), pytest.param("mesa", 2500, marks=pytest.mark.slow)],
)
def test_win_rates_match_brute_force(path, engine, rounds):
    overrides = {"market.worlds": max(rounds, 1024)}
    result = ictourney.compare(path, engine=engine, rounds=rounds, overrides=overrides)
    expected = pd.read_csv(REFERENCE / "race" / "expected.csv").query("scenario == @path.name")
    both = expected.merge(result.win_rates, on=["design", "profile", "agent"], suffixes=("_expected", ""))
    assert len(both) == len(expected) > 0
    assert ((both.win_rate - both.win_rate_expected).abs() <= 3 * error_of(both) + 0.003).all()


# Word from a reaches y1 a step before word from b, and the two tie at x2.
CROSSING = {
    ("a", "x1"): 0.8,
    ("a", "y1"): 0.5,
    ("b", "y2"): 0.9,
    ("y2", "y1"): 0.7,
    ("x1", "x2"): 0.6,
    ("y2", "x2"): 0.9,
    ("x2", "x3"): 1.0,
    ("y1", "y3"): 0.8,
}


class TwoRulers(ictourney.Design):
    """single-test-set over again, by scoring single units."""

    def assign(self, trial, rng):
        return trial.groups

    def score_units(self, trial, assigned, outcomes):
        return np.column_stack([(outcomes * (assigned == agent)).sum(axis=1) / 3 for agent in (0, 1)])


@pytest.mark.parametrize("waves", ["expected", 3])
@pytest.mark.parametrize(("engine", "rounds"), [("fast", 20_000), ("mesa", 1000)])
@pytest.mark.parametrize("design", ["single-test-set", TwoRulers])
def test_purchases_follow_the_exact_chances_of_the_race(design, engine, rounds, waves):
    a, b = exact_race_over_worlds(CROSSING, [["a"], ["b"]])
    exact = [
        10 * np.mean([own[f"{town}{unit}"] + 0.25 * rival[f"{town}{unit}"] for unit in (1, 2, 3)])
        for town, own, rival in (("x", a, b), ("y", b, a))
    ]
    scenario = scenario_on(CROSSING, [["a"], ["b"]], rate=10, gamma=0.25, waves=waves, worlds=2048)
    rows = ictourney.run(scenario | {"designs": [design]}, engine=engine, rounds=rounds).win_rates
    assert (abs(rows.estimate - exact) < 4 * error_of(rows, "estimate_low", "estimate_high")).all()


def test_performance_and_natural_describe_an_agent_alone():
    alone, racing = (ictourney.compare(overrides=SMALL | race) for race in ({}, RACE))
    assert_same_tables(alone, racing, ["actions", "agents"])
    assert tables_of(alone, ["win_rates"]) != tables_of(racing, ["win_rates"])


@pytest.mark.parametrize("engine", ["fast", "mesa"])
@pytest.mark.parametrize("waves", ["expected", 1])
def test_natural_campaigns_that_block_each_other_lose_nothing_by_the_trial_itself(engine, waves):
    """Alone, each reaches all four units. Racing, each takes the town next to it, whoever has it as home."""
    arcs = dict.fromkeys([("a", "x1"), ("x1", "x2"), ("x2", "y2"), ("y2", "x2"), ("y2", "y1")], 1.0)
    arcs |= dict.fromkeys([("b", "y1"), ("y1", "y2"), ("x2", "x1")], 1.0)
    scenario = scenario_on(arcs, [["a"], ["b"]], worlds=32, waves=waves) | {"designs": ["two-group"]}
    row = ictourney.compare(
        scenario, engine=engine, rounds=64, overrides={"decision.setups": 2}
    ).decision.iloc[0]
    assert row.design == "two-group"
    assert abs(row.trial_loss) < 1e-9


@pytest.mark.decision_setups(2, 2)
@pytest.mark.parametrize("waves", ["expected", 1])
def test_tables_do_not_depend_on_threads_or_on_the_profiles_held_at_once(monkeypatch, waves):
    def played(threads):
        monkeypatch.setenv("ICTOURNEY_THREADS", str(threads))
        return ictourney.compare(overrides=SMALL | RACE | {"market.waves": waves, "market.worlds": 1100})

    first = played(threads=1)
    assert_same_tables(first, played(threads=3))
    monkeypatch.setattr("ictourney.model.markets.racing_campaigns._BYTES_AT_ONCE", 1_200_000)
    assert_same_tables(first, played(threads=2))


@pytest.mark.slow
def test_tables_do_not_depend_on_workers():
    overrides = SMALL | RACE | {"decision.setups": 3, "setups": 2}
    assert_same_tables(*(ictourney.audit(overrides=overrides, workers=count) for count in (1, 2)))


def test_a_sweep_never_takes_one_point_s_race_for_another_s():
    overrides = SMALL | {"strategies": ["free-riding"]}
    vary = {"market.rivalry": ["none", "first-come"], "agents.b.budget": [1, 2]}
    swept = ictourney.sweep(vary=vary, overrides=overrides).win_rates
    for (rivalry, budget), rows in swept.groupby(list(vary)):
        point = {"market.rivalry": rivalry, "agents.b.budget": int(budget)}
        assert (
            rows.win_rate.tolist()
            == ictourney.compare(overrides=overrides | point).win_rates.win_rate.tolist()
        )


def test_no_verdict_rests_on_an_unbiased_score_in_a_race():
    """Without the race a lottery is safe by proof, however few the rounds. With it, only rounds can tell."""
    lottery = {"designs": [{"kind": "two-group", "winner": "lottery", "scale": 10}], "rounds": 3}
    alone, racing = (ictourney.compare(overrides=SMALL | lottery | race) for race in ({}, RACE))
    assert alone.designs.clipped[0] == racing.designs.clipped[0] == 0
    assert alone.designs.verdict[0] == "no-gain-found"
    assert racing.designs.verdict[0] == "inconclusive"


def test_mesa_races_with_none_of_the_kernel(monkeypatch):
    monkeypatch.setattr(RaceWorlds, "__init__", lambda *_: None)  # so that any use of it fails
    assert len(ictourney.run(TWO, engine="mesa", rounds=8, overrides={"market.worlds": 32}).win_rates)


@pytest.mark.slow
def test_a_run_without_the_race_compiles_none_of_it():
    code = (
        "import ictourney; from ictourney.networks.cascades import race_steps as steps\n"
        f"ictourney.audit({str(TWO)!r}, rounds=64, overrides={{'market.rivalry': 'none'}})\n"
        "print(sum(len(kernel.signatures) for kernel in (steps.race, steps.take_counts, steps.take_hits)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "0"


def test_a_race_needs_a_network_and_the_independent_cascade(cli):
    race = ("--set", "market.rivalry=first-come")
    cli("compare", *race, "--set", "market.diffusion=linear-threshold").assert_refused(
        "cannot race", 'market.diffusion to "independent-cascade"'
    )
    cli("compare", "paper-3g", *race).assert_refused(
        "paper-3g", "market.rivalry", "spillover market has none"
    )
    cli("compare", "--set", "market.rivalry=first").assert_refused("market.rivalry", "'first-come'")


class FollowsTheCrowd(ictourney.Consumer):
    def picks(self, heard):
        return max(heard, key=heard.get)


class PicksNobody(ictourney.Consumer):
    def picks(self, heard):
        return "a"


def test_a_consumer_can_change_who_wins_a_tie():
    arcs = {(seed, unit): 1.0 for seed in ("a", "b1", "b2") for unit in ("x1", "y1")}
    scenario = scenario_on(arcs, [["a"], ["b1", "b2"]], gamma=0, rate=50, worlds=256)
    scenario["agents"][1]["actions"] = {"both": {"seeds": ["b1", "b2"]}}

    def wins_of_b(consumer):
        result = ictourney.run(
            scenario, "single-test-set", rounds=256, overrides={"market.consumer": consumer}
        )
        return result.win_rates.query("agent == 'b' and profile == 'natural,both'").iloc[0]

    fair = wins_of_b(ictourney.Consumer)
    assert abs(fair.win_rate - 0.5) < 4 * error_of(fair)
    assert wins_of_b(FollowsTheCrowd).win_rate == 1
    with pytest.raises(
        ictourney.InputError, match=r"picks returned 'a'. Return one of those heard: \[0, 1\]"
    ):
        wins_of_b(PicksNobody)
