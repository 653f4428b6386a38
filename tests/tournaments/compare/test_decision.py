import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import BRIDGE, REFERENCE, SMALL, assert_covers_95, assert_same_tables, error_of

import ictourney
from ictourney.play.options import prepare
from ictourney.play.study import DEFAULT_SETUPS

pytestmark = pytest.mark.decision_setups(2, 2)
SPILLOVER = REFERENCE / "spillover.toml"
EXPECTED = pd.read_csv(REFERENCE / "decision.csv")


def decide(scenario, setups, seed=0, job=ictourney.compare, **overrides):
    settings = {key.replace("__", "."): value for key, value in overrides.items()}
    return job(scenario, random_seed=seed, overrides={"rounds": 64} | settings | {"decision.setups": setups})


def by_design(result):
    return result.decision.set_index("design")


@pytest.mark.parametrize(
    "case", list(EXPECTED.groupby(list(EXPECTED.columns[:4]))), ids=lambda case: str(case[0])
)
def test_the_figures_match_quadrature(case):
    (doubt, contract, low, high), expected = case
    ranges = {"market.gamma": [low, high]} if low < high else {}
    settings = {"doubt": doubt, "contract": contract, "ranges": ranges}
    found = by_design(decide(SPILLOVER, 24, decision=settings)).loc[expected.design]
    for name, prefix in (("loss", ""), ("hires_best", "hires_best_"), ("gamed", "gamed_")):
        error = error_of(found, f"{prefix}low", f"{prefix}high").to_numpy()
        assert (abs(found[name].to_numpy() - expected[name]) <= 3 * error + 0.0005).all()
    assert found.loss.tolist() == pytest.approx((found.trial_loss.clip(lower=0) + found.hiring_loss).tolist())


@pytest.mark.slow
def test_intervals_cover_the_loss():
    truth = EXPECTED.query("doubt == 0.25 and contract == 12 and gamma_low == 0.5").set_index("design").loss
    rows = [decide(SPILLOVER, 4, seed, designs=["two-group"], strategies=[]).decision for seed in range(40)]
    assert_covers_95(
        [row.low <= truth[row.design] <= row.high for table in rows for row in table.itertuples()]
    )


def test_skill_scales_a_normal_outcomes_deviation_and_ten_times_the_data_its_error():
    agents = [{"actions": {"only": {"mean": 1, "variance": 25}}}] * 2
    row = decide(
        {"market": {"kind": "normal", "units": 50}, "agents": agents}, 48, decision__doubt=0.8
    ).decision.iloc[0]
    rng = np.random.default_rng(0)
    skills, luck = np.exp(0.8 * rng.standard_normal((400_000, 2))), rng.standard_normal((400_000, 2))
    for name, prefix, error in (("loss", "", 1), ("loss_tenfold", "loss_tenfold_", 10**-0.5)):
        hired = np.take_along_axis(skills, (skills * (1 + error * luck)).argmax(axis=1)[:, None], 1)
        truth = (
            12 * (skills.max(axis=1).mean() - hired.mean()) / (skills.mean() + 12 * skills.max(axis=1).mean())
        )
        assert abs(row[name] - truth) < 4 * error_of(row, f"{prefix}low", f"{prefix}high")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("agents", [2, 3])
def test_equal_agents_of_known_skill_are_not_worth_a_trial(seed, agents):
    menu = {"broad": {"home": 3, "away": 3}, "a-hair-worse": {"home": 3, "away": 2.99}}
    scenario = {"market": {"kind": "spillover"}, "agents": [{"actions": menu}] * agents}
    result = decide(scenario, 8, seed, decision__doubt=0)
    assert result.recommended is None and "next to nothing to choose between the vendors" in result.headline
    assert result.decision.hires_best.tolist() == pytest.approx([1] * 3)
    assert (result.decision.loss == 0).all() and (result.decision.gamed == 0).all()


