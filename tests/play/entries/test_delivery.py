"""What Canvas and Moodle deliver, sorted by student. Nothing here runs an entry."""

import io
import json
import unicodedata
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from students import entry, hand_in, notebook, zipped

import ictourney
from ictourney.play.entries import unpacking
from ictourney.play.entries.delivery import opened_submissions
from ictourney.play.entries.notebooks import script_in
from ictourney.play.entries.platforms import recognise

UUID = "0b9f1c2e-7a44-4c1d-9e55-0123456789ab"


@pytest.mark.parametrize(
    ("path", "told"),
    [
        ("leeann_1001_5001_strategy.py", ("leeann", "1001", "strategy.py", False)),
        ("leeann_LATE_1001_5001_my strategy (2).py", ("leeann", "1001", "my strategy (2).py", True)),
        ("van_der_berg_2_1001_5001_try_100_200.py", ("van_der_berg_2", "1001", "try_100_200.py", False)),
        ("leeann_1001_5001_helper-7.py", ("leeann", "1001", "helper.py", False)),
        ("leeann_1001_5001_helper-8.py", ("leeann", "1001", "helper-8.py", False)),
        (f"leeann_1001_5001_helper-{UUID}.py", ("leeann", "1001", "helper.py", False)),
        ("leeann_1001_text.html", ("leeann", "1001", "text.html", False)),
        ("LATE_anon_Xk3f9_5001_mine.py", ("anon_Xk3f9", "Xk3f9", "mine.py", True)),
        ("José O_Neil_101_assignsubmission_file_/a/b.py", ("José O_Neil", "101", "a/b.py", None)),
        ("Ann Lee_7_assignsubmission_file/part-1.py", ("Ann Lee", "7", "part-1.py", None)),
        ("Ann Lee_7_assignsubmission_file_my_file.py", ("Ann Lee", "7", "my_file.py", None)),
        ("Ann Lee_7_assignsubmission_onlinetext/", ("Ann Lee", "7", "", None)),
    ],
)
def test_a_platform_s_name_gives_the_student_and_her_own_name_for_the_file(path, told):
    found = recognise(path)
    assert (*found.student, found.original, found.is_late) == told


@pytest.mark.parametrize(
    "path", ["mine.py", "team_2_1_final.py", "ann_2026_12_25_draft.py", "ann/x_101_202_y.py"]
)
def test_a_plain_name_is_no_platform_s(path):
    assert recognise(path) is None


@given(st.text("abé _-'", min_size=1, max_size=12), st.text("ab _1", min_size=1, max_size=12), st.booleans())
def test_any_name_and_file_come_back(name, stem, is_late):
    canvas = recognise(f"{name}_{'LATE_' * is_late}1001_5001_{stem}.py")
    moodle = recognise(f"{name}_1001_assignsubmission_file_{stem}.py")
    assert canvas[:3] == ((name, "1001"), f"{stem}.py", is_late) and moodle[:2] == canvas[:2]


def sorted_out(source):
    """For each student: the entry's name, its main file, its forfeit's reason, and the files beside it."""
    with opened_submissions(source) as found:
        return {
            one.author.student.name if one.author else one.wanted_name: (
                one.wanted_name,
                one.file,
                one.forfeit and one.forfeit.reason,
                sorted(path.name for path in one.path.rglob("*") if path.is_file()),
            )
            for one in found.entries
        }


CANVAS = {
    "lee_1001_5001_strategy-1.py": entry(top="import helper"),
    "lee_1001_5002_helper-2.py": "",
    "lee_1001_5003_part-1.csv": "",
    "kim_1002_5004_work.zip": zipped({"work/main.py": entry(), "__MACOSX/work/._main.py": "\0"}),
    "ray_1003_5005_essay.pdf": "",
    "teachers.py": entry(),
    "__MACOSX/._lee_1001_5001_strategy-1.py": "\0",
    ".DS_Store": "",
}


@pytest.mark.parametrize("wrapper", ["", "submissions/"])
@pytest.mark.parametrize("is_zip", [True, False])
def test_a_zip_and_what_it_unpacks_to_give_each_student_only_her_own_files(tmp_path, write, is_zip, wrapper):
    files = {wrapper + name: content for name, content in CANVAS.items()}
    source = write("class.zip", zipped(files)) if is_zip else hand_in(tmp_path / "class", files)
    before = sorted(tmp_path.rglob("*"))
    found = sorted_out(source)
    assert found.pop("ray")[2].startswith("No strategy was handed in, only essay.pdf.")
    own_files = ["helper.py", "part-1.csv", "part.csv", "strategy.py"]
    assert found == {
        "lee": ("lee_1001_5001_strategy-1", "lee_1001_5001_strategy-1.py", None, own_files),
        "kim": ("kim_1002_5004_work", "kim_1002_5004_work.zip/work/main.py", None, ["main.py"]),
        "teachers": ("teachers", "teachers.py", None, []),
    }
    assert sorted(tmp_path.rglob("*")) == before


def test_moodle_s_kinds_of_folder_are_one_entry_and_an_empty_one_is_still_a_student(write):
    files = {
        "Ann Lee_1_assignsubmission_onlinetext_/onlinetext.html": "",
        "Ann Lee_1_assignsubmission_file_/mine.py": entry(),
        "Bo_2_assignsubmission_file/": "",
    }
    found = sorted_out(write("class.zip", zipped(files)))
    assert found["Ann Lee"][:3] == ("Ann Lee_1_assignsubmission_file_", list(files)[1], None)
    assert found["Bo"][2].startswith("No file was handed in.")


