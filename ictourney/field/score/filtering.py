"""Step 2: keep the rows that meet every `--where`."""

from typing import NamedTuple

import numpy as np

from ictourney.field.score.conditions import Condition
from ictourney.field.score.orders import Orders
from ictourney.field.score.reading import Export
from ictourney.field.score.remarks import Remarks
from ictourney.field.score.request import Request
from ictourney.field.tables import customer_columns, id_columns
from ictourney.support.arrays import Bools, Ints
from ictourney.support.errors import counted


class Filtered(NamedTuple):
    kept: Ints | None  # the table's rows, or None for all
    filters: list[str]  # as a page may show them
    seen_to: set[int]  # the columns in which the user has decided what counts


def filtered(export: Export, orders: Orders | None, request: Request, remarks: Remarks) -> Filtered:
    """An order is kept or dropped whole, by its first line. The first filter to drop a row counts it."""
    if not request.where:
        return Filtered(None, [], set())
    table = export.table
    conditions = [Condition.parse(text, table, request.decimal, request.dates) for text in request.where]
    # Without orders, each row decides for itself alone.
    deciders = orders.first_lines if orders else np.arange(len(table))
    sizes = np.bincount(orders.of_line) if orders else np.ones(len(table), dtype=int)

    remaining = np.arange(len(deciders))
    filters = []
    seen_to = set()
    for condition in conditions:
        rows = deciders[remaining]
        meets = condition.keeps(rows)
        if not meets.any():
            earlier = " that the filters before it keep" if len(remaining) < len(deciders) else ""
            raise condition.refusal(f"matches no row{earlier}", rows)
        shown = _for_a_page(condition, export)
        filters.append(shown)
        remarks.leave_out(sizes[remaining[~meets]].sum(), f"for not meeting {shown}")
        if condition.has_near_misses:
            remarks.warnings.append(
                f"Some cells differ from the filter {shown} only in punctuation or spacing, and counted as "
                "another value. If they mean the same, spell them alike."
            )
        if not meets.all() or not condition.value:
            seen_to.add(condition.column)
        if orders and not meets.all():
            _check_first_lines(condition, shown, orders, remaining[~meets], remarks)
        remaining = remaining[meets]
    return Filtered(np.flatnonzero(_lines_of(remaining, orders)) if orders else remaining, filters, seen_to)


def _lines_of(chosen: Ints, orders: Orders) -> Bools:
    is_chosen = np.zeros(len(orders.first_lines), dtype=bool)
    is_chosen[chosen] = True
    return is_chosen[orders.of_line]


def _check_first_lines(
    condition: Condition, shown: str, orders: Orders, dropped: Ints, remarks: Remarks
) -> None:
    """A shop may fill a cell on one line of an order only. If the file was sorted, that is not the first."""
    is_empty = condition.is_empty
    starts_empty = dropped[is_empty[orders.first_lines[dropped]]]
    filled_later = np.flatnonzero(_lines_of(starts_empty, orders) & ~is_empty)
    if len(filled_later) and len(would_stay := filled_later[condition.keeps(filled_later)]):
        count = len(np.unique(orders.of_line[would_stay]))
        remarks.reasons.append(
            f"The filter {shown} dropped {counted(count, 'order')} whose first line has an empty cell there, "
            "though a later line meets it. Export the file again, and do not sort its lines."
        )


def _for_a_page(condition: Condition, export: Export) -> str:
    """A filter may name a customer, such as a member of staff, and a page holds no id."""
    table = export.table
    private = [export.columns.get("unit"), *customer_columns(table), *id_columns(table)]
    if condition.value and (condition.column in private or "@" in condition.value):
        return f"{table.heading(condition.column)}{condition.comparison}(an id)"
    return condition.text
