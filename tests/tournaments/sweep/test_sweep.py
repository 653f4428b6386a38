import numpy as np
import pytest
from helpers import BRIDGE, REFERENCE, SMALL, tables_of

import ictourney
from ictourney.model.markets import campaigns
from ictourney.networks.cascades import planning
from ictourney.tournaments.sweep import api as sweeping
from ictourney.tournaments.sweep.grid import axes_of

SPILLOVER = REFERENCE / "spillover.toml"


@pytest.mark.parametrize(
    ("vary", "fragment"),
    [
        ("market.gama=0,1", "Did you mean market.gamma?"),
        ("market.gamma=0:1.5:0.5", "1.5"),
        ("agents.a.budget=1,9", "At agents.a.budget=9"),
        ("market.gamma=0:1", "A:B:STEP"),
        ("market.gamma=0:1:0", "step"),
        ("market.gamma=0:1:1e-9", "limit"),
        ("market.network=missing.csv", "no such file"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(cli, monkeypatch, tmp_path, vary, fragment):
    monkeypatch.setattr(sweeping, "play_studies", None)
    cli("sweep", BRIDGE, "--vary", vary, "--out", "out").assert_refused(fragment)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0:0.3:0.1", [0.0, 0.1, 0.2, 0.3]),
        ("6:1:-2", [6, 4, 2, 1]),
        ("expected,1", ["expected", 1]),
        ("[1,2],[3]", [[1, 2], [3]]),
    ],
)
def test_grids_include_both_ends(text, values):
    assert repr(axes_of({"key": text})["key"]) == repr(values)


@pytest.mark.decision_setups(2, 2)
def test_each_point_equals_its_own_comparison_and_shares_the_costly_parts(monkeypatch):
    plans, measured = [], []
    monkeypatch.setattr(campaigns, "Plan", lambda *parts: plans.append(1) or planning.Plan(*parts))
    count_reach = campaigns.count_reach
    monkeypatch.setattr(
        campaigns,
        "count_reach",
        lambda runner, sets, *rest: (
            measured.extend((rest[-1], seeds) for seeds in sets) or count_reach(runner, sets, *rest)
        ),
    )
    result = ictourney.sweep(
        vary={"market.gamma": np.array([0.2, 0.8]), "market.rate": [1, 3]}, overrides=SMALL
    )
    # Each agent plans once in the scenario's own setup, and once in each of the decision's two.
    assert len(plans) == 2 * 3 and len(measured) == len(set(measured)) > 0
    alone = ictourney.compare(overrides={**SMALL, "market.gamma": 0.8, "market.rate": 3})
    point = {"market.gamma": 0.8, "market.rate": 3}
    for table, rows in tables_of(alone).items():
        swept = [row for row in tables_of(result)[table] if point.items() <= row.items()]
        assert swept == [point | row for row in rows]


def test_a_warning_at_some_points_is_still_a_warning():
    vary = {"designs.two-group.transform": ["identity", "negative-reciprocal"]}
    result = ictourney.sweep("paper-3g", vary, rounds=2000, overrides={"market.units": 4})
    (warning,) = result.to_dict()["warnings"]
    assert warning.startswith("At designs.two-group.transform=negative-reciprocal: under two-group some")


def test_shared_random_numbers_make_curves_smooth():
    power = ictourney.sweep(SPILLOVER, {"agents.a.actions.broad.away": "3:3.01:0.001"}, rounds=500).designs
    # On separate draws, neighbours would differ by about 1.4 standard errors of 0.02.
    assert power.query("design == 'two-group'").power.diff().abs().max() < 0.02 / 3