def test_a_better_home_is_no_merit_unless_homes_are_fixed():
    graph = nx.DiGraph()
    for seed, town, chance in (("s", "east", 0.9), ("t", "west", 0.6)):
        graph.add_weighted_edges_from([(seed, f"{town}{unit}", chance) for unit in range(20)], "probability")
        nx.set_node_attributes(graph, {f"{town}{unit}": town for unit in range(20)}, "town")
    market = {"kind": "network", "network": graph, "probability": "column", "groups": {"attribute": "town"}}
    scenario = {"market": market | {"rate": 100}, "agents": [{"budget": 1, "pool": [seed]} for seed in "st"]}
    fixed, drawn = (
        decide(scenario, 24, decision__doubt=0, decision__homes=homes) for homes in ("fixed", "random")
    )
    assert by_design(fixed).hires_best["single-test-set"] == 1
    row = by_design(drawn).loc["single-test-set"]
    assert abs(row.hires_best - 0.5) < 3.5 * 0.5 / 24**0.5 and drawn.recommended == "two-group"


def test_a_design_is_told_the_stated_values_and_a_strategy_the_drawn_ones():
    told, seen = set(), set()

    class Listens(ictourney.Design):
        def assign(self, trial, rng):
            return trial.groups

        def score(self, trial, outcomes):
            told.add((trial.gamma, trial.base_rate, trial.network.probabilities[0]))
            return outcomes.agent_means

    class Looks(ictourney.Strategy):
        def choose(self, view):
            seen.add((view.gamma, view.probability(*next(iter(view.graph.edges)))))
            return []

    ranges = {"market.gamma": (0.6, 0.9), "market.probability": (0.2, 0.3), "market.base_rate": (5, 6)}
    stated = {"market.probability": 0.1, "market.base_rate": 1, "market.length": 2, "designs": [Listens()]}
    ictourney.compare(strategies=[Looks()], ranges=ranges, overrides=SMALL | stated)
    assert told == {(0.5, 2, 0.1), (0.5, 20, 0.1)}
    drawn = seen - {(0.5, 0.1)}
    assert len(drawn) == 2 and all(0.6 < gamma < 0.9 and 0.2 < chance < 0.3 for gamma, chance in drawn)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("market.gamma=0.5:0.5", "empty"),
        ("market.gamma=0.8:0.2", "reversed"),
        ("market.gamma=0.5:1.5", "from 0 to 1"),
        ("market.gamma=a:b", "two numbers"),
        ("market.gamma=", "two numbers"),
        ("market.gamma=0:nan", "two numbers"),
        ("market.rate=0:inf", "finite"),
        ("market.probability=0.5:2", "from 0 to 1"),
        ("market.worlds=100:200", "real number"),
        ("rounds=100:200", "real number"),
        ("market.gama=0:1", "market.gamma?"),
    ],
)
def test_a_bad_range_is_refused(cli, given, words):
    cli("compare", "--range", given).assert_refused("decision.ranges", words)


def test_a_range_that_only_the_network_can_refuse(cli):
    flags = "--set", "market.diffusion=linear-threshold", "--range", "market.probability=0.001:0.9"
    cli("compare", *flags).assert_refused("0.9", "linear threshold")


@pytest.mark.parametrize("engine", ["fast", "mesa"])
def test_length_multiplies_both_rates(engine):
    settings = {"rounds": 8, "market.worlds": 32, "decision.setups": 0, "designs": ["two-group"]}
    longer, richer = (
        ictourney.compare(BRIDGE, engine=engine, overrides=settings | more)
        for more in (
            {"market.length": 4, "market.rate": 1, "market.base_rate": 0.5},
            {"market.rate": 4, "market.base_rate": 2},
        )
    )
    assert_same_tables(longer, richer, ["designs", "win_rates", "deviations"])
    assert list(longer.actions.performance) == list(richer.actions.performance)
    assert list(4 * longer.actions.purchases) == pytest.approx(list(richer.actions.purchases))  # in a period


