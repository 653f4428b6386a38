"""A save is stopped at each of its steps in turn."""

import errno
import os
import shutil
from itertools import count
from pathlib import Path

import pandas as pd
import pytest

import ictourney
from ictourney.report.storage import folder
from ictourney.report.storage.writing import UNFINISHED

LOCK = ".ictourney.lock"
HEADER = {"format": 1, "command": "compare", "versions": {"ictourney": "0"}}
OLD = {"designs.csv": b"old", "network.png": b"old", "logs/a.txt": b"old"}
NEW = {"designs.csv": b"new", "report.html": b"new"}
USERS = {"notes.txt": b"mine", ".notes.txt.1.partial": b"mine"}


def contents(place):
    return {
        path.relative_to(place).as_posix(): path.read_bytes() for path in place.rglob("*") if path.is_file()
    }


def stopped_at_each_step(monkeypatch, tmp_path, prepare, save):
    """For each step: the folder as a kill then would leave it, and as Ctrl-C does."""
    for step in count():
        place = tmp_path / f"interrupted-{step}"
        killed = tmp_path / f"killed-{step}"
        prepare(place)
        steps = count()

        def stopping(real, step=step, steps=steps, place=place, killed=killed):
            def call(*arguments, **options):
                if next(steps) == step:
                    shutil.copytree(place, killed, copy_function=shutil.copy)
                    raise KeyboardInterrupt
                return real(*arguments, **options)

            return call

        with monkeypatch.context() as patch:
            for owner, name in (
                (Path, "write_bytes"),
                (Path, "replace"),
                (os, "fsync"),
                (os, "unlink"),
                (os, "rmdir"),
            ):
                patch.setattr(owner, name, stopping(getattr(owner, name)))
            try:
                save(place)
            except KeyboardInterrupt:
                pass
            else:
                assert step > 10
                return
        yield killed, place


def test_a_folder_is_the_old_result_the_new_one_or_plainly_unfinished(monkeypatch, tmp_path):
    def prepare(place):
        folder.save(HEADER, OLD, place, False)
        for name, content in USERS.items():
            (place / name).write_bytes(content)

    def save(place):
        folder.save(HEADER, NEW, place, True)

    prepare(tmp_path / "whole")
    old = contents(tmp_path / "whole")
    save(tmp_path / "whole")
    new = contents(tmp_path / "whole")
    assert new.items() > (NEW | USERS).items() and "network.png" not in new

    for killed, interrupted in stopped_at_each_step(monkeypatch, tmp_path, prepare, save):
        (interrupted / LOCK).unlink(missing_ok=True)  # if it was stopped as it removed that
        assert contents(interrupted) in (old, new) and not (interrupted / UNFINISHED).exists()
        left_by_the_kill = (UNFINISHED, LOCK)
        beside = {
            name: content
            for name, content in contents(killed).items()
            if not name.startswith(left_by_the_kill)
        }
        assert beside in (old, new) or ("result.json" not in beside and (killed / UNFINISHED).is_dir())
        with pytest.raises(ictourney.InputError, match="earlier result"):
            folder.save(HEADER, NEW, killed, False)
        assert contents(killed) in (old, new) and not (killed / UNFINISHED).exists()


def test_a_killed_assign_leaves_no_second_secret(monkeypatch, tmp_path):
    first, second = (ictourney.assign(pd.DataFrame({"id": range(40)}), "A,B", "unit-split") for _ in range(2))
    for killed, _ in stopped_at_each_step(monkeypatch, tmp_path, Path.mkdir, first.save):
        (killed / ".private-assignment.csv.123.partial").write_text(str(first.random_seed))
        try:
            second.save(killed)
            kept = second
        except ictourney.InputError:
            kept = first
        assert sorted(contents(killed)) == ["private-assignment.csv", "sheet-A.csv", "sheet-B.csv"]
        assert str(kept.random_seed) in (killed / "private-assignment.csv").read_text("utf-8")
        if os.name == "posix":  # Windows has access lists instead
            assert (killed / "private-assignment.csv").stat().st_mode & 0o077 == 0


def test_a_folder_of_the_user_s_with_our_name_is_left_alone(write, tmp_path):
    mine = write(f"{UNFINISHED}/thesis.txt", "mine")
    with pytest.raises(ictourney.InputError, match="not ictourney's"):
        folder.save(HEADER, NEW, tmp_path, True)
    assert mine.exists()


def test_a_file_that_is_open_in_excel_is_named_and_the_old_result_stays(monkeypatch, tmp_path):
    folder.save(HEADER, OLD, tmp_path, False)
    old = contents(tmp_path)
    replace = Path.replace

    def as_windows_does(path, target):
        if path == tmp_path / "designs.csv":
            raise PermissionError(errno.EACCES, "used by another process", str(path), None, str(target))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_windows_does)
    with pytest.raises(ictourney.InputError, match=r"designs\.csv cannot be replaced.*such as Excel"):
        folder.save(HEADER, NEW, tmp_path, True)
    assert contents(tmp_path) == old
