"""A real assignment, and its files."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ictourney.inputs.errors import InputError
from ictourney.report.escaping import csv_text

HOLDOUT_LABEL = "holdout"
PRIVATE_FILE = "private-assignment.csv"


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
        paths = [Path(directory) / name for name in (PRIVATE_FILE, *(f"sheet-{stem}.csv" for stem in stems))]
        for path in filter(os.path.lexists, paths):
            raise InputError(
                f"{path}: this file exists, and an assignment is never overwritten. Choose another folder."
            )
        frames = [self.private, *self.sheets.values()]
        made = list[Path]()
        partials = [path.with_name(f".{path.name}.{os.getpid()}.partial") for path in paths]
        try:
            Path(directory).mkdir(parents=True, exist_ok=True)
            for partial, frame in zip(partials, frames, strict=True):
                partial.touch(0o600 if frame is self.private else 0o666)
                partial.write_bytes(csv_text(list(frame.columns), frame.itertuples(index=False)).encode())
            for partial, path in zip(partials, paths, strict=True):
                path.touch(exist_ok=False)  # claims the name
                made.append(path)
                partial.replace(path)
        except BaseException as error:
            for path in (*partials, *made):
                with suppress(OSError):
                    path.unlink()
            if not isinstance(error, OSError):
                raise
            raise InputError(
                f"{directory}: cannot write here ({error.strerror}), so nothing was saved. Make "
                "room, or choose another folder."
            ) from None
        return paths
