"""Sizing a trial."""

import numpy as np
import pytest
from support import BRIDGE, ONE_SHOT, REFERENCE, SMALL, error_of

import ictourney

SPILLOVER = REFERENCE / "spillover.toml"


def test_the_planned_size_gives_the_power_and_the_wrong_agent_is_named(cli):
    single, split = cli("plan", SPILLOVER, "--power", 0.8, "--json").json["designs"]
    assert single["size"] is None and "converges on the wrong agent: b" in single["reason"]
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
    assert "too close" in " ".join(sizing.notes)


def test_a_holdout_is_planned_for_and_costs_units():
    designs = [{"kind": "two-group", "name": f"keep {share}", "holdout": share} for share in (0, 0.5)]
    plain, halved = ictourney.plan(SPILLOVER, overrides={"designs": designs}, rounds=2000).designs["size"]
    assert halved == pytest.approx(2 * plain, rel=0.05)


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
    assert "needs no trial" in (tmp_path / "report.html").read_text()

    tight = ictourney.plan(scenario, loss=0.8 * by_lot, overrides=settings)
    assert tight.designs["size"].notna().any() and "needs no trial" not in repr(tight)
