"""The answer of `score`."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ictourney.analysis.figures import amount
from ictourney.analysis.rows import Row
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.terminal import as_text


@dataclass(frozen=True, repr=False)
class Scorecard:
    winner: str  # always the top score
    decisive: bool  # whether its lead over every other agent has a 95% interval above zero
    margin: Row  # over, value, low, high: its lead in score over the runner-up
    gamma: Row | None  # value, low, high, if there was a holdout
    notes: list[str]
    _rows: list[Row]

    @property
    def scores(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows).astype(dict.fromkeys(("estimate", "low", "high", "score"), float))

    def to_dict(self) -> dict[str, Any]:
        return {
            "winner": self.winner,
            "decisive": self.decisive,
            "scores": self._rows,
            "margin": self.margin,
            "gamma": self.gamma,
            "notes": self.notes,
        }

    def blocks(self) -> list[Block]:
        rows = [
            [row["agent"], f"{row['units']:,}", f"{row['missing']:,}", amount(row, "estimate", "")]
            for row in self._rows
        ]
        lead = amount(self.margin, "value", "")
        words = f"Winner: {self.winner}, whose score leads that of {self.margin['over']} by {lead}."
        words += " The lead is clear." if self.decisive else " But the data cannot tell the top agents apart."
        gamma = [Paragraph(f"Estimated gamma: {amount(self.gamma, 'value', '')}.")] if self.gamma else []
        notes = [Paragraph(note, "note") for note in [*self.notes, "In brackets: 95% intervals."]]
        return [
            Grid("", ["Agent", "Units", "Missing", "Estimate"], rows),
            *gamma,
            Paragraph(words, "advice"),
            *notes,
        ]

    def __repr__(self) -> str:
        return as_text(self.blocks())
