"""The finished points of a sweep, kept as JSON until the whole result is saved."""

import os
from pathlib import Path

from ictourney.report.storage.folder import (
    MANIFEST,
    PROGRESS,
    PROGRESS_NAME,
    discard,
    read_part,
    unfinished_sweep,
)
from ictourney.report.storage.writing import clear_leftovers, json_bytes, write_files
from ictourney.support.errors import InputError, joined
from ictourney.tournaments.compare.tables import Findings
from ictourney.tournaments.sweep.fingerprint import Fingerprint


class Checkpoints:
    """With `afresh`, points that an earlier run left are discarded, even if they would still do."""

    def __init__(self, directory: str | os.PathLike[str], fingerprint: Fingerprint, afresh: bool) -> None:
        self._directory = Path(directory)
        self._fingerprint = fingerprint
        self._folder = self._directory / PROGRESS
        self.resumes = not afresh and unfinished_sweep(self._directory) is not None
        if self.resumes and (obstacle := self._obstacle()):
            raise InputError(
                f"{self._directory}: this folder holds an unfinished sweep that cannot be resumed, since "
                f"{obstacle}. Pass --force to start afresh, or choose another folder."
            )

    def start(self) -> None:
        clear_leftovers(self._folder, PROGRESS_NAME)
        if self.resumes:
            return
        discard(self._directory)
        if self._folder.is_file() or any(self._folder.glob("*")):
            raise InputError(
                f"{self._folder}: this did not come from ictourney. Choose another folder with --out."
            )
        manifest = {"ictourney_sweep": self._fingerprint.whole, "parts": self._fingerprint.parts}
        write_files(self._folder, {MANIFEST: json_bytes(manifest)})

    def finished(self, points: int) -> dict[int, Findings]:
        """A point that is damaged, or from other inputs, is simply played again."""
        saved = {index: read_part(self._folder / f"point-{index}.json") for index in range(points)}
        return {
            index: Findings.from_json(data["findings"])
            for index, data in saved.items()
            if data.get("inputs") == self._fingerprint.whole
        }

    def keep(self, index: int, findings: Findings) -> None:
        point = {"inputs": self._fingerprint.whole, "findings": findings.to_json()}
        write_files(self._folder, {f"point-{index}.json": json_bytes(point)})

    def what_was_kept(self, points: int) -> str:
        kept = (
            f"The finished points, {len(list(self._folder.glob('point-*.json'))):,} of {points:,}, are in "
            f"{self._directory}"
        )
        if unknowable := self._fingerprint.unknowable:
            return f"{kept}, but the sweep cannot be resumed, since {unknowable[0]}."
        return f"{kept}, and the same command resumes, without --force."

    def _obstacle(self) -> str | None:
        """A clause on why the points here may not be those of this sweep."""
        if self._fingerprint.unknowable:
            return self._fingerprint.unknowable[0]
        if unfinished_sweep(self._directory) == self._fingerprint.whole:
            return None
        then = read_part(self._folder / MANIFEST).get("parts")
        if not isinstance(then, dict):
            return "another version of ictourney began it"
        now = self._fingerprint.parts
        changed = [part for part in now if now[part] != then.get(part)]
        return f"there is a change in {joined(changed, 4) or 'the settings'}"
