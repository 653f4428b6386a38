"""The answer of `plan`."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ictourney.report.blocks import Block, Grid, Paragraph, Section, Story, titled
from ictourney.report.formatting import OF_POSSIBLE_SALES, percent, periods
from ictourney.report.terminal import as_text
from ictourney.stats.rows import Row, figure_in
from ictourney.support.errors import listing
from ictourney.support.notes import Caution
from ictourney.tournaments.compare.words import given_blocks
from ictourney.tournaments.plan.by_loss import gaming

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class _SizeWords(NamedTuple):
    verb: str
    size: str  # with a place for the number
    heading: str


_SIZES = {
    "market.units": _SizeWords("has", "{} customers", "Customers"),
    "market.length": _SizeWords("lasts", "{}", "Length"),
    "market.rate": _SizeWords(
        "lasts until", "a campaign adds {} purchases for each customer whom it reaches,", "Purchases added"
    ),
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
    _title: str = ""  # the scenario's
    _period: str = "period"
    _setting: Sequence[str] = ()  # those of the notes that say what the designs and the scenario are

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
        from ictourney.tournaments.plan import plots as trials

        answers = {row["design"]: row["size"] for row in self._designs if row["size"]}
        return trials.sizes(self._curve, answers, self.key, self.loss or self.power, ax, title)

    def save(self, directory: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Write a page to send round, with its plot and tables."""
        from ictourney.tournaments.files import save_page

        tables = {"designs": self._designs, "curve": self._curve}
        return save_page("plan", self._story(), self.plot(), tables, self.to_dict(), directory, force)

    def blocks(self) -> list[Block]:
        _, *answer_first = self._story().for_terminal()  # the scenario is named below the answer
        return answer_first

    def _story(self) -> Story:
        title = titled(self._title, "How large must the trial be?")
        question = (
            "We will try out the vendors, and hire the one whose customers buy most. In a small trial, luck "
            f"often picks the winner. How large must a trial be so that it {self._target_words()}?"
        )
        figures: list[Block] = []
        curves = []
        if self._needs_trial:
            answer = self._summary()
            figures += [Paragraph(f"{row['design']}: {self._answer(row)}") for row in self._designs]
            curves = [self._sizes_tried(row["design"]) for row in self._designs]
        else:  # every design then has the same reason
            answer = self._designs[0]["reason"]
        figures += given_blocks(self._given)
        figures += [Paragraph(note, "warning") for note in self.notes if isinstance(note, Caution)]
        figures += [Paragraph(note, "note") for note in self._setting]
        rest = [note for note in self.notes if not isinstance(note, Caution) and note not in self._setting]
        notes = [Paragraph(note, "note") for note in rest]
        sections = [
            Section("The sizes that were tried", curves),
            Section("How this was worked out", notes, is_printed=True),
        ]
        return Story(title, question, [Paragraph(answer, "advice")], figures, sections)

    def _summary(self) -> str:
        """Every design's answer in two sentences, since a reader may stop there."""
        sized = [f"{self._size_words(row)} under {row['design']}" for row in self._designs if row["size"]]
        failing = [row["design"] for row in self._designs if not row["size"]]
        target = self._target_words() + (" if none cheats" if self.loss is None else "")
        if not sized:
            return f"No trial {target}, under any of these designs."
        summary = f"The smallest trial that {target} {_SIZES[self.key].verb} {', or '.join(sized)}."
        return f"{summary} No size is enough under {listing(failing)}." if failing else summary

    def _size_words(self, row: Row) -> str:
        size = periods(row["size"], self._period) if self.key == "market.length" else f"{row['size']:,.12g}"
        return _SIZES[self.key].size.format(size)

    def _sizes_tried(self, design: str) -> Grid:
        name = "power" if self.loss is None else "loss"
        points = [point for point in self._curve if point["design"] == design]
        # Where the curve is flat, its first point stands for the rest.
        shown = [next(flat) for _, flat in groupby(points, key=lambda point: round(point[name], 3))]
        cells = [[f"{point['size']:,.12g}", percent(figure_in(point, name))] for point in shown]
        header = [_SIZES[self.key].heading, "Best wins if none cheats" if self.loss is None else "Sales lost"]
        return Grid(f"Under {design}", header, cells)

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
        return f"loses at most {100 * self.loss:g}% {OF_POSSIBLE_SALES}"

    def __repr__(self) -> str:
        return as_text(self.blocks())


def _how_sure(row: Row) -> Iterator[str]:
    """The interval of the size itself, which only a plan over the decision's setups has."""
    least = row.get("size_low")
    most = row.get("size_high")
    if least is None:
        return
    if most is None:
        yield (
            "The simulation cannot rule out that no size is enough. Raise decision.setups, the number of "
            "markets to simulate."
        )
    elif least < most:
        yield f"The size needed lies between {least:,.12g} and {most:,.12g}."
