"""`ictourney.Game`, against the reference, against `run`, and against sums by hand."""

import io
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import BRIDGE, REFERENCE, SMALL, error_of, exact_race, graph_of
from matplotlib.figure import Figure

import ictourney

THREE = {"agents": [{"budget": 3}, {"budget": 2}, {"budget": 2}]} | {
    key: value for key, value in SMALL.items() if not key.startswith("agents")
}
EXPECTED = pd.concat(
    pd.read_csv(folder / "expected.csv").assign(folder=folder) for folder in (REFERENCE, REFERENCE / "race")
)


@pytest.mark.parametrize(
    ("folder", "scenario"), dict.fromkeys(zip(EXPECTED.folder, EXPECTED.scenario, strict=True))
)
def test_win_rates_match_the_reference(folder, scenario):
    for design, rows in EXPECTED.query("scenario == @scenario").groupby("design"):
        game = ictourney.Game(folder / scenario, design)
        for profile, expected in rows.groupby("profile"):
            found = game.win_rates(dict(zip(game.agents, profile.split(","), strict=True)), rounds=4000)
            both = expected.merge(found, on="agent", suffixes=("_expected", ""))
            assert len(both) == len(expected)
            assert (
                (both.win_rate - both.win_rate_expected).abs() <= 4 * np.hypot(error_of(both), 0.001)
            ).all()


@pytest.mark.parametrize("design", ["single-test-set", "unit-split"])
@pytest.mark.parametrize("market", [{}, {"market.rivalry": "first-come", "market.waves": 2}])
def test_it_chooses_and_wins_just_as_run_does(design, market):
    settings = {"overrides": THREE | market | {"strategies": ["free-riding", "random"]}, "random_seed": 3}
    result = ictourney.run(None, design, **settings)
    game = ictourney.Game(None, design, **settings)
    for row in result.actions.itertuples():
        assert game.choose(row.agent, row.strategy) == row.seeds
    found = game.win_rates({"c": "free-riding", "a": game.choose("a", "random")})
    expected = result.win_rates.query("profile == 'random,natural,free-riding'")
    columns = ["win_rate", "low", "high"]
    assert found[columns].to_numpy() == pytest.approx(expected[columns].to_numpy())
    natural = result.actions.query("agent == 'b' and strategy == 'natural'")
    assert found.performance[1] == natural.performance.item()


def test_a_setup_is_the_market_that_run_gives_that_number():
    actions = ictourney.run(overrides=SMALL | {"setups": 3, "strategies": []}).actions.query("agent == 'b'")
    chosen = [ictourney.Game(setup=k, overrides=SMALL).choose("b", "natural") for k in range(3)]
    assert chosen == list(actions.seeds) and chosen[0] != chosen[1]


ARCS = {("sa", "x1"): 1.0, ("sa", "y1"): 0.5, ("sb", "y1"): 1.0, ("sb", "y2"): 0.25, ("sc", "x2"): 0.0}


def two_towns(design, **market):
    graph = graph_of(ARCS)
    nx.set_node_attributes(graph, {node: node[0] for node in graph if node[0] in "xy"}, "town")
    settings = {"kind": "network", "network": graph, "probability": "column", "groups": {"attribute": "town"}}
    settings |= {"gamma": 0.4, "rate": 10, "base_rate": 3, "length": 2, **market}
    agents = [{"budget": 1, "pool": ["sa", "sc"]}, {"budget": 1, "pool": ["sb"]}]
    return ictourney.Game({"market": settings, "agents": agents}, design)


class Towns(ictourney.Design):
    """Like single-test-set, but it scores single customers, by their total."""

    def assign(self, trial, rng):
        return trial.groups

    def score_units(self, trial, assigned, outcomes):
        return np.column_stack([(outcomes * (assigned == agent)).sum(axis=1) for agent in range(2)])


