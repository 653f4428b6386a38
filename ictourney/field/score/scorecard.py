"""The answer of `score`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ictourney.field.score import words
from ictourney.field.score.tables import Card
from ictourney.report.blocks import Block
from ictourney.report.terminal import as_text
from ictourney.stats.rows import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_NOT_IN_JSON = ("score_rows", "mean_rows", "context")


@dataclass(frozen=True, repr=False)
class Scorecard(Card):
    """What `score` gives: who won a real trial, by how much, and how far to trust it.

    docs/reference/field.md describes each member.

    >>> import numpy as np, pandas as pd
    >>> sales = np.random.default_rng(0).poisson([5, 3] * 200)
    >>> card = ictourney.score(pd.DataFrame({"vendor": ["A", "B"] * 200, "sales": sales}), "vendor", "sales")
    >>> card.winner, card.decisive, card.lead["over"], card.means.units.tolist()
    ('A', True, 'B', [200, 200])
    """

    @property
    def scores(self) -> pd.DataFrame:
        """A row for each agent, with its corrected figures."""
        figures = ("estimate", "low", "high", "score")
        return pd.DataFrame(self._tables()["scores"]).astype(dict.fromkeys(figures, float))

    @property
    def means(self) -> pd.DataFrame:
        """A row for each agent and the holdout, with its plain figures."""
        figures = ("mean", "low", "high", "lift", "lift_low", "lift_high")
        return pd.DataFrame(self._tables()["means"]).astype(dict.fromkeys(figures, float))

    @property
    def notes(self) -> list[str]:
        """All that there is to say."""
        return words.all_notes(self)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        members = {name: value for name, value in vars(self).items() if name not in _NOT_IN_JSON}
        return members | {"notes": self.notes} | self._tables()

    def plot(self, *, ax: "Axes | None" = None, title: bool = True) -> "Figure":
        """Each agent's plain mean with its interval, in `ax` if that is given."""
        from ictourney.field.score import plots

        return plots.means(self, ax, title)

    def save(self, directory: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Write a page to send round, which holds no unit's id and not the assignment's random seed."""
        from ictourney.tournaments.files import save_page

        counts = None if self.units is None else {kind: len(ids) for kind, ids in self.units.items()}
        data = self.to_dict() | {"units": counts}
        return save_page("score", words.story(self), self.plot(), self._tables(), data, directory, force)

    def blocks(self) -> list[Block]:
        return words.terminal_blocks(self)

    def __repr__(self) -> str:
        return as_text(self.blocks())

    def _tables(self) -> dict[str, list[Row]]:
        return {
            "means": [row.columns() for row in self.mean_rows],
            "scores": [row.columns() for row in self.score_rows],
        }
