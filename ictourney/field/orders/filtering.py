"""Keep the rows that meet every `--where`.

A condition, such as Status=paid, is a column, a comparison and a value. It is never run as code.
"""

import difflib
import operator
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ictourney.field.findings import Alert, Finding, LeftOut, Reason
from ictourney.field.orders import dates
from ictourney.field.orders.columns import customer_columns, id_columns
from ictourney.field.orders.reading import Export
from ictourney.field.orders.totals import Orders
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.errors import InputError, clipped, counted, listing
from ictourney.support.tables.numbers import is_number, parse_numbers
from ictourney.support.tables.table import Column, Table, simplified

HIDDEN_ID = "(an id)"
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISON = re.compile("!=|<=|>=|==|=|<|>")
_LONG_ID = re.compile(r"\d{16,}")  # more digits than a float holds
_FEW_VALUES = 1000  # as a column of statuses has, and one of ids does not
_SHOWN = 6  # values, in a message


@dataclass(frozen=True)
class Condition:
    table: Table
    column: int
    comparison: str
    value: str
    decimal: str | None
    date_order: str | None
    option: str = "--where"

    @classmethod
    def parse(cls, text: str, export: Export, option: str = "--where") -> "Condition":
        """A heading may hold a sign of comparison too, so the first split that names a column counts."""
        refusals = []
        for sign in _COMPARISON.finditer(text):
            try:
                column = export.table.find(_unquoted(text[: sign.start()]), option)
            except InputError as refusal:
                refusals.append(refusal)
                continue
            comparison = sign[0].replace("==", "=")
            value = _unquoted(text[sign.end() :])
            return cls(export.table, column, comparison, value, export.decimal, export.date_order, option)
        if refusals:
            raise refusals[0]
        raise InputError(
            f'--where "{clipped(text)}" compares nothing. Write a column, one of = != < <= > >=, and a '
            'value, all in quotes, as in --where "Status=paid".'
        )

    @property
    def heading(self) -> str:
        return self.table.heading(self.column)

    @property
    def text(self) -> str:
        return f"{self.heading}{self.comparison}{self.value}"

    @property
    def is_on_days(self) -> bool:
        return dates.is_date(self.value)

    @cached_property
    def cells(self) -> Column:
        return self.table.columns(self.column)[0]

    @cached_property
    def is_empty(self) -> Bools:
        """For each row of the table."""
        cells = self._iso_days or self.cells
        return np.array([not cell for cell in cells.values])[cells.codes]

    def keeps(self, rows: Ints) -> Bools:
        """Which of these rows meet it. An empty cell is neither above nor below anything."""
        if self.comparison in _ORDERINGS:
            cells, value = self._as_quantities(rows)
            return np.asarray(_ORDERINGS[self.comparison](cells, value))
        is_equal = self._equals(rows)
        return is_equal if self.comparison == "=" else ~is_equal

    def require_match(self, rows: Ints, among: str = "") -> Bools:
        """The same, but one that no row meets is refused."""
        meets = self.keeps(rows)
        if not meets.any():
            raise self.refusal(f"matches no row{among}", rows)
        return meets

    @property
    def has_near_misses(self) -> bool:
        """Whether some cells differ from a text only by punctuation, or by how its letters are encoded."""
        if self.comparison in _ORDERINGS or self._is_quantity or len(self.cells.values) > _FEW_VALUES:
            return False
        wanted = _letters(self.value)
        is_near = [bool(wanted) and _letters(cell) == wanted for cell in self.cells.values]
        return bool((np.array(is_near) & ~self._same_text()).any())

    def refusal(self, problem: str, rows: Ints) -> InputError:
        """With the values that these rows do hold, the nearest first."""
        values = [value for value in self.cells.only(rows).values if value]
        by_case = {value.casefold(): value for value in values[:_FEW_VALUES]}
        nearest = [
            by_case[one] for one in difflib.get_close_matches(self.value.casefold(), by_case, _SHOWN, 0.65)
        ]
        hint = f' Did you mean "{clipped(nearest[0])}"?' if nearest and self.comparison == "=" else ""
        held = listing(dict.fromkeys([*nearest, *values]), _SHOWN) or "only empty cells"
        return InputError(
            f'{self.table.name}: {self.option} "{clipped(self.text)}" {problem}.{hint} '
            f"That column holds: {held}."
        )

    def _equals(self, rows: Ints) -> Bools:
        """As numbers or dates if both sides are, and otherwise as text in any letter case."""
        if self._is_quantity and not _LONG_ID.fullmatch(self.value):
            try:
                cells, value = self._as_quantities(rows)
            except InputError:
                # In a column such as a postcode, some cells look like numbers and the others do not.
                if not (is_number(self.value) and self._same_text().any()):
                    raise
            else:
                return np.asarray(cells == value)
        is_equal = self._same_text()
        if self.value and not is_equal.any() and not self._is_quantity:
            self._require_text(rows)
        return np.asarray(is_equal[self.cells.codes[rows]])

    def _same_text(self) -> Bools:
        """For each distinct cell."""
        wanted = self.value.casefold()
        return np.array([cell.casefold() == wanted for cell in self.cells.values], dtype=bool)

    def _require_text(self, rows: Ints) -> None:
        filled = [cell for cell in self.cells.values[:200] if cell]
        if filled and all(map(dates.is_date, filled)):
            raise self.refusal("compares dates with text. Give a date, such as 2024-03-31", rows)
        if filled and all(map(is_number, filled)):
            raise self.refusal("compares numbers with text. Give a number", rows)

    @property
    def _is_quantity(self) -> bool:
        return is_number(self.value) or dates.is_date(self.value)

    def _as_quantities(self, rows: Ints) -> tuple[Floats, float]:
        """The rows' cells and the value, on one scale."""
        if dates.is_date(self.value):
            return self._as_dates(rows)
        if not is_number(self.value):
            raise self.refusal(f"needs a number or a date after {self.comparison}, and not text", rows)
        where = f'--where "{clipped(self.text)}"'
        (value,) = parse_numbers([self.value], lambda _: where, self.decimal)
        try:
            return self.table.numbers_at(self.column, self.decimal, rows), float(value)
        except InputError:
            if any(map(is_number, self.cells.values[:200])):
                raise  # about the cell that is no number
            raise self.refusal(
                "compares text with a number. Give a value like those in the column", rows
            ) from None

    def _as_dates(self, rows: Ints) -> tuple[Floats, float]:
        """A date without a time stands for its whole day, so then the cells' times are left out too."""
        time = dates.time_of_day(self.value)
        cells = (self._iso_days if time is None else None) or self.cells
        days = dates.read_days(
            cells.values, self.date_order, lambda code: self.table.place(cells.first_row(code))
        )
        where = f'--where "{clipped(self.text)}"'
        (value,) = dates.read_days([self.value], self.date_order or days.order, lambda _: where).starts
        moments = days.starts
        if time is not None:
            value += time
            moments = moments + [dates.time_of_day(cell) or 0 for cell in cells.values]
        return moments[cells.codes[rows]], float(value)

    @cached_property
    def _iso_days(self) -> Column | None:
        return dates.iso_days(self.table, self.column) if dates.is_date(self.value) else None


