"""Whole appraisals: their figures, their advice, and the way from a starter to a real trial."""

import csv
import re
import shlex

import networkx as nx
import pandas as pd
import pytest
from helpers import REFERENCE, SMALL, assert_same_tables, error_of

import ictourney

pytestmark = pytest.mark.decision_setups(8, 8)
TOWNS = REFERENCE / "towns" / "towns.toml"
EXPECTED = pd.read_csv(REFERENCE / "towns" / "expected.csv").query("drift == 0.1")
NO_FEES = {f"agents.{agent}.{key}": 0 for agent in "ab" for key in ("fee", "start_fee")}
TABLES = ("options", "campaigns")


def towns(settings=None, lengths=(4,), **options):
    return ictourney.appraise(TOWNS, lengths=lengths, overrides=settings, **options)


@pytest.mark.parametrize("fees", ["stated", "none"])
def test_the_money_matches_the_exact_figures(fees):
    settings = {"decision.setups": 24} | (NO_FEES if fees == "none" else {})
    options = towns(settings, [1, 4, 8, 16, 32]).options.set_index("option")
    expected = EXPECTED.query("fees == @fees").set_index("option").net
    found = options.loc[expected.index]
    assert (abs(found.net - expected) <= 3 * error_of(found) + 0.002 * expected).all()
    assert options.net["nobody"] == 0 and len(options) == len(expected) + 1
    assert (options.uncounted.max() > 0) == (fees == "none")


def test_a_length_is_played_as_if_it_were_the_stated_one():
    scaled = towns({}, [16]).options.set_index("design")
    stated = ictourney.compare(TOWNS, rounds=2, overrides={"market.length": 16}).decision.set_index("design")
    for design in ("single-test-set", "two-group"):
        assert scaled.hires_best[design] == pytest.approx(stated.hires_best[design], abs=1e-6)


def test_it_shows_what_the_numbers_imply():
    result = towns({"decision.doubt": 0, "market.rate": 0.5})
    edges = pd.read_csv(REFERENCE / "towns" / "towns-edges.csv")
    customers = len(
        pd.read_csv(REFERENCE / "towns" / "towns-groups.csv").query("~node.str.contains('wide|local')")
    )
    for row in result.campaigns.itertuples():
        reach = edges[edges.iloc[:, 0] == f"{row.agent}-wide"].iloc[:, 2].sum()  # every cascade has one step
        assert (row.reach, row.sales) == pytest.approx((reach, reach / 2), rel=0.02)
        assert (row.customers, row.usual_sales) == (customers, 2 * customers)
        assert row.share_of_usual == pytest.approx(row.sales / row.usual_sales)


@pytest.mark.parametrize(("cheap", "dear", "random_seed"), [("a", "b", 0), ("b", "a", 1), ("b", "a", 2)])
def test_as_the_lift_grows_the_advice_moves_from_nobody_to_the_cheaper_agent_to_a_trial(
    cheap, dear, random_seed
):
    quotes = {f"agents.{cheap}.fee": 100, f"agents.{dear}.fee": 200, "decision.trial_cost": 3000}
    advised = [
        towns(quotes | {"market.rate": lift}, random_seed=random_seed).recommended for lift in (0.01, 0.3, 5)
    ]
    assert advised[:2] == ["nobody", f"hire:{cheap}"] and advised[2].endswith(":4")


def test_scaling_all_the_money_scales_every_net_and_changes_no_advice():
    money = {"decision.value": 10, "decision.trial_cost": 100, "agents.a.fee": 420, "agents.b.fee": 380}
    money |= {"agents.a.start_fee": 150, "agents.b.start_fee": 250}
    small, large = (
        towns({key: factor * one for key, one in money.items()}, None) for factor in (0.001, 1000)
    )
    assert list(large.options.net) == pytest.approx(list(1e6 * small.options.net))
    assert list(large.options.recommended) == list(small.options.recommended)
    assert sorted(set(small.options.length.dropna())) == [2, 4, 8]


