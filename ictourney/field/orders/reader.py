"""The one reader of orders. It filters the lines, takes refunds off, and counts each order once.

Its user then drops the rows that count for nobody, and asks for the doubts about the rest.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ictourney.field.findings import Aside, Finding
from ictourney.field.orders import repeats
from ictourney.field.orders.doubts import Doubt
from ictourney.field.orders.filtering import Condition, filtered
from ictourney.field.orders.known import known_export
from ictourney.field.orders.reading import Export, Rows
from ictourney.field.orders.statuses import Sales, on_partial_refunds
from ictourney.field.orders.totals import Orders, order_totals
from ictourney.support.errors import InputError, counted


class Read(NamedTuple):
    rows: Rows
    filters: list[str]  # as a page may show them
    findings: list[Finding]  # which account for every line that was dropped


def read_orders(export: Export) -> Read:
    """Keep the rows that pass the filters, take off the refunds, and then total each order."""
    orders = (
        Orders.of(export.table.columns(export.columns["order"])[0]) if "order" in export.columns else None
    )
    chosen = filtered(export, orders, repeats.orders_of_priced_lines(export))
    findings: list[Finding] = [*export.notes(), *chosen.findings, *_on_a_known_export(export)]
    rows = export.rows(chosen.kept)
    for refund in export.refund:
        rows, on_refunds = _less_refunds(rows, refund, orders, export)
        findings.append(on_refunds)
    if orders:
        rows, on_orders = order_totals(rows, orders, export)
        findings += on_orders
    return Read(rows, chosen.filters, [*findings, *on_partial_refunds(rows, export)])


def doubts_in(
    rows: Rows, export: Export, lines: repeats.ItemLines | None, lists_purchases: bool
) -> list[Doubt]:
    """In a table with a row for each customer, only words that are known to mean no sale raise one."""
    are_purchases = lists_purchases or rows.has_repeated_units or repeats.numbers_orders(export)
    orders = repeats.orders_of_priced_lines(export)
    if lines and not orders:
        orders = Orders.of(export.table.columns(export.table.find(lines.heading, "--order"))[0])
    doubts = [*(lines.doubts(rows) if lines else ()), *Sales(rows, export, orders, are_purchases).doubts()]
    return [doubt for doubt in doubts if doubt.column not in export.settled]


def _less_refunds(rows: Rows, refund: str, orders: Orders | None, export: Export) -> tuple[Rows, Aside]:
    """`refund` is a column of amounts that were paid back, or a condition that refunds' own rows meet."""
    table = export.table
    try:
        column = table.find(refund, "--refund")
    except InputError:
        if "=" not in refund:
            raise
        condition = Condition.parse(refund, export, "--refund")
        is_refund = condition.require_match(np.arange(len(table)))[rows.places]
        outcomes = np.where(is_refund, -abs(rows.outcomes), rows.outcomes)
        return replace(rows, outcomes=outcomes), Aside(
            f"{counted(int(is_refund.sum()), 'row')} taken off as refunds."
        )

    if column == export.columns["outcome"]:
        raise InputError(
            f'{table.name}: --refund and --outcome both name "{refund}". Name the refunds\' column.'
        )
    amounts = abs(table.numbers_at(column, export.decimal, rows.places))
    if orders:  # whose refund may stand on one line, and its total on all
        of_row = orders.of_line[rows.places]
        amounts = amounts[orders.first_filled(of_row, amounts > 0)[of_row]]
    outcomes = np.where(rows.outcomes > 0, rows.outcomes - np.nan_to_num(amounts), rows.outcomes)
    return replace(rows, outcomes=outcomes), Aside(
        f'The refunds in "{table.heading(column)}" were taken off.'
    )


def _on_a_known_export(export: Export) -> Iterator[Aside]:
    if (known := known_export(export)) and (flags := known[1].flags):
        yield Aside(
            f"This looks like an export of {known[0]}. To count only its sales, add {' '.join(flags)}."
        )
