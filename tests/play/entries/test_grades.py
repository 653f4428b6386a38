"""From a platform's zip to grades and each student's page."""

import csv
import html
import io
import re
from contextlib import redirect_stdout

import numpy as np
import pytest
from students import QUICK, entry, notebook, zipped

import ictourney

SCENARIO = QUICK | {"league": {"setups": 4}, "designs": ["two-group"], "strategies": ["random"]}
LONG = "Wolfeschlegelsteinhausenbergerdorff-Featherstonehaugh"
ANN = {
    "Ann <b>Lee_101_assignsubmission_file_/main.py": entry("return pick(view)", "from .tools import pick"),
    "Ann <b>Lee_101_assignsubmission_file_/tools.py": "from . import size\npick = lambda v: v.pool[: size.K]",
    "Ann <b>Lee_101_assignsubmission_file_/size.py": "K = 2",
}
OTHERS = {
    "=José_102_assignsubmission_file/work.ipynb": notebook("!pip install x", entry(), "1 / 0"),
    f"{LONG}_LATE_1003_5003_dice.py": entry(
        "return list(np.random.default_rng().choice(view.pool, 2, False))", "import numpy as np"
    ),
    "slipper_1004_5004_try-1.ipynb": notebook("", "x = 1", entry("return open(__file__ + '.txt')")),
    "essayist_1005_5005_essay.pdf": "",
}
STUDENTS = ["=José", "Ann <b>Lee", "essayist", "slipper", LONG]


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    (folder / "class.zip").write_bytes(zipped(ANN | OTHERS))
    result = ictourney.league(SCENARIO, entries=folder / "class.zip", out=folder / "out")
    return result, folder / "out"


def grades_of(result):
    return {row["student"]: row for row in result.to_dict()["grades"]}


def page_of(played, student):
    result, out = played
    return (out / "feedback" / f"{grades_of(result)[student]['entry']}.html").read_text("utf-8")


def test_every_student_has_a_row_whatever_she_handed_in(played):
    grades = grades_of(played[0])
    told = ("id", "late", "finished", "repeatable")
    assert {name: tuple(row[key] for key in told) for name, row in grades.items()} == {
        "=José": ("102", None, True, True),
        "Ann <b>Lee": ("101", None, True, True),
        "essayist": ("1005", False, False, None),
        "slipper": ("1004", False, False, None),
        LONG: ("1003", True, True, False),
    }
    assert grades["=José"]["entry"] == "=José_102_assignsubmission_file"  # as before platforms were known
    assert grades["Ann <b>Lee"]["twins"] == [grades["=José"]["entry"]] and grades[LONG]["twins"] == []
    assert grades["essayist"]["against_opponents"] is grades["essayist"]["rank"] is None
    assert "only essay.pdf" in grades["essayist"]["reason"]


def test_grades_follow_from_the_matches(played):
    result = played[0]
    for row in result.grades.query("finished").itertuples():
        matches = result.matches.query("strategy == @row.entry and opponent in ('natural', 'random')")
        assert row.against_opponents == pytest.approx(matches.win_rate.mean())
        assert row.low < row.against_opponents < row.high
        assert row.beats == list(matches.opponent[matches.low > 0.5])
        assert row.rank == result.leaderboard.set_index("entry")["rank"][row.entry]


def test_a_student_s_figures_and_page_are_the_same_whoever_else_is_in_the_class(played, write, tmp_path):
    alone = ictourney.league(SCENARIO, entries=write("class.zip", zipped(ANN)), out=tmp_path / "out")
    for key in ("against_opponents", "low", "high", "beats"):
        assert grades_of(alone)["Ann <b>Lee"][key] == grades_of(played[0])["Ann <b>Lee"][key]
    assert page_of((alone, tmp_path / "out"), "Ann <b>Lee") == page_of(played, "Ann <b>Lee")


@pytest.mark.slow
@pytest.mark.parametrize("vendors", [2, 3])
def test_that_holds_with_learners_and_three_vendors_too(write, vendors):
    learner = entry(
        "return view.pool[len(LOST) % 5 :][:2]", "LOST = []", "LOST.extend([1] * (feedback.won < 1))"
    )
    fickle = entry(
        "return view.pool[SKIP[-1] :][:2]", "import os; SKIP = [0]", "SKIP.append(os.urandom(1)[0] % 5)"
    )
    scenario = SCENARIO | {"agents": QUICK["agents"][:1] * vendors}
    own = ANN | {"lee_1001_5001_a.py": learner}
    few, many = (
        grades_of(ictourney.league(scenario, entries=write("class.zip", zipped(files)), contests=6))
        for files in (own, own | {"aaa_1002_5002_a.py": fickle})
    )
    assert [few[name]["against_opponents"] for name in few] == [
        many[name]["against_opponents"] for name in few
    ]
    assert many["lee"]["repeatable"] and not many["aaa"]["repeatable"]


@pytest.mark.parametrize("student", STUDENTS)
def test_a_page_names_no_classmate_and_keeps_names_text(played, student):
    page = page_of(played, student)
    words = html.unescape(re.sub(r'src="[^"]*"', "", page))
    assert [name for name in STUDENTS if name in words] == [student]
    assert "<b>" not in page and "assignsubmission" not in page and "ictourney-scratch" not in page


