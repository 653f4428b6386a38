"""What a strategy sees of its rivals in a race, and whether the search finds the seeds that block them."""

from itertools import pairwise

import numpy as np
import pytest
from blocking import search_and_brute_force
from helpers import graph_of

import ictourney

ROAD = [f"r{number}" for number in range(8)]
FANS = [f"f{number}" for number in range(10)]
# b's word runs along the road. From "cut" a's gets there first, and from "fans" it sells more elsewhere.
ARCS = dict.fromkeys(
    [("far", "lane"), ("lane", "r0"), ("cut", "r0"), ("idle", "f0"), ("other", "f1"), *pairwise(ROAD)], 1.0
) | {("fans", fan): 1.0 for fan in FANS}


def road(rivalry="first-come", pools=(["fans", "cut"], ["far", "idle"]), **market):
    graph = graph_of(ARCS)
    town_of = dict.fromkeys(["lane", *ROAD], 0) | dict.fromkeys(FANS[:4], len(pools) - 1)
    for person in graph:  # the road is one town, so that the design splits it evenly
        graph.nodes[person]["town"] = town_of.get(person, 1)
    towns = {"attribute": "town"}
    market = {"network": graph, "groups": towns, "probability": "column", "rate": 20, "worlds": 32, **market}
    return {
        "market": {"kind": "network", "rivalry": rivalry, **market},
        "agents": [{"budget": 1, "pool": pool} for pool in pools],
        "designs": ["two-group"],
        "strategies": [],
    }


def asked(scenario, question):
    """What each agent's view answers."""
    answers = []

    class Asking(ictourney.Strategy):
        def choose(self, view):
            answers.append(question(view))
            return view.pool[:1]

    ictourney.run(scenario, strategies=[Asking], rounds=1)
    return answers


def asked_of_a(scenario, question):
    return asked(scenario, lambda view: question(view) if "cut" in view.pool else None)[0]


def win_rates(view, **options):
    return [prospect.win_rate for prospect in view.rehearse([["fans"], ["cut"]], **options)]


@pytest.mark.parametrize("rivalry", ["none", "first-come"])
def test_the_view_has_the_rivalry_and_the_rivals_pools_in_order(rivalry):
    scenario = road(rivalry, (["cut"], ["far"], ["idle"]))
    assert asked(scenario, lambda view: (view.rivalry, view.rival_pools)) == [
        (rivalry, (("far",), ("idle",))),
        (rivalry, (("cut",), ("idle",))),
        (rivalry, (("cut",), ("far",))),
    ]


@pytest.mark.parametrize("waves", ["expected", 1])
def test_a_rehearsal_plays_the_race(waves):
    fans, cut = asked_of_a(road(waves=waves), win_rates)
    assert cut > 0.99 > 0.9 > fans
    fans, cut = asked_of_a(road("none", waves=waves), win_rates)
    assert cut < fans


@pytest.mark.parametrize("rivalry", ["none", "first-come"])
def test_a_strategy_rehearses_against_seeds_of_its_choice(rivalry):
    def against_each(view):
        forms = (None, ["far"], [["far"]], ("idle",), [], [[]])
        return [win_rates(view, against=form) for form in forms]

    natural, flat, nested, idle, nobody, nested_nobody = asked_of_a(road(rivalry), against_each)
    assert natural == flat == nested != idle
    assert idle[0] > natural[0]
    assert nobody == nested_nobody


@pytest.mark.parametrize(
    ("pools", "against", "message"),
    [
        (2, ["fans"], r'"fans", outside its pool\. .* at most 1 from view\.rival_pools\[0\]'),
        (2, ["far", "idle"], r"more seeds than the budget of 1\. Give that rival"),
        (2, [["far"], ["idle"]], "2 entries for 1 rival"),
        (2, 3, "against cannot be 3"),
        (3, [["far"]], "1 entry for 2 rivals"),
        (3, ["far", "other"], r"wrong type.* a list of at most 1 from view\.rival_pools\[0\]"),
        (3, [["far"], ["far"]], r"view\.rival_pools\[1\]"),
    ],
)
def test_a_rival_s_action_is_held_to_the_rival_s_rules(pools, against, message):
    scenario = road(pools=(["fans", "cut"], ["far", "idle"], ["other"])[:pools])
    with pytest.raises(ictourney.InputError, match=message):
        asked_of_a(scenario, lambda view: win_rates(view, against=against))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("rivalry", "verdict"), [("none", "no-gain-found"), ("first-come", "gameable")])
def test_an_audit_finds_the_seed_on_the_rival_s_road(rivalry, verdict, order):
    scenario = road(rivalry, (["fans", "cut"], ["far"])[::order])
    result = ictourney.audit(scenario, rounds=2000)
    chosen = [
        seeds for seeds in result.actions.query("strategy == 'best-response'").seeds if seeds != ["far"]
    ]
    assert chosen == [["cut" if rivalry == "first-come" else "fans"]]
    assert result.designs.verdict[0] == verdict


@pytest.mark.slow
def test_the_search_comes_close_to_brute_force_with_a_third_of_the_actions():
    """Each win rate has a standard error of about a point, and the best of many is flattered by it."""
    natural, found, best = np.array([search_and_brute_force(case, 12, 3, effort=100) for case in range(3)]).T
    assert (best - natural).mean() > 0.1
    assert (best - found).mean() < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("random_seed", range(5))
def test_skill_pays_in_the_bundled_race(random_seed):
    wins = ictourney.league("race", random_seed=random_seed).standings.set_index("strategy").win_rate
    assert wins["best-response"] >= wins["natural"] + 0.05
    assert wins["natural"] >= wins["random"] + 0.05