def test_of_a_file_that_was_handed_in_twice_the_later_counts_and_that_is_said(write):
    files = {"lee_1001_999_mine.py": entry(), "lee_1001_1000_mine-1.py": entry("return []")}
    with opened_submissions(write("class.zip", zipped(files))) as found:
        (only,) = found.entries
        assert "return []" in only.code.text and "mine.py twice" in found.notes[0]


def test_a_mac_s_accents_are_read_as_a_gradebook_has_them(write):
    apart = unicodedata.normalize("NFD", "José").encode()
    packed = zipped({"Jose__" + "_1_assignsubmission_file/a.py": entry()}).replace(b"Jose__", apart)
    assert list(sorted_out(write("class.zip", packed))) == ["José"]


@pytest.mark.parametrize("path", ["../up.py", "a/../../up.py", "/tmp/up.py", "C:/up.py", "..\\up.py"])
def test_a_path_that_leaves_the_zip_is_refused_and_in_a_student_s_own_zip_costs_only_her(write, path):
    bad = zipped({path: entry()})
    with pytest.raises(ictourney.InputError, match=r"class\.zip: the path .* leads out of this zip"):
        sorted_out(write("class.zip", bad))
    found = sorted_out(write("class.zip", zipped({"lee_101_501_a.zip": bad, "kim_102_502_a.py": entry()})))
    assert "leads out of this zip" in found["lee"][2] and found["kim"][2] is None


@pytest.mark.parametrize("files", [{f"{number}.py": "" for number in range(4)}, {"a.py": bytes(2 << 20)}])
def test_a_zip_past_a_limit_is_refused_before_anything_is_unpacked(write, monkeypatch, files):
    monkeypatch.setattr(unpacking, "FOR_A_CLASS", unpacking.Limit(files=3, mebibytes=1))
    # The zips of students count towards the whole too.
    with pytest.raises(ictourney.InputError, match="limit of 3 files or 1 MiB"):
        sorted_out(write("class.zip", zipped({"lee_101_501_a.zip": zipped(files)})))
    monkeypatch.delattr(unpacking, "copy_out")
    with pytest.raises(ictourney.InputError, match="limit of 3 files or 1 MiB"):
        sorted_out(write("class.zip", zipped(files)))


def test_a_zip_that_understates_its_size_or_is_cut_short_is_refused(write):
    whole = zipped({"mine.py": "#" * 5000})
    for damaged in (
        whole.replace((5000).to_bytes(4, "little"), (50).to_bytes(4, "little")),
        whole[:-30],
        b"",
    ):
        with pytest.raises(ictourney.InputError, match="cut short, damaged or locked"):
            sorted_out(write("class.zip", damaged))


def test_a_zip_that_could_unpack_without_bound_is_refused(write):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("mine.py", entry())
    with pytest.raises(ictourney.InputError, match="unusual method"):
        sorted_out(write("class.zip", packed.getvalue()))


@pytest.mark.parametrize(
    ("name", "content", "cure"),
    [
        ("a.zip", zipped({"inner.zip": zipped({"a.py": entry()})}), "only inner.zip. Hand in a .py file"),
        ("a.zip", b"PK", "a.zip: this zip is cut short"),
        ("a.ipynb", "{", "a.ipynb is no whole notebook"),
        ("a.zip", zipped({"a.py": entry(), "b.ipynb": notebook(entry("return []"))}), None),
        ("a.zip", zipped({"what?/con.py": entry()}), None),
        ("a.zip", zipped({"_mine.py": entry()}), None),
        (
            "a.zip",
            zipped({"a.ipynb": notebook(entry()), "b.ipynb": notebook(entry("1"))}),
            "a.ipynb, b.ipynb.",
        ),
    ],
    ids=range(7),
)
def test_odd_work_plays_or_gets_its_cure(write, name, content, cure):
    reason = sorted_out(write("class.zip", zipped({f"lee_101_501_{name}": content})))["lee"][2]
    assert cure in reason if cure else reason is None


def test_a_notebook_keeps_its_classes_and_what_they_use():
    cells = [
        "%matplotlib inline\n!pip install x\nimport seaborn, not_there\nimport ictourney; import math as m",
        "%%bash\nweights = no",
        "files = !ls\nweights = {}; print(1)\nweights['own'] = (7\n% 4)\nview = slow()\nview.best?",
        "def unused(): pass\n@staticmethod\ndef aim(f):\n    %time 1\n    return m.sqrt(weights['own'])",
        "%%time\nclass Mine(ictourney.Strategy):\n    def choose(self, view):\n        return aim(view)",
        "result = ictourney.league(strategies=[Mine])\nresult.plot(",
    ]
    script = script_in(notebook(*cells).encode())
    names = {}
    exec(script.text, names)
    assert set(names) == {"__builtins__", "ictourney", "m", "weights", "aim", "Mine"}
    assert names["Mine"]().choose(None) == 3**0.5
    for text, (cell, line) in zip(script.text.splitlines(), script.places, strict=True):
        assert text.replace("pass", "") in cells[cell - 1].splitlines()[line - 1]


def test_cells_are_counted_as_a_student_sees_them():
    cells = [
        {"cell_type": "markdown", "source": ["class A: pass"]},
        {"cell_type": "code", "source": ["\n", "class B("]},
    ]
    assert script_in(json.dumps({"cells": cells}).encode()).places == [(2, 1), (2, 2)]


def test_a_loose_strategy_plays_before_one_in_a_zip_beside_it(write):
    start = "Bo_2_assignsubmission_file/"
    files = {
        f"{start}mine.py": entry("return []"),
        f"{start}old.zip": zipped({"mine.py": entry(), "a/b.py": entry()}),
    }
    with opened_submissions(write("class.zip", zipped(files))) as found:
        assert found.entries[0].code.path.read_text("utf-8") == entry("return []")
