import gambles
import numpy as np
import pytest
from helpers import SMALL, error_of

import ictourney
from ictourney.play import auditing

SEEDS = {"steady": (0.15, 0, 0), "gamble": (0, 0.45, 0.28), "strong": (0.2, 0, 0)}
SEEDS |= {"counter": (0.04, 0.35, 0.42), "jackpot": (0, 0.13, 1)}


@pytest.fixture(scope="module")
def counter():
    return gambles.scenario_of(SEEDS, ["steady", "gamble"], ["strong", "counter", "jackpot"], 1, 1400)


@pytest.mark.slow
def test_the_loop_adds_the_counter_to_a_gamble(counter, tmp_path):
    result = ictourney.audit(counter, rounds=4000, out=tmp_path)
    design, worst = result.designs.iloc[0], result.equilibria.iloc[0]
    assert result.actions.query("strategy == 'best-response-2'").seeds.tolist() == [["counter"]]
    assert (design.search, design.closed, worst.kind) == ("exhaustive", True, "mixed")
    # The reference is good to about a point.
    assert abs(worst.power - 0.63) < 0.01 + 4 * error_of(worst, "power_low", "power_high")
    assert worst.exploitability_low <= 0 <= worst.exploitability < 0.02


def test_a_loop_that_is_cut_short_says_so(counter, monkeypatch):
    monkeypatch.setattr(auditing, "MOST_PASSES", 1)
    result = ictourney.audit(counter, rounds=2000)
    assert not result.designs.closed[0] and "still found gains" in " ".join(repr(result).split())
    assert result.equilibria.exploitability_low[0] > 0.05


def test_setups_that_add_different_replies_share_one_table(counter):
    agents = [counter["agents"][0], counter["agents"][1] | {"strategies": ["random"]}]
    result = ictourney.audit(counter | {"agents": agents, "setups": 4, "rounds": 4000})
    added = result.actions.query("strategy == 'best-response-2'").seeds.map(tuple)
    assert set(added) == {("counter",)} and len(added) < 4 and result.designs.closed[0]
    assert (
        result.win_rates_by_setup.profile.str.contains("best-response-2")
        .groupby(result.win_rates_by_setup.setup)
        .any()
        .all()
    )


def test_a_search_with_too_little_effort_is_not_called_exhaustive():
    overrides = SMALL | {"agents.a.budget": 2, "agents.a.pool": 0.03, "agents.b.pool": 0.03, "rounds": 2000}
    for effort, search in ((None, "exhaustive"), (5, "heuristic")):
        strategies = [{"use": "best-response"} | ({"effort": effort} if effort else {})]
        result = ictourney.audit(
            overrides=overrides | {"strategies": strategies, "designs": ["single-test-set"]}
        )
        assert result.designs.search[0] == search


@pytest.mark.parametrize(("pool", "budget"), [(60, 2), (24, 3)])
@pytest.mark.slow
def test_the_heuristic_search_comes_close_to_brute_force(pool, budget):
    shortfalls = [gambles.shortfall_of_search(number, pool, budget, 300, 600) for number in range(3)]
    assert max(shortfalls) < 0.02


@pytest.mark.parametrize("seed", range(4))
def test_an_unclipped_lottery_under_two_group_cannot_be_gamed(seed):
    design = {"kind": "two-group", "winner": "lottery", "scale": 50}
    result = ictourney.compare(random_seed=seed, overrides=SMALL | {"designs": [design]})
    assert (result.designs.clipped[0], result.designs.verdict[0]) == (0, "no-gain-found")


def test_a_trick_that_clearly_pays_in_some_setups_makes_a_design_gameable():
    menu = {"steady": {"mean": 1, "variance": 0}, "wild": {"mean": 0.9, "variance": 1e4}}
    rivals = {"weak": {"mean": 0, "variance": 0}, "strong": {"mean": 2, "variance": 0}}

    class Moody(ictourney.Strategy):
        def choose(self, view):
            return "wild" if view.rng.random() < 0.25 else "steady"

    agents = [{"actions": menu, "strategies": [Moody()]}, {"actions": rivals}]
    scenario = {"market": {"kind": "normal", "units": 2}, "agents": agents, "strategies": [], "setups": 8}
    result = ictourney.run(scenario)
    wild = (result.actions.query("strategy == 'moody'").action == "wild").sum()
    row = result.deviations.query("strategy == 'moody' and rivals == 'natural'").iloc[0]
    assert (
        0 < wild < 8
        and row.pays
        and row.profit == pytest.approx(0.496 * wild / 8, abs=4 * 0.5 / np.sqrt(10_000))
    )
    assert "gameable in 8 of 8" in repr(result)


@pytest.mark.parametrize("order", [1, -1])
def test_exactly_equal_agents_all_count_as_best(order):
    menus = [{"only": {"home": 4, "away": 2}}, {"only": {"home": 2, "away": 4}}][::order]
    scenario = {"market": {"kind": "spillover"}, "agents": [{"actions": menu} for menu in menus]}
    designs = ictourney.audit(scenario, rounds=500).designs
    assert np.allclose(designs[["power", "equilibrium_power", "power_exact"]], 1)


def test_six_agents_play_single_deviations_as_eight_do():
    market = {"kind": "network", "network": {"nodes": 150}, "worlds": 32}
    result = ictourney.run({"market": market, "agents": [{"budget": 1}] * 6, "rounds": 64})
    assert result.win_rates.profile.nunique() == 1 + 6 * 3 and any(
        "1,000 combinations" in note for note in result.notes
    )
