"""Step 4, with an assignment: find each row's unit in the private file, and report all that do not match."""

import re
import unicodedata
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ictourney.field.assign.assignment import UNKNOWN, Private
from ictourney.field.findings import Remarks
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


@dataclass
class Join:
    """`matched` comes before the rows of each unit are totalled, and `completed` after."""

    private: Private
    request: Request
    remarks: Remarks
    mismatches: dict[str, list[str]] = field(default_factory=dict)  # the ids of each kind
    _places: Ints = field(init=False)  # in the private file, of each unit that was matched

    def matched(self, rows: Rows) -> Rows:
        """The rows of assigned units, with their ids spelled as the private file has them."""
        units = rows.labels["unit"]
        place_of = self.private.places_of(units.values)
        if (place_of == UNKNOWN).all():
            raise InputError(
                f"{rows.table.name}: none of its customers ({listing(units.values, 3)}) is in "
                f"{self.private.table.name} ({listing(self.private.ids, 3)}). Name the column of ids with "
                "--unit, and keep them as text. If the file has no such ids, look them up in your list of "
                "customers, and add them as a column."
            )
        self._note_letter_case(units.values, place_of)
        places = place_of[units.codes]
        is_unknown = places == UNKNOWN
        self._report_unknown(rows, is_unknown)

        rows = rows.without_labels("unit").only(~is_unknown)
        places = places[~is_unknown]
        codes, self._places = renumbered(places, len(self.private.ids))
        ids = self.private.ids
        rows = rows.relabelled(unit=Column(codes, [ids[place] for place in self._places.tolist()]))
        self._report_relabelled(rows, places)
        self._report_repeated(rows)
        return rows.without_labels(*(what for what in LABELS if what in self.private.labels))

    def completed(self, rows: Rows) -> Rows:
        """From a row for each unit in the file, to one for each that was assigned."""
        assigned = self.private.labels["unit"]
        row_of = np.full(len(assigned.values), -1)
        row_of[self._places] = np.arange(len(rows))
        is_absent = row_of < 0
        self.mismatches["missing"] = assigned.only(is_absent).values
        self._report_absent(rows, int(is_absent.sum()))

        whole = rows.without_labels("unit").only(row_of).relabelled(**self.private.labels)
        outcomes = np.where(is_absent, 0.0 if self.request.missing == "zero" else np.nan, whole.outcomes)
        before = None if whole.before is None else np.where(is_absent, np.nan, whole.before)
        return replace(whole, outcomes=outcomes, before=before)

    def _note_letter_case(self, ids: list[str], place_of: Ints) -> None:
        if not has_capitals(ids) and not has_capitals(self.private.ids):
            return
        ours = self.private.ids
        pairs = zip(ids, place_of.tolist(), strict=True)
        if respelled := sum(place != UNKNOWN and one != ours[place] for one, place in pairs):
            self.remarks.notes.append(
                f"Letter case was ignored, which matched {counted(respelled, 'more id')}."
            )

    def _report_unknown(self, rows: Rows, is_unknown: Bools) -> None:
        """A shop's export holds guests and new customers too. A table of the trial's units should not."""
        remarks = self.remarks
        units = rows.labels["unit"]
        strangers = self.mismatches["unknown"] = units.only(is_unknown).values
        if not strangers:
            remarks.passed.append("Every customer in the file was assigned.")
            return
        guests = int((filled_codes(units)[is_unknown] < 0).sum())
        others = int(is_unknown.sum()) - guests
        remarks.leave_out(guests, "for having no id, as guests do")
        remarks.leave_out(others, "as customers who were not assigned")

        suspects = self._damaged(strangers) if self.request.lists_purchases else strangers
        if suspects:
            first = rows.where(int(rows.having("unit", suspects).argmax()))
            cure = (
                "" if self.request.lists_purchases else " If the file lists purchases, pass --missing zero."
            )
            remarks.reasons.append(
                f"{counted(len(suspects), 'customer')} unknown to the assignment left out, the first on "
                f"{first}. A spreadsheet may have changed their ids: mend or delete those rows.{cure}"
            )
            return
        outside = (
            f"{counted(guests + others, 'row')} with no id, as guests have, or with an id outside the trial"
        )
        if guests + others > len(rows) / 2:
            remarks.warnings.append(
                f"Most of the file was left out: {outside}. Check that this is as you expect."
            )
        else:
            remarks.notes.append(f"{outside} counted for nobody.")

    def _damaged(self, strangers: list[str]) -> list[str]:
        """Those that are probably ids of ours, after a spreadsheet or a copy has changed them."""
        ours = set(map(_bare, self.private.ids))
        long_starts = {one[:_SURE_DIGITS] for one in ours if len(one) > _SURE_DIGITS + 1 and one.isdecimal()}

        def is_rounded(one: str) -> bool:
            has_lost_its_end = one[:_SURE_DIGITS] in long_starts and set(one[_SURE_DIGITS + 1 :]) == {"0"}
            return has_lost_its_end or bool(_IN_POWERS.fullmatch(one))

        return [one for one in strangers if _bare(one) in ours or is_rounded(one)]

    def _report_relabelled(self, rows: Rows, places: Ints) -> None:
        differs = np.zeros(len(rows), dtype=bool)
        for what in set(LABELS) & set(rows.labels) & set(self.private.labels):
            theirs = rows.labels[what]
            ours = self.private.labels[what]
            as_our_codes = pd.Index(ours.values, dtype=object).get_indexer(
                pd.Index(theirs.values, dtype=object)
            )
            differs |= as_our_codes[theirs.codes] != ours.codes[places]
        ids = self.mismatches["relabelled"] = rows.labels["unit"].only(differs).values
        fault = (
            f"{counted(len(ids), 'customer')} labelled differently from the private file, the first on "
            f"{rows.where(int(differs.argmax()))}. The private file's labels were used. Find out which were "
            "served."
        )
        self.remarks.check(fault if ids else None, "No label differs from the private file.")

    def _report_repeated(self, rows: Rows) -> None:
        units = rows.labels["unit"]
        is_repeated = np.bincount(units.codes)[units.codes] > 1
        ids = self.mismatches["repeated"] = units.only(is_repeated).values
        if not ids:
            self.remarks.passed.append("No customer is repeated.")
        elif self.request.fold is None and not self.request.lists_purchases:
            self.remarks.reasons.append(
                f"{counted(len(ids), 'customer')} repeated, the first on "
                f"{rows.where(int(is_repeated.argmax()))}, and averaged. Pass "
                f"{self.remarks.advise('--fold', 'sum')} if rows are purchases, or --fold mean."
            )

    def _report_absent(self, rows: Rows, absent: int) -> None:
        count = counted(absent, "assigned customer")
        if not absent:
            self.remarks.passed.append("Every assigned customer is in the file.")
        elif self.request.missing != "zero":
            self.remarks.reasons.append(
                f"{count} missing from the file. If it lists only purchases, pass "
                f"{self.remarks.advise('--missing', 'zero')}. If their outcomes are unknown, add their rows "
                "with an empty cell."
            )
        elif rows.before is not None or set(rows.labels) - set(self.private.labels):
            raise InputError(
                f"{rows.table.name}: --before and --cluster need a row for every customer, and it lacks "
                f"{count}. Add their rows with an outcome of 0."
            )
        else:
            self.remarks.notes.append(f"{count} with no row counted as buying nothing.")


def _bare(unit: str) -> str:
    """Without leading zeros, a trailing .0, and what a reader would not see."""
    if "@" in unit and unit.isascii():  # the usual case, and much quicker
        return unit.lower().replace(" ", "")
    visible = "".join(unicodedata.normalize("NFKC", unit).casefold().replace("\u200b", "").split())
    return _NUMBER_PADDING.sub("", visible)