def test_a_forfeit_s_page_has_her_own_file_its_cell_and_line_and_the_cure(played):
    page = page_of(played, "slipper")
    assert "try.ipynb, cell 3, line 5: It raised FileNotFoundError" in page and "<img" not in page


def test_the_lines_on_a_page_play_her_game_again(played, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = page_of(played, "=José")
    names = {}
    with redirect_stdout(io.StringIO()):
        exec(html.unescape(re.search("<pre>(import.*?)</pre>", page, re.DOTALL)[1]), names)
    result = played[0]
    name = grades_of(result)["=José"]["entry"]
    (example,) = result.examples[result.examples.strategy == name].itertuples()
    again = names["game"].win_rates(names["entries"], rounds=example.rounds)
    assert again.win_rate[0] == example.win_rate and f"{example.win_rate:.1%}" in page
    assert list(again.own + again.spillover + again.usual) == pytest.approx(
        [example.purchases, example.rival_purchases]
    )
    assert (tmp_path / "game.png").exists() and "<img" in page

    # It is a market of the league's, so the game has the same choices as the table of actions.
    chosen = result.actions.query("setup == @example.setup and agent == 'a'").set_index("strategy").seeds
    assert list(names["game"].view("a").pool[:2]) == chosen[name] == example.action
    assert list(names["game"].choose("a", "natural")) == chosen["natural"]


def test_the_winner_s_picture_is_the_game_s_own(played):
    result = played[0]
    (example,) = result.examples[result.examples.strategy == result.leaderboard.entry[0]].itertuples()
    game = ictourney.Game(SCENARIO, setup=example.setup, league=True)
    ours, theirs = (
        figure.axes[0].lines for figure in (result.plot("winner"), game.plot({"a": example.action}))
    )
    for one, other in zip(ours, theirs, strict=True):
        np.testing.assert_array_equal(one.get_xydata(), other.get_xydata())
    assert "<details open>" in (played[1] / "report.html").read_text("utf-8")


def test_the_teacher_reads_people_s_names_in_80_columns_and_what_to_check(played):
    text = str(played[0])
    assert max(map(len, text.splitlines())) <= 80
    assert "assignsubmission" not in text and "_1004_" not in text and "rests on" not in text
    to_check = " ".join(text.partition("Check before you mark")[2].split())
    assert "=José and Ann <b>Lee always chose alike" in to_check
    assert f"{LONG} chose differently when asked twice" in to_check


def test_excel_reads_the_grades_rightly_and_released_files_get_no_mark(played):
    out = played[1]
    assert (out / "grades.csv").read_bytes().startswith(b"\xef\xbb\xbfentry,student,id,")
    assert (out / "leaderboard.csv").read_bytes().startswith(b"entry,")
    with (out / "grades.csv").open(encoding="utf-8-sig") as file:
        assert [row["student"] for row in csv.DictReader(file)] == ["'=José", *STUDENTS[1:]]


def test_a_saved_class_draws_its_pages_again_and_the_next_result_clears_them(played, tmp_path):
    again = ictourney.load_result(played[1]).save(tmp_path)
    assert page_of((played[0], again), "=José") == page_of(played, "=José")
    ictourney.league("paper-3g", rounds=10).save(tmp_path, force=True)
    assert not list(tmp_path.glob("feedback/*"))


def test_check_takes_the_zip(cli, write):
    files = ANN | {"essayist_1005_5005_essay.pdf": ""}
    scenario = write("quick.json", '{"scenario": ' + str(SCENARIO).replace("'", '"') + "}")
    status, printed, _ = cli("check", write("class.zip", zipped(files)), "--scenario", scenario)
    assert (
        status == 2 and "Ready to play: Ann <b>Lee." in printed and "essayist, essay.pdf: No str" in printed
    )


@pytest.mark.parametrize("contests", [1, 3])
def test_every_league_lists_its_first_choices(contests):
    actions = ictourney.league("paper-3g", strategies=["learner"], contests=contests, rounds=20).actions
    assert not actions.duplicated(["design", "setup", "agent", "strategy"]).any()
    chosen = actions.query("design == 'single-test-set' and agent == 'b' and setup == 0")
    chosen = chosen.set_index("strategy").action
    assert (chosen["natural"], chosen["free-riding"]) == ("broad", "narrow") and "learner" in chosen


def test_a_student_can_check_her_notebook(cli, write):
    work = write("my work.ipynb", notebook("!pip install x", entry("return view.pool[:1]"), "1 / 0"))
    assert "Ready to play: my work." in cli("check", work, "--scenario", "paper-3g").words


def test_namesakes_are_told_apart_in_the_forfeits(cli, write):
    files = {f"Wei Li_{number}_assignsubmission_file/essay.pdf": "" for number in (7, 8)}
    printed = cli("check", write("class.zip", zipped(files)), "--scenario", "paper-3g").out
    assert "Wei Li (7), essay.pdf" in printed and "Wei Li (8), essay.pdf" in printed
