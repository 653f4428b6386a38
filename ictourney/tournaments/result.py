"""The result of a tournament, in Python."""

import json
import os
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ictourney.play.options import Options
from ictourney.report.storage import folder
from ictourney.report.storage.folder import (
    RESULT,
    Directory,
)
from ictourney.report.storage.writing import UNFINISHED
from ictourney.report.terminal import as_text
from ictourney.support.errors import InputError
from ictourney.support.tables.text import read_file
from ictourney.tournaments.record import COLUMNS, FORMAT, Record
from ictourney.tournaments.story import tell

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _table(name: str) -> "cached_property[pd.DataFrame]":
    """Empty where the job has no such table."""
    return cached_property(lambda result: result._record.frame(name))


class Result:
    """What a job found. Print it to read the advice.

    Its tables are DataFrames, empty where the job has none: `decision`, `designs`, `win_rates`,
    `deviations`, `actions`, `agents`, `given`, `equilibria`, `standings`, `matches`, `learning`,
    `leaderboard`, `opponents`, `forfeits`, `options`, `thirds` and `campaigns`.

    >>> result = ictourney.compare("paper-3g")
    >>> result.designs.set_index("design").verdict.to_dict()
    {'two-group': 'no-gain-found', 'single-test-set': 'gameable'}
    """

    designs = _table("designs")
    win_rates = _table("win_rates")
    deviations = _table("deviations")
    actions = _table("actions")
    agents = _table("agents")
    equilibria = _table("equilibria")
    decision = _table("decision")
    given = _table("given")
    standings = _table("standings")
    matches = _table("matches")
    learning = _table("learning")
    leaderboard = _table("leaderboard")
    opponents = _table("opponents")
    forfeits = _table("forfeits")
    options = _table("options")
    thirds = _table("thirds")
    campaigns = _table("campaigns")

    def __init__(self, record: Record) -> None:
        self._record = record

    @property
    def notes(self) -> list[str]:
        """What was assumed, and the warnings."""
        return list(self._record.notes)

    @property
    def recommendation(self) -> str:
        """The advice, in words. It starts with the `headline`."""
        return self._record.advice.words

    @property
    def headline(self) -> str:
        """What to do, and why."""
        return self._record.advice.headline

    @property
    def recommended(self) -> str | None:
        """The design that the advice names, if it names one. For an appraisal it is the `option`."""
        return self._record.advice.design

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._record.to_json(whole=False)

    def plot(
        self,
        kind: str | None = None,
        *,
        ax: "Axes | None" = None,
        title: bool = True,
        panel: str | None = None,
    ) -> "Figure":
        """A matplotlib figure: by default the job's main one, or else the `kind` named.

        A comparison has "profits", "decision", "win-rates" and "network"; a sweep "sweep" and "heat-map"; a
        league "ranking", "head-to-head", "learning" and "leaderboard"; an appraisal "money".

        One panel can be drawn into your own `ax`, which keeps its fonts. For a sweep that is the "loss",
        unless `panel` is "profit", "max_profit", "power", "hires_best" or "gamed". Where a plot has a
        panel for each design, `panel` is the design's name.
        """
        from ictourney.tournaments.drawing import draw

        return draw(self._record, kind, ax, title, panel)

    def save(self, directory: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Write JSON, CSV files, plots and the report. Only `force` replaces an earlier result."""
        from ictourney.tournaments.files import files_of

        return folder.save(self._record.to_json(), files_of(self._record), directory, force)

    def _repr_html_(self) -> str:
        from ictourney.report.html import notebook_html

        return notebook_html(tell(self._record))

    def __repr__(self) -> str:
        return as_text(tell(self._record))


def load_result(directory: str | os.PathLike[str]) -> Result:
    """Give the `Result` that was saved in a folder, or in its `result.json`.

    >>> folder = ictourney.run("paper-3g").save("saved")
    >>> list(ictourney.load_result(folder).agents.agent)
    ['a', 'b']
    """
    return Result(load(directory, tell))


def saved(play: Callable[[], Record], options: Options, names: Iterable[str]) -> Result:
    """Play a job, and save it if the options say where. A folder that cannot take it is refused first."""
    out = options.get("out")
    force = options.get("force", False)
    with folder.claimed(out, force, names):
        result = Result(play())
        if out is not None:
            result.save(out, force=force)
    return result


def load(directory: Directory, try_out: Callable[[Record], object]) -> Record:
    """`try_out` uses the record, so that any damage shows now."""
    path = Path(directory) / RESULT if Path(directory).is_dir() else Path(directory)
    if not path.exists() and (path.parent / UNFINISHED).exists():
        raise InputError(f"{path.parent}: a job was stopped while it saved here. Run that job again.")
    text = read_file(path).text()[0]
    try:
        data = json.loads(text)
        if data["format"] > FORMAT:
            raise InputError(
                f"{path}: this result has format {data['format']}, which is newer than the format {FORMAT} "
                "that this version reads. Upgrade ictourney to open it."
            )
        if data.get("command") in ("score", "plan"):
            raise InputError(
                f"{path}: {data['command']} wrote this, and its page is final. Open report.html beside it."
            )
        record = Record.from_json(data)
        for table, rows in record.tables.items():
            if missing := {column for row in rows for column in COLUMNS[table] if column not in row}:
                raise KeyError(min(missing))
        try_out(record)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path}: this is not a whole ictourney result ({type(error).__name__}: {error}). "
            "Give a folder that --out wrote, or run the job again with --force."
        ) from None
    return record
