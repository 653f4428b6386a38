"""Join outcomes to the private file of an assignment, and report every unit that does not match."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ictourney.field.assignment import HOLDOUT_LABEL, PRIVATE_FILE, Assignment
from ictourney.field.scoring.remarks import Remarks
from ictourney.field.scoring.rows import Rows, folded
from ictourney.field.tables import id_columns, labels_in, open_table
from ictourney.inputs.errors import InputError, counted, listing
from ictourney.inputs.table import Column, Table, simplified
from ictourney.runtime.arrays import Bools, Ints

LABELS = ("agent", "group", "block", "cluster")


@dataclass(frozen=True)
class Private:
    table: Table
    labels: dict[str, Column]
    design: str

    @classmethod
    def of(cls, assignment: Assignment | str | os.PathLike[str]) -> "Private":
        if isinstance(assignment, Assignment):
            table = replace(open_table(assignment.private, [], {}), name="the assignment")
        elif isinstance(assignment, str | os.PathLike):
            path = Path(assignment) / PRIVATE_FILE if Path(assignment).is_dir() else assignment
            table = open_table(path, ["unit", "agent"], {"comments": False})
        else:
            raise InputError(
                f"A {type(assignment).__name__} is no assignment. Give the folder that assign wrote."
            )
        header = table.header or []
        if not {"unit", "agent", "design"} <= set(header):
            raise InputError(
                f"{table.name}: this is not the private file of an assignment. Give the folder that "
                "assign wrote."
            )
        labels = {what: labels_in(table, what, what) for what in ("unit", *LABELS) if what in header}
        table.require_once(labels["unit"], "unit", "Use the private file as assign wrote it.")
        return cls(table, labels, labels_in(table, "design", "design").values[0])

    @property
    def holdout(self) -> str | None:
        return HOLDOUT_LABEL if HOLDOUT_LABEL in self.labels["agent"].values else None

    def unit_column(self, table: Table) -> int:
        """The number of the column whose first rows are most often our ids."""
        ids = set(self.labels["unit"].values)
        header = table.header or []
        exact = [place for place, heading in enumerate(header) if simplified(heading) == "unit"]
        found = max(
            exact or id_columns(table) or range(table.width),
            key=lambda place: len(ids & {row[place] for row in table.head}),
        )
        return found + 1


def joined(
    rows: Rows, private: Private, fold: str | None, missing: str | None, remarks: Remarks
) -> tuple[Rows, dict[str, list[str]]]:
    """A row for each assigned unit, with the private file's labels; and the ids of each kind of mismatch."""
    assigned = private.labels["unit"].values
    units = rows.labels["unit"]
    place_of = pd.Index(assigned, dtype=object).get_indexer(pd.Index(units.values, dtype=object))
    if (place_of < 0).all():
        raise InputError(
            f"{rows.table.name}: none of its units ({listing(units.values, 3)}) is in {private.table.name} "
            f"({listing(assigned, 3)}). Name the column of ids with --unit, and keep them as text."
        )
    ids: dict[str, list[str]] = {}

    def report(kind: str, rows: Rows, is_faulty: Bools, fault: str | None, otherwise: str) -> None:
        ids[kind] = rows.labels["unit"].only(is_faulty).values
        if fault is not None:
            words = ids[kind] and f"{counted(len(ids[kind]), 'unit')} {fault}".replace(
                "FIRST", rows.where(int(is_faulty.argmax()))
            )
            remarks.check(words or None, otherwise)

    is_unknown = (place_of < 0)[units.codes]
    cure = "A spreadsheet may have changed their ids: mend or delete those rows."
    report(
        "unknown",
        rows,
        is_unknown,
        f"unknown to the assignment left out, the first on FIRST. {cure}",
        "Every unit in the file was assigned.",
    )
    places = place_of[units.codes[~is_unknown]]
    rows = rows.only(~is_unknown)
    differs = np.zeros(len(places), dtype=bool)
    for what in set(LABELS) & set(rows.labels) & set(private.labels):
        theirs = rows.labels[what]
        ours = private.labels[what]
        differs |= (
            np.array(theirs.values, dtype=object)[theirs.codes]
            != np.array(ours.values, dtype=object)[ours.codes[places]]
        )
    cure = "The private file's labels were used. Find out which were served."
    report(
        "relabelled",
        rows,
        differs,
        f"labelled differently from the private file, the first on FIRST. {cure}",
        "No label differs from the private file.",
    )
    is_repeated = np.bincount(places)[places] > 1
    cure = "Pass --fold sum if rows are purchases, or --fold mean."
    is_meant = is_repeated.any() and (fold is not None or missing == "zero")
    report(
        "repeated",
        rows,
        is_repeated,
        None if is_meant else f"repeated, the first on FIRST, and averaged. {cure}",
        "No unit is repeated.",
    )
    fold = fold or ("sum" if missing == "zero" else "mean")
    if is_meant:
        remarks.notes.append(
            f"The rows of {counted(len(ids['repeated']), 'repeated unit')} were folded by their {fold}."
        )
    own = {
        what: column for what, column in rows.labels.items() if what == "unit" or what not in private.labels
    }
    rows = folded(replace(rows, labels=own), fold)
    return _filled(rows, pd.unique(places), private, missing, remarks, ids), ids


def _filled(
    rows: Rows,
    places: Ints,
    private: Private,
    missing: str | None,
    remarks: Remarks,
    ids: dict[str, list[str]],
) -> Rows:
    assigned = private.labels["unit"]
    row_of = np.full(len(assigned.values), -1)
    row_of[places] = np.arange(len(places))
    is_absent = row_of < 0
    ids["missing"] = assigned.only(is_absent).values
    count = counted(int(is_absent.sum()), "assigned unit")
    if is_absent.any() and missing == "zero":
        if rows.before is not None or set(rows.labels) - set(private.labels):
            raise InputError(
                f"{rows.table.name}: --before and --cluster need a row for every unit, and it lacks {count}. "
                "Add their rows with an outcome of 0."
            )
        remarks.notes.append(f"{count} missing from the file counted as zeros.")
    else:
        fault = (
            f"{count} missing from the file. If it lists only purchases, pass --missing zero. If their "
            "outcomes are unknown, add their rows with an empty cell."
        )
        remarks.check(fault if is_absent.any() else None, "Every assigned unit is in the file.")
    whole = rows.only(row_of)
    outcomes = np.where(is_absent, 0.0 if missing == "zero" else np.nan, whole.outcomes)
    before = None if whole.before is None else np.where(is_absent, np.nan, whole.before)
    return replace(whole, labels=whole.labels | private.labels, outcomes=outcomes, before=before)
