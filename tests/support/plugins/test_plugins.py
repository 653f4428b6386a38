import re
import textwrap
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from helpers import BRIDGE, REFERENCE, SMALL, SMALL_FLAGS, assert_same_tables, error_of, graph_of

import ictourney
from ictourney.play.options import prepare
from ictourney.support.plugins.plugin import installed
from ictourney.tournaments.check.api import check
from ictourney.tournaments.sweep.fingerprint import fingerprint


def strategy(body, top=""):
    """The body is on line 4."""
    head = f"import ictourney; {top}\nclass Mine(ictourney.Strategy):\n"
    return f"{head}    def choose(self, view):\n        {body}\n"


@pytest.mark.slow
def test_built_ins_keep_the_contract():
    names = [*installed(ictourney.Strategy), *installed(ictourney.Design)]
    assert [(one.plugin, one.passed) for one in check(*names)] == [
        (name, True) for name in names for _ in range(3)
    ]


@pytest.mark.parametrize(
    ("body", "fragments"),
    [
        ("return 1 / 0", ["mine.py, line 4", "ZeroDivisionError"]),
        ("raise SystemExit(0)", ["mine.py, line 4"]),
        ("yield view.pool[0]; view.nothing", ["mine.py, line 4", "AttributeError"]),
        ("return view.best(lambda forecast: forecast.profit)", ["mine.py, line 4", "profit"]),
        ("view.budget = 9", ["mine.py, line 4", "budget"]),
        ("return view.pool", ["more seeds than the budget"]),
        ("return [view.pool[0]] * 2", ["repeated"]),
        ("return sorted(view.own_units)[:1]", ["outside its pool"]),
        ("return view.pool[0]", ["wrong type"]),
        ("pass", ["wrong type", "None"]),
        ("return [1.5]", ["wrong type"]),
    ],
)
def test_a_faulty_strategy_is_named_with_its_agent_and_rule(cli, write, body, fragments):
    write("mine.py", strategy(body))
    cli("compare", *SMALL_FLAGS, "--strategy", "mine.py").assert_refused('"mine"', 'vendor "a"', *fragments)


@pytest.mark.parametrize(
    ("text", "use", "fragments"),
    [
        ("def broken(:\n", "mine.py", ["mine.py, line 1", "SyntaxError"]),
        ("x = 1\n", "mine.py", ["no class"]),
        (strategy("pass"), "mine.py:Mien", ["Did you mean Mine?"]),
        (strategy("pass") + "class Other(Mine): pass\n", "mine.py", ["Mine, Other"]),
        (strategy("pass").replace("choose", "chose"), "mine.py", ["no method choose"]),
        (strategy("pass").replace("Mine", "FreeRiding"), "mine.py", ["two strategies", "free-riding"]),
        (strategy("pass").replace("Mine", "Natural"), "mine.py", ["two strategies", "natural"]),
    ],
)
def test_a_faulty_file_is_explained(cli, write, text, use, fragments):
    write("mine.py", text)
    cli("compare", "--strategy", use).assert_refused(*fragments)


def test_printing_does_not_corrupt_json_and_loaded_files_are_named(cli, write):
    write(
        "mine.py", strategy("print('hi'); os.write(1, b'low'); return []", top="import os; print('loading')")
    )
    finished = cli("compare", *SMALL_FLAGS, "--strategy", "mine.py", "--json")
    assert "mine" in {row["strategy"] for row in finished.json["actions"]}
    assert "Loaded and ran mine.py" in finished.err


def test_a_scenario_names_a_file_beside_it_with_parameters(cli, write):
    write(
        "study/picks.py",
        textwrap.dedent("""
        import dataclasses, ictourney
        @dataclasses.dataclass
        class Nth(ictourney.Strategy):
            place: int = 0
            seen = []
            def choose(self, view):
                self.seen.append(view)
                return [view.pool[self.place + len(self.seen) - 1]]
    """),
    )
    write(
        "study/s.toml",
        'strategies = ["picks.py", { use = "picks.py:Nth", place = 1, name = "second" }]\n'
        '[market]\nkind = "network"\n[[agents]]\npool = [1, 2]\nbudget = 1\n[[agents]]\npool = [3, '
        "4]\nbudget = 1\n",
    )
    rows = cli("compare", "study/s.toml", "--rounds", 1, "--json").json["actions"]
    assert [row["seeds"] for row in rows if row["strategy"] != "natural"] == [["1"], ["2"], ["3"], ["4"]] * 2


