"""The finished points of a sweep, kept as JSON until the whole result is saved."""

import contextlib
import json
import os
import re
from pathlib import Path
from typing import Any

from ictourney.inputs.errors import InputError
from ictourney.results.record import Findings

FOLDER = "sweep-progress"
_MANIFEST = "inputs.json"
_OUR_NAME = re.compile(r"(inputs|point-\d+)\.json|\..*\.partial")


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside the file and then swap, so that it is never seen half written."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another folder with --out."
        ) from None


def json_bytes(data: Any) -> bytes:
    return json.dumps(data, allow_nan=False).encode() + b"\n"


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
        # The manifest goes last, so that what a kill leaves behind is still known to be ours.
        for path in sorted((directory / FOLDER).iterdir(), key=lambda path: path.name == _MANIFEST):
            if _OUR_NAME.fullmatch(path.name):
                path.unlink()
        with contextlib.suppress(OSError):
            (directory / FOLDER).rmdir()


class Checkpoints:
    def __init__(self, directory: str | os.PathLike[str], fingerprint: str) -> None:
        self._directory = Path(directory)
        self._fingerprint = fingerprint
        self._folder = self._directory / FOLDER
        self.are_ours = unfinished_sweep(self._directory) == fingerprint

    def start(self) -> None:
        if self.are_ours:
            return
        discard(self._directory)
        if self._folder.is_file() or any(path.suffix != ".partial" for path in self._folder.glob("*")):
            raise InputError(
                f"{self._folder}: this did not come from ictourney. Choose another folder with --out."
            )
        write_atomically(self._folder / _MANIFEST, json_bytes({"ictourney_sweep": self._fingerprint}))

    def finished(self, points: int) -> dict[int, Findings]:
        """A point that is damaged, or from other inputs, is simply played again."""
        saved = {index: _read(self._folder / f"point-{index}.json") for index in range(points)}
        return {
            index: Findings.from_json(data["findings"])
            for index, data in saved.items()
            if data.get("inputs") == self._fingerprint
        }

    def keep(self, index: int, findings: Findings) -> None:
        write_atomically(
            self._folder / f"point-{index}.json",
            json_bytes({"inputs": self._fingerprint, "findings": findings.to_json()}),
        )
