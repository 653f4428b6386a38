"""Open a roster or an export, from a file or a DataFrame, and take the rows that the later steps pass on."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ictourney.field.findings import Aside
from ictourney.field.orders.columns import (
    LABELS,
    UNIT_HEADING,
    labels_at,
    plain_ids,
)
from ictourney.networks.formats import headings
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.errors import InputError, counted, listing, require_known
from ictourney.support.tables.frames import frame_table, with_index
from ictourney.support.tables.numbers import MISSING, is_number, looks_numeric
from ictourney.support.tables.reading import TableOptions, read_table
from ictourney.support.tables.table import Column, Table, ragged, simplified
from ictourney.support.tables.text import File, read_file


@dataclass(frozen=True)
class Rows:
    """At first a row is a line of the file. Later it is an order, and in the end a unit."""

    table: Table
    places: Ints  # [row]: the table's row that it came from, or the first of them
    labels: dict[str, Column]  # any of agent, group, block, cluster and unit
    outcomes: Floats
    before: Floats | None = None
    left_out: tuple[str, ...] = field(default=(), kw_only=True)  # told beside an error that it may cause

    def __len__(self) -> int:
        return len(self.outcomes)

    @property
    def has_repeated_units(self) -> bool:
        return "unit" in self.labels and len(self.labels["unit"].values) < len(self)

    def where(self, row: int) -> str:
        return f"{self.table.row_word} {self.table.lines[self.places[row]]}"

    def refusal(self, words: str) -> InputError:
        return InputError(" ".join([f"{self.table.name}: {words}", *self.left_out]))

    def column(self, index: int) -> Column:
        """Any column of the table, in these rows."""
        (whole,) = self.table.columns(index)
        return Column(whole.codes[self.places], whole.values)

    def only(self, kept: Bools | Ints) -> Self:
        labels = {what: column.only(kept) for what, column in self.labels.items()}
        before = None if self.before is None else self.before[kept]
        return replace(
            self, places=self.places[kept], labels=labels, outcomes=self.outcomes[kept], before=before
        )

    def relabelled(self, **labels: Column) -> Self:
        return replace(self, labels=self.labels | labels)

    def without_labels(self, *dropped: str) -> Self:
        return replace(self, labels={what: one for what, one in self.labels.items() if what not in dropped})

    def having(self, what: str, values: list[str]) -> Bools:
        column = self.labels[what]
        wanted = set(values)
        return np.array([value in wanted for value in column.values], dtype=bool)[column.codes]


class Export(NamedTuple):
    """A table of outcomes, as a shop or a spreadsheet wrote it, with the options that say how to read it."""

    table: Table
    columns: dict[str, int]  # by their part, such as "outcome" or "unit"
    where: Sequence[str] = ()
    refund: Sequence[str] = ()
    settled: Sequence[str] = ()  # the headings of the columns that are right as they stand
    decimal: str | None = None
    date_order: str | None = None

    def heading(self, part: str) -> str:
        return self.table.heading(self.columns[part])

    @property
    def other_columns(self) -> list[int]:
        return [column for column in range(self.table.width) if column not in self.columns.values()]

    def notes(self) -> list[Aside]:
        """What the reader assumed."""
        table = self.table
        numeric = [self.columns[part] for part in ("outcome", "before") if part in self.columns]
        on_numbers = [table.number_notes[column] for column in numeric if column in table.number_notes]
        notes = [*table.notes, *on_numbers]
        if comments := [row.line for row in table.comments if row.line > table.lines[0]]:
            notes.append(f"{counted(len(comments), 'line')} skipped as comments, first line {comments[0]}")
        return [Aside(f"{table.name}: {note}.") for note in notes]

    def rows(self, kept: Ints | None) -> Rows:
        """Numbers are read only now, so that a row which was filtered out may hold anything."""
        table = self.table
        labels = {what: labels_at(table, at) for what, at in self.columns.items() if what in LABELS}
        if "unit" in self.columns:
            labels["unit"] = plain_ids(labels_at(table, self.columns["unit"]))
        if kept is not None:
            labels = {what: column.only(kept) for what, column in labels.items()}
        outcomes = self._numbers("outcome", kept)
        before = self._numbers("before", kept) if "before" in self.columns else None
        return Rows(table, np.arange(len(table)) if kept is None else kept, labels, outcomes, before)

    def _numbers(self, part: str, kept: Ints | None) -> Floats:
        try:
            return self.table.numbers_at(self.columns[part], self.decimal, kept)
        except InputError:
            self._require_one_table()
            raise

    def _require_one_table(self) -> None:
        """A second one starts with a row of words, after an empty line or with one of the same headings."""
        table = self.table
        (cells,) = table.columns(self.columns["outcome"])
        is_word = np.array([cell.replace(" ", "").isalpha() and not is_number(cell) for cell in cells.values])
        is_word &= ~np.isin(cells.values, MISSING)
        for row in np.flatnonzero(is_word[cells.codes])[:1].tolist():
            own = [column.values[column.codes[row]] for column in table.columns(*range(table.width))]
            is_after_a_gap = row > 0 and table.lines[row] > table.lines[row - 1] + 1
            if set(own) & set(table.header or []) - {""} or (
                is_after_a_gap and not re.search(r"\d", "".join(own))
            ):
                raise InputError(
                    f"{table.place(row)}: another table starts here, with the headings {listing(own, 4)}. "
                    "The file has several tables, so keep only one, or put all rows under one heading."
                ) from None


def open_table(source: Any, wanted: Sequence[object], reading: dict[str, Any]) -> Table:
    """`wanted` holds the columns that the caller named, which show where the header is."""
    require_known(reading, TableOptions.__dataclass_fields__)
    if isinstance(source, Table):  # which is being read again, in another way
        return source
    if isinstance(source, pd.DataFrame):
        given = [option for option, value in reading.items() if value is not None]
        notes = [f"the option {option} was not used, since it is for files" for option in given]
        table = replace(frame_table("the DataFrame", source), notes=notes)
    elif isinstance(source, str | os.PathLike):
        names = {simplified(str(name)) for name in wanted if name is not None and not str(name).isdecimal()}
        table = _read(read_file(os.fspath(source)), TableOptions(**reading), names, any(wanted))
    else:
        raise InputError(f"A {type(source).__name__} is not a table. Give a path or a pandas DataFrame.")
    if not len(table) or not (table.header or table.head):
        raise InputError(f"{table.name}: there is a header but no rows. Check the export.")
    return with_index(table)


def _read(file: File, options: TableOptions, names: set[str], has_columns: bool) -> Table:
    """Find the header: the row that holds one of these `names`, or else a heading for ids."""

    def is_header(cells: list[str]) -> bool:
        return bool(names & set(map(simplified, cells)) if names else headings.matching(cells, UNIT_HEADING))

    # A bare list of names is not split at its spaces.
    table = headings.below_titles(read_table(file, options, is_header, splits_at_spaces=has_columns))
    if table.header is not None:
        return table
    may_have_header = options.header is not False
    row = headings.find_header(table, is_header) if may_have_header else None
    if row is None:
        if names and may_have_header and (commented := headings.commented_header(table, is_header)):
            return replace(table, header=commented)
        if table.above and is_header(table.above[-1].cells):
            raise ragged(table.name, table.above[-1], table.width)
    if row is not None or (may_have_header and (options.header or names or _starts_with_header(table))):
        table = table.with_header(row or 0)
    first_cells = (cells[0] for cells in table.head)
    return replace(table, notes=table.notes + headings.title_notes(table, first_cells))


def _starts_with_header(table: Table) -> bool:
    """Whether the first row is unlike those below it. Where that is not plain, the user must say."""

    def shape(cell: str) -> str:
        return re.sub(r"\d+", "0", cell)

    first = table.head[0]
    below = list(zip(*table.head[1:], strict=True))  # [column][row]
    is_alike = any(shape(cell) in map(shape, cells) for cell, cells in zip(first, below, strict=False))
    if is_alike or any(map(looks_numeric, first)):
        return False
    if any(all(re.search(r"\d", cell) for cell in cells) for cells in below):
        return True
    raise headings.doubtful_header(table, "a header or a customer")
