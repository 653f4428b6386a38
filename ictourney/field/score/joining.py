"""Find each row's unit in the private file of an assignment, and report all that do not match."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ictourney.field.assign.assignment import UNKNOWN, Private
from ictourney.field.findings import Alert, Aside, Finding, LeftOut, Passed, Reason, flag
from ictourney.field.orders.columns import LABELS, filled_codes, has_capitals
from ictourney.field.orders.reading import Rows
from ictourney.field.score.request import Request
from ictourney.support.arrays import Bools, Ints
from ictourney.support.errors import InputError, counted, listing
from ictourney.support.tables.table import Column, renumbered

# A spreadsheet writes a long number as 1.23E+15, or keeps fifteen digits and may round the last.
_IN_POWERS = re.compile(r"\d([.,]\d+)?[eE]\+\d+")
_SURE_DIGITS = 14
_NUMBER_PADDING = re.compile(r"^0+(?=\d)|\.0+$")


class Joined(NamedTuple):
    private: Private
    rows: Rows
    places: Ints  # in the private file, of each unit that was matched
    mismatches: dict[str, list[str]]  # the ids of each kind
    findings: list[Finding]


def matched(rows: Rows, private: Private, request: Request) -> Joined:
    """The rows of assigned units, with their ids spelled as the private file has them."""
    units = rows.labels["unit"]
    place_of_id = private.places_of(units.values)
    if (place_of_id == UNKNOWN).all():
        raise InputError(
            f"{rows.table.name}: none of its customers ({listing(units.values, 3)}) is in "
            f"{private.table.name} ({listing(private.ids, 3)}). Name the column of ids with "
            "--unit, and keep them as text. If the file has no such ids, look them up in your list of "
            "customers, and add them as a column."
        )
    is_unknown = place_of_id[units.codes] == UNKNOWN
    strangers = units.only(is_unknown).values

    place_of_row = place_of_id[units.codes[~is_unknown]]
    codes, places = renumbered(place_of_row, len(private.ids))
    our_ids = private.ids
    known_units = Column(codes, [our_ids[place] for place in places.tolist()])
    known = rows.without_labels("unit").only(~is_unknown).relabelled(unit=known_units)
    is_relabelled = _is_relabelled(known, place_of_row, private)
    is_repeated = np.bincount(codes)[codes] > 1

    mismatches = {
        "unknown": strangers,
        "relabelled": known_units.only(is_relabelled).values,
        "repeated": known_units.only(is_repeated).values,
    }
    findings = [
        *_on_letter_case(units.values, place_of_id, private),
        *_on_unknown(rows, is_unknown, strangers, private, request.lists_purchases),
        _on_relabelled(known, is_relabelled, len(mismatches["relabelled"])),
        *_on_repeated(known, is_repeated, len(mismatches["repeated"]), request),
    ]
    overruled = [what for what in LABELS if what in private.labels]
    return Joined(private, known.without_labels(*overruled), places, mismatches, findings)


def completed(units: Rows, joined: Joined, missing: str | None) -> tuple[Rows, list[str], Finding]:
    """From a row for each unit in the file, to one for each that was assigned. Also the ids that had none."""
    private = joined.private
    assigned = private.labels["unit"]
    row_of = np.full(len(assigned.values), -1)
    row_of[joined.places] = np.arange(len(units))
    is_absent = row_of < 0
    absent = assigned.only(is_absent).values
    finding = _on_absent(units, len(absent), private, missing)

    whole = units.without_labels("unit").only(row_of).relabelled(**private.labels)
    outcomes = np.where(is_absent, 0.0 if missing == "zero" else np.nan, whole.outcomes)
    before = private.before if whole.before is None else np.where(is_absent, np.nan, whole.before)
    return replace(whole, outcomes=outcomes, before=before), absent, finding


def _on_letter_case(ids: list[str], place_of_id: Ints, private: Private) -> Iterator[Aside]:
    ours = private.ids
    if not has_capitals(ids) and not has_capitals(ours):
        return
    pairs = zip(ids, place_of_id.tolist(), strict=True)
    if respelled := sum(place != UNKNOWN and one != ours[place] for one, place in pairs):
        yield Aside(f"Letter case was ignored, which matched {counted(respelled, 'more id')}.")


def _on_unknown(
    rows: Rows, is_unknown: Bools, strangers: list[str], private: Private, lists_purchases: bool
) -> Iterator[Finding]:
    """A shop's export holds guests and new customers too. A table of the trial's units should not."""
    if not strangers:
        yield Passed("Every customer in the file was assigned.")
        return
    outside = int(is_unknown.sum())
    guests = int((filled_codes(rows.labels["unit"])[is_unknown] < 0).sum())
    yield LeftOut(guests, "for having no id, as guests do")
    yield LeftOut(outside - guests, "as customers who were not assigned")

    suspects = _damaged(strangers, private) if lists_purchases else strangers
    those_rows = f"{counted(outside, 'row')} with no id, as guests have, or with an id outside the trial"
    if suspects:
        first = rows.where(int(rows.having("unit", suspects).argmax()))
        cure = "" if lists_purchases else " If the file lists purchases, pass --missing zero."
        yield Reason(
            f"{counted(len(suspects), 'customer')} unknown to the assignment left out, the first on "
            f"{first}. A spreadsheet may have changed their ids: mend or delete those rows.{cure}"
        )
    elif outside > len(rows) / 2:
        yield Alert(f"Most of the file was left out: {those_rows}. Check that this is as you expect.")
    else:
        yield Aside(f"{those_rows} counted for nobody.")


def _damaged(strangers: list[str], private: Private) -> list[str]:
    """Those that are probably ids of ours, after a spreadsheet or a copy has changed them."""
    ours = set(map(_bare, private.ids))
    long_starts = {one[:_SURE_DIGITS] for one in ours if len(one) > _SURE_DIGITS + 1 and one.isdecimal()}

    def is_rounded(one: str) -> bool:
        has_lost_its_end = one[:_SURE_DIGITS] in long_starts and set(one[_SURE_DIGITS + 1 :]) == {"0"}
        return has_lost_its_end or bool(_IN_POWERS.fullmatch(one))

    return [one for one in strangers if _bare(one) in ours or is_rounded(one)]


def _is_relabelled(rows: Rows, place_of_row: Ints, private: Private) -> Bools:
    """`[row]`: whether any of its labels differs from the private file's."""
    differs = np.zeros(len(rows), dtype=bool)
    for what in set(LABELS) & set(rows.labels) & set(private.labels):
        theirs = rows.labels[what]
        ours = private.labels[what]
        as_our_codes = pd.Index(ours.values, dtype=object).get_indexer(pd.Index(theirs.values, dtype=object))
        differs |= as_our_codes[theirs.codes] != ours.codes[place_of_row]
    return differs


