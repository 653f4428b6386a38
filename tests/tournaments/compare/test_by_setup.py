"""The tables with rows for each simulated market."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import SMALL

import ictourney

KEYS = ["design", "profile", "agent"]
FOUR = SMALL | {"setups": 4, "strategies": ["free-riding"]}


@pytest.mark.parametrize("job", [ictourney.compare, pytest.param(ictourney.audit, marks=pytest.mark.slow)])
def test_the_mean_over_markets_is_the_pooled_win_rate(job):
    result = job(overrides=FOUR | {"agents.a.budget": 2})
    by_setup = result.win_rates_by_setup
    assert list(by_setup) == ["design", "setup", "profile", "agent", "win_rate", "low", "high"]
    assert len(by_setup) == 4 * len(result.win_rates)
    means = by_setup.groupby(KEYS).win_rate.mean()
    pd.testing.assert_series_equal(means, result.win_rates.set_index(KEYS).win_rate.sort_index())
    assert ((by_setup.low <= by_setup.win_rate) & (by_setup.win_rate <= by_setup.high)).all()


def test_each_market_is_the_game_of_that_number():
    result = ictourney.run(design="single-test-set", overrides=FOUR)
    for setup in (0, 3):
        game = ictourney.Game(design="single-test-set", setup=setup, overrides=FOUR)
        played = game.win_rates({"b": "free-riding"}, rounds=160)
        rows = result.win_rates_by_setup.query("setup == @setup and profile == 'natural,free-riding'")
        np.testing.assert_allclose(rows[["win_rate", "low", "high"]], played[["win_rate", "low", "high"]])

        honest = game.win_rates(rounds=2)
        assert result.markets.best_agent[setup] == honest.agent[honest.performance.idxmax()]
    assert result.markets.cut.nunique() == 4


def test_the_cut_counts_links_between_two_groups_alone():
    # A path of 12 people. The last two are in no group, so of its 11 links only 4-5 is between groups.
    path = nx.path_graph(12)
    nx.set_node_attributes(path, {node: "west" if node < 5 else "east" for node in range(10)}, "town")
    market = {"kind": "network", "groups": {"attribute": "town"}, "probability": 1, "worlds": 32}
    agents = [{"name": "a", "budget": 1, "pool": ["0"]}, {"name": "b", "budget": 1, "pool": ["9"]}]
    scenario = {"market": market, "agents": agents, "strategies": []}
    (row,) = ictourney.run(scenario, network=path, rounds=64).markets.to_dict("records")
    assert row["cut"] == pytest.approx(1 / 11)
    assert (row["overlap"], row["best_agent"]) == (1, "a,b")  # each reaches everybody


def test_a_menu_has_no_cut_and_no_overlap():
    (row,) = ictourney.run("paper-3g", rounds=64).to_dict()["markets"]
    assert (row["cut"], row["overlap"], row["best_agent"]) == (None, None, "a")


def test_a_table_past_the_limit_is_left_out_with_a_note(monkeypatch):
    rows = len(ictourney.compare("paper-3g", rounds=64).win_rates)
    monkeypatch.setattr("ictourney.support.limits.MOST_ROWS_BY_SETUP", rows)
    assert len(ictourney.compare("paper-3g", rounds=64).win_rates_by_setup) == rows

    sweep = ictourney.sweep("paper-3g", {"market.gamma": [0.2, 0.5]}, rounds=64)
    assert sweep.win_rates_by_setup.empty and len(sweep.markets) == 2
    assert sum(note.startswith("The table win_rates_by_setup was left out") for note in sweep.notes) == 1
