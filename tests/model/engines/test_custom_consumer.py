"""A user's consumer is the model: forecasts, honest play, rehearsals and the search all go by it."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from helpers import BRIDGE, error_of, graph_of

import ictourney


class NeedsTwo(ictourney.Consumer):
    def is_convinced(self):
        return self.friends_heard >= 2


class NeedsThree(ictourney.Consumer):
    def is_convinced(self):
        return self.friends_heard >= 3


class Squares(ictourney.Consumer):
    def demand(self, own, rivals):
        return 1 + 3 * own**2 + rivals


class Standard(ictourney.Consumer):
    pass


def stars(clump, loners, chance=0.5):
    """Each loner tells ten people of its own. The members of the clump all tell the same six."""
    arcs = {(member, f"c{place}"): chance for member in clump for place in range(6)}
    return arcs | {(loner, f"{loner}-{place}"): chance for loner in loners for place in range(10)}


def game_of(arcs, pool, budget, consumer, **market):
    """Vendor b has one seed, who tells nobody that a can tell."""
    graph = graph_of(arcs | {("b", "b-0"): 1.0})
    nx.set_node_attributes(graph, {node: "1" if node.startswith("c") else "2" for node in graph}, "town")
    market |= {"kind": "network", "network": graph, "probability": "column", "consumer": consumer}
    market |= {"groups": {"attribute": "town"}, "worlds": 512}
    agents = [{"name": "a", "budget": budget, "pool": pool}, {"name": "b", "budget": 1, "pool": ["b"]}]
    return ictourney.Game({"market": market, "agents": agents}, design="single-test-set")


@pytest.mark.parametrize("loners", [2, 30])  # all sets are tried; or there are far too many
@pytest.mark.parametrize(("consumer", "needed"), [(NeedsTwo, 2), (NeedsThree, 3)])
def test_honest_play_finds_seeds_that_do_nothing_alone(consumer, needed, loners):
    clump = [f"m{place}" for place in range(needed)]
    others = [f"l{place}" for place in range(loners)]
    game = game_of(stars(clump, others), others + clump, needed, consumer)
    assert sorted(game.choose("a", "natural")) == clump


def test_forecasts_follow_the_consumer_s_spreading():
    view = game_of(stars(["m0", "m1"], ["l"]), ["m0", "m1", "l"], 2, NeedsTwo).view("a")
    assert view.forecast(["l", "m0"]) == ictourney.Forecast(0, 0, 0, 0)
    # Each of a's 6 customers is convinced with a chance of 1/4, and a fair share is 17 / 2 customers.
    forecast = view.forecast(["m0", "m1"])
    assert forecast.own == pytest.approx(1 / 4, abs=4 * np.sqrt(3 / 16 / 6 / 2048))
    assert (forecast.performance, forecast.rival) == pytest.approx((forecast.own * 6 / 8.5, 0))
    assert forecast.risk == pytest.approx(np.sqrt(6 * 3 / 16) / 8.5, rel=4 / np.sqrt(2 * 2048))


@pytest.mark.parametrize(("waves", "share_squared"), [("expected", 1 / 4), (1, 1 / 2), (2, 3 / 8)])
def test_forecasts_follow_the_consumer_s_demand(waves, share_squared):
    view = game_of(stars(["m"], ["l"]), ["m", "l"], 2, Squares, waves=waves, gamma=0.25).view("a")
    forecast = view.forecast(["m", "l"])
    assert forecast.own == pytest.approx(3 * share_squared, abs=4 * 3 * 0.5 / np.sqrt(6 * 2048))
    # Ten of b's 11 customers each buy a half more, which is gamma times `rival`.
    assert 0.25 * forecast.rival == pytest.approx(5 / 11, abs=4 * 0.5 / np.sqrt(10 * 2048))


@pytest.mark.parametrize("market", [{}, {"waves": 1}, {"rivalry": "first-come"}], ids=str)
def test_a_rehearsal_foretells_the_game(market):
    game = game_of(stars(["m0", "m1"], ["l"]), ["m0", "m1", "l"], 2, NeedsTwo, base_rate=0.3, **market)
    actions = [["m0", "m1"], ["l"]]
    for action, prospect in zip(actions, game.view("a").rehearse(actions), strict=True):
        played = game.win_rates({"a": action}, rounds=1000)
        assert abs(prospect.win_rate - played.win_rate[0]) < 4 * np.hypot(error_of(played)[0], 0.02)
    assert game.choose("a", "best-response") == ["m0", "m1"]


@pytest.mark.slow
def test_an_audit_with_the_standard_consumer_s_twin_finds_what_the_fast_engine_does():
    overrides = {"market.worlds": 512, "strategies": []}
    slow = ictourney.audit(BRIDGE, rounds=256, overrides=overrides | {"market.consumer": Standard}).designs
    fast = ictourney.audit(BRIDGE, overrides=overrides).designs
    errors = [error_of(table, "max_profit_low", "max_profit_high") for table in (slow, fast)]
    assert (abs(slow.max_profit - fast.max_profit) <= 4 * np.hypot(*errors)).all()
    assert slow.verdict[0] == fast.verdict[0] == "gameable"


def test_a_demand_that_answers_to_rivals_counts_in_single_contests_at_a_gamma_of_zero():
    game = game_of(stars(["m"], ["l"], chance=1.0), ["m", "l"], 1, Squares, gamma=0)
    scores = [game.play({"a": ["l"]})["b"].score for _ in range(200)]
    mean = (10 * 2 + 4) / 11  # a reaches ten of b's customers, and b the last
    assert np.mean(scores) == pytest.approx(mean, abs=4 * np.sqrt(mean / 11 / 200))


def test_spread_takes_a_consumer():
    network = ictourney.read_network(graph_of(stars(["m0", "m1"], ["l"])), probability="column")
    table = ictourney.spread(network, [["m0", "m1"], ["l"]], worlds=2000, consumer=NeedsTwo)
    assert abs(table.spread[0] - (2 + 6 / 4)) < 4 * error_of(table)[0]
    assert table.low[1] == table.spread[1] == 1
    assert table.equals(ictourney.spread(network, [["m0", "m1"], ["l"]], worlds=2000, consumer=NeedsTwo))


@pytest.mark.parametrize("diffusion", ["independent-cascade", "linear-threshold"])
def test_the_standard_consumer_spreads_as_the_kernels_do(diffusion):
    network = ictourney.read_network(nx.karate_club_graph())
    slow = ictourney.spread(network, [[0, 33]], 2000, diffusion=diffusion, consumer=Standard)
    fast = ictourney.spread(network, [[0, 33]], diffusion=diffusion)
    assert abs(slow.spread[0] - fast.spread[0]) < 4 * np.hypot(error_of(slow)[0], error_of(fast)[0])


def closure(graph, seeds):
    """Who is convinced if everybody tells every friend, and two friends are needed."""
    convinced = set(seeds)
    while more := {one for one in graph if one not in convinced and len(convinced & set(graph[one])) >= 2}:
        convinced |= more
    return convinced


@pytest.mark.parametrize("random_seed", range(4))
def test_best_seeds_match_brute_force_where_nothing_is_left_to_luck(random_seed):
    graph = nx.gnm_random_graph(30, 45, seed=random_seed)
    network = ictourney.read_network(graph, probability=1)
    found = ictourney.best_seeds(network, 2, consumer=NeedsTwo)
    most = max(len(closure(graph, pair)) for pair in combinations(graph, 2))
    assert len(found) == 2 and len(closure(graph, map(int, found))) == most


def test_a_consumer_from_a_file_and_its_mistakes(write):
    path = write(
        "c.py", "import ictourney\nclass C(ictourney.Consumer):\n    def tells(self, *_):\n        1 / 0\n"
    )
    with pytest.raises(ictourney.InputError, match=r"c\.py, line 4"):
        ictourney.spread(nx.path_graph(3), [[0]], consumer=str(path))
    with pytest.raises(ictourney.InputError, match="is not a consumer"):
        ictourney.best_seeds(nx.path_graph(3), 1, consumer=dict)


def test_a_game_goes_on_unharmed_after_ctrl_c():
    class Interrupted(NeedsTwo):
        stops = False

        def is_convinced(self):
            if self.stops:
                raise KeyboardInterrupt
            return super().is_convinced()

    stopped, fresh = (
        game_of(stars(["m0", "m1"], ["l"], 1.0), ["m0", "m1"], 2, Interrupted) for _ in range(2)
    )
    Interrupted.stops = True
    with pytest.raises(KeyboardInterrupt):
        stopped.view("a").forecast(["m0"])
    Interrupted.stops = False
    assert stopped.view("a").forecast(["m1"]) == fresh.view("a").forecast(["m1"])


@pytest.mark.parametrize("hook", ["tells", "is_convinced"])
def test_a_chance_is_no_answer(hook):
    vague = type("Vague", (ictourney.Consumer,), {hook: lambda *_: 0.25})
    with pytest.raises(ictourney.InputError, match=f"{hook} returned 0.25. Return True or False"):
        ictourney.spread(nx.path_graph(3), [[0]], consumer=vague)


@pytest.mark.parametrize(("slip", "hook"), [("tell", "tells"), ("is_convinsed", "is_convinced")])
def test_a_misspelt_hook_is_pointed_out(slip, hook):
    with pytest.warns(UserWarning, match=f"Did you mean {hook}"):
        type("Slip", (ictourney.Consumer,), {slip: lambda *_: True})
