"""Sizing a trial."""

import numpy as np
import pandas as pd
import pytest
from helpers import BRIDGE, ONE_SHOT, REFERENCE, SMALL, error_of

import ictourney

SPILLOVER = REFERENCE / "spillover.toml"
TOWNS = REFERENCE / "towns" / "towns.toml"


def test_the_planned_size_gives_the_power_and_the_wrong_agent_is_named(cli):
    single, split = cli("plan", SPILLOVER, "--power", 0.8, "--json").json["designs"]
    assert single["size"] is None and "converges on the wrong vendor: b" in single["reason"]
    exact = ictourney.theory.exact_win_probability(
        ictourney.load_scenario(SPILLOVER, {"market.units": split["size"]}), design="two-group"
    )
    assert abs(exact - 0.8) < 4 * np.sqrt(0.8 * 0.2 / 10_000)
    smaller = ictourney.run(SPILLOVER, "two-group", overrides={"market.units": split["size"] - 4})
    assert smaller.designs.power[0] < 0.8 <= split["power"]


def test_planning_names_no_wrong_agent_unless_the_best_is_clear():
    sizing = ictourney.plan(SPILLOVER, overrides={"agents.b.actions.broad.away": 3}, rounds=500)
    assert all("equally good" in reason for reason in sizing.designs.reason)
    assert sizing.designs["size"].isna().all()
    assert "are exactly equal" in " ".join(sizing.notes)


def test_a_holdout_is_planned_for_and_costs_units():
    designs = [{"kind": "two-group", "name": f"keep {share}", "holdout": share} for share in (0, 0.5)]
    plain, halved = ictourney.plan(SPILLOVER, overrides={"designs": designs}, rounds=2000).designs["size"]
    assert halved == pytest.approx(2 * plain, rel=0.05)


@pytest.mark.slow
def test_planning_on_a_network():
    for row in ictourney.plan(BRIDGE, 0.75).designs.itertuples():
        again = ictourney.run(BRIDGE, row.design, overrides={"market.rate": row.size}, random_seed=1).designs
        assert abs(again.power[0] - 0.75) < 4 * np.sqrt(2) * error_of(again, "power_low", "power_high")[0]
    assert "luck in the cascades" in ictourney.plan(ONE_SHOT, 0.99, rounds=2000).designs.reason[1]


def test_with_a_base_rate_plan_lengthens_the_trial_and_gets_its_power():
    settings = SMALL | {"market.base_rate": 2, "designs": ["two-group"], "rounds": 2000}
    sizing = ictourney.plan(overrides=settings)
    assert sizing.key == "market.length"
    planned = settings | {"market.length": sizing.designs["size"][0], "rounds": 8000}
    assert abs(ictourney.run(overrides=planned).designs.power[0] - 0.8) < 4 * np.sqrt(
        0.16 / 2000 + 0.16 / 8000
    )


def test_plan_by_loss_agrees_with_the_loss_at_ten_times_the_data(cli):
    settings = SMALL | {"designs": ["two-group"], "strategies": [], "decision.setups": 3}
    target = ictourney.compare(overrides=settings).decision.loss_tenfold[0]
    sizing = ictourney.plan(loss=target, overrides=settings)
    assert sizing.key == "market.length" and 8 <= sizing.designs["size"][0] <= 10
    assert (
        "No size loses at most 1%"
        in cli("plan", "paper-3g", "--loss", 0.01, "--set", "decision.setups=2").words
    )


@pytest.mark.parametrize("scenario", ["default", "paper-3g"])
def test_a_loss_that_drawing_lots_meets_needs_no_trial(scenario, tmp_path):
    settings = (SMALL if scenario == "default" else {}) | {"decision.setups": 3, "strategies": []}
    by_lot = ictourney.compare(scenario, overrides=settings).decision.loss.iloc[-1]
    loose = ictourney.plan(scenario, loss=1.01 * by_lot, overrides=settings, out=tmp_path)
    assert loose.designs["size"].isna().all()
    assert list(loose.designs.loss) == pytest.approx([by_lot] * 2)
    assert all("needs no trial" in reason for reason in loose.designs.reason)
    assert repr(loose).startswith("This target needs no trial")
    assert "needs no trial" in (tmp_path / "report.html").read_text("utf-8")

    tight = ictourney.plan(scenario, loss=0.8 * by_lot, overrides=settings)
    assert tight.designs["size"].notna().any() and "needs no trial" not in repr(tight)