@pytest.mark.parametrize("random_seed", range(3))
def test_equal_agents_with_no_doubt_never_get_a_trial_that_costs_anything(random_seed):
    agents = [{"budget": 2, "pool": [str(node) for node in range(10)]}] * 2
    settings = SMALL | {
        "agents": agents,
        "decision.doubt": 0,
        "decision.value": 10,
        "decision.trial_cost": 0.01,
    }
    result = ictourney.appraise(overrides=settings, random_seed=random_seed)
    options = result.options
    assert result.recommended.startswith("hire:") and "too close to call between" in result.recommendation
    assert options[options.design.notna()].net.max() < options[options.agent.notna()].net.min()


@pytest.mark.parametrize(("cheap", "random_seed"), [("a", 0), ("b", 0), ("a", 1), ("b", 1)])
def test_of_two_agents_who_differ_only_by_luck_the_cheaper_is_hired(cheap, random_seed):
    agents = [{"name": name, "budget": 2, "fee": 10 if name == cheap else 11} for name in "ab"]
    settings = {"market.network.nodes": 300, "agents": agents, "strategies": [], "designs": ["two-group"]}
    settings |= {"decision.value": 10, "decision.trial_cost": 10**6}
    assert ictourney.appraise(overrides=settings, random_seed=random_seed).recommended == f"hire:{cheap}"


def test_fees_change_no_figure_of_compare_which_says_so():
    paid = ictourney.compare(TOWNS, rounds=64)
    free = ictourney.compare(TOWNS, rounds=64, overrides=NO_FEES | {"decision.trial_cost": 0})
    assert_same_tables(paid, free)
    assert [any("leave out the fees" in note for note in one.notes) for one in (paid, free)] == [True, False]


def test_a_range_that_changes_the_advice_is_named_with_where_and_to_what():
    ranges = {"market.rate": (0.1, 1.9), "market.gamma": (0.45, 0.55)}
    result = towns({"decision.setups": 60, "designs": ["two-group"]}, ranges=ranges)
    changes = result.thirds.query("changes_advice")
    assert set(changes.key) == {"market.rate"}
    assert (changes.option.iloc[0], changes.start.iloc[0], changes.end.iloc[0]) == (
        "nobody",
        0.1,
        pytest.approx(0.7),
    )
    assert "lift in purchases is 0.1 to 0.7, then hiring nobody is better" in result.recommendation
    assert any("market.rate has both a value and a range" in note for note in result.notes)

    few = towns(ranges=ranges)
    assert few.thirds.empty and "cannot say which of your ranges matter" in few.to_dict()["warnings"][-1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["default"], ["decision.value is missing", "--set decision.value=40"]),
        (["paper-3g"], ["needs a network", "ictourney new trial"]),
        ([TOWNS, "--set", "agents.a.fee=-1"], ["towns.toml", "agents.a.fee", "at least 0"]),
        ([TOWNS, "--set", "agents.b.start_fee=-1"], ["agents.b.start_fee", "at least 0"]),
        ([TOWNS, "--set", "decision.trial_cost=nan"], ["decision.trial_cost", "finite"]),
        ([TOWNS, "--set", "fee=3"], ["agents.a.fee"]),
        (
            [TOWNS, "--lengths", "4,52"],
            ["towns.toml", "length 52", "horizon is 52", "raise decision.contract"],
        ),
        ([TOWNS, "--lengths", "0"], ["above 0"]),
        ([TOWNS, "--lengths", "nan"], ["above 0"]),
        ([TOWNS, "--lengths", "4,,8"], ["A length cannot be ''"]),
        ([TOWNS, "--lengths", "4 weeks"], ["A length cannot be '4 weeks'"]),
        ([TOWNS, "--range", "market.length=1:8"], ["market.length", "--lengths"]),
        ([TOWNS, "--set", "decision.setups=0"], ["Set decision.setups to 16"]),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(cli, monkeypatch, tmp_path, flags, words):
    monkeypatch.setattr("ictourney.tournaments.running.run_tasks", None)
    cli("appraise", *flags, "--out", "out").assert_refused(*words)
    assert not (tmp_path / "out").exists()


