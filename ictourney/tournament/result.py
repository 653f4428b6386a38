"""The result of a tournament, in Python."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ictourney.report.story import tell
from ictourney.report.terminal import as_text
from ictourney.results import folder
from ictourney.results.record import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """Tidy tables as DataFrames, and all that is needed to print, draw and save them."""

    def __init__(self, record: Record) -> None:
        self._record = record

    @cached_property
    def designs(self) -> pd.DataFrame:
        return self._record.frame("designs")

    @cached_property
    def win_rates(self) -> pd.DataFrame:
        return self._record.frame("win_rates")

    @cached_property
    def deviations(self) -> pd.DataFrame:
        return self._record.frame("deviations")

    @cached_property
    def actions(self) -> pd.DataFrame:
        return self._record.frame("actions")

    @cached_property
    def agents(self) -> pd.DataFrame:
        return self._record.frame("agents")

    @cached_property
    def equilibria(self) -> pd.DataFrame:
        """Empty unless this is an audit."""
        return self._record.frame("equilibria")

    @property
    def notes(self) -> list[str]:
        return list(self._record.notes)

    @property
    def recommendation(self) -> str:
        return self._record.advice.words

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._record.to_json(drawing=False)

    def plot(self, kind: str | None = None) -> "Figure":
        """One of "profits", "win-rates", "network", "sweep" and "heat-map"; by default the main one."""
        from ictourney.report.plots import draw

        return draw(self._record, kind)

    def save(self, directory: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Write JSON, CSV files, plots and the report. Only `force` replaces an earlier result."""
        from ictourney.report.files import files_of

        return folder.save(self._record, files_of(self._record), directory, force)

    def _repr_html_(self) -> str:
        from ictourney.report.html import notebook_html

        return notebook_html(self._record)

    def __repr__(self) -> str:
        return as_text(tell(self._record))


def load_result(directory: str | os.PathLike[str]) -> Result:
    """Open a saved result from its folder or its `result.json`."""
    return Result(folder.load(directory, tell))
