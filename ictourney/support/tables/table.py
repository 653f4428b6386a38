"""A rectangle of text cells that remembers the line each row came from."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np

from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, RaggedError, counted, listing
from ictourney.support.tables.numbers import parse_numbers

_CELLS_WORTH_PANDAS = 100_000  # it is several times as fast, but takes a third of a second to import


class Row(NamedTuple):
    line: int
    cells: list[str]

    def padded(self, width: int) -> "Row":
        return Row(self.line, self.cells + [""] * (width - len(self.cells)))


def factorized(cells: Ints, size_hint: int | None = None) -> tuple[Ints, Ints]:
    """As `pandas.factorize`: each cell's code, and the distinct values in the order in which they appear."""
    if len(cells) >= _CELLS_WORTH_PANDAS:
        import pandas as pd

        return pd.factorize(cells, size_hint=size_hint)
    code_of: dict[object, int] = {}
    numbered = [code_of.setdefault(cell, len(code_of)) for cell in cells.tolist()]
    codes = np.array(numbered, dtype=np.intp)
    return codes, cells[first_appearances(codes)]


def renumbered(codes: Ints, count: int) -> tuple[Ints, Ints]:
    """Codes below `count`, numbered anew in the order in which they appear, and the old code of each."""
    first_row = np.empty(count, dtype=np.intp)
    rows = np.arange(len(codes))
    first_row[codes[::-1]] = rows[::-1]  # of several rows, the one that is assigned last stays
    old = codes[first_row[codes] == rows]
    new = np.empty(count, dtype=np.intp)
    new[old] = np.arange(len(old))
    return new[codes], old


class Column(NamedTuple):
    """Cells as codes into the distinct values, which are in order of first appearance."""

    codes: Ints
    values: list[str]

    @classmethod
    def of(cls, cells: Sequence[str] | Ints) -> "Column":
        codes, values = factorized(np.asarray(cells, dtype=object))
        distinct = values.tolist()
        stripped = [value.strip() for value in distinct]
        return cls(codes, distinct) if stripped == distinct else cls.merged(codes, stripped)

    @classmethod
    def merged(cls, codes: Ints, texts: Sequence[str]) -> "Column":
        """From codes into texts that may repeat."""
        distinct = cls.of(texts)
        return cls(distinct.codes[codes], distinct.values)

    def only(self, rows: Ints) -> "Column":
        """These rows, by their numbers or a mask."""
        codes, kept = renumbered(self.codes[rows], len(self.values))
        return Column(codes, [self.values[code] for code in kept.tolist()])

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))

    def cells(self) -> list[str]:
        return [self.values[code] for code in self.codes]


def first_appearances(codes: Ints) -> Ints:
    """The first row of each code, where codes are numbered in the order in which they appear."""
    highest = np.maximum.accumulate(codes)
    return np.flatnonzero(np.r_[len(codes) > 0, highest[1:] != highest[:-1]])


class Cells(Protocol):
    def column(self, index: int, skip: int) -> Column:
        """A column without its first rows."""

    def plain_numbers(self, index: int, skip: int, dot_is_decimal: bool = True) -> Floats | None:
        """The same as numbers, if they are plain and there is a quick way."""

    def all_differ(self, index: int, skip: int) -> bool:
        """A quick look, which may say no where it is not sure."""


@dataclass(frozen=True)
class ListedCells:
    rows: list[list[str]]

    def column(self, index: int, skip: int) -> Column:
        return Column.of([row[index] for row in self.rows[skip:]])

    def plain_numbers(self, index: int, skip: int, dot_is_decimal: bool = True) -> None:
        return None

    def all_differ(self, index: int, skip: int) -> bool:
        return False