def _on_relabelled(rows: Rows, is_relabelled: Bools, customers: int) -> Finding:
    if not customers:
        return Passed("No label differs from the private file.")
    return Reason(
        f"{counted(customers, 'customer')} labelled differently from the private file, the first on "
        f"{rows.where(int(is_relabelled.argmax()))}. The private file's labels were used. Find out which "
        "were served."
    )


def _on_repeated(rows: Rows, is_repeated: Bools, customers: int, request: Request) -> Iterator[Finding]:
    if not customers:
        yield Passed("No customer is repeated.")
    elif request.fold is None and not request.lists_purchases:
        cure = flag("--fold", "sum")
        yield Reason(
            f"{counted(customers, 'customer')} repeated, the first on "
            f"{rows.where(int(is_repeated.argmax()))}, and averaged. Pass {cure} if rows are purchases, or "
            "--fold mean.",
            (cure,),
        )


def _on_absent(units: Rows, absent: int, private: Private, missing: str | None) -> Finding:
    """What to make of assigned customers who have no row: none, a reason to stop, or buyers of nothing."""
    if not absent:
        return Passed("Every assigned customer is in the file.")
    count = counted(absent, "assigned customer")
    if missing != "zero":
        cure = flag("--missing", "zero")
        return Reason(
            f"{count} missing from the file. If it lists only purchases, pass {cure}. If their outcomes are "
            "unknown, add their rows with an empty cell.",
            (cure,),
        )
    if units.before is not None or set(units.labels) - set(private.labels):
        raise InputError(
            f"{units.table.name}: --before and --cluster need a row for every customer, and it lacks "
            f"{count}. Add their rows with an outcome of 0, or put every customer's value from before in the "
            "private file, in a column called before."
        )
    return Aside(f"{count} with no row counted as buying nothing.")


def _bare(unit: str) -> str:
    """Without leading zeros, a trailing .0, and what a reader would not see."""
    if "@" in unit and unit.isascii():  # the usual case, and much quicker
        return unit.lower().replace(" ", "")
    visible = "".join(unicodedata.normalize("NFKC", unit).casefold().replace("\u200b", "").split())
    return _NUMBER_PADDING.sub("", visible)
