"""Whole leagues of entries, in real processes."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from helpers import KILL, assert_same_tables, tables_of
from students import QUICK, entry, hand_in

import ictourney
from ictourney.play.entries import heats
from ictourney.play.league_setup import play_league_setup

RANKED = ("leaderboard", "opponents", "standings", "matches", "learning")
LEARNER = entry(
    "return view.pool[len(LOSSES) % 7 :][:2]",
    top="LOSSES = []",
    observe="LOSSES.extend([1] * (feedback.won < 1))",
)
GOOD = {
    "=first<b>.py": entry("print('\\x1b[2J' + 'x\\n' * 100)\nreturn view.pool[:2]"),
    "learner.py": LEARNER,
}
BAD = {
    "asks.py": entry("while True:\n    try:\n        input()\n    except BaseException:\n        pass"),
    "endless.py": entry("return 10**10**10"),  # which never lets another thread run
    "late.py": entry(observe="assert feedback.contest < 3"),
}
WORSE = {
    "crashes.py": entry("ctypes.string_at(0)", top="import ctypes"),
    "hoards.py": entry("return bytearray(1 << 40)"),
    "quits.py": entry("os._exit(0)", top="import os"),
    "slöw-to-load.py": entry(top="while True: print('again')"),
    "spoils.py": entry("builtins.sorted = builtins.len = None\nreturn view.pool[:1]", top="import builtins"),
    "thinks-too-long.py": entry("while True:\n    view.rehearse([view.pool[:2]])"),
}


def league_of(folder, files, **options):
    options = {"contests": 4, "time_limit": 3, **options}
    return ictourney.league(QUICK, entries=hand_in(folder, files), **options)


def forfeits_of(result):
    return {row["entry"]: (row["file"], row["line"], row["reason"]) for row in result.to_dict()["forfeits"]}


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    return league_of(folder / "entries", GOOD | BAD, out=folder / "out"), folder


def test_each_fault_forfeits_for_its_own_reason_and_costs_the_others_nothing(played):
    result, folder = played
    forfeits = forfeits_of(result)
    assert {name: place for name, (*place, _) in forfeits.items()} == {
        "asks": ["asks.py", 7],
        "endless": ["endless.py", 5],
        "late": ["late.py", 7],
    }
    assert "waits for someone to type" in forfeits["asks"][2]
    assert "more than 3 s in choose" in forfeits["endless"][2]
    assert "in observe, after contest 3" in forfeits["late"][2]
    assert result.headline.endswith("3 entries forfeited.")
    assert sorted(path.name for path in (folder / "entries").iterdir()) == sorted(GOOD | BAD)


def test_entries_get_the_figures_that_they_would_as_plain_files_without_the_forfeits(played):
    result, folder = played
    names = {"=first-b-": "=first<b>.py", "learner": "learner.py"}
    files = [{"use": str(folder / "entries" / file), "name": name} for name, file in names.items()]
    assert_same_tables(result, ictourney.league(QUICK, strategies=files, contests=4), RANKED[2:])
    by_design = result.standings.groupby("strategy").win_rate.mean()
    assert list(result.leaderboard.win_rate) == pytest.approx(sorted(by_design[list(names)], reverse=True))
    assert list(result.leaderboard["rank"]) == [1, 2]
    assert dict(zip(result.leaderboard.entry, result.leaderboard.file, strict=True)) == names
    for row in result.opponents.itertuples():
        assert row.entries_ahead == (by_design[list(names)] > by_design[row.strategy]).sum()


def test_a_rank_is_printed_as_a_range_only_where_another_entry_is_close(played):
    result = played[0]
    (grid,) = [block for block in result.blocks() if "Entry" in getattr(block, "header", ())][:1]
    could_be = {row[1]: row[-1] for row in grid.rows}
    for row in result.leaderboard.itertuples():
        assert (" to " in could_be[row.entry]) == bool(len(row.close_to))


def test_the_folder_keeps_the_first_lines_printed_and_names_stay_text(played, tmp_path):
    result, folder = played
    out = folder / "out"
    log = (out / "logs" / "=first-b-.txt").read_text("utf-8")
    assert log.startswith("\\x1b[2Jx\n") and log.count("\n") == 200
    with (out / "leaderboard.csv").open() as file:
        assert {row["entry"] for row in csv.DictReader(file)} == {"'=first-b-", "learner"}
    page = (out / "report.html").read_text("utf-8")
    assert "=first&lt;b&gt;.py is listed as" in page and "<b>.py" not in page
    assert page.index("Leaderboard") < page.index("Forfeits") < page.index("<details")

    loaded = ictourney.load_result(out)
    assert loaded.to_dict() == result.to_dict()
    assert (loaded.save(tmp_path) / "logs" / "=first-b-.txt").read_text("utf-8") == log
    ictourney.league("paper-3g", rounds=10).save(tmp_path, force=True)
    assert not list(tmp_path.glob("logs/*")) and not (tmp_path / "leaderboard.csv").exists()


def test_a_large_class_s_page_holds_every_note_on_an_entry(played, tmp_path):
    saved = played[0].to_dict()
    saved["notes"] = [f"pupil{number}.py returned an empty list every time." for number in range(40)]
    (tmp_path / "result.json").write_text(json.dumps(saved))
    page = (ictourney.load_result(tmp_path).save(tmp_path / "again") / "report.html").read_text("utf-8")
    assert all(page.index(note) < page.index("<details") for note in saved["notes"])


@pytest.mark.slow
def test_worse_faults_change_nothing_either(played, tmp_path):
    result = league_of(tmp_path, GOOD | WORSE, workers=2)
    assert_same_tables(result, played[0], RANKED)
    forfeits = forfeits_of(result)
    expected = {
        "crashes": (5, "crashed"),
        "hoards": (5, "out of memory"),
        "quits": (5, "ended its own process"),
        "slöw-to-load": (2, "more than 3 s while loading"),
        "thinks-too-long": (6, "more than 3 s in choose"),
    }
    assert set(forfeits) == {*expected, "spoils"}
    for name, (line, words) in expected.items():
        assert forfeits[name][1] == line and words in forfeits[name][2]


@pytest.mark.slow
def test_neither_the_order_of_the_files_nor_workers_nor_threads_matter(tmp_path, monkeypatch):
    texts = [
        entry("return list(set(view.pool))[:2]"),
        entry("return random.sample(view.pool, 2)", top="import random"),
        entry("return helper.pick(view)", top="import helper"),
    ]
    helper = {"helper.py": "def pick(view):\n    return view.pool[-2:]"}

    def board(folder, names, **options):
        files = {f"{name}.py": text for name, text in zip(names, texts, strict=True)}
        rows = tables_of(league_of(tmp_path / folder, files | helper, contests=1, **options), RANKED[:1])
        return {names.index(row["entry"]): row["win_rate"] for row in rows["leaderboard"]}

    first = board("first", "abc")
    assert len(first) == 3
    monkeypatch.setenv("ICTOURNEY_THREADS", "1")
    assert board("workers", "abc", workers=2) == first
    assert board("reversed", "cba") == pytest.approx(first, abs=1e-12)


@pytest.mark.slow
def test_learners_in_small_teams_get_the_same_figures_and_never_all_run_at_once(tmp_path, monkeypatch):
    files = {f"learner{step}.py": LEARNER.replace("% 7", f"% {step}") for step in (2, 3, 5)}
    together = league_of(tmp_path / "together", files)
    assert_same_tables(league_of(tmp_path / "workers", files, workers=2), together, RANKED)

    running = []

    def counting(*arguments):
        running.append(len(psutil.Process().children()) - others)
        return play_league_setup(*arguments)

    others = len(psutil.Process().children())
    monkeypatch.setattr(heats, "TEAM", 1)
    monkeypatch.setattr(heats, "play_league_setup", counting)
    in_teams = league_of(tmp_path / "teams", files)
    assert max(running) == 2
    for table in RANKED:
        pd.testing.assert_frame_equal(getattr(in_teams, table), getattr(together, table), atol=1e-12)


@pytest.mark.slow
def test_compiling_is_not_on_an_entry_s_clock(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    files = {"mine.py": entry("view.rehearse([view.pool[:2]], rounds=8)\nreturn view.pool[:2]")}
    assert len(league_of(tmp_path / "entries", files, contests=1, time_limit=1.5).leaderboard) == 1
    assert list((tmp_path / "cache").rglob("race_steps*"))


@pytest.mark.slow
def test_check_gives_the_league_s_forfeits(played, cli, write):
    result, folder = played
    scenario = write("quick.json", json.dumps(result.to_dict()))
    finished = cli("check", folder / "entries", "--scenario", scenario, "--time-limit", 3, "--json")
    assert finished.status == 2
    checked = json.loads(finished.out)
    assert checked["forfeits"] == result.to_dict()["forfeits"]
    assert checked["entries"] == ["=first-b-", "learner"]
    write("alone/mine.py", entry())
    assert "Ready to play: mine." in cli("check", "alone").words


def test_check_points_out_what_breaks_no_rule_but_may_be_a_slip(cli, tmp_path):
    two_classes = entry() + entry("return []").replace("Mine", "Idle")
    hand_in(tmp_path / "mine", {"two.py": two_classes, "_draft.py": entry(), "_notes.py": "", "data.csv": ""})
    (tmp_path / "quick.json").write_text(json.dumps(ictourney.league(QUICK).to_dict()))
    words = cli("check", tmp_path / "mine", "--scenario", tmp_path / "quick.json").words
    assert "two.py defines 2 strategies. The last plays: Idle." in words
    assert "two.py returned an empty list every time" in words
    assert "starts with _: _draft.py. Rename" in words
    assert "not .py files: data.csv." in words and "learn" not in words


def is_running(process):
    try:
        return ") Z" not in Path(f"/proc/{process}/stat").read_text("utf-8")
    except OSError:
        return False


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("stop", [signal.SIGINT, KILL, None])
def test_no_process_is_left_behind(tmp_path, stop):
    choose = (
        "child = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(100)'])\n"
        "open('ids.part', 'w').write(f'{os.getpid()} {child.pid}')\nos.rename('ids.part', '_ids')\n"
        "while True:\n    pass"
    )
    hand_in(tmp_path, {"mine.py": entry(choose, top="import os, subprocess, sys")})
    limit = "60" if stop else "1"
    command = [sys.executable, "-m", "ictourney", "league", "paper-3g", "--entries", tmp_path]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on ignoring it
    with subprocess.Popen([*command, "--time-limit", limit], stderr=subprocess.PIPE, text=True) as league:
        try:
            while not (tmp_path / "_ids").exists():
                assert league.poll() is None
                time.sleep(0.05)
            if stop:
                os.kill(league.pid, stop)
            assert "Traceback" not in league.communicate(timeout=30)[1]
        finally:
            league.kill()
    processes = (tmp_path / "_ids").read_text("utf-8").split()
    deadline = time.monotonic() + 20
    while any(map(is_running, processes)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
