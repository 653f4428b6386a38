"""A result's folder. We write only our own files there, and replace only those."""

import contextlib
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ictourney.report.storage.writing import clear_leftovers, json_bytes, locked, write_files
from ictourney.support.errors import InputError, listing

FORMAT = 1
RESULT = "result.json"
PAGE = "report.html"
_START = b'{"format": 1, "command": "'
_OF_AN_ENTRY = re.compile(r"logs/[^/\\:\0]+\.txt|feedback/[^/\\:\0]+\.html")
# A folder may have been sent on, so its list of files is trusted only for names that we could have given.
_COULD_BE_OURS = re.compile(rf"result\.json|report\.html|[a-z_-]+\.(csv|png|svg)|{_OF_AN_ENTRY.pattern}")

# Where a run that can resume keeps its finished parts, until the whole result is saved.
PROGRESS = "sweep-progress"
MANIFEST = "inputs.json"
PROGRESS_NAME = re.compile(r"(inputs|point-\d+)\.json")

Directory = str | os.PathLike[str]


def entry_file(subfolder: str, entry: str, ending: str) -> str:
    """Entries have names that suit a file, but a saved result may have been edited."""
    name = f"{subfolder}/{entry}.{ending}"
    if not _OF_AN_ENTRY.fullmatch(name):
        raise InputError(f'"{entry}" cannot name the files of an entry. Run the league again.')
    return name


@contextmanager
def claimed(directory: Directory | None, force: bool, names: Sequence[str]) -> Iterator[None]:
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
        clear_leftovers(folder, _COULD_BE_OURS)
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


def _require_free(folder: Path, force: bool, names: Sequence[str]) -> None:
    """`force` replaces our own earlier files, and never anybody else's."""
    ours = _earlier_files(folder, names)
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


def _earlier_files(folder: Path, names: Sequence[str]) -> list[str]:
    """The files here that an earlier result lists as its own, with that result first.

    One that was cut short has lost its list, and then the `names` that are about to be written stand in.
    """
    try:
        content = (folder / RESULT).read_bytes()
    except OSError:
        return []
    try:
        data = json.loads(content)
        if "ictourney" not in data["versions"]:
            return []
        listed = [name for name in data["files"] if _COULD_BE_OURS.fullmatch(name)]
        return sorted(listed, key=lambda name: name != RESULT)
    except (ValueError, RecursionError):
        is_ours = _START.startswith(content.rstrip(b"\0")[: len(_START)])
        return [name for name in names if is_ours and os.path.lexists(folder / name)]
    except (KeyError, TypeError):
        return []


def save(data: dict[str, Any], files: Mapping[str, bytes], directory: Directory, force: bool) -> Path:
    """Write a result as JSON, and beside it the files that were made from it."""
    folder = Path(directory)
    names = [RESULT, *files]
    with claimed(directory, force, names):
        earlier = _earlier_files(folder, names)
        # The result is first in both lists, so it is never there beside the files of another.
        write_files(folder, {RESULT: json_bytes({**data, "files": names}), **files}, earlier)
        discard(folder)
    return folder


def redraw(files: Mapping[str, bytes], directory: Directory) -> None:
    """Write the other files again beside a folder's own result. Those that it does not list are left out."""
    folder = Path(directory)
    with claimed(folder, True, [RESULT]):
        redrawn = {name: files[name] for name in _earlier_files(folder, []) if name in files}
        write_files(folder, redrawn, replaced=list(redrawn))


def read_part(path: Path) -> dict[str, Any]:
    """One file of an unfinished run. It is empty if that is missing or damaged."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def unfinished_sweep(directory: Path) -> str | None:
    """The fingerprint of the sweep that was interrupted here."""
    return read_part(directory / PROGRESS / MANIFEST).get("ictourney_sweep")


def discard(directory: Path) -> None:
    if unfinished_sweep(directory):
        clear_leftovers(directory / PROGRESS, PROGRESS_NAME)
        # The manifest goes last, so that what a kill leaves behind is still known to be ours.
        for path in sorted((directory / PROGRESS).iterdir(), key=lambda path: path.name == MANIFEST):
            if PROGRESS_NAME.fullmatch(path.name):
                path.unlink()
        with contextlib.suppress(OSError):
            (directory / PROGRESS).rmdir()
