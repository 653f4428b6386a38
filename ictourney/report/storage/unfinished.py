"""What a run that was stopped has left in its folder, so that it can resume."""

import contextlib
import json
import re
from pathlib import Path
from typing import Any

from ictourney.report.storage.writing import clear_leftovers

FOLDER = "sweep-progress"
_MANIFEST = "inputs.json"
_OUR_NAME = re.compile(r"(inputs|point-\d+)\.json")


def _read(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def unfinished_sweep(directory: Path) -> str | None:
    """The fingerprint of the sweep that was interrupted here."""
    return _read(directory / FOLDER / _MANIFEST).get("ictourney_sweep")


def discard(directory: Path) -> None:
    if unfinished_sweep(directory):
        clear_leftovers(directory / FOLDER, _OUR_NAME)
        # The manifest goes last, so that what a kill leaves behind is still known to be ours.
        for path in sorted((directory / FOLDER).iterdir(), key=lambda path: path.name == _MANIFEST):
            if _OUR_NAME.fullmatch(path.name):
                path.unlink()
        with contextlib.suppress(OSError):
            (directory / FOLDER).rmdir()
