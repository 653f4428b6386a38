import json
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pandas as pd
import pytest
from helpers import BRIDGE, ONE_SHOT, REFERENCE, SMALL_FLAGS, TABLES

import ictourney
from ictourney.play.study import DEFAULT_SETUPS


@pytest.mark.decision_setups(*DEFAULT_SETUPS)
def test_compare_tells_the_story_on_one_screen(cli):
    finished = cli("compare", "--out", "out")
    lines = finished.out.splitlines()
    said = [
        part
        for line in finished.err.splitlines()
        if "nodes" in line or "Groups" in line
        for part in textwrap.wrap(line, 80)
    ]
    assert said and len(said) + len(lines) <= 40 and max(map(len, lines)) <= 80
    for words in ("drawing-lots", "gameable", "free-riding: Keep", "An example", "good or bad luck"):
        assert words in finished.words
    gains = pd.read_csv("out/deviations.csv").groupby(["strategy", "design"]).profit.max()
    for strategy in ("risk-seeking", "conservative", "free-riding"):
        (row,) = [line for line in lines if line.startswith(f"{strategy}  ")]
        shown = [float(re.match(r"[-+\d.]+", cell)[0]) for cell in re.split(r"  +", row.strip())[1:]]
        expected = [100 * gains[strategy, design] for design in ("single-test-set", "two-group")]
        assert shown == pytest.approx(expected, abs=0.051)
    (honest,) = [line for line in lines if line.startswith("natural (honest play)")]
    assert all(f"best wins {power:.1%}" in honest for power in pd.read_csv("out/designs.csv").power)
    page = Path("out/report.html").read_text("utf-8").partition("<details")[0]
    assert "That fails under two-group. A vendor cannot know" in page and "free-riding: Keep" in page


@pytest.mark.parametrize("agents", [2, 3])
def test_run_folds_the_strategies_that_chose_alike(agents):
    menu = {"broad": {"home": 3, "away": 3}, "narrow": {"home": 4, "away": 0.5}}
    result = ictourney.run(
        {"market": {"kind": "spillover"}, "agents": [{"actions": menu}] * agents}, rounds=64
    )
    rows = [re.split(r"  +", line) for line in repr(result).splitlines()]
    choices = [cells[1] for cells in rows if cells[0] == "a" and len(cells) == 4]
    assert choices == ["natural, broad, risk-seeking, conservative", "narrow, free-riding"]
    assert len([cells for cells in rows if cells[1:2] == ["a"]]) == 2**agents  # profiles, and not 6**agents


def test_it_says_when_neither_design_is_safe(cli):
    assert "Neither design is safe" in cli("compare", ONE_SHOT).words


def test_json_holds_the_tables_that_python_gives(cli):
    data = cli(
        "run", BRIDGE, "--design", "two-group", "--rounds", 500, "--set", "market.gamma=0.3", "--json"
    ).json
    result = ictourney.run(ictourney.load_scenario(BRIDGE, {"market.gamma": 0.3}), "two-group", rounds=500)
    assert data["format"] == 1
    assert pd.DataFrame(data["win_rates"]).equals(result.win_rates)
    assert "steady" in cli("run", BRIDGE, "--rounds", 500).out


def test_network_spread_and_list(cli, write):
    write("edges.txt", "1 2\n2 1\n2 3\n3 3\n")
    found = cli("network", "edges.txt", "--json").json
    assert [found[key] for key in ("nodes", "edges", "directed", "loops_dropped", "repeats_dropped")] == [
        3,
        2,
        False,
        1,
        1,
    ]
    assert cli("network", "edges.txt", "--directed", "--json").json["edges"] == 3
    spread = cli("spread", "edges.txt", "--seeds", "3", "--directed", "--probability", 1, "--json").json
    assert (spread["seeds"], spread["spread"]) == (["3"], 1)
    assert cli("spread", "edges.txt", "--best", 1, "--json").json["seeds"] == ["2"]
    listed = {entry["name"]: entry["description"] for entry in cli("list", "--json").json["strategies"]}
    assert listed["natural"].startswith("Play honestly")


