"""From lines to orders, and from orders to one outcome for each customer, or whatever the unit is.

An order counts once, whether its total stands on one of its lines or on all.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ictourney.field.findings import Alert, Aside, Finding, LeftOut, Reason, flag
from ictourney.field.orders.columns import filled_codes, first_of_each, in_any_case
from ictourney.field.orders.reading import Export, Rows
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.errors import InputError, clipped, counted
from ictourney.support.tables.table import Column, first_appearances, renumbered

_EMPTY = -1


class Orders(NamedTuple):
    """Numbered in the order in which they first appear. A line without an id is an order of its own."""

    ids: Column  # [line]
    of_line: Ints
    first_lines: Ints  # [order]
    has_id: Bools  # [line]

    @classmethod
    def of(cls, ids: Column) -> "Orders":
        codes = filled_codes(ids)
        has_id = codes != _EMPTY
        own_codes = len(ids.values) + np.arange(len(codes))
        of_line = codes if has_id.all() else np.where(has_id, codes, own_codes)
        of_line = renumbered(of_line, len(ids.values) + len(codes))[0]
        return cls(ids, of_line, first_appearances(of_line), has_id)

    def first_filled(self, of_row: Ints, is_filled: Bools) -> Ints:
        """`[order]`: its first row that is filled, or else any of its rows. `of_row` has each row's order."""
        firsts = np.zeros(len(self.first_lines), dtype=int)
        firsts[of_row] = np.arange(len(of_row))
        backwards = np.flatnonzero(is_filled)[::-1]  # of several rows, the one that is assigned last stays
        firsts[of_row[backwards]] = backwards
        return firsts

    def speakers(self, is_empty: Bools) -> Ints:
        """`[line]`: itself, or its order's first line if its own cell is empty."""
        return np.where(is_empty, self.first_lines[self.of_line], np.arange(len(is_empty)))

    def disagreeing(self, of_row: Ints, values: Floats | Ints, is_filled: Bools) -> Bools:
        """`[row]`: whether it is filled, and differs from the first that is filled in its order."""
        return np.asarray(is_filled & (values != values[self.first_filled(of_row, is_filled)[of_row]]))


def order_totals(lines: Rows, orders: Orders, export: Export) -> tuple[Rows, list[Finding]]:
    """A row for each order. Each of its cells comes from the first of its lines that has that cell filled."""
    lines, findings = _without_stray_lines(lines, orders, export)
    of_row = orders.of_line[lines.places]
    firsts = np.flatnonzero(orders.first_lines[of_row] == lines.places)
    lines, refunds = _without_refund_lines(lines, of_row)
    findings.append(LeftOut(len(lines) - len(firsts), "as further lines of an order"))

    def agreed(part: str, values: Floats | Ints, is_filled: Bools) -> Ints:
        """For each order, the row that has its value."""
        sources = orders.first_filled(of_row, is_filled)
        for row in np.flatnonzero(is_filled & (values != values[sources[of_row]]))[:1]:
            raise _disagreement(lines, int(sources[of_row[row]]), int(row), part, orders, export)
        return np.asarray(sources[of_row[firsts]])

    def number(part: str, values: Floats) -> Floats:
        return values[agreed(part, values, ~np.isnan(values))]

    labels = {}
    for what, column in lines.labels.items():
        # One line may spell an id in capitals.
        codes = filled_codes(in_any_case(column) if what == "unit" else column)
        labels[what] = column.only(agreed(what, codes, codes != _EMPTY))
    outcomes = number("outcome", lines.outcomes) + refunds[of_row[firsts]]
    before = None if lines.before is None else number("before", lines.before)
    totals = replace(lines, places=lines.places[firsts], labels=labels, outcomes=outcomes, before=before)
    return totals, findings


def _without_refund_lines(lines: Rows, of_row: Ints) -> tuple[Rows, Floats]:
    """A negative line under the number of a sale is a refund. It is emptied, and summed for each order."""
    orders = of_row.max(initial=0) + 1
    is_refund = lines.outcomes < 0
    if is_refund.any():
        is_refund &= np.bincount(of_row[lines.outcomes > 0], minlength=orders)[of_row] > 0
    # Like a total, a refund may stand on several lines.
    distinct = np.unique(of_row[is_refund] + 1j * lines.outcomes[is_refund])
    refunds = np.bincount(distinct.real.astype(int), distinct.imag, orders).astype(np.float64)
    return replace(lines, outcomes=np.where(is_refund, np.nan, lines.outcomes)), refunds


def _without_stray_lines(lines: Rows, orders: Orders, export: Export) -> tuple[Rows, list[Finding]]:
    """Some shops leave the order's id off its further lines too."""
    has_no_id = ~orders.has_id[lines.places]
    is_stray = has_no_id & np.isnan(lines.outcomes)
    is_unnamed = has_no_id & ~is_stray
    findings: list[Finding] = [LeftOut(is_stray.sum(), "with neither an order nor an outcome")]
    if is_unnamed.any():
        words = (
            f'{counted(int(is_unnamed.sum()), "row")} with nothing in "{export.heading("order")}" counted as '
            f"an order each, the first on {lines.where(int(is_unnamed.argmax()))}."
        )
        findings.append(Alert(words))
    return lines.only(~is_stray) if is_stray.any() else lines, findings


