"""Step 5: one outcome for each customer, or whatever the unit is."""

from dataclasses import replace

import numpy as np

from ictourney.field.score.reading import Export
from ictourney.field.score.remarks import Remarks
from ictourney.field.score.request import Cap
from ictourney.field.score.rows import Rows
from ictourney.field.tables import first_of_each
from ictourney.support.arrays import Floats
from ictourney.support.errors import counted
from ictourney.support.tables.table import Column


def totalled(rows: Rows, fold: str, export: Export, remarks: Remarks) -> tuple[Rows, int]:
    """A row for each unit, and how many of the rows given count towards those."""
    is_empty = np.isnan(rows.outcomes)
    remarks.leave_out(is_empty.sum(), "with no outcome")
    filled = len(rows) - int(is_empty.sum())
    if not rows.has_repeated_units:
        return rows, filled

    units = folded(rows, fold)
    verb = "added up" if fold == "sum" else "averaged"
    remarks.notes.append(f"The rows of each customer were {verb}.")
    is_lost = ~is_empty & np.isnan(units.outcomes)[rows.labels["unit"].codes]
    lost = int(is_lost.sum())
    remarks.leave_out(lost, "because another row of that customer has no outcome")
    if lost and not any(flag.startswith("--order") for flag in remarks.flags):  # which would be the cause
        customers = len(np.unique(rows.labels["unit"].codes[is_lost]))
        gaps = rows.column(export.columns["outcome"]).only(is_empty).values  # such as "" and NA
        flag = " ".join(remarks.advise("--where", f"{export.heading('outcome')}!={gap}") for gap in gaps)
        remarks.reasons.append(
            f"{counted(customers, 'customer')} left out whole, for an empty outcome in one of several rows. "
            f"Fill those cells in. If they mean nothing bought, pass {flag}."
        )
    return units, filled - lost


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


def capped(units: Rows, cap: Cap | None, remarks: Remarks) -> tuple[Rows, float | None]:
    """The units, and the most that one now counts for. All arms share one cap."""
    if cap is None:
        return units, None
    bought = units.outcomes[units.outcomes > 0]
    if cap.is_percentile and not len(bought):
        return units, None
    most = float(np.percentile(bought, cap.size)) if cap.is_percentile else cap.size
    remarks.notes.append(
        f"Totals were capped at {most:,.6g}, which lowered those of "
        f"{counted(int((bought > most).sum()), 'customer')}."
    )
    return replace(units, outcomes=np.minimum(units.outcomes, most)), most
