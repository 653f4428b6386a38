"""Step 1: open the file, and find the columns."""

from typing import Any, NamedTuple

import numpy as np

from ictourney.field.score.private import LABELS, Private
from ictourney.field.score.remarks import Remarks
from ictourney.field.score.request import Request
from ictourney.field.score.rows import Rows
from ictourney.field.tables import labels_at, open_table
from ictourney.support.arrays import Ints
from ictourney.support.errors import counted
from ictourney.support.tables.table import Table, simplified


class Export(NamedTuple):
    """A table of outcomes, as a shop or a spreadsheet wrote it."""

    table: Table
    columns: dict[str, int]  # by their part, such as "outcome" or "unit"

    def heading(self, part: str) -> str:
        return self.table.heading(self.columns[part])

    @property
    def other_columns(self) -> list[int]:
        return [column for column in range(self.table.width) if column not in self.columns.values()]

    def rows(self, kept: Ints | None, decimal: str | None) -> Rows:
        """Numbers are read only now, so that a row which was filtered out may hold anything."""
        table = self.table
        labels = {
            what: labels_at(table, at) for what, at in self.columns.items() if what in (*LABELS, "unit")
        }
        if kept is not None:
            labels = {what: column.only(kept) for what, column in labels.items()}
        outcomes = table.numbers_at(self.columns["outcome"], decimal, kept)
        before = table.numbers_at(self.columns["before"], decimal, kept) if "before" in self.columns else None
        return Rows(table, np.arange(len(table)) if kept is None else kept, labels, outcomes, before)


def read(data: Any, request: Request, remarks: Remarks) -> Export:
    """With an assignment, the column of ids need not be named. What the reader assumed goes in the notes."""
    table = open_table(data, list(request.columns.values()), request.reading)
    columns = {part: table.find(name, part) for part, name in request.columns.items()}
    if request.private:
        columns = _found_by_assignment(table, columns, request.private) | columns

    numeric = [columns[part] for part in ("outcome", "before") if part in columns]
    notes = [
        *table.notes,
        *(table.number_notes[column] for column in numeric if column in table.number_notes),
    ]
    if comments := [row.line for row in table.comments if row.line > table.lines[0]]:
        notes.append(f"{counted(len(comments), 'line')} skipped as comments, first line {comments[0]}")
    remarks.notes += [f"{table.name}: {note}." for note in notes]
    return Export(table, columns)


def _found_by_assignment(table: Table, named: dict[str, int], private: Private) -> dict[str, int]:
    """The column of ids, and those with the private file's own headings, which are then held to it."""
    headings = set(map(simplified, table.header or []))
    shared = [what for what in LABELS if what in private.labels and what in headings and what not in named]
    columns = {what: table.find(what, what) for what in shared}
    if "unit" not in named:
        columns["unit"] = private.unit_column(table, taken=named.values())
    return columns