def _disagreement(
    lines: Rows, first: int, other: int, part: str, orders: Orders, export: Export
) -> InputError:
    cells = lines.column(export.columns[part])
    here, there = (clipped(cells.values[cells.codes[row]]) for row in (other, first))
    order = orders.ids.values[orders.ids.codes[lines.places[other]]]
    cure = "Mend one of them, or check that --order names the column of order ids."
    if part == "outcome":
        cure = "If each line holds its own price, leave --order out and pass --fold sum. Otherwise mend one."
    return InputError(
        f'{lines.table.name}, {lines.where(other)}: the order "{clipped(order)}" has "{here}" in '
        f'"{export.heading(part)}", but "{there}" on {lines.where(first)}. {cure}'
    )


class Cap(NamedTuple):
    """The most that one unit may count for."""

    size: float
    is_percentile: bool

    @classmethod
    def of(cls, given: object) -> "Cap":
        text = str(given).strip()
        is_percentile = text.endswith("%")
        try:
            size = float(text.removesuffix("%"))
        except ValueError:
            size = math.nan
        if not (0 < size < math.inf and (size <= 100 or not is_percentile)):
            raise InputError(
                f"cap cannot be {clipped(repr(given))}. Give an amount above 0, such as 500, or a percentile "
                "of the buyers, such as 99%."
            )
        return cls(size, is_percentile)


def customer_totals(
    rows: Rows, fold: str, export: Export, has_item_lines: bool
) -> tuple[Rows, int, list[Finding]]:
    """A row for each unit, and how many of the rows given count towards those.

    If the file `has_item_lines`, those are the known cause of its empty outcomes.
    """
    is_empty = np.isnan(rows.outcomes)
    findings: list[Finding] = [LeftOut(is_empty.sum(), "with no outcome")]
    filled = len(rows) - int(is_empty.sum())
    if not rows.has_repeated_units:
        return rows, filled, findings

    units = folded(rows, fold)
    verb = "added up" if fold == "sum" else "averaged"
    findings.append(Aside(f"The rows of each customer were {verb}."))
    is_lost = ~is_empty & np.isnan(units.outcomes)[rows.labels["unit"].codes]
    findings.append(LeftOut(is_lost.sum(), "because another row of that customer has no outcome"))
    if is_lost.any() and not has_item_lines:
        findings.append(_on_lost_customers(rows, is_lost, export))
    return units, filled - int(is_lost.sum()), findings


def _on_lost_customers(rows: Rows, is_lost: Bools, export: Export) -> Reason:
    customers = counted(len(np.unique(rows.labels["unit"].codes[is_lost])), "customer")
    outcome_cells = rows.column(export.columns["outcome"])
    gaps = outcome_cells.only(np.isnan(rows.outcomes)).values  # such as "" and NA
    cures = tuple(flag("--where", f"{export.heading('outcome')}!={gap}") for gap in gaps)
    return Reason(
        f"{customers} left out whole, for an empty outcome in one of several rows. "
        f"Fill those cells in. If they mean nothing bought, pass {' '.join(cures)}.",
        cures,
    )


def folded(rows: Rows, fold: str) -> Rows:
    """One row for each unit. A mean skips the missing rows, and a sum with a missing row is missing."""
    units = rows.labels["unit"]
    lines = replace(rows.table, lines=rows.table.lines[rows.places])
    firsts = first_of_each(lines, units, "unit", rows.labels)
    is_sum = fold == "sum"
    outcomes = (
        np.bincount(units.codes, rows.outcomes).astype(np.float64) if is_sum else _means(units, rows.outcomes)
    )
    before = None if rows.before is None else _means(units, rows.before)
    one_each = (
        rows.without_labels("unit").only(firsts).relabelled(unit=Column(np.arange(len(firsts)), units.values))
    )
    return replace(one_each, outcomes=outcomes, before=before)


def _means(units: Column, values: Floats) -> Floats:
    totals = np.bincount(units.codes, np.nan_to_num(values))
    counts = np.bincount(units.codes, ~np.isnan(values))
    return np.asarray(np.divide(totals, counts, out=np.full(len(counts), np.nan), where=counts > 0))


def capped(units: Rows, cap: Cap | None) -> tuple[Rows, float | None, list[Finding]]:
    """The units, and the most that one now counts for. All arms share one cap."""
    if cap is None:
        return units, None, []
    bought = units.outcomes[units.outcomes > 0]
    if cap.is_percentile and not len(bought):
        return units, None, []
    most = float(np.percentile(bought, cap.size)) if cap.is_percentile else cap.size
    lowered = counted(int((bought > most).sum()), "customer")
    note = Aside(f"Totals were capped at {most:,.6g}, which lowered those of {lowered}.")
    return replace(units, outcomes=np.minimum(units.outcomes, most)), most, [note]
