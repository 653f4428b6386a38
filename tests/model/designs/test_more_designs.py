import random
import tracemalloc
from statistics import fmean, median

import networkx as nx
import numpy as np
import pytest
from helpers import REFERENCE, SMALL, error_of, graph_of

import ictourney

UNITS = [f"u{unit}" for unit in range(12)]
CHANCES = {"s": [0.9 - 0.07 * unit for unit in range(12)], "t": [0.1 + 0.05 * unit for unit in range(12)]}
BASELINES = [0, 3, 0.5, 0, 1, 6, 0, 0.2, 2, 0, 0.1, 1]
CLUSTERS = "aaabbcddddee"
GAMMA, RATE, LENGTH = 0.3, 4, 1.5


class Dealing(ictourney.Design):
    def assign(self, trial, rng):
        return rng.permutation(trial.units) % trial.agents


class Median(Dealing):
    def score_units(self, trial, assigned, outcomes):
        own = (outcomes[assigned == agent].reshape(len(outcomes), -1) for agent in range(trial.agents))
        return np.column_stack([np.median(bought, axis=1) for bought in own])


class ByAMile(Dealing):
    def score(self, trial, outcomes):
        means = outcomes.agent_means
        return np.where(np.ptp(means, axis=1, keepdims=True) > 1.05, means, np.nan)


def plain_round(kind, adjust, waves, rng):
    """The first agent's win and the second's, straight from the definitions."""
    if kind == "cluster":
        names = rng.sample("abcde", 5)
        first = names[: rng.choice([2, 3])]
        owners = [0 if cluster in first else 1 for cluster in CLUSTERS]
    else:
        owners = [0] * 6 + [1] * 6 if kind == "single-test-set" else rng.sample([0, 1] * 6, 12)
    bought = [[], []]
    for unit, owner in enumerate(owners):
        reach = [own[unit] if waves == "expected" else rng.random() < own[unit] for own in CHANCES.values()]
        time, count = LENGTH * (BASELINES[unit] + RATE * (reach[owner] + GAMMA * reach[1 - owner])), -1
        while time >= 0:
            time, count = time - rng.expovariate(1), count + 1
        bought[owner].append(count - adjust * LENGTH * BASELINES[unit])
    lead = (median if kind is Median else fmean)(bought[0]) - (median if kind is Median else fmean)(bought[1])
    if kind is ByAMile and abs(lead) <= 1.05:
        return 0, 0
    return (0.5, 0.5) if abs(lead) < 1e-9 else (lead > 0, lead < 0)