def test_a_parameter_is_set_by_the_name_that_the_tables_show(cli, write):
    write(
        "local.py",
        strategy("return view.pool[: self.count]") + "    def __init__(self, count=1): self.count = count\n",
    )
    rows = cli("run", BRIDGE, "--strategy", "local.py", "--set", "strategies.mine.count=0", "--json").json[
        "actions"
    ]
    assert [row["seeds"] for row in rows if row["strategy"] == "mine"] == [[], []]
    cli("run", BRIDGE, "--strategy", "local").assert_refused("Did you mean local.py?")


def test_an_entry_point_is_found(cli, write, tmp_path, monkeypatch):
    write("theirs.py", strategy("return view.pool[-1:]"))
    write("theirs-1.dist-info/METADATA", "Name: theirs\nVersion: 1\n")
    write(
        "theirs-1.dist-info/entry_points.txt",
        "[ictourney.strategies]\nfirst = theirs:Mine\nnatural = theirs:Mine\n",
    )
    monkeypatch.syspath_prepend(tmp_path)
    installed.cache_clear()
    try:
        rows = cli("run", BRIDGE, "--strategy", "first", "--json").json["actions"]
    finally:
        installed.cache_clear()
    chosen = {row["strategy"]: row["seeds"] for row in rows if row["agent"] == "a"}
    assert (chosen["first"], chosen["natural"]) == (["a-steady"], ["a-wide"])


def test_nothing_that_a_strategy_mutates_leaks():
    @dataclass
    class Vandal(ictourney.Strategy):
        calls: list

        def choose(self, view):
            self.calls.append(view.design)
            assert len(self.calls) == 1
            view.graph.clear()
            view.rng.random(5)

            def greedy(forecast):
                forecast.performance.fill(0)
                return forecast.own

            return view.best(greedy)

    others = ["degree", "random", "free-riding"]
    calm = ictourney.compare(overrides={**SMALL, "strategies": others}).win_rates
    vandal = Vandal([])
    wild = ictourney.compare(overrides={**SMALL, "strategies": [vandal, *others]}).win_rates
    assert calm[["design", "profile", "agent"]].merge(wild).equals(calm)
    assert vandal.calls == []


def test_a_hidden_assignment_stays_hidden():
    seen = []

    class Looks(ictourney.Strategy):
        def choose(self, view):
            seen.append((view.design, list(view.own_units)))
            return []

    ictourney.compare(BRIDGE, strategies=[Looks], rounds=1)
    east = [f"e{unit:02}" for unit in range(1, 21)]
    assert (seen[0], seen[2]) == (("single-test-set", east), ("two-group", east))


def test_baselines_choose_as_they_say():
    arcs = {("big", f"x{n}"): 0.5 for n in range(6)} | {("second", f"y{n}"): 0.5 for n in range(5)}
    arcs |= {("big", "second"): 0.9, ("x0", "rival"): 0.1} | {("apart", f"z{n}"): 0.5 for n in range(4)}
    scenario = {
        "strategies": ["degree", "degree-discount", "pagerank"],
        "market": {"kind": "network", "network": graph_of(arcs), "probability": "column"},
        "agents": [{"budget": 2, "pool": ["big", "second", "apart"]}, {"budget": 1, "pool": ["rival"]}],
    }
    chosen = ictourney.run(scenario, rounds=1).actions.query("agent == 'a'").seeds.map(set).tolist()
    assert chosen[1:] == [{"big", "second"}, {"big", "apart"}, {"big", "second"}]


class SplitsEachGroup(ictourney.Design):
    def assign(self, trial, rng):
        return np.concatenate([rng.permutation(size) % trial.agents for size in trial.group_sizes])

    def score(self, trial, outcomes):
        return outcomes.means.sum(axis=1)


@pytest.mark.parametrize("path", [BRIDGE, REFERENCE / "spillover.toml"])
def test_a_custom_copy_of_two_group_gives_its_win_rates(path):
    rates = ictourney.compare(path, designs=[SplitsEachGroup()], rounds=4000).win_rates
    ours, theirs = (rates[rates.design == name].reset_index() for name in ("two-group", "splits-each-group"))
    assert ((ours.win_rate - theirs.win_rate).abs() < 4 * np.hypot(error_of(ours), error_of(theirs))).all()


@pytest.mark.parametrize(
    ("method", "returns", "words"),
    [
        ("assign", [0, 1], "for each of the 40 customers"),
        ("assign", [2] * 40, "from 0 to 1"),
        ("score", [1, 2], "shape"),
    ],
)
def test_a_faulty_design_is_explained(method, returns, words):
    faulty = type("Faulty", (SplitsEachGroup,), {method: lambda *_: returns})
    with pytest.raises(ictourney.InputError, match=f'"faulty".*{words}'):
        ictourney.run(BRIDGE, faulty(), rounds=2)


