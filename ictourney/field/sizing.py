"""The answer of `plan`."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ictourney.analysis.estimates import Figure as Estimated
from ictourney.analysis.formatting import VISIBLE, percent, share
from ictourney.analysis.rows import Row, figure_in
from ictourney.inputs.errors import listing
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.given_story import given_blocks
from ictourney.report.terminal import as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def gaming(gamed: Estimated, tricks: Sequence[str]) -> Iterator[str]:
    if gamed.value >= VISIBLE:
        yield f"It is gamed: {share(gamed)} of play is a trick ({listing(tricks, 2)})."


@dataclass(frozen=True, repr=False)
class Sizing:
    """What `plan` gives: how large a trial each design needs.

    `key` is the setting that stands for size. `designs` has the size that meets the target `power` or
    `loss`, and `curve` has every size tried.

    >>> ictourney.plan("paper-3g").key
    'market.units'
    """

    power: float
    key: str  # the setting that stands for size: market.units, market.rate or market.length
    notes: list[str]
    _designs: list[Row]
    _curve: list[Row]
    loss: float | None = None  # if this, and not the power, was the target
    _given: Sequence[Row] = ()

    @property
    def designs(self) -> pd.DataFrame:
        """`size` is missing where none is enough, and `reason` then says why."""
        return pd.DataFrame(self._designs)

    @property
    def curve(self) -> pd.DataFrame:
        return pd.DataFrame(self._curve)

    def to_dict(self) -> dict[str, Any]:
        return {
            "power": self.power,
            "loss": self.loss,
            "key": self.key,
            "designs": self._designs,
            "curve": self._curve,
            "given": list(self._given),
            "notes": self.notes,
        }

    def plot(self, *, ax: "Axes | None" = None, title: bool = True) -> "Figure":
        """Each design's curve against the target, in `ax` if that is given."""
        from ictourney.report.plots import trials

        return trials.sizes(self._curve, self.key, self.loss or self.power, ax, title)

    def save(self, directory: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Write a page to send round, with its plot and tables."""
        from ictourney.report.files import save_page

        tables = {"designs": self._designs, "curve": self._curve}
        return save_page(
            "plan",
            "How large a trial to run",
            self.blocks(),
            self.plot(),
            tables,
            self.to_dict(),
            directory,
            force,
        )

    def blocks(self) -> list[Block]:
        blocks: list[Block] = []
        name, heading = ("power", "Picks the best agent") if self.loss is None else ("loss", "Loses")
        for row in self._designs:
            points = [point for point in self._curve if point["design"] == row["design"]]
            # Where the curve is flat, its first point stands for the rest.
            shown = [next(flat) for _, flat in groupby(points, key=lambda point: round(point[name], 3))]
            curve = [[f"{point['size']:,.12g}", percent(figure_in(point, name))] for point in shown]
            blocks += [
                Paragraph(f"{row['design']}: {self._answer(row)}", "advice"),
                Grid("", [self.key, heading], curve),
            ]
        return [*blocks, *given_blocks(self._given), *(Paragraph(note, "note") for note in self.notes)]

    def _answer(self, row: Row) -> str:
        if row["size"] is None:
            target = (
                f"gives {100 * self.power:g}%" if self.loss is None else f"loses at most {100 * self.loss:g}%"
            )
            return f"No size {target}. {row['reason']}"
        setting = f"{self.key} = {row['size']:.12g}"
        if self.loss is None:
            return f"{setting} picks the best agent {percent(figure_in(row, 'power'))} of the time."
        tricks = gaming(figure_in(row, "gamed"), row["tricks"])
        return " ".join([f"{setting} loses {percent(figure_in(row, 'loss'))}.", *tricks])

    def __repr__(self) -> str:
        return as_text(self.blocks())
