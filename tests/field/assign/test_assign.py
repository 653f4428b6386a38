"""What `assign` writes under each design, and what it refuses."""

import networkx as nx
import pandas as pd
import pytest

import ictourney

ROSTER = pd.DataFrame(
    {
        "id": [f"{unit:04}" for unit in range(900)],
        "town": ["east"] * 500 + ["west"] * 400,
        "age": ["old", "young"] * 450,
    }
)


def test_assign_keeps_its_secret_and_never_overwrites(cli, tmp_path):
    ROSTER.to_csv("roster.csv", index=False)
    arguments = [
        "assign",
        "roster.csv",
        "--agents",
        "A,=B",
        "--design",
        "two-group",
        "--group",
        "town",
        "--block",
        "age",
    ]
    finished = cli(*arguments, "--json")
    private = pd.read_csv(finished.json["private"], dtype=str)
    assert private.unit.tolist() == ROSTER.id.tolist()
    assert set(private.groupby(["block", "group", "agent"]).size()) == {125, 100}
    seed = private.random_seed[0]
    cli(*arguments).assert_refused("never overwritten")
    cli(*arguments, "--out", "fresh")
    cli(*arguments, "--out", "again", "--random-seed", seed)
    files = {
        name: {path.name: path.read_text("utf-8") for path in (tmp_path / name).iterdir()}
        for name in ("assignment", "fresh", "again")
    }
    assert files["again"] == files["assignment"]
    # Another draw changes the private file alone, so the sheets can hold nothing of it.
    assert [name for name in files["fresh"] if files["fresh"][name] != files["assignment"][name]] == [
        "private-assignment.csv"
    ]
    assert seed not in finished.out + finished.err
    private.assign(y=1).to_csv("outcomes.csv", index=False)
    assert ictourney.score("outcomes.csv", "agent", "y").scores.agent.tolist() == ["=B", "A"]


def test_other_designs_and_sources_of_groups(write):
    single = ictourney.assign(ROSTER, ["A", "B"], "single-test-set", group="town")
    assert (single.private.agent == "A").equals(ROSTER.town == "east") and single.sheets[
        "B"
    ].yours.sum() == 400
    leaked = ictourney.assign(ROSTER, ["A", "B"], group="town", disclose="assignment")
    assert leaked.sheets["A"].yours.equals(leaked.private.agent == "A")
    split = ictourney.assign(
        pd.DataFrame({"id": range(12)}), ["A", "B"], network=nx.barbell_graph(6, 0)
    ).private
    assert split.groupby("group").unit.agg(lambda ids: max(map(int, ids)) - min(map(int, ids))).tolist() == [
        5,
        5,
    ]
    for text, units in (("name\nAnn Lee\nBo Chan\n", ["Ann Lee", "Bo Chan"]), ("c1\nc2\n", ["c1", "c2"])):
        assert (
            ictourney.assign(write("r.csv", text), ["A", "B"], "single-test-set").private.unit.tolist()
            == units
        )


@pytest.mark.parametrize(
    ("text", "flags", "fragment"),
    [
        ("id,town\n1,e\n1,w\n", ["--group", "town"], "line 3"),
        ("id,town\n1,e\n2,w\n", ["--group", "town"], "cannot split a group of 1"),
        ("id,town\n1,e\n2,e\n", ["--group", "town"], "group empty"),
        ("id\n1\n2\n", [], "needs groups"),
        ("ann\nbo\n", [], "--header"),
    ],
)
def test_assigning_mistakes(cli, write, text, flags, fragment):
    write("r.csv", text)
    cli("assign", "r.csv", "--agents", "A,B", *flags).assert_refused("r.csv", fragment)


@pytest.mark.parametrize("flags", [["--homes", "random"], ["--directed"]])
def test_a_flag_that_has_nothing_to_act_on_is_pointed_out(cli, flags):
    ROSTER.to_csv("roster.csv", index=False)
    finished = cli("assign", "roster.csv", "--agents", "A,B", "--design", "unit-split", *flags)
    assert "was not used" in finished.words + finished.err
