"""The answer of `score`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ictourney.field.score import words
from ictourney.field.score.tables import TABLES, Card, DoubtRow, MeanRow, ScoreRow
from ictourney.report.job import Job, Plot, Report
from ictourney.stats.rows import flat

_NOT_IN_JSON = ("score_rows", "mean_rows", "doubt_rows", "context")


def _plots() -> Sequence[Plot[Card]]:
    from ictourney.field.score.plots import PLOTS

    return PLOTS


SCORE = Job("score", TABLES, words.story, _plots)


@dataclass(frozen=True, repr=False)
class Scorecard(Card, Report):
    """What `score` gives: who won a real trial, by how much, and how far to trust it.

    docs/reference/field.md describes each member.

    >>> import numpy as np, pandas as pd
    >>> sales = np.random.default_rng(0).poisson([5, 3] * 200)
    >>> card = ictourney.score(pd.DataFrame({"vendor": ["A", "B"] * 200, "sales": sales}), "vendor", "sales")
    >>> card.winner, card.decisive, card.lead["over"], card.means.units.tolist()
    ('A', True, 'B', [200, 200])
    """

    _job = SCORE

    @property
    def scores(self) -> pd.DataFrame:
        """A row for each agent, with its corrected figures."""
        figures = ("estimate", "low", "high", "score")
        return pd.DataFrame(flat(self.score_rows)).astype(dict.fromkeys(figures, float))

    @property
    def means(self) -> pd.DataFrame:
        """A row for each agent and the holdout, with its plain figures."""
        figures = ("mean", "low", "high", "lift", "lift_low", "lift_high")
        return pd.DataFrame(flat(self.mean_rows)).astype(dict.fromkeys(figures, float))

    @property
    def doubts(self) -> pd.DataFrame:
        """A row for each set of rows that may be repeats or no sales, with the flags that settle it."""
        return pd.DataFrame(flat(self.doubt_rows), columns=DoubtRow.columns_in([]))

    @property
    def notes(self) -> list[str]:
        """All that there is to say."""
        return words.all_notes(self)

    def _json(self, is_saved: bool) -> dict[str, Any]:
        data = {name: value for name, value in vars(self).items() if name not in _NOT_IN_JSON}
        if is_saved and self.units is not None:  # a folder is sent round, so it holds no unit's id
            data["units"] = {kind: len(ids) for kind, ids in self.units.items()}
        tables = {MeanRow.table: flat(self.mean_rows), ScoreRow.table: flat(self.score_rows)}
        tables[DoubtRow.table] = flat(self.doubt_rows)
        return data | {"notes": self.notes} | tables
