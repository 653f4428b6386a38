"""The answer of `score`."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ictourney.analysis.formatting import amount
from ictourney.analysis.rows import Row, figure_in
from ictourney.inputs.cautions import Caution
from ictourney.inputs.errors import listing
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.terminal import as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_THIS_RUN = '"Clear" speaks of this run of the campaigns: another may spread differently.'


@dataclass(frozen=True, repr=False)
class Scorecard:
    """What `score` gives: who won a real trial, by how much, and how far to trust it.

    `winner` has the top score, and `margin` is its lead. `decisive` says whether that is clear; `reasons`
    says what stands against it, and `passed` lists the checks that do not.

    >>> import numpy as np, pandas as pd
    >>> sales = np.random.default_rng(0).poisson([5, 3] * 200)
    >>> card = ictourney.score(pd.DataFrame({"vendor": ["A", "B"] * 200, "sales": sales}), "vendor", "sales")
    >>> card.margin["over"], card.scores.units.tolist()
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
        None  # with an assignment: unknown, relabelled, repeated and missing ids
    )
    lottery: Row | None = None  # scale, chances, clipped, random_seed, winner

    @property
    def scores(self) -> pd.DataFrame:
        """A row for each agent: `units`, `missing`, `estimate`, `low`, `high` and `score`."""
        return pd.DataFrame(self._rows).astype(dict.fromkeys(("estimate", "low", "high", "score"), float))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {("scores" if key == "_rows" else key): value for key, value in vars(self).items()}

    def plot(self, *, ax: "Axes | None" = None, title: bool = True) -> "Figure":
        """Each agent's estimate with its interval, in `ax` if that is given."""
        from ictourney.report.plots import trials

        return trials.estimates(self._rows, ax, title)

    def save(self, directory: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Write a page to send round, which holds no unit's id and not the assignment's random seed."""
        from ictourney.report.files import save_page

        blocks = [
            *self._findings(),
            Paragraph("Checks that passed", "heading"),
            *(Paragraph(one, "item") for one in self.passed),
            *self._small_print(),
        ]
        counts = None if self.units is None else {kind: len(ids) for kind, ids in self.units.items()}
        data = self.to_dict() | {"units": counts}
        return save_page(
            "score", "Who won the trial", blocks, self.plot(), {"scores": self._rows}, data, directory, force
        )

    def blocks(self) -> list[Block]:
        examples = [
            f"Units {kind}: {listing(ids, 3)}."
            for kind, ids in (self.units or {}).items()
            if ids and self.reasons
        ]
        return [*self._findings(), *(Paragraph(one, "note") for one in examples), *self._small_print()]

    def _findings(self) -> list[Block]:
        rows = [
            [row["agent"], f"{row['units']:,}", f"{row['missing']:,}", amount(figure_in(row, "estimate"))]
            for row in self._rows
        ]
        return [
            *(Paragraph(Caution.of(reason), "warning") for reason in self.reasons),
            Paragraph(self._verdict(), "advice"),
            Grid("", ["Agent", "Units", "Missing", "Estimate"], rows),
            *(
                [Paragraph(f"Estimated gamma: {amount(figure_in(self.gamma, 'value'))}.")]
                if self.gamma
                else []
            ),
            *(Paragraph(Caution.of(warning), "warning") for warning in self.warnings),
        ]

    def _verdict(self) -> str:
        lead = f"whose score leads that of {self.margin['over']} by {amount(figure_in(self.margin, 'value'))}"
        if self.lottery:
            chances = listing(f"{agent} {chance:.1%}" for agent, chance in self.lottery["chances"].items())
            drawn = (
                f"The lottery drew {self.lottery['winner']}, with random seed "
                f"{self.lottery['random_seed']}, from the chances {chances}"
            )
            return (
                f"{drawn}{', which were clipped' * self.lottery['clipped']}. The top score is that of "
                f"{self.winner}, {lead}."
            )
        if self.margin["value"] == 0:
            return (
                f"No clear winner: the scores of {self.winner} and {self.margin['over']} are equal, "
                "so the data cannot tell them apart."
            )
        if self.reasons:
            return f"No clear winner: see the warning above. The top score is that of {self.winner}, {lead}."
        if self.decisive:
            return f"Winner: {self.winner}, {lead}. The lead is clear."
        return (
            "No clear winner: the data cannot tell the top agents apart. The top score is that of "
            f"{self.winner}, {lead}."
        )

    def _small_print(self) -> list[Block]:
        notes = self.notes[len(self.reasons) + len(self.warnings) :]
        return [Paragraph(note, "note") for note in [*notes, _THIS_RUN, "In brackets: 95% intervals."]]

    def __repr__(self) -> str:
        return as_text(self.blocks())
