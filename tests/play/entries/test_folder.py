"""Which files count as entries, and under what names."""

import pytest
from students import entry, hand_in

from ictourney.play.entries.delivery import opened_submissions
from ictourney.play.entries.forfeits import Forfeit
from ictourney.play.entries.roster import Candidate, give_names, on_changed_names


def found_in(tmp_path, files):
    with opened_submissions(hand_in(tmp_path / "class", files)) as found:
        return found


def test_files_and_subfolders_are_entries_and_their_helpers_are_not(tmp_path):
    found = found_in(
        tmp_path,
        {
            "flat.py": entry(top="import tools, kit.parts"),
            "tools.py": "def broken(:",
            "kit/parts.py": "",
            "pair/main.py": entry(top="from base import Base"),
            "pair/base.py": entry(),
            "pair/plots.py": "",
            "unzipped/unzipped/mine.py": entry(),
            "UPPER.PY": entry(),
            "_draft.py": entry(),
            ".hidden/mine.py": entry(),
            "results/result.json": "{}",
            "flat.ipynb": "{}",
            "marks.csv": "",
        },
    )
    assert {one.wanted_name: (one.file, one.forfeit) for one in found.entries} == {
        "UPPER": ("UPPER.PY", None),
        "flat": ("flat.py", None),
        "pair": ("pair/main.py", None),
        "unzipped": ("unzipped/unzipped/mine.py", None),
    }
    assert found.left_out == ["flat.ipynb", "marks.csv", "results"]


@pytest.mark.parametrize(
    ("files", "cure"),
    [
        ({"mine.ipynb": "{}"}, "Copy the strategy into a file"),
        ({"mine/work.ipynb": "{}"}, "Copy the strategy into a file"),
        ({"mine.zip": ""}, "Unpack it"),
        ({"mine.tar.gz": ""}, "Unpack it"),
        ({"mine.py.txt": entry()}, "does not end in .py"),
        ({"mine.py": entry().encode("utf-16")}, "with the encoding UTF-8"),
        ({"mine.py": entry().encode("utf-16-le")}, "with the encoding UTF-8"),
        ({"mine.py": entry(top="\n# café").encode("cp1252")}, "with the encoding UTF-8"),
        ({"mine/essay.pdf": ""}, "holds no .py file"),
        ({"mine/old.py": entry(), "mine/new.py": entry()}, "new.py, old.py. Keep a strategy in one file"),
    ],
)
def test_work_in_the_wrong_form_forfeits_with_its_cure(tmp_path, files, cure):
    (only,) = found_in(tmp_path, files).entries
    assert only.wanted_name == "mine"
    assert cure in only.forfeit.reason


@pytest.mark.parametrize(
    "data",
    [
        entry(top="# café").encode("utf-8-sig"),
        entry(top="# café").replace("\n", "\r\n").encode(),
        ("# coding: cp1252\n" + entry(top="# café")).encode("cp1252"),
    ],
)
def test_every_encoding_that_python_reads_is_read(tmp_path, data):
    (only,) = found_in(tmp_path, {"mine.py": data}).entries
    assert only.forfeit is None
    assert only.code.text.endswith(entry(top="# café"))


def test_a_broken_file_with_a_library_s_name_is_not_taken_for_a_helper(tmp_path):
    found = found_in(tmp_path, {"mine.py": entry(top="import math"), "math.py": "oops("})
    assert [one.wanted_name for one in found.entries] == ["math", "mine"]


def test_a_folder_that_is_missing_or_has_no_entry_gets_one_message(cli, write, tmp_path):
    cli("league", "--entries", "nowhere").assert_refused("nowhere", "does not exist")
    cli("check", "nowhere/").assert_refused("nowhere", "does not exist")
    (tmp_path / "empty").mkdir()
    cli("league", "--entries", "empty").assert_refused("empty", "holds no entry")
    write("empty/essay.pdf", "")
    cli("league", "--entries", "empty").assert_refused("holds no entry, only essay.pdf")
    cli("league", "--entries", "empty/essay.pdf").assert_refused("is a file")
    write("empty/one.ipynb", "")
    write("empty/two.zip", "")
    finished = cli("league", "paper-3g", "--entries", "empty")
    finished.assert_refused("no entry finished", "one.ipynb: This is a notebook", "two.zip")


@pytest.mark.parametrize("seconds", ["0", "-1", "nan", "inf"])
def test_a_time_limit_must_be_a_time(cli, write, seconds):
    write("class/mine.py", entry())
    cli("league", "--entries", "class", "--time-limit", seconds).assert_refused("time limit", "above 0")


def test_a_time_limit_is_never_ignored(cli, write):
    cli("league", "--time-limit", 5).assert_refused("only to entries")
    cli("check", write("mine.py", entry()), "--contests", 5).assert_refused("only to a folder")


def test_names_that_are_taken_or_not_allowed_are_changed_and_those_who_finish_keep_theirs(tmp_path):
    files = ["natural.py", "a,b.py", "a-b.py", "twin/mine.py", "twin.py"]
    candidates = [Candidate(one) for one in found_in(tmp_path, dict.fromkeys(files, entry())).entries]
    next(one for one in candidates if one.entry.file == "twin/mine.py").forfeit = Forfeit("It failed.")
    give_names(candidates, taken=["natural"])
    assert {one.entry.file: one.name for one in candidates} == dict(
        zip(files, ["natural-2", "a-b-2", "a-b", "twin-2", "twin"], strict=True)
    )
    assert "natural.py is listed as natural-2, since its own name is taken." in on_changed_names(candidates)