@pytest.fixture
def scenario(write):
    graph = graph_of(
        {(seed, unit): p for seed, own in CHANCES.items() for unit, p in zip(UNITS, own, strict=True)}
    )
    nx.set_node_attributes(graph, {unit: place // 6 for place, unit in enumerate(UNITS)}, "town")
    rows = "".join(
        f"{unit},{rate},{name}\n" for unit, rate, name in zip(UNITS, BASELINES, CLUSTERS, strict=True)
    )
    path = str(write("units.csv", f"id,sales,cluster\n{rows}"))
    market = {"kind": "network", "network": graph, "probability": "column", "groups": {"attribute": "town"}}
    market |= {"gamma": GAMMA, "rate": RATE, "length": LENGTH, "base_rate": {"file": path, "column": "sales"}}
    return {"market": market, "strategies": [], "agents": [{"budget": 1, "pool": [seed]} for seed in "st"]}


def design_of(kind, scenario, **settings):
    clusters = {"clusters": {"file": scenario["market"]["base_rate"]["file"], "label_column": "cluster"}}
    return {"kind": kind, **settings, **(clusters if kind == "cluster" else {})}


@pytest.mark.parametrize(
    ("engine", "rounds", "waves"), [("fast", 6000, "expected"), ("fast", 6000, 1), ("mesa", 600, 1)]
)
@pytest.mark.parametrize(
    ("kind", "adjust"),
    [
        ("unit-split", False),
        ("cluster", False),
        ("cluster", True),
        ("single-test-set", True),
        (Median, False),
        (Median, True),
        (ByAMile, False),
    ],
)
def test_win_rates_match_a_plain_simulation(scenario, engine, rounds, waves, kind, adjust):
    rng = random.Random(0)
    plain = np.array([plain_round(kind, adjust, waves, rng) for _ in range(2500)], dtype=float)
    settings = {"designs": [design_of(kind, scenario, adjust=adjust)], "market.waves": waves}
    result = ictourney.run(
        scenario,
        engine=engine,
        rounds=rounds,
        overrides=settings | {"market.worlds": 32 if waves == 1 else 8192},
    )
    rates = result.win_rates
    assert (
        abs(rates.win_rate - plain.mean(axis=0)) < 4 * np.hypot(error_of(rates), plain.std(axis=0) / 50)
    ).all()
    assert result.designs.undecided[0] == pytest.approx(1 - rates.win_rate.sum(), abs=1e-9)
    assert (result.designs.undecided[0] > 0) == (kind is ByAMile)


def test_unit_split_estimates_performance_on_the_scale_of_two_group(scenario):
    result = ictourney.run(scenario | {"designs": ["unit-split"]}, overrides={"market.worlds": 2**16})
    exact = [2 * LENGTH * RATE * fmean(own) for own in CHANCES.values()]
    assert (
        abs(result.win_rates.estimate - exact)
        < 4 * error_of(result.win_rates, "estimate_low", "estimate_high")
    ).all()


class MeanOfUnits(Dealing):
    def score_units(self, trial, assigned, outcomes):
        return np.column_stack(
            [(outcomes * (assigned == agent)).sum(axis=1) for agent in range(trial.agents)]
        )


class MeanOfCells(Dealing):
    def score(self, trial, outcomes):
        return outcomes.totals.sum(axis=1)


@pytest.mark.parametrize("market", ["network", "mesa", "menu"])
def test_units_and_cells_make_the_same_decision(scenario, market):
    if market == "menu":
        menus = [{"actions": {"only": {"mean": [mean, 1], "variance": 9}}} for mean in (1, 1.2)]
        scenario = {"market": {"kind": "normal", "units": 16, "blocks": 2}, "agents": menus}
    settings = {"designs": [MeanOfUnits(), MeanOfCells()], "decision.setups": 2, "rounds": 2}
    settings |= {"market.worlds": 32} if market != "menu" else {}
    units, cells, _ = ictourney.compare(
        scenario, engine="mesa" if market == "mesa" else None, overrides=settings
    ).decision.itertuples()
    # Both meet the same skills in 512 rounds, and a loss is at most about a third of a miss.
    assert abs(units.hires_best - cells.hires_best) < 4 * 0.5 / 16
    assert units.loss_tenfold == pytest.approx(cells.loss_tenfold, abs=4 * 0.5 / 16 / 3)
    assert units.trial_loss == pytest.approx(cells.trial_loss, abs=1e-9)


@pytest.mark.parametrize("job", ["audit", "league"])
def test_a_round_without_a_winner_is_shared_in_the_decision_and_leagues(scenario, job):
    class Never(Dealing):
        def score_units(self, trial, assigned, outcomes):
            return np.full((len(outcomes), trial.agents), np.nan)

    result = getattr(ictourney, job)(
        scenario | {"designs": [Never()]}, rounds=64, overrides={"decision.setups": 2}
    )
    assert np.allclose(result.matches.win_rate if job == "league" else result.decision.hires_best, 0.5)
    if job == "audit":  # a win rate counts only trials that were won
        assert result.designs.equilibrium_power[0] == result.designs.power[0] == 0


def test_scoring_units_takes_no_more_memory_for_more_rounds(monkeypatch):
    def peak(rounds):
        tracemalloc.start()
        ictourney.run(design=MeanOfUnits(), overrides=SMALL | {"strategies": [], "rounds": rounds})
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    monkeypatch.setenv("ICTOURNEY_THREADS", "1")
    peak(1)
    assert peak(6000) < 1.2 * peak(1100)


@pytest.mark.parametrize(
    ("rows", "fragments"),
    [
        ("u0,1\n", ["11 customers", '"u1"']),
        ("u0,-1\nu1,2\nu2,-1\n", ["line 2", "negative", "2 rows"]),
        ("u0,1\nu1,lots\nu2,lots\nu3,few\n", ["line 3", "3 cells"]),
        ("u0,1\nu0,1\n", ["line 3", "also on line 2"]),
    ],
)
def test_a_bad_baseline_file_gets_one_message(scenario, write, rows, fragments):
    write("units.csv", f"id,sales\n{rows}")
    with pytest.raises(ictourney.InputError) as refusal:
        ictourney.run(scenario)
    assert all(words in str(refusal.value) for words in ["units.csv", *fragments])


@pytest.mark.parametrize(
    ("source", "design", "words"),
    [
        (None, {"kind": "cluster", "clusters": 1}, "1 cluster cannot be split among 2"),
        (None, {"kind": "cluster", "clusters": 2.5}, "whole number"),
        (None, {"kind": "cluster", "clusters": 9999}, "Use fewer"),
        (None, {"kind": "cluster", "adjust": "yes"}, "true or false"),
        (REFERENCE / "spillover.toml", {"kind": "unit-split"}, "needs a network"),
    ],
)
def test_a_design_that_cannot_be_played_is_refused(source, design, words):
    with pytest.raises(ictourney.InputError, match=words):
        ictourney.run(source, overrides={"designs": [design]})


def test_a_plug_ins_own_adjust_wins(scenario):
    class Own(MeanOfCells):
        def __init__(self, adjust):
            self.name = f"own-{adjust}"

    result = ictourney.run(scenario | {"designs": [{"kind": Own, "adjust": 3}]}, rounds=1)
    assert result.designs.design[0] == "own-3"