def simplified(heading: str) -> str:
    """A heading without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", heading.casefold())


@dataclass(frozen=True)
class Table:
    name: str
    lines: Ints
    head: list[list[str]]  # the first rows, for telling what the table is
    source: Cells
    above: list[Row] = field(default_factory=list)  # rows before the table proper: titles, counts
    comments: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    delimiter: str = ","
    header: list[str] | None = None
    skipped: int = 0
    row_word: str = "line"
    # By column: what to say if it is read as numbers.
    number_notes: dict[int, str] = field(default_factory=dict)
    index_columns: Sequence[int] = ()  # those that were the index of a DataFrame
    unlabelled: Cells | None = None  # a Stata file's cells, with numbers in place of their labels
    hint: str = ""  # for when a column is not found

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return len(self.header or self.head[0])

    def line_of(self, row: int) -> str:
        return f"{self.row_word} {self.lines[row]}"

    def place(self, row: int) -> str:
        return f"{self.name}, {self.line_of(row)}"

    def without_rows(self, count: int) -> "Table":
        """Move the first rows up among those above the table."""
        moved = [Row(int(self.lines[row]), self.head[row]) for row in range(count)]
        return replace(
            self,
            lines=self.lines[count:],
            head=self.head[count:],
            above=self.above + moved,
            skipped=self.skipped + count,
        )

    def with_header(self, row: int = 0) -> "Table":
        if self.header is not None:  # its format gave it one
            return self
        rest = self.without_rows(row + 1)
        return replace(rest, header=self.head[row], above=rest.above[:-1])

    def columns(self, *wanted: int) -> list[Column]:
        return [self.source.column(index, self.skipped) for index in wanted]

    def numbers(self, column: Column, decimal: str | None = None, *, fractions: bool = False) -> Floats:
        values = parse_numbers(
            column.values,
            lambda code: self.place(column.first_row(code)),
            decimal,
            dot_is_usual=self.delimiter != ";",
            fractions=fractions,
            codes=column.codes,
        )
        return values[column.codes]

    def numbers_at(self, index: int, decimal: str | None = None, rows: Ints | None = None) -> Floats:
        """A column as numbers. Given some `rows`, it does not matter what the others hold."""
        dot_is_decimal = decimal == "." or (decimal is None and self.delimiter != ";")
        plain = self.source.plain_numbers(index, self.skipped, dot_is_decimal)
        if plain is not None:
            return plain if rows is None else plain[rows]
        (column,) = self.columns(index)
        if rows is None:
            return self.numbers(column, decimal)
        return replace(self, lines=self.lines[rows]).numbers(column.only(rows), decimal)

    def heading(self, index: int) -> str:
        """A name that `find` takes for this column."""
        header = self.header or []
        is_usable = header and simplified(header[index]) and header.count(header[index]) == 1
        return header[index] if is_usable else str(index + 1)

    def find(self, wanted: str | int, option: str) -> int:
        """The column with this heading, in any case, or else with this number, counted from 1."""
        wanted = str(wanted)
        header = self.header or []
        for spelling in (str.strip, simplified):
            matches = [
                index
                for index, heading in enumerate(header)
                if spelling(heading) == spelling(wanted) and spelling(wanted)
            ]
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise InputError(
                    f'{self.name}: {len(matches)} columns are called "{wanted}". '
                    f"Give {option} as a column number: {listing(index + 1 for index in matches)}."
                )
        if wanted.isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        there = listing(header, 40) if header else f"1 to {self.width} (there is no header)"
        nearest = difflib.get_close_matches(wanted, header, n=1)
        sentences = [
            f'{self.name}: there is no column "{wanted}" for {option}.',
            *(f'Did you mean "{heading}"?' for heading in nearest),
            f"The columns are: {there}.",
            self.hint,
        ]
        raise InputError(" ".join(sentences).rstrip())

    def require_once(self, column: Column, what: str, cure: str) -> None:
        for row in np.flatnonzero(column.codes != np.arange(len(column.codes)))[:1]:
            first = self.lines[column.first_row(column.codes[row])]
            value = column.values[column.codes[row]]
            raise InputError(
                f'{self.place(int(row))}: {what} "{value}" is also on {self.row_word} {first}. {cure}'
            )

    def require_filled(self, column: Column, what: str, cure: str = "Fill it in, or delete the row.") -> None:
        if "" in column.values:
            row = column.first_row(column.values.index(""))
            raise InputError(f"{self.place(row)}: the {what} is empty. {cure}")


def ragged(name: str, row: Row, width: int) -> RaggedError:
    cells = f"{counted(len(row.cells), 'cell')} ({listing(row.cells, 4)})"
    return RaggedError(
        f"{name}, line {row.line}: this row has {cells}, and the others have {width}. "
        "Mend the row, put quotes round a cell that holds the delimiter, or start the line "
        'with "# " to make it a comment.'
    )


HEAD_ROWS = 200


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest width among rows of several cells; the later row's where that is a tie."""
    widths = [len(row.cells) for row in rows[:HEAD_ROWS] if len(row.cells) > 1]
    return max(reversed(widths), key=widths.count, default=1)


def table_of(name: str, rows: list[Row]) -> Table:
    """Set the rows above the table apart, and refuse a ragged one within it."""
    if not rows:
        raise InputError(f"{name}: the file holds no rows, only comments or empty cells. Check the export.")
    width = usual_width(rows)
    start = next(index for index, row in enumerate(rows) if len(row.cells) == width)
    body = rows[start:]
    for row in body:
        if len(row.cells) != width:
            if len(row.cells) < width or any(cell.strip() for cell in row.cells[width:]):
                raise ragged(name, row, width)
            del row.cells[width:]
    return Table(
        name,
        np.array([row.line for row in body]),
        [[cell.strip() for cell in row.cells] for row in body[:HEAD_ROWS]],
        ListedCells([row.cells for row in body]),
        above=[Row(row.line, [cell.strip() for cell in row.cells]) for row in rows[:start]],
    )
