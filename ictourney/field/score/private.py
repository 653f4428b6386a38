"""The private file of an assignment, and how a shop's ids are matched to it."""

import os
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ictourney.field.assign.assignment import HOLDOUT_LABEL, PRIVATE_FILE, Assignment
from ictourney.field.tables import customer_columns, has_capitals, id_columns, labels_in, open_table
from ictourney.support.arrays import Ints
from ictourney.support.errors import InputError
from ictourney.support.tables.table import Column, Table, simplified

LABELS = ("agent", "group", "block", "cluster")
UNKNOWN = -1


@dataclass(frozen=True)
class Private:
    table: Table
    labels: dict[str, Column]  # unit, and those of `LABELS` that the design has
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
        table.require_once(labels["unit"], "customer", "Use the private file as assign wrote it.")
        return cls(table, labels, labels_in(table, "design", "design").values[0])

    @property
    def ids(self) -> list[str]:
        return self.labels["unit"].values

    @property
    def holdout(self) -> str | None:
        return HOLDOUT_LABEL if HOLDOUT_LABEL in self.labels["agent"].values else None

    @property
    def splits_without_groups(self) -> bool:
        return self.design in ("unit-split", "cluster")

    def places_of(self, ids: Sequence[str]) -> Ints:
        """Each id's row here, or `UNKNOWN`. Letter case counts only where it tells two of our ids apart."""
        places = self._exact_places(ids)
        strangers = np.flatnonzero(places == UNKNOWN)
        folded = [ids[stranger].casefold() for stranger in strangers.tolist()]
        if folded and self._has_capitals:
            places[strangers] = [self._place_in_any_case.get(one, UNKNOWN) for one in folded]
        elif folded:
            places[strangers] = self._exact_places(folded)
        return places

    def unit_column(self, table: Table, taken: Collection[int]) -> int:
        """The column whose first rows are most often our ids. If another may be, the user must say."""
        header = table.header or []
        exact = [place for place, heading in enumerate(header) if simplified(heading) == "unit"]
        customers = customer_columns(table)
        headed = list(dict.fromkeys([*customers, *id_columns(table)]))
        others = [column for column in range(table.width) if column not in taken]
        found = {
            column: self.places_of([row[column] for row in table.head])
            for column in exact or headed or others or [0]
        }
        matches = {column: len(set(places.tolist()) - {UNKNOWN}) for column, places in found.items()}
        best = max(matches, key=matches.__getitem__)

        # Orders and customers are often both numbered from 1, so a column of order numbers matches too.
        for rival, places in found.items():
            is_mostly_ours = rival in customers and (places != UNKNOWN).mean() >= 0.5
            is_as_good = rival in headed and 2 * matches[rival] >= matches[best] > 0
            if (is_mostly_ours or is_as_good) and not np.array_equal(places, found[best]):
                likely = table.heading(rival if rival in customers and best not in customers else best)
                raise InputError(
                    f'{table.name}: the columns "{table.heading(best)}" and "{table.heading(rival)}" '
                    "both hold ids of the assignment, and they differ. Name the one with the customers, "
                    f'as in --unit "{likely}".'
                )
        return best

    def _exact_places(self, ids: Sequence[str]) -> Ints:
        return self._index.get_indexer(pd.Index(ids, dtype=object))

    @cached_property
    def _has_capitals(self) -> bool:
        return has_capitals(self.ids)

    @cached_property
    def _index(self) -> "pd.Index[str]":
        return pd.Index(self.ids, dtype=object)

    @cached_property
    def _place_in_any_case(self) -> dict[str, int]:
        folded = [one.casefold() for one in self.ids]
        times = Counter(folded)
        return {one: place for place, one in enumerate(folded) if times[one] == 1}