@pytest.mark.decision_setups(2, 2)
@pytest.mark.slow
def test_an_object_from_a_script_works_in_a_worker():
    class Last(ictourney.Strategy):
        def choose(self, view):
            return view.pool[-view.budget :]

    assert_same_tables(
        *(ictourney.compare(BRIDGE, strategies=[Last()], rounds=64, workers=n) for n in (1, 2))
    )


@pytest.mark.slow
def test_starters_run_as_they_are_and_are_never_overwritten(cli):
    for kind, name in (("strategy", "my-idea"), ("design", "dealt"), ("scenario", "study")):
        file = cli("new", kind, name, "--json").json["file"]
        assert cli("check", file, "--json").json["passed"]
        cli("new", kind, name).assert_refused("never overwritten")
    data = cli(
        "compare", "study.toml", *SMALL_FLAGS, "--strategy", "my-idea.py", "--design", "dealt.py", "--json"
    ).json
    assert {("dealt", "my-idea")} < {(row["design"], row["strategy"]) for row in data["actions"]}


@pytest.mark.slow
def test_the_consumer_starter_runs_as_it_says_with_and_without_its_commented_methods(cli, tmp_path):
    advice = cli("new", "consumer", "weary").words
    assert cli("check", "weary.py", "--json").json["passed"]
    command = advice.split("and then: ictourney ")[1].split()
    smaller = ["--rounds", 4, "--set", "market.network.nodes=80", "--set", "strategies=[]", "--json"]
    first = cli(*command, *smaller).json
    starter = tmp_path / "weary.py"
    starter.write_text(re.sub(r"(?m)^    # (def |    )", r"    \1", starter.read_text("utf-8")))
    second = cli(*command, *smaller).json
    assert first["engine"] == "mesa"
    assert second["agents"][0]["quality"] < first["agents"][0]["quality"]


@pytest.mark.parametrize(
    ("body", "test"),
    [
        ("return view.pool", "valid actions"),
        ("return __import__('random').SystemRandom().sample(view.pool, view.budget)", "repeatable"),
    ],
)
def test_check_catches_a_breach(cli, write, body, test):
    write("mine.py", strategy(body))
    finished = cli("check", "mine.py")
    assert finished.status == 2 and f'failed the test "{test}' in finished.err


@pytest.mark.slow
def test_check_blames_only_the_class_that_breaks_in_a_worker(write):
    good = "class Good(Mine):\n    def choose(self, view):\n        return view.pool[0:1]\n"
    path = write(
        "two.py",
        strategy("return view.pool[-1:] if __import__('multiprocessing').parent_process() else view.pool[:1]")
        + good,
    )
    failed = [(one.plugin, one.test) for one in check(str(path)) if not one.passed]
    assert failed == [(f"{path}:Mine", "works in a worker process")]


@pytest.mark.slow
def test_check_plays_a_race_for_a_consumer_that_breaks_ties(cli, write):
    write(
        "c.py",
        "import ictourney\nclass C(ictourney.Consumer):\n    def picks(self, heard):\n        return 9\n",
    )
    finished = cli("check", "c.py")
    assert finished.status == 2
    assert "picks returned 9" in finished.err


@dataclass
class ByWeights(ictourney.Strategy):
    weights: object

    def choose(self, view):
        return view.pool[int(np.asarray(self.weights)[500])]


def long_settings(kind):
    """Two of them that differ only in the middle, which their `repr` leaves out."""
    first, second = np.zeros((2, 1001))
    second[500] = 1
    assert repr(kind(first)) == repr(kind(second))
    return kind(first), kind(second)


@pytest.mark.parametrize("kind", [np.array, pd.Series])
def test_settings_that_print_alike_are_told_apart(kind):
    overrides = {
        f"agents.{agent}.strategies": [{"use": ByWeights, "weights": weights}]
        for agent, weights in zip("ab", long_settings(kind), strict=True)
    }
    actions = ictourney.run(REFERENCE / "spillover.toml", overrides=overrides, rounds=2).actions
    menus = [list(agent.actions) for agent in ictourney.load_scenario(REFERENCE / "spillover.toml").agents]
    assert list(actions.query("strategy == 'by-weights'").action) == [menus[0][0], menus[1][1]]


@pytest.mark.parametrize("kind", [np.array, pd.Series])
def test_a_sweep_does_not_resume_with_settings_that_only_print_alike(kind):
    def fingerprint_with(weights):
        return fingerprint([prepare("paper-3g", {"strategies": [{"use": ByWeights, "weights": weights}]})])

    first, second = long_settings(kind)
    assert fingerprint_with(first) == fingerprint_with(long_settings(kind)[0]) != fingerprint_with(second)