@pytest.mark.parametrize("waves", ["expected", 1])
@pytest.mark.parametrize(
    ("design", "market", "own", "spillover"),
    [
        ("single-test-set", {}, [1, 1.25], [0, 0.5]),
        (Towns(), {}, [1, 1.25], [0, 0.5]),
        ("two-group", {}, [0.75, 0.625], [0.625, 0.75]),
        # y1 hears both in half of the worlds, and then takes either.
        ("single-test-set", {"rivalry": "first-come"}, [1, 1], [0, 0.25]),
    ],
)
def test_the_sources_are_the_customers_reached_times_their_rates(design, market, own, spillover, waves):
    found = two_towns(design, waves=waves, **market).win_rates(intervals=True)
    for name, reached in {"own": own, "spillover": 0.4 * np.array(spillover)}.items():
        slack = 4 * error_of(found, f"{name}_low", f"{name}_high") + 1e-9
        assert ((found[name] - 20 * np.array(reached)).abs() <= slack).all()
    assert list(found.usual) == [12, 12]


@pytest.mark.parametrize("market", [{}, {"unevenness": 1, "waves": 1}])
def test_the_sources_add_up_to_the_mean_that_is_counted(market):
    game = two_towns(Towns(), **market)
    counted = np.array([[one.score for one in game.play().values()] for _ in range(2000)])
    found = game.win_rates(rounds=100_000)
    misses = counted.mean(axis=0) - (found.own + found.spillover + found.usual)
    assert (abs(misses) < 4 * counted.std(axis=0) / len(counted) ** 0.5).all()


def test_a_custom_consumer_has_no_sources():
    class Own(ictourney.Consumer):
        pass

    found = two_towns("two-group", consumer=Own, worlds=32).win_rates(rounds=8)
    assert found[["own", "spillover", "usual"]].isna().all(axis=None) and found.win_rate.sum() == 1


class Counts(ictourney.Strategy):
    def __init__(self):
        self.heard = []

    def choose(self, view):
        return view.rng.choice(view.pool, view.budget, replace=False)

    def observe(self, feedback):
        self.heard.append(feedback)


def test_an_object_is_trained_across_games_and_the_same_calls_repeat():
    def trained():
        mine = Counts()
        told = []
        for setup in range(2):
            game = ictourney.Game(setup=setup, overrides=SMALL)
            told += [game.play({"b": mine})["b"] for _ in range(3)]
        assert mine.heard == told
        return told

    told = trained()
    assert told == trained()
    assert [feedback.contest for feedback in told] == [1, 2, 3, 1, 2, 3]
    assert len({tuple(feedback.action) for feedback in told}) > 3  # its random numbers run on


def test_contests_have_fresh_luck_and_are_won_as_often_as_the_win_rate_says():
    game = ictourney.Game("paper-3g")
    contests = [game.play() for _ in range(2000)]
    assert all(one["a"].rival_scores == (one["b"].score,) for one in contests)
    won = np.mean([one["a"].won for one in contests])
    assert abs(won - game.win_rates(rounds=100_000).win_rate[0]) < 4 * 0.5 / 2000**0.5


def test_a_named_strategy_that_observes_hears_of_contests_too():
    game = ictourney.Game("paper-3g", overrides={"league.reveal": True})
    replies = [game.play({"a": action, "b": "tit-for-tat"})["b"] for action in ("narrow", "broad", "broad")]
    assert [reply.action for reply in replies] == ["broad", "narrow", "broad"]
    assert replies[0].rival_actions == ("narrow",)


