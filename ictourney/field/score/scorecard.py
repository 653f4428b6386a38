"""The answer of `score`."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ictourney.field.score.tables import Context
from ictourney.field.score.words import story, terminal_blocks
from ictourney.report.blocks import Block
from ictourney.report.terminal import as_text
from ictourney.stats.rows import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_JSON_NAMES = {"_rows": "scores", "_means": "means"}


@dataclass(frozen=True, repr=False)
class Scorecard:
    """What `score` gives: who won a real trial, by how much, and how far to trust it.

    `winner` has the top score, and `lead` is how much more each of its customers bought. `decisive` says
    whether that is clear; `reasons` says what stands against it, `flags` what would cure that, and `passed`
    lists the checks that do not. `means` has the plain means, and `scores` the corrected ones.

    `chance_ahead` is the one-sided confidence that the lead is above 0. With equal agents it passes 0.975 in
    one trial of twenty. It is not the probability that the winner is the better agent.

    >>> import numpy as np, pandas as pd
    >>> sales = np.random.default_rng(0).poisson([5, 3] * 200)
    >>> card = ictourney.score(pd.DataFrame({"vendor": ["A", "B"] * 200, "sales": sales}), "vendor", "sales")
    >>> card.margin["over"], card.means.units.tolist()
    ('B', [200, 200])
    """

    winner: str  # always the top score
    decisive: bool  # whether its lead over every other agent is clear, with no reason to doubt it
    margin: Row  # over, value, low, high: its lead in score over the runner-up
    gamma: Row | None  # value, low, high, if there was a holdout
    notes: list[str]  # the reasons first, and then the warnings
    _rows: list[Row]
    reasons: list[str] = field(default_factory=list)  # why no lead can be called clear
    warnings: list[str] = field(default_factory=list)  # those that leave the winner standing
    passed: list[str] = field(default_factory=list)  # the checks
    units: dict[str, list[str]] | None = (
        None  # with an assignment: unknown, relabelled, repeated, missing ids
    )
    lottery: Row | None = None  # scale, chances, clipped, random_seed, winner
    _means: list[Row] = field(default_factory=list)
    chance_ahead: float | None = None
    lead: Row = field(
        default_factory=dict
    )  # as `margin`, but in sales for each unit, and at the `level` given
    flags: list[str] = field(default_factory=list)
    rows: Row = field(default_factory=dict)  # of the file: read, left_out for each reason, counted
    scored: Row = field(default_factory=dict)  # file, design, outcome, order, filters, cap, looks
    _context: Context = field(default_factory=Context)

    @property
    def scores(self) -> pd.DataFrame:
        """A row for each agent: `units`, `missing`, `estimate`, `low`, `high` and `score`."""
        return pd.DataFrame(self._rows).astype(dict.fromkeys(("estimate", "low", "high", "score"), float))

    @property
    def means(self) -> pd.DataFrame:
        """A row for each agent and the holdout: `units`, `buyers`, the plain `mean`, and its `lift`."""
        figures = ("mean", "low", "high", "lift", "lift_low", "lift_high")
        return pd.DataFrame(self._means).astype(dict.fromkeys(figures, float))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {_JSON_NAMES.get(key, key): value for key, value in vars(self).items() if key != "_context"}

    def plot(self, *, ax: "Axes | None" = None, title: bool = True) -> "Figure":
        """Each agent's plain mean with its interval, in `ax` if that is given."""
        from ictourney.field.score import plots as trials

        return trials.means(self._means, f"{self.scored['outcome']} for each {self._context.unit}", ax, title)

    def save(self, directory: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Write a page to send round, which holds no unit's id and not the assignment's random seed."""
        from ictourney.tournaments.files import save_page

        counts = None if self.units is None else {kind: len(ids) for kind, ids in self.units.items()}
        data = self.to_dict() | {"units": counts}
        tables = {"means": self._means, "scores": self._rows}
        return save_page("score", story(self), self.plot(), tables, data, directory, force)

    def blocks(self) -> list[Block]:
        return terminal_blocks(self)

    def __repr__(self) -> str:
        return as_text(self.blocks())
