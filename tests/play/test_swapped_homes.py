"""A setup that is played both ways round shares its cascades, and must still be the same in each."""

import networkx as nx
import numpy as np
import pytest
from helpers import SMALL, graph_of, reachable

from ictourney.play.deciding import play_decision_setup
from ictourney.play.game_core import GameCore
from ictourney.play.options import prepare
from ictourney.play.setup import drawn_setup
from ictourney.support.memo import Memo


@pytest.fixture
def study():
    return prepare(None, {"overrides": SMALL})


def both_ways(study, index):
    memo = Memo()
    return [drawn_setup(study, index, memo, swap_homes).market for swap_homes in (False, True)]


@pytest.mark.parametrize("index", range(3))
def test_own_and_rival_change_places_and_nothing_else(study, index):
    one, other = (market.choices(0, None) for market in both_ways(study, index))
    assert (one.pool, list(one.units)) == (other.pool, list(other.units)[::-1])
    move = one.best(lambda forecast: forecast.own)
    assert move == other.best(lambda forecast: forecast.rival) != other.best(lambda forecast: forecast.own)
    first, second = one.forecast(move), other.forecast(move)
    assert first.own != first.rival
    assert (first.performance, first.own, first.rival) == (second.performance, second.rival, second.own)


def test_both_ways_find_the_units_that_a_plain_cascade_reaches():
    arcs = {
        ("seed", "x1"): 1.0,
        ("x1", "x3"): 1.0,
        ("x3", "y2"): 1.0,
        ("other", "y1"): 1.0,
        ("y1", "x2"): 1.0,
    }
    graph = graph_of(arcs)
    nx.set_node_attributes(graph, {node: "x" if node[0] == "x" else "y" for node in graph}, "town")
    market = {"kind": "network", "network": graph, "probability": "column", "groups": {"attribute": "town"}}
    agents = [{"budget": 1, "pool": [node]} for node in ("seed", "other")]
    reached = reachable(arcs, ["seed"])
    for way in both_ways(prepare({"market": market, "agents": agents}, {}), 0):
        choices = way.choices(0, None)
        move = choices.move(["seed"])
        assert way.reach(0, [move])[0].tolist() == [unit in reached for unit in way.trial.unit_ids]
        own, rival = (len(units & reached) / len(units) for units in choices.units)
        assert (choices.forecast(move).own, choices.forecast(move).rival) == pytest.approx((own, rival))


def test_the_pair_is_one_outcome_with_all_the_draws_of_skill(study):
    (outcome, _), _ = play_decision_setup(study, 0, Memo()).outcomes
    leads = outcome.qualities[:, 0] / outcome.qualities[:, 1]
    assert len(set(leads)) == 12
    assert (np.diff(np.column_stack(np.split(leads, 2)).ravel()) > 0).all()  # the two ways take turns


def first_agents_moves(study):
    """Under each design as they are shared, after checking them against choosing afresh."""
    setup = drawn_setup(study, 0, Memo())
    games = [GameCore(setup, design) for design in study.designs]
    shared = [game.chosen_moves()[0] for game in games]
    assert shared == [[game.choose(0, strategy) for strategy in study.players[0]] for game in games]
    return shared


def test_a_choice_that_designs_share_is_the_one_that_each_would_get():
    strategies = ["degree", "degree-discount", "pagerank", "random", "learner", "tit-for-tat"]
    first, second = first_agents_moves(prepare(None, {"overrides": SMALL, "strategies": strategies}))
    assert first == second


def test_a_choice_that_was_rehearsed_is_not_shared():
    first, second = first_agents_moves(prepare("paper-3g", {"overrides": {"strategies": ["best-response"]}}))
    assert first[1] != second[1]