def test_the_page_and_the_tables_are_saved_and_names_stay_text(cli, tmp_path):
    settings = {"agents.b.name": "=<b>$x$", "decision.period": "<i>$week$"}
    result = towns(settings, [2, 4], out=tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    order = [page.index(words) for words in ("We could hire", "Over the 52", "<img", "rests on", "Limits")]
    assert order == sorted(order) and page.count("<img") == 1
    assert "<b>" not in page and "<i>" not in page and "--lengths &#34;2,4&#34;" in page
    story = page.partition("How to repeat")[0]
    story = re.sub(r'<p class="warning">[^<]*', "", story)  # a warning's cure names the key to set
    assert not re.search(r"\b(market|decision)\.[a-z]", story)
    assert "decision.doubt is the doubt about the vendors" in " ".join(str(result).split())
    with (tmp_path / "out" / "campaigns.csv").open() as file:
        assert [row["agent"] for row in csv.DictReader(file)] == ["a", "'=<b>$x$"]

    loaded = ictourney.load_result(tmp_path / "out")
    assert loaded.to_dict() == result.to_dict() and repr(loaded) == repr(result)
    assert_same_tables(
        ictourney.appraise(tmp_path / "out" / "result.json", lengths=[4, 2, 2]), result, TABLES
    )
    assert cli("report", "out").status == 0
    assert max(map(len, repr(towns()).splitlines()[:-1])) <= 80


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        '"single-test-set"',
        '{ kind = "two-group", holdout = 0.1, disclose = "assignment", name = "mine" }',
        '"unit-split"',
        '"cluster"',
        '{ kind = "cluster", clusters = 8 }',
    ],
)
@pytest.mark.parametrize("network", ["my friends.csv", None])
def test_the_terminal_ends_with_an_assign_command_that_runs(cli, write, design, network):
    graph = nx.connected_watts_strogatz_graph(200, 4, 0.2, seed=0)
    write("my friends.csv", "".join(f"{one},{other}\n" for one, other in graph.edges))
    write(
        "customers.csv", "id,group,cluster\n" + "".join(f"{node},{node % 2},{node % 9}\n" for node in graph)
    )
    settings = [f"designs=[{design}]", "decision.value=1", "decision.doubt=0.5", "decision.contract=1000"]
    settings += [
        "market.length=50",
        "strategies=[]",
        'agents.a.name="Smith, Jones & Co"',
        "agents.b.budget=6",
    ]
    flags = [part for setting in settings for part in ("--set", setting)]
    flags += ["--network", network] if network else ["--set", "market.network.nodes=200"]
    command = shlex.split(cli("appraise", "--lengths", 50, *flags).out.splitlines()[-1])
    assert command[:2] == ["ictourney", "assign"]
    assert set(cli(*command[1:], "--json").json["sheets"]) == {"Smith, Jones & Co", "b"}
    assert ("--holdout" in command) == ("holdout" in design)


def test_each_job_s_help_says_when_to_use_the_others(cli):
    jobs = {"compare", "appraise", "plan"}
    for job in jobs:
        words = cli(job, "--help").words
        assert all(f"use {other}" in words for other in jobs - {job})


@pytest.mark.slow
def test_workers_and_the_mesa_engine_give_the_same_appraisal():
    alone = towns()
    assert_same_tables(towns(workers=2), alone, TABLES)
    mesa = towns({"market.worlds": 256, "decision.setups": 8, "rounds": 800}, engine="mesa").options
    assert (abs(mesa.net - alone.options.net) <= 3 * (error_of(mesa) + error_of(alone.options))).all()


def test_a_strategy_that_the_user_brings_fares_as_in_a_comparison():
    options = {"strategies": ["degree"], "rounds": 200, "overrides": {"decision.setups": 2}}
    appraised = ictourney.appraise(TOWNS, lengths=2, **options)
    assert set(appraised.given.strategy) == {"degree", "local"}  # the second is a named action
    assert appraised.given.equals(ictourney.compare(TOWNS, **options).given)
    assert "degree against honest rivals" in repr(appraised)


def test_no_doubt_and_no_drift_are_not_told_as_about_0_percent():
    said = " ".join(repr(towns({"decision.doubt": 0, "decision.drift": 0})).split())
    assert "a vendor is just as good as it seems" in said
    assert "usual sales are taken as known" in said
    assert "about 0%" not in said