def _letters(text: str) -> str:
    return simplified(unicodedata.normalize("NFKC", text))


def _unquoted(text: str) -> str:
    text = text.strip()
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "\"'"
    return text[1:-1].strip() if is_quoted else text


class Filtered(NamedTuple):
    kept: Ints | None  # the table's rows, or None for all
    filters: list[str]  # as a page may show them
    findings: list[Finding]


def conditions_in(export: Export) -> list[Condition]:
    return [Condition.parse(text, export) for text in export.where]


def filtered(export: Export, orders: Orders | None, of_priced_lines: Orders | None) -> Filtered:
    """An order is kept or dropped whole, by its first line. The first filter to drop a row counts it.

    Where each line has its own price, it decides for itself unless its cell is empty.
    """
    if not export.where:
        return Filtered(None, [], [])
    table = export.table
    # Without orders, each row decides for itself alone.
    deciders = orders.first_lines if orders else np.arange(len(table))
    sizes = np.bincount(orders.of_line) if orders else np.ones(len(table), dtype=int)

    remaining = np.arange(len(deciders))
    filters = []
    findings: list[Finding] = []
    for condition in conditions_in(export):
        rows = deciders[remaining]
        if of_priced_lines:
            rows = of_priced_lines.speakers(condition.is_empty)[rows]
        earlier = " that the filters before it keep" if len(remaining) < len(deciders) else ""
        meets = condition.require_match(rows, earlier)
        shown = _for_a_page(condition, export)
        filters.append(shown)
        dropped = remaining[~meets]
        findings.append(LeftOut(sizes[dropped].sum(), f"for not meeting {shown}"))
        findings += _check_spelling(condition, shown)
        if orders and len(dropped):
            findings += _check_first_lines(condition, shown, orders, dropped)
        remaining = remaining[meets]
    kept = np.flatnonzero(_lines_of(remaining, orders)) if orders else remaining
    return Filtered(kept, filters, findings)


def _lines_of(chosen: Ints, orders: Orders) -> Bools:
    is_chosen = np.zeros(len(orders.first_lines), dtype=bool)
    is_chosen[chosen] = True
    return is_chosen[orders.of_line]


def _check_spelling(condition: Condition, shown: str) -> Iterator[Alert]:
    if condition.has_near_misses:
        yield Alert(
            f"Some cells differ from the filter {shown} only in punctuation or spacing, and counted as "
            "another value. If they mean the same, spell them alike."
        )


def _check_first_lines(condition: Condition, shown: str, orders: Orders, dropped: Ints) -> Iterator[Reason]:
    """A shop may fill a cell on one line of an order only. If the file was sorted, that is not the first."""
    is_empty = condition.is_empty
    starts_empty = dropped[is_empty[orders.first_lines[dropped]]]
    filled_later = np.flatnonzero(_lines_of(starts_empty, orders) & ~is_empty)
    if len(filled_later) and len(would_stay := filled_later[condition.keeps(filled_later)]):
        count = len(np.unique(orders.of_line[would_stay]))
        yield Reason(
            f"The filter {shown} dropped {counted(count, 'order')} whose first line has an empty cell there, "
            "though a later line meets it. Export the file again, and do not sort its lines."
        )


def _for_a_page(condition: Condition, export: Export) -> str:
    """A filter may name a customer, such as a member of staff, and a page holds no id."""
    table = export.table
    private = [export.columns.get("unit"), *customer_columns(table), *id_columns(table)]
    if condition.value and (condition.column in private or "@" in condition.value):
        return f"{table.heading(condition.column)}{condition.comparison}{HIDDEN_ID}"
    return condition.text
