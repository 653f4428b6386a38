"""Clean the labels of what spreadsheets and R leave in them. An assignment's labels need none of this."""

import re
from dataclasses import replace

import numpy as np

from ictourney.field.findings import Alert, Aside, Finding, LeftOut, Reason
from ictourney.field.orders.columns import addresses_merged, look_alikes, plain_word
from ictourney.field.orders.reading import Rows
from ictourney.support.errors import counted, listing
from ictourney.support.tables.numbers import GAPS
from ictourney.support.tables.table import Column, simplified

_TOTAL = re.compile(r"(grand |sub ?-?)?totals?:?|sum|mean|average|overall|.+ total", re.IGNORECASE)
_WHOLE_FLOAT = re.compile(r"(-?\d+)\.0+")


def cleaned(rows: Rows, holdout: str | None, keep_na: bool) -> tuple[Rows, list[Finding]]:
    rows, findings = _without_non_agents(rows, holdout)
    gap_labels = [""] if keep_na else ["", *sorted(GAPS - {holdout})]
    for what in list(rows.labels):
        rows, on_gaps = _without_gaps(rows, what, gap_labels)
        findings += on_gaps
    for what, labels in rows.labels.items():
        tidy, on_spelling = _addresses_in_one_case(labels) if what == "unit" else _tidied(labels, what)
        rows = rows.relabelled(**{what: tidy})
        findings += on_spelling
    return rows, findings


def _without_non_agents(rows: Rows, holdout: str | None) -> tuple[Rows, list[Finding]]:
    """Leave out a spreadsheet's totals, and the held-out units of an assignment that were not announced."""
    arms = rows.labels["agent"]
    sizes = dict(zip(arms.values, np.bincount(arms.codes).tolist(), strict=True))
    others = [arm for arm in sizes if arm != holdout]
    # There is a total for each agent at most, and an agent has many more rows than that.
    most_totals = min(len(sizes), max(sizes.values(), default=0) / 2)
    totals = [arm for arm in others if _TOTAL.fullmatch(arm) and sizes[arm] <= most_totals]
    held_out = [arm for arm in others if simplified(arm) in ("holdout", "heldout")]

    cure = f"To compare the vendors with them, pass --holdout {listing(held_out[:1])}."
    suspects = [
        (totals, "as totals", "look like totals, and were left out. If that is a vendor, rename it."),
        (held_out, "as held out", f"are held out, so they are no vendor and were left out. {cure}"),
    ]
    findings: list[Finding] = []
    for labels, why, words in suspects:
        agents_left = set(others) - {*totals, *labels}
        if labels and len(agents_left) >= 2:
            findings.append(Alert(f"The rows labelled {listing(labels)} {words}"))
            findings.append(LeftOut(sum(sizes[label] for label in labels), why))
            rows = rows.only(~rows.having("agent", labels))
    return rows, findings


def _without_gaps(rows: Rows, what: str, gap_labels: list[str]) -> tuple[Rows, list[Finding]]:
    gaps = [label for label in gap_labels if label in rows.labels[what].values]
    if not gaps:
        return rows, []
    is_gap = rows.having(what, gaps)
    first = rows.where(int(is_gap.argmax()))
    noun = plain_word(what)
    words = f"{counted(is_gap.sum(), 'row')} with no {noun} left out, the first on {first}."
    if marked := listing(filter(None, gaps)):
        words += f" If {marked} is a real {noun}, pass --keep-na."
    kept = replace(rows.only(~is_gap), left_out=(*rows.left_out, words))
    return kept, [Alert(words), LeftOut(is_gap.sum(), f"with no {noun}")]


def _addresses_in_one_case(units: Column) -> tuple[Column, list[Finding]]:
    merged = addresses_merged(units)
    respelled = len(units.values) - len(merged.values)
    if not respelled:
        return merged, []
    more = counted(respelled, "more customer")
    return merged, [Aside(f"Letter case was ignored in addresses, which matched {more}.")]


def _tidied(labels: Column, what: str) -> tuple[Column, list[Finding]]:
    """1 and 1.0 are surely one label. Others that look alike may not be, so the user must say."""
    known = set(labels.values) if "." in "".join(labels.values) else set()
    floats = filter(None, map(_WHOLE_FLOAT.fullmatch, known))
    twins = {found[0]: found[1] for found in floats if found[1] in known}
    findings: list[Finding] = []
    if twins:
        labels = Column.merged(labels.codes, [twins.get(value, value) for value in labels.values])
        words = f"{what.capitalize()} labels that differ only by a trailing .0 were read as one."
        findings.append(Alert(words))
    if what != "cluster":  # whose labels may be ids
        findings += map(Reason, look_alikes(what, labels))
    return labels, findings