def test_a_file_is_read_again_once_it_is_edited(write):
    game = ictourney.Game("paper-3g")
    code = "import ictourney\nclass Mine(ictourney.Strategy):\n    def choose(self, view): return {!r}\n"
    assert [game.choose("a", write("m.py", code.format(one))) for one in ("narrow", "broad")] == [
        "narrow",
        "broad",
    ]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda game: game.view("c"), "no vendor 'c'. Choose from: a, b"),
        (lambda game: game.view(0), "no vendor 0"),
        (lambda game: game.play({"A": "natural"}), "no vendor 'A'"),
        (lambda game: game.win_rates(["s0"]), "Give a dictionary"),
        (lambda game: game.win_rates({"a": ["nobody"]}), 'vendor "a" holds "nobody", outside its pool'),
        (lambda game: game.plot({"a": game.view("a").pool}), "more seeds than the budget"),
        (lambda game: game.win_rates({"a": game.view("a").pool[0]}), "is a seed. Give seeds as a list"),
        (lambda game: game.win_rates({"a": None}), "wrong type"),
        (lambda game: game.choose("a", "free-ride"), "Did you mean free-riding"),
        (lambda game: game.choose("a", dict), "is not a strategy"),
        (lambda game: game.view("a").guess("free-ride"), "Did you mean free-riding"),
        (lambda game: game.win_rates(rounds=0), "rounds is 0"),
        (lambda _: ictourney.Game(BRIDGE, setup=-1), "setup is -1. Give a whole number"),
        (lambda _: ictourney.Game(BRIDGE, setup="1"), "setup is '1'"),
        (lambda _: ictourney.Game(BRIDGE, random_seed=-1), "random_seed"),
        (lambda _: ictourney.Game(BRIDGE, "two-groups"), "Did you mean two-group"),
        (lambda _: ictourney.Game(BRIDGE, out="here"), "out is not an option of Game"),
        (lambda _: ictourney.Game("paper-3g").plot(), "no network to draw"),
    ],
)
def test_a_mistake_gets_one_clear_error(call, words):
    with pytest.raises(ictourney.InputError, match=words):
        call(ictourney.Game(BRIDGE))


def test_a_game_and_a_view_say_what_they_hold():
    game = ictourney.Game("race", setup=2)
    assert all(
        part in repr(game) for part in ("race", "two-group", "setup 2", "'b' picks 4 from a pool of 24")
    )
    assert all(part in repr(game.view("b")) for part in ("'b'", "4 from a pool of 24", "400 people"))


def legend_of(figure):
    (legend,) = figure.legends or [figure.axes[0].get_legend()]
    return [text.get_text() for text in legend.get_texts()]


@pytest.mark.parametrize("engine", ["fast", "mesa"])
@pytest.mark.parametrize("rivalry", ["none", "first-come"])
def test_the_plot_counts_whom_each_campaign_reached(engine, rivalry):
    # Word always passes, along a line of 10 people with seeds at 0 and 7, and nobody knows 10 or 11.
    graph = nx.path_graph(10)
    graph.add_edge(10, 11)
    market = {"kind": "network", "network": graph, "probability": 1, "rivalry": rivalry, "worlds": 32}
    agents = [{"name": "$a$", "budget": 1, "pool": [0]}, {"budget": 1, "pool": [7]}]
    game = ictourney.Game({"market": market, "agents": agents}, engine=engine)
    taken = [sum(Counter(own).values()) for own in exact_race(graph.to_directed().edges, [[0], [7]])]
    assert taken == [4, 6]
    people = {"none": [r"\$a\$ only: 0", "b only: 0", "both: 10"], "first-come": [r"\$a\$: 4", "b: 6"]}
    figure = game.plot()
    assert legend_of(figure) == [*people[rivalry], "not reached: 2", "seed"]
    assert [text.get_text() for text in figure.axes[0].texts] == ["0", "7"]
    figure.savefig(io.BytesIO())


def test_the_plot_goes_into_your_axes_and_another_world_has_other_luck():
    game = ictourney.Game("race", overrides={"market.network.nodes": 100})
    figure = Figure(layout="constrained")
    assert game.plot({"a": []}, figure.subplots()) is figure and "a: 0" in legend_of(figure)
    assert legend_of(game.plot()) == legend_of(game.plot()) != legend_of(game.plot(world=1))


def test_a_student_s_slips_name_their_cure():
    game = ictourney.Game("race")
    view = game.view("a")
    with pytest.raises(ictourney.InputError, match="is no function"):
        view.best("performance")
    with pytest.raises(ictourney.InputError, match=r"is a prospect.*prospects\.index"):
        view.forecast(max(view.rehearse([view.pool[:1]], rounds=2)))
