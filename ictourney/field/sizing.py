"""The answer of `plan`."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ictourney.analysis.formatting import percent
from ictourney.analysis.rows import Row, figure_in
from ictourney.field.sizes.by_loss import gaming
from ictourney.inputs.errors import listing
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.given_story import given_blocks
from ictourney.report.terminal import as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIZE_WORDS = {
    "market.units": "{} customers",
    "market.length": "a length of {} periods",
    "market.rate": "a rate of {} purchases by each customer who is reached",
}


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
    _needs_trial: bool = True

    @property
    def designs(self) -> pd.DataFrame:
        """`size` is missing where none is enough, or no trial is needed. `reason` then says why."""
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

        answers = {row["design"]: row["size"] for row in self._designs if row["size"]}
        return trials.sizes(self._curve, answers, self.key, self.loss or self.power, ax, title)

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
        if self._needs_trial:
            answers: list[Block] = [Paragraph(self._summary(), "advice")]
            answers += [block for row in self._designs for block in self._about(row)]
        else:  # every design then has the same reason
            answers = [Paragraph(self._designs[0]["reason"], "advice")]
        return [*answers, *given_blocks(self._given), *(Paragraph(note, "note") for note in self.notes)]

    def _summary(self) -> str:
        """Every design's answer in two sentences, since a reader may stop there."""
        sized = [f"{self._size_words(row)} under {row['design']}" for row in self._designs if row["size"]]
        failing = [row["design"] for row in self._designs if not row["size"]]
        target = self._target_words() + (" if none cheats" if self.loss is None else " of the sales at stake")
        if not sized:
            return f"No trial {target}, under any of these designs."
        summary = f"The smallest trial that {target} has {', or '.join(sized)}."
        return f"{summary} No size is enough under {listing(failing)}." if failing else summary

    def _size_words(self, row: Row) -> str:
        size = f"{row['size']:,.12g}"
        return _SIZE_WORDS[self.key].format(size)

    def _about(self, row: Row) -> Iterator[Block]:
        """One design's answer, and its curve."""
        yield Paragraph(f"{row['design']}: {self._answer(row)}")
        name = "power" if self.loss is None else "loss"
        points = [point for point in self._curve if point["design"] == row["design"]]
        # Where the curve is flat, its first point stands for the rest.
        shown = [next(flat) for _, flat in groupby(points, key=lambda point: round(point[name], 3))]
        cells = [[f"{point['size']:,.12g}", percent(figure_in(point, name))] for point in shown]
        yield Grid("", [self.key, "Best wins if none cheats" if self.loss is None else "Sales lost"], cells)

    def _answer(self, row: Row) -> str:
        if row["size"] is None:
            return f"No size {self._target_words()}. {row['reason']}"
        setting = f"{self.key} = {row['size']:.12g}"
        if self.loss is not None:
            return " ".join([f"{setting} loses {percent(figure_in(row, 'loss'))}.", *gaming(row)])
        power = percent(figure_in(row, "power"))
        answer = f"{setting} picks the best vendor {power} of the time, if none cheats."
        return " ".join([answer, *_how_sure(row)])

    def _target_words(self) -> str:
        if self.loss is None:
            return f"picks the best vendor {100 * self.power:g}% of the time"
        return f"loses at most {100 * self.loss:g}%"

    def __repr__(self) -> str:
        return as_text(self.blocks())


def _how_sure(row: Row) -> Iterator[str]:
    """The interval of the size itself, which only a plan over the decision's setups has."""
    least = row.get("size_low")
    most = row.get("size_high")
    if least is None:
        return
    if most is None:
        yield "The simulation cannot rule out that no size is enough. Raise decision.setups."
    elif least < most:
        yield f"The size needed lies between {least:,.12g} and {most:,.12g}."
