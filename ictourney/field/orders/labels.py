"""Step 4, without an assignment: clean the labels of what spreadsheets and R leave in them."""

import re
from dataclasses import replace

import numpy as np

from ictourney.field.findings import Remarks
from ictourney.field.orders.columns import addresses_merged, look_alikes, plain_word
from ictourney.field.orders.reading import Rows
from ictourney.field.score.request import Request
from ictourney.support.errors import counted, listing
from ictourney.support.tables.numbers import GAPS
from ictourney.support.tables.table import Column, simplified

_TOTAL = re.compile(r"(grand |sub ?-?)?totals?:?|sum|mean|average|overall|.+ total", re.IGNORECASE)
_WHOLE_FLOAT = re.compile(r"(-?\d+)\.0+")


def cleaned(rows: Rows, request: Request, remarks: Remarks) -> Rows:
    rows = _without_non_agents(rows, request.holdout, remarks)
    gap_labels = [""] if request.keep_na else ["", *sorted(GAPS - {request.holdout})]
    for what in list(rows.labels):
        rows = _without_gaps(rows, what, gap_labels, remarks)
    for what in list(rows.labels):
        tidy = _addresses_in_one_case if what == "unit" else _tidy_labels
        rows = rows.relabelled(**{what: tidy(rows.labels[what], what, remarks)})
    return rows


def _without_non_agents(rows: Rows, holdout: str | None, remarks: Remarks) -> Rows:
    """Leave out a spreadsheet's totals, and the held-out units of an assignment that were not announced."""
    arms = rows.labels["agent"]
    sizes = dict(zip(arms.values, np.bincount(arms.codes).tolist(), strict=True))
    others = [arm for arm in sizes if arm != holdout]
    # There is a total for each agent at most, and an agent has many more rows than that.
    most_totals = min(len(sizes), max(sizes.values(), default=0) / 2)
    totals = [arm for arm in others if _TOTAL.fullmatch(arm) and sizes[arm] <= most_totals]
    held_out = [arm for arm in others if simplified(arm) in ("holdout", "heldout")]

    def without(labels: list[str], why: str, words: str) -> Rows:
        agents_left = set(others) - {*totals, *labels}
        if not labels or len(agents_left) < 2:
            return rows
        remarks.warnings.append(f"The rows labelled {listing(labels)} {words}")
        remarks.leave_out(sum(sizes[label] for label in labels), why)
        return rows.only(~rows.having("agent", labels))

    rows = without(
        totals, "as totals", "look like totals, and were left out. If that is a vendor, rename it."
    )
    cure = f"To compare the vendors with them, pass --holdout {listing(held_out[:1])}."
    return without(held_out, "as held out", f"are held out, so they are no vendor and were left out. {cure}")


def _without_gaps(rows: Rows, what: str, gap_labels: list[str], remarks: Remarks) -> Rows:
    gaps = [label for label in gap_labels if label in rows.labels[what].values]
    if not gaps:
        return rows
    is_gap = rows.having(what, gaps)
    first = rows.where(int(is_gap.argmax()))
    noun = plain_word(what)
    words = f"{counted(is_gap.sum(), 'row')} with no {noun} left out, the first on {first}."
    if marked := listing(filter(None, gaps)):
        words += f" If {marked} is a real {noun}, pass --keep-na."
    remarks.warnings.append(words)
    remarks.leave_out(is_gap.sum(), f"with no {noun}")
    return replace(rows.only(~is_gap), left_out=(*rows.left_out, words))


def _addresses_in_one_case(units: Column, what: str, remarks: Remarks) -> Column:
    merged = addresses_merged(units)
    if respelled := len(units.values) - len(merged.values):
        more = counted(respelled, f"more {plain_word(what)}")
        remarks.notes.append(f"Letter case was ignored in addresses, which matched {more}.")
    return merged


def _tidy_labels(labels: Column, what: str, remarks: Remarks) -> Column:
    """1 and 1.0 are surely one label. Others that look alike may not be, so the user must say."""
    known = set(labels.values) if "." in "".join(labels.values) else set()
    floats = filter(None, map(_WHOLE_FLOAT.fullmatch, known))
    twins = {found[0]: found[1] for found in floats if found[1] in known}
    if twins:
        labels = Column.merged(labels.codes, [twins.get(value, value) for value in labels.values])
        remarks.warnings.append(
            f"{what.capitalize()} labels that differ only by a trailing .0 were read as one."
        )
    if what != "cluster":  # whose labels may be ids
        remarks.reasons += look_alikes(what, labels)
    return labels