def towns_with_drawn_pools(**settings):
    """Each pool is two random customers besides the agent's own seed, which natural still picks."""
    overrides = {"decision.setups": 24, "rounds": 2}
    for agent in "ab":
        overrides[f"agents.{agent}.pool"] = 0.001
        overrides[f"agents.{agent}.actions"] = {"wide": {"seeds": [f"{agent}-wide"]}}
    return overrides | {key.replace("__", "."): value for key, value in settings.items()}


def test_with_drawn_pools_the_size_is_that_at_which_the_exact_chance_of_hiring_well_is_met():
    exact = pd.read_csv(TOWNS.with_name("expected.csv")).query("fees == 'none' and drift == 0.1")
    at_8 = exact.set_index("option").loc["two-group:8"]
    assert at_8.gamed == 0
    sizing = ictourney.plan(TOWNS, at_8.hires_best, overrides=towns_with_drawn_pools())
    single, split = sizing.designs.to_dict("records")
    assert sizing.key == "market.length"
    # The interval is about two standard errors each way, and one step is a factor of 1.155.
    slack = 1.155 * (split["size_high"] / split["size_low"])
    assert 8 / slack <= split["size"] <= 8 * slack and slack < 2
    assert split["size_low"] <= split["size"] <= split["size_high"]
    assert np.isnan(single["size"]) and "no trial outlasts the drift" in single["reason"]
    lead = " ".join(repr(sizing).partition("\n\n")[0].split())
    assert f"{split['size']:g} periods under two-group. No size is enough under single-test-set." in lead


def test_drift_is_not_the_whole_reason_where_the_design_fails_without_it_too():
    settings = towns_with_drawn_pools(designs=["single-test-set"], market__waves=1, decision__setups=8)
    (reason,) = ictourney.plan(TOWNS, 0.999, overrides=settings).designs.reason
    assert "outlasts" not in reason and "luck in the cascades" in reason


@pytest.mark.slow
@pytest.mark.parametrize("base_rate", [0, 0.5])
def test_a_plan_over_drawn_setups_holds_for_other_seeds_and_for_compare(base_rate):
    settings = SMALL | {"market.base_rate": base_rate, "designs": ["two-group"], "decision.setups": 24}
    plans = [ictourney.plan(power=0.8, overrides=settings, random_seed=seed) for seed in range(3)]
    sizes = [plan.designs["size"][0] for plan in plans]
    assert max(sizes) <= 2 * min(sizes)
    assert plans[0].key == ("market.length" if base_rate else "market.rate")

    planned = settings | {plans[0].key: sizes[0], "strategies": []}
    decision = ictourney.compare(overrides=planned, random_seed=0).decision
    assert decision.hires_best[0] == pytest.approx(plans[0].designs.power[0])


def test_a_plan_chooses_the_length_whatever_is_drawn():
    settings = SMALL | {"designs": ["two-group"], "decision.setups": 2}
    rates = {"market.rate": (1, 2)}
    plain = ictourney.plan(overrides=settings, ranges=rates)
    with_lengths = ictourney.plan(overrides=settings, ranges=rates | {"market.length": (1, 50)})
    assert plain.key == "market.length" and plain.to_dict() == with_lengths.to_dict()


def test_a_power_that_drawing_lots_has_needs_no_trial():
    sizing = ictourney.plan(power=0.5, overrides=SMALL | {"decision.setups": 2})
    assert sizing.designs["size"].isna().all() and repr(sizing).startswith("This target needs no trial")


def test_fixed_pools_are_planned_without_the_decision():
    with_setups, without = (
        ictourney.plan(TOWNS, overrides={"decision.setups": n}, rounds=500) for n in (8, 0)
    )
    assert with_setups.to_dict() == without.to_dict()
    assert "usual sales as known" in " ".join(without.notes)


def test_a_design_that_fails_only_in_drawn_setups_is_planned_in_the_scenario_s_own():
    class KnowsItsUnits(ictourney.Design):
        ids = None

        def assign(self, trial, rng):
            KnowsItsUnits.ids = KnowsItsUnits.ids or trial.unit_ids
            assert trial.unit_ids == KnowsItsUnits.ids
            return trial.groups

        def score(self, trial, outcomes):
            return outcomes.agent_means

    settings = SMALL | {"designs": [KnowsItsUnits()]}
    own = ictourney.plan(power=0.6, overrides=settings | {"decision.setups": 0})
    fallen_back = ictourney.plan(power=0.6, overrides=settings | {"decision.setups": 2})
    assert fallen_back.to_dict()["designs"] == own.to_dict()["designs"]
    assert "Warning: this plan rests on the market as you stated it" in " ".join(fallen_back.notes)