@pytest.mark.slow
def test_mesa_decides_only_if_asked_and_then_agrees():
    settings = {"rounds": 2, "market.worlds": 256, "strategies": [], "designs": ["single-test-set"]}
    assert ictourney.compare(BRIDGE, engine="mesa", overrides=settings).decision.empty
    fast, mesa = (
        ictourney.compare(BRIDGE, engine=engine, overrides=settings | {"decision.setups": 8}).decision
        for engine in ("fast", "mesa")
    )
    assert (abs(fast.loss - mesa.loss) < np.hypot(error_of(fast), error_of(mesa)) * 3).all()


def test_fixed_ids_skip_the_decision_with_a_note():
    seeds = ictourney.run(overrides=SMALL).actions.seeds[0]

    class Fixed(ictourney.Strategy):
        def choose(self, view):
            return seeds

    result = ictourney.compare(overrides=SMALL | {"agents.a.strategies": [Fixed()]})
    assert result.decision.empty and "designs were skipped" in " ".join(result.notes)
    assert "just 1 simulated market" in result.recommendation


def test_without_a_decision_a_gameable_design_is_never_advised():
    for job in (ictourney.compare, ictourney.audit):
        assert decide(SPILLOVER, 0, job=job, designs=["single-test-set"], rounds=2000).recommended is None
    assert ictourney.run(SPILLOVER, overrides={"decision.setups": 8}).decision.empty


def test_with_nothing_at_stake_shares_are_null_and_sales_still_rank():
    agents = [{"actions": {"only": {"mean": mean, "variance": 1}}} for mean in (-1, -3)]
    result = decide({"market": {"kind": "normal"}, "agents": agents}, 4, decision__value=2)
    assert result.decision.loss.isna().tolist() == [True, True] and result.recommended == "single-test-set"
    assert result.decision.money[0] < result.decision.money[1] and "money" in repr(result)


def test_money_is_purchases_times_their_value_and_is_saved_with_the_advice(tmp_path):
    result = decide(SPILLOVER, 8, decision__doubt=0, decision__value=30)
    # Lots hire b half the time: 0.5 fewer purchases by each of 100 pairs of units, for 12 periods.
    assert by_design(result).money["drawing-lots"] == pytest.approx(30 * 12 * 0.5 * 100 * 0.5)
    loaded = ictourney.load_result(result.save(tmp_path / "out"))
    assert loaded.decision.equals(result.decision) and repr(loaded) == repr(result)
    assert (tmp_path / "out/decision.png").exists() and "in money" in loaded.recommendation


FIXED_HOMES = {"decision.homes": "fixed"}


@pytest.mark.decision_setups(*DEFAULT_SETUPS)
@pytest.mark.parametrize(
    ("settings", "setups"),
    [
        (FIXED_HOMES, 64),
        (FIXED_HOMES | {"rounds": 3000}, 20),
        (FIXED_HOMES | {"market.network.nodes": 80_000}, 16),
        ({"agents": [{}, {}, {}]}, 64),
        ({}, 24),
        ({"market.network": nx.karate_club_graph()}, 28),
        ({"rounds": 10}, 8),
    ],
)
def test_the_default_number_of_setups(settings, setups):
    assert prepare(None, {"overrides": settings}).decision_setups == setups


def test_a_sweep_over_a_designs_key_names_the_value_that_loses_least():
    vary = {"designs.two-group.holdout": [0.6, 0, 0.3]}
    result = ictourney.sweep(SPILLOVER, vary, rounds=64, overrides={"decision": {"setups": 16, "doubt": 0}})
    assert result.headline.startswith("Use two-group with designs.two-group.holdout=0. ")
    chosen = result.decision.query("chosen")[["design", "designs.two-group.holdout"]]
    assert chosen.to_numpy().tolist() == [["two-group", 0]] and result.recommended == "two-group"


def test_a_sweep_over_the_market_names_the_smallest_worst_case_and_the_flip():
    result = ictourney.sweep(
        SPILLOVER, {"market.units": [40, 200_000]}, rounds=64, overrides={"decision.setups": 16}
    )
    worst = result.decision.query("design != 'drawing-lots'").groupby("design").behind.max()
    assert result.recommended == worst.idxmin()
    assert (
        "flips: use single-test-set at market.units=40; two-group at market.units=200000"
        in result.recommendation
    )
