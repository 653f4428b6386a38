"""The rows of a real trial, cleaned of what spreadsheets and R leave in them."""

import re
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ictourney.field.scoring.remarks import Remarks
from ictourney.field.tables import first_of_each
from ictourney.inputs.errors import InputError, counted, listing
from ictourney.inputs.numbers import GAPS
from ictourney.inputs.table import Column, Table, simplified
from ictourney.networks.network import lookalike_notes
from ictourney.runtime.arrays import Bools, Floats, Ints

_TOTAL = re.compile(r"(grand |sub ?-?)?totals?:?|sum|mean|average|overall|.+ total", re.IGNORECASE)
_WHOLE_FLOAT = re.compile(r"(-?\d+)\.0+")


@dataclass(frozen=True)
class Rows:
    table: Table
    places: Ints  # of each row in the table
    labels: dict[str, Column]  # any of agent, group, block, cluster and unit
    outcomes: Floats
    before: Floats | None = None
    left_out: tuple[str, ...] = field(default=(), kw_only=True)  # told beside an error that it may cause

    def where(self, row: int) -> str:
        return f"{self.table.row_word} {self.table.lines[self.places[row]]}"

    def refusal(self, words: str) -> InputError:
        return InputError(" ".join([f"{self.table.name}: {words}", *self.left_out]))

    def only(self, kept: Bools | Ints) -> Self:
        labels = {what: column.only(kept) for what, column in self.labels.items()}
        before = None if self.before is None else self.before[kept]
        return replace(
            self, places=self.places[kept], labels=labels, outcomes=self.outcomes[kept], before=before
        )

    def having(self, what: str, values: list[str]) -> Bools:
        column = self.labels[what]
        wanted = set(values)
        return np.array([value in wanted for value in column.values], dtype=bool)[column.codes]


def without_gaps(rows: Rows, keep_na: bool, holdout: str | None, remarks: Remarks) -> Rows:
    for what in rows.labels:
        gaps = [
            value
            for value in ("", *(() if keep_na else sorted(GAPS - {holdout})))
            if value in rows.labels[what].values
        ]
        if gaps:
            is_gap = rows.having(what, gaps)
            marked = listing(filter(None, gaps))
            words = (
                f"{counted(is_gap.sum(), 'row')} with no {what} left out, the first on "
                f"{rows.where(int(is_gap.argmax()))}."
            ) + f" If {marked} is a real {what}, pass --keep-na." * bool(marked)
            remarks.warnings.append(words)
            rows = replace(rows.only(~is_gap), left_out=(*rows.left_out, words))
    return rows


def with_tidy_labels(rows: Rows, remarks: Remarks) -> Rows:
    labels = dict(rows.labels)
    for what in [what for what in labels if what != "unit"]:
        values = labels[what].values
        known = set(values) if "." in "".join(values) else set()
        twins = {
            value: found[1]
            for value in known
            if (found := _WHOLE_FLOAT.fullmatch(value)) and found[1] in known
        }
        if twins:
            labels[what] = Column.merged(labels[what].codes, [twins.get(value, value) for value in values])
            remarks.warnings.append(
                f"{what.capitalize()} labels that differ only by a trailing .0 were read as one."
            )
        if what != "cluster":
            for note in lookalike_notes(labels[what].values, f"{what}s", fold_case=True):
                remarks.reasons.append(
                    f"{note.removeprefix('warning: ').replace('the', 'The', 1)}. Spell each one way."
                )
    return replace(rows, labels=labels)


def without_non_agents(rows: Rows, holdout: str | None, remarks: Remarks) -> Rows:
    """Leave out a spreadsheet's totals, and the held-out units of an assignment that were not announced."""
    arms = rows.labels["agent"]
    sizes = dict(zip(arms.values, np.bincount(arms.codes).tolist(), strict=True))
    others = [arm for arm in sizes if arm != holdout]
    totals = [
        arm
        for arm in others
        if _TOTAL.fullmatch(arm)
        and sizes[arm] <= max(len(sizes), 1)
        and 2 * sizes[arm] <= max(sizes.values())
    ]
    held = [arm for arm in others if simplified(arm) in ("holdout", "heldout")]
    for labels, words in (
        (totals, "look like totals, and were left out. If that is an agent, rename it."),
        (
            held,
            "are held out, so they are no agent and were left out. To estimate gamma from them, "
            f"pass --holdout {listing(held[:1])}.",
        ),
    ):
        if labels and len(set(others) - {*totals, *labels}) > 1:
            remarks.warnings.append(f"The rows labelled {listing(labels)} {words}")
            rows = rows.only(~rows.having("agent", labels))
    return rows


def folded(rows: Rows, fold: str) -> Rows:
    """One row for each unit. A mean skips the missing rows, and a sum with a missing row is missing."""
    units = rows.labels["unit"]
    if len(units.values) == len(units.codes):
        return rows
    firsts = first_of_each(
        replace(rows.table, lines=rows.table.lines[rows.places]), units, "unit", rows.labels
    )

    def mean(values: Floats) -> Floats:
        totals, counts = (np.bincount(units.codes, own) for own in (np.nan_to_num(values), ~np.isnan(values)))
        return np.asarray(np.divide(totals, counts, out=np.full(len(counts), np.nan), where=counts > 0))

    outcomes = (
        np.bincount(units.codes, rows.outcomes).astype(np.float64) if fold == "sum" else mean(rows.outcomes)
    )
    return replace(
        rows.only(firsts), outcomes=outcomes, before=None if rows.before is None else mean(rows.before)
    )
