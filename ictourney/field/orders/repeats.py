"""Without --order: whether several lines of the file are one order."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ictourney.field.findings import Reason, flag
from ictourney.field.orders.columns import customer_columns, filled_codes, in_any_case
from ictourney.field.orders.dates import day_column, is_date, time_of_day
from ictourney.field.orders.doubts import Answer, Doubt
from ictourney.field.orders.reading import Export, Rows
from ictourney.field.orders.totals import Orders
from ictourney.support.arrays import Bools, Ints
from ictourney.support.tables.table import simplified

_ID = "(id|no|nr|num|number|nummer|name|ref|reference|code|key)"
_ORDER = re.compile(
    rf"(order|invoice|receipt|commande|pedido){_ID}?"
    rf"|(transaction|purchase|checkout|basket|cart|booking|sale|charge|payment|bestell|rechnungs){_ID}"
)
_ORDER_NUMBER = re.compile(r"#\S*\d\S*|(ch|pi|py)_\w+")  # as Shopify and Stripe write them
_PRICE_OF_A_LINE = re.compile("line|item|unitprice|^price$|quantity|qty")
_LASTS_LONGER = re.compile("subscri|plan|contract|product|sku|variant|phone|zip|post|address|card")
_MOSTLY = 0.8
_FEW_VALUES = 10


class ItemLines(NamedTuple):
    heading: str  # of the orders' ids
    is_empty: Bools  # [row]: it has no total, though its order has one
    is_repeat: Bools  # [row]: it has the total of an earlier line of its order

    def reasons(self, export: Export) -> Iterator[Reason]:
        """An empty total is no doubt, since it cannot be right as it stands."""
        if self.is_empty.any():
            cure = flag("--order", self.heading)
            yield Reason(
                f"The file has a line for each item. Further lines ({self.is_empty.sum():,}) have an empty "
                f'"{export.heading("outcome")}", so their customers may be left out. Add {cure} to count '
                "each order once.",
                (cure,),
            )

    def doubts(self, rows: Rows) -> Iterator[Doubt]:
        if self.is_repeat.any():
            which = f'with the "{self.heading}" and the amount of an earlier row'
            why = "So an order may be counted several times."
            yield Doubt(
                self.heading, rows.outcomes[self.is_repeat], which, why, (Answer(order=self.heading),), True
            )


def order_columns(export: Export) -> list[int]:
    """Those that surely hold the ids of orders, by their heading or by how they are numbered."""
    table = export.table
    columns = []
    for column in export.other_columns:
        cells = [row[column] for row in table.head if row[column]]
        are_numbered = bool(cells) and all(map(_ORDER_NUMBER.fullmatch, cells))
        if are_numbered or _ORDER.fullmatch(simplified(table.heading(column))):
            columns.append(column)
    return columns


def numbers_orders(export: Export) -> bool:
    """A column called "order" may also say who came first or second."""
    return any(
        len({row[column] for row in export.table.head}) > _FEW_VALUES for column in order_columns(export)
    )


def is_priced_by_line(export: Export) -> bool:
    return bool(_PRICE_OF_A_LINE.search(simplified(export.heading("outcome"))))


def orders_of_priced_lines(export: Export) -> Orders | None:
    """Each such line counts for itself, but an order's status may stand on its first line only."""
    columns = order_columns(export) if is_priced_by_line(export) and "order" not in export.columns else []
    return Orders.of(export.table.columns(columns[0])[0]) if columns else None


def item_lines(rows: Rows, export: Export) -> ItemLines | None:
    """By the first column that behaves as one of orders does."""
    if "order" in export.columns:
        return None
    table = export.table
    sure = order_columns(export)
    day = day_column(export)
    statuses = [column for column in export.other_columns if "status" in simplified(table.heading(column))]
    for column in [*sure, *(_other_numbered_columns(export, sure) if rows.has_repeated_units else ())]:
        if table.source.all_differ(column, table.skipped):
            continue
        # The lines of one order agree in all of these. Monthly charges, or a second try at paying, do not.
        witnesses = [one for one in (*sure, day, *statuses) if one is not None and one != column]
        lines = _lines_under(column, rows, witnesses, is_sure=column in sure)
        if lines and is_priced_by_line(export):
            lines = lines._replace(is_repeat=np.zeros(len(rows), dtype=bool))
        if lines and (lines.is_empty.any() or lines.is_repeat.any()):
            return lines
    return None


def _other_numbered_columns(export: Export, sure: list[int]) -> Iterator[int]:
    """A quick look at the first rows rules most columns out."""
    table = export.table
    outcome = export.columns["outcome"]
    for column in sorted(set(export.other_columns) - {*sure, *customer_columns(table)}):
        early = [row for row in table.head if row[column]]
        values = {row[column] for row in early}
        totals = {(row[column], row[outcome].lstrip("-")) for row in early if row[outcome]}
        is_of_orders = not _LASTS_LONGER.search(simplified(table.heading(column)))
        if is_of_orders and values and len(totals) <= len(values) and all(map(_may_name_an_order, values)):
            yield column


def _may_name_an_order(cell: str) -> bool:
    """A moment may, but not a day or an amount."""
    if is_date(cell):
        return time_of_day(cell) is not None
    return bool(re.search(r"\d", cell)) and not re.search(r"\d[.,]\d\d?$", cell)


def _lines_under(column: int, rows: Rows, witnesses: list[int], is_sure: bool) -> ItemLines | None:
    """A negative row is a refund, and no line of the order whose number it has."""
    orders = Orders.of(rows.column(column))
    of_row = orders.of_line
    is_line = ~(rows.outcomes < 0)
    is_filled = rows.outcomes >= 0

    def by_order(is_so: Bools) -> Ints:
        return np.bincount(of_row[is_so], minlength=len(orders.first_lines))

    differs = np.zeros(len(rows), dtype=bool)
    for cells in (*map(in_any_case, rows.labels.values()), *map(rows.column, witnesses)):
        codes = filled_codes(cells)
        differs |= orders.disagreeing(of_row, codes, is_line & (codes >= 0))
    differs |= orders.disagreeing(of_row, rows.outcomes, is_filled)
    has_several = by_order(is_line) > 1
    agrees = has_several & (by_order(differs) == 0)
    if agrees.sum() < (_MOSTLY if is_sure else 1) * has_several.sum():
        return None  # each line has its own price, or these are no orders

    is_empty = np.isnan(rows.outcomes) & (by_order(is_filled) > 0)[of_row]
    is_later = orders.first_filled(of_row, is_filled)[of_row] != np.arange(len(rows))
    is_repeat = (rows.outcomes > 0) & is_later & agrees[of_row]
    if not is_sure:
        # A subscriber pays the same each month, under one number. Orders are finer than customers.
        is_finer = len(orders.first_lines) > len(rows.labels["unit"].values) and orders.has_id.all()
        is_repeat &= is_finer and len(np.unique(rows.outcomes[is_filled])) > 1
    return ItemLines(rows.table.heading(column), is_empty, is_repeat)
