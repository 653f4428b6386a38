"""A result's folder. We write only our own files there, and replace only those."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ictourney.report.storage.unfinished import discard, unfinished_sweep
from ictourney.report.storage.writing import clear_leftovers, json_bytes, locked, write_files
from ictourney.support.errors import InputError, listing

RESULT = "result.json"
_START = b'{"format": 1, "command": "'


def _names(tables: str, plots: str) -> tuple[str, ...]:
    files = [
        *(f"{name}.csv" for name in tables.split()),
        *(f"{name}.{kind}" for name in plots.split() for kind in ("png", "svg")),
    ]
    return RESULT, "report.html", *files


COMPARISON_NAMES = _names(
    "designs win_rates deviations actions agents equilibria decision given",
    "profits win-rates network sweep heat-map decision",
)
LEAGUE_NAMES = _names("standings matches learning", "ranking head-to-head learning")
ENTRY_NAMES = (*LEAGUE_NAMES, *_names("leaderboard opponents forfeits", "leaderboard"))
APPRAISAL_NAMES = _names("options thirds campaigns", "money")
_LOG = re.compile(r"logs/[^/\\:\0]+\.txt")
_FIELD_NAMES = _names("scores means curve", "score plan")
_OUR_NAMES = tuple(dict.fromkeys(COMPARISON_NAMES + ENTRY_NAMES + APPRAISAL_NAMES + _FIELD_NAMES))
_ANY_OF_OURS = re.compile("|".join(map(re.escape, _OUR_NAMES)))
Directory = str | os.PathLike[str]


def log_name(entry: str) -> str:
    """Entries have names that suit a file, but a saved result may have been edited."""
    name = f"logs/{entry}.txt"
    if not _LOG.fullmatch(name):
        raise InputError(f'"{entry}" cannot name the log of an entry. Run the league again.')
    return name


@contextmanager
def claimed(
    directory: Directory | None, force: bool, names: Iterable[str] = COMPARISON_NAMES
) -> Iterator[None]:
    """Hold a folder that we may write to, so that no other run writes there meanwhile."""
    if directory is None:
        yield
        return
    folder = Path(directory)
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            f"{nearest}: this is not a folder that can be written to. Choose another with --out."
        )
    with locked(folder):
        clear_leftovers(folder, _ANY_OF_OURS)
        _require_free(folder, force, names)
        before = _stamp(folder)
        try:
            yield
        except KeyboardInterrupt as stop:
            if _stamp(folder) != before:
                stop.add_note(f"The result was saved in {folder}.")
            elif before and not hasattr(stop, "__notes__"):
                stop.add_note(f"Nothing was saved, and the earlier result in {folder} is as it was.")
            raise


def _stamp(folder: Path) -> tuple[int, int] | None:
    """It changes when the result does."""
    if not (folder / RESULT).exists():
        return None
    status = (folder / RESULT).stat()
    return status.st_ino, status.st_mtime_ns


def _require_free(folder: Path, force: bool, names: Iterable[str]) -> None:
    ours = _earlier_files(folder)
    foreign = [name for name in names if name not in ours and os.path.lexists(folder / name)]
    if foreign:
        raise InputError(
            f"{folder}: {listing(foreign)} there did not come from ictourney, and will not be overwritten, "
            "even with --force. Choose another folder."
        )
    if unfinished_sweep(folder) and not force:
        raise InputError(
            f"{folder}: this folder holds an unfinished sweep. Run its own command to resume it, or pass "
            "--force to discard it."
        )
    if ours and not force:
        raise InputError(f"{folder}: this folder holds an earlier result. Pass --force to replace it.")


def _earlier_files(folder: Path) -> list[str]:
    """The files here that an earlier result lists as its own."""
    try:
        content = (folder / RESULT).read_bytes()
    except OSError:
        return []
    try:
        data = json.loads(content)
        if "ictourney" not in data["versions"]:
            return []
        logs = [name for name in data["files"] if _LOG.fullmatch(name)]
        return [name for name in _OUR_NAMES if name in data["files"]] + logs
    except (ValueError, RecursionError):  # cut short, so its list of files is lost
        is_ours = _START.startswith(content.rstrip(b"\0")[: len(_START)])
        return [name for name in _OUR_NAMES if is_ours and os.path.lexists(folder / name)]
    except (KeyError, TypeError):
        return []


def save(data: dict[str, Any], files: Mapping[str, bytes], directory: Directory, force: bool) -> Path:
    """Write a result as JSON, and beside it the files that were made from it."""
    folder = Path(directory)
    names = [RESULT, *files]
    with claimed(directory, force, names):
        # The result is first in both lists, so it is never there beside the files of another.
        write_files(folder, {RESULT: json_bytes({**data, "files": names}), **files}, _earlier_files(folder))
        discard(folder)
    return folder


def redraw(files: Mapping[str, bytes], directory: Directory) -> None:
    """Write the other files again beside a folder's own result. Those that it does not list are left out."""
    folder = Path(directory)
    with claimed(folder, True, [RESULT]):
        redrawn = {name: files[name] for name in _earlier_files(folder) if name in files}
        write_files(folder, redrawn, replaced=list(redrawn))
