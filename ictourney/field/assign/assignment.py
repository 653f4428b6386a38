"""A real assignment, and its files."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ictourney.report.escaping import csv_text
from ictourney.report.storage.writing import clear_leftovers, locked, write_files
from ictourney.support.errors import InputError

HOLDOUT_LABEL = "holdout"
PRIVATE_FILE = "private-assignment.csv"
_OUR_NAME = re.compile(r"(private-assignment|sheet-.*)\.csv")


@dataclass(frozen=True)
class Assignment:
    """What `assign` gives, and `score` takes.

    `private` and `random_seed` are for the experimenter alone. `sheets` has, for each agent, what the
    design discloses.

    >>> import pandas as pd
    >>> roster = pd.DataFrame({"id": range(40), "town": ["east", "west"] * 20})
    >>> [path.name for path in ictourney.assign(roster, ["A", "B"], group="town").save("trial")]
    ['private-assignment.csv', 'sheet-A.csv', 'sheet-B.csv']
    """

    private: pd.DataFrame = field(repr=False)
    sheets: dict[str, pd.DataFrame] = field(repr=False)
    random_seed: int = field(repr=False)
    notes: list[str]

    def save(self, directory: str | os.PathLike[str]) -> list[Path]:
        """Write the private file and each agent's sheet, all or none. Nothing is ever overwritten."""
        stems = [re.sub(r"[^\w-]+", "_", agent)[:60] for agent in self.sheets]
        if len({stem.casefold() for stem in stems}) < len(stems):
            stems = [f"{number}-{stem}" for number, stem in enumerate(stems, start=1)]
        names = [PRIVATE_FILE, *(f"sheet-{stem}.csv" for stem in stems)]
        frames = [self.private, *self.sheets.values()]
        files = {
            name: csv_text(list(frame.columns), frame.itertuples(index=False)).encode()
            for name, frame in zip(names, frames, strict=True)
        }
        folder = Path(directory)
        paths = [folder / name for name in names]
        with locked(folder):
            clear_leftovers(folder, _OUR_NAME)
            for path in filter(os.path.lexists, paths):
                raise InputError(
                    f"{path}: this file exists, and an assignment is never overwritten. Choose another "
                    "folder."
                )
            try:
                write_files(folder, files, secret=[PRIVATE_FILE])
            except KeyboardInterrupt as stop:
                if paths[0].exists():
                    stop.add_note(f"The assignment was saved in {folder}.")
                raise
        return paths