@pytest.mark.parametrize(
    ("arguments", "fragments"),
    [
        (["--set", "market.gama=0.3"], ["market.gama is not a setting. Did you mean market.gamma?"]),
        (["--set", "gamma=0.3"], ["Did you mean market.gamma?"]),
        (["--set", "market.rounds=5"], ["top of the file"]),
        (["--set", "designs.two-group.holdout=2"], ["scenario: designs.two-group: holdout cannot be 2"]),
        (["--set", "seed=3"], ["random_seed"]),
        (["--set", "market.gamma=1.5"], ["market.gamma", "0 to 1"]),
        (["--set", "market.gamma=nan"], ["market.gamma", "0 to 1"]),
        (["--set", "market.network.node=5"], ["Did you mean market.network.nodes?"]),
        (["--set", "agents.a.budgit=5"], ["Did you mean agents.a.budget?"]),
        (["--set", "agents.c.budget=5"], ['no entry "c"']),
        (["--set", "designs.two-group.transfrom=sqrt"], ["Did you mean transform?"]),
        (["--set", "strategies.risk-seeking.appetite=lots"], ["appetite", "Give a number"]),
        (["--set", "market.waves=0"], ["market.waves", '"expected"']),
        (["--set", "market.probability=2"], ["market.probability", "0 to 1"]),
        (["--set", "rounds"], ["needs a key and a value"]),
        (["--rounds", 10**12], ["rounds", "limit"]),
        (["--set", "agents.a.budget=1500"], ["budget", "pool"]),
        ([BRIDGE, "--set", "agents.a.budget=5"], ["bridge.toml", "agents.a.budget", "pool of 4"]),
        ([BRIDGE, "--set", "agents.a.actions.wide.seeds=['nobody']"], ['"nobody" is not a node']),
        (
            [BRIDGE, "--set", "agents.b.pool=" + json.dumps([f"w{n:02}" for n in range(1, 21)])],
            ['group "west" is empty'],
        ),
        (["missing.toml"], ["missing.toml", "no such file"]),
        (["--network", "missing.csv"], ["missing.csv", "no such file"]),
        (["--strategy", "free-ridng"], ["Did you mean free-riding?"]),
        ([REFERENCE / "bridge-edges.csv"], ["--network"]),
    ],
)
def test_a_mistake_gets_one_message(cli, arguments, fragments):
    cli("compare", *arguments).assert_refused(*fragments)


def test_the_flags_that_messages_name_work_when_playing(cli, write):
    write("met.csv", "When,Who,Whom\n" + "".join(f"May,p{n},p{(n + 1) % 40}\n" for n in range(40)))
    arguments = ["compare", "--network", "met.csv", *SMALL_FLAGS[2:], "--header"]
    cli(*arguments).assert_refused("source_column")
    assert "40 nodes" in cli(*arguments, "--source-column", "Who", "--target-column", "Whom").err


@pytest.mark.slow
def test_out_replaces_only_its_own_files_and_only_when_forced(cli, write, tmp_path):
    arguments = ["compare", *SMALL_FLAGS, "--out"]
    notes = write("out/notes.txt", "mine")
    assert cli(*arguments, "out").status == 0
    assert {path.name for path in notes.parent.iterdir()} >= {
        "result.json",
        "profits.png",
        *(f"{table}.csv" for table in TABLES),
    }
    before = (tmp_path / "out/win_rates.csv").read_text("utf-8")
    cli(*arguments, "out").assert_refused("--force")
    assert cli(*arguments, "out", "--force", "--random-seed", 1).status == 0
    assert (tmp_path / "out/win_rates.csv").read_text("utf-8") != before
    assert notes.read_text("utf-8") == "mine"
    for name in ("result.json", "designs.csv"):
        theirs = write(f"with-{name}/{name}", '{"format": 1}')
        cli(*arguments, theirs.parent, "--force").assert_refused(name, "not be overwritten")
        assert theirs.read_text("utf-8") == '{"format": 1}'
    cli(*arguments, notes).assert_refused("not a folder")


def test_help_imports_nothing_heavy():
    code = "import sys, ictourney.cli.main\n"
    code += "print({'numpy', 'pandas', 'mesa', 'numba', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
