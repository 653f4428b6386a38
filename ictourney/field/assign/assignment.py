"""A real assignment: its files, and how a shop's ids are later matched to the private one."""

import os
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ictourney.field.orders.columns import (
    LABELS,
    customer_columns,
    has_capitals,
    id_columns,
    labels_at,
    labels_in,
    plain_ids,
)
from ictourney.field.orders.reading import open_table
from ictourney.model.designs.base import Traits, built_in_designs
from ictourney.report.escaping import csv_text, from_csv_cell
from ictourney.report.storage.writing import clear_leftovers, json_bytes, locked, write_files
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError
from ictourney.support.tables.numbers import unguarded
from ictourney.support.tables.table import Column, Table, simplified

HOLDOUT_LABEL = "holdout"
PRIVATE_FILE = "private-assignment.csv"
SEALED_FILE = "sealed.json"
# Only a user's design gets this column. Its name may be that of a built-in, now or in a later release.
OWN_DESIGN = "own_design"
BEFORE = "before"
OTHER_IDS = "id:"  # in front of the heading of each further column of ids that the roster had
UNKNOWN = -1  # the place of an id that was not assigned
_OUR_NAME = re.compile(r"(private-assignment|sheet-.*|list-.*)\.csv|sealed\.json")


@dataclass(frozen=True)
class Assignment:
    """What `assign` gives, and `score` takes.

    `private` and `random_seed` are for the experimenter alone. `sheets` has, for each agent, what the
    design discloses.

    >>> import pandas as pd
    >>> roster = pd.DataFrame({"id": range(40), "town": ["east", "west"] * 20})
    >>> [path.name for path in ictourney.assign(roster, ["A", "B"], group="town").save("trial")]
    ['private-assignment.csv', 'sheet-A.csv', 'sheet-B.csv']
    """

    private: pd.DataFrame = field(repr=False)
    sheets: dict[str, pd.DataFrame] = field(repr=False)
    random_seed: int = field(repr=False)
    notes: list[str]
    # These two are only in a shop's trial, whose vendors get no sheet.
    lists: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)  # each arm's customers
    sealed: dict[str, Any] | None = field(default=None, repr=False)

    def save(self, directory: str | os.PathLike[str]) -> list[Path]:
        """Write the private file, and each agent's sheet or list, all or none. Nothing is overwritten."""
        lists = _named("list", self.lists)
        frames = {PRIVATE_FILE: self.private} | _named("sheet", self.sheets) | lists
        files = {
            name: csv_text(list(one.columns), one.itertuples(index=False)).encode()
            for name, one in frames.items()
        }
        if self.sealed:
            files[SEALED_FILE] = json_bytes(self.sealed)
        folder = Path(directory)
        paths = [folder / name for name in files]
        with locked(folder):
            clear_leftovers(folder, _OUR_NAME)
            for path in filter(os.path.lexists, paths):
                raise InputError(
                    f"{path}: this file exists, and an assignment is never overwritten. Choose another "
                    "folder with --out."
                )
            try:
                write_files(folder, files, secret=[PRIVATE_FILE, SEALED_FILE, *lists])
            except KeyboardInterrupt as stop:
                if paths[0].exists():
                    stop.add_note(f"The assignment was saved in {folder}.")
                raise
        return paths


def _named(kind: str, frames: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """By the names of their files."""
    stems = [re.sub(r"[^\w-]+", "_", agent)[:60] for agent in frames]
    if len({stem.casefold() for stem in stems}) < len(stems):
        stems = [f"{number}-{stem}" for number, stem in enumerate(stems, start=1)]
    return {f"{kind}-{stem}.csv": frame for stem, frame in zip(stems, frames.values(), strict=True)}


def sealed_file(assignment: object) -> Path | None:
    """Where it is, if this is the folder of a shop's trial, or its private file."""
    if not isinstance(assignment, str | os.PathLike):
        return None
    path = Path(assignment)
    folder = path.parent if path.name in (PRIVATE_FILE, SEALED_FILE) else path
    return folder / SEALED_FILE if (folder / SEALED_FILE).exists() else None


@dataclass(frozen=True)
class Private:
    """The private file, as `score` reads it back."""

    table: Table
    labels: dict[str, Column]  # unit, and those of `LABELS` that the design has
    design: str
    before: Floats | None  # each unit's value from before the trial

    @classmethod
    def of(cls, assignment: "Assignment | Private | str | os.PathLike[str]") -> "Private":
        """From an assignment, the folder that it was saved in, or its private file."""
        if isinstance(assignment, Private):
            return assignment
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
        labels["unit"] = plain_ids(labels["unit"])
        table.require_once(labels["unit"], "customer", "Use the private file as assign wrote it.")
        before = table.numbers_at(header.index(BEFORE)) if BEFORE in header else None
        return cls(table, labels, labels_in(table, "design", "design").values[0], before)

    @property
    def ids(self) -> list[str]:
        return self.labels["unit"].values

    @property
    def holdout(self) -> str | None:
        return HOLDOUT_LABEL if HOLDOUT_LABEL in self.labels["agent"].values else None

    @property
    def traits(self) -> type[Traits]:
        """Those of the built-in design that made it, or else those of any user's."""
        named = built_in_designs().get(self.design)
        if named is None or OWN_DESIGN in (self.table.header or []):
            return Traits
        # Older files have no such column. A user's design may still show by lacking the labels of ours.
        lacks_groups = named.needs_groups and "group" not in self.labels
        lacks_clusters = named.takes_clusters and "cluster" not in self.labels
        return Traits if lacks_groups or lacks_clusters else named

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

    def joining(self, table: Table, unit: int | None, taken: Collection[int]) -> tuple["Private", int]:
        """This file with the kind of ids that the table has most of, and the table's column of those."""
        variants = self._by_any_ids
        columns = [one._unit_column(table, taken) if unit is None else unit for one in variants]
        matches = [_count_known(one._places_in(table, at)) for one, at in zip(variants, columns, strict=True)]
        best = int(np.argmax(matches))
        return variants[best], columns[best]

    @cached_property
    def _by_any_ids(self) -> list["Private"]:
        """A customer who lacks an id of another kind keeps her own."""
        variants = [self]
        for column, heading in enumerate(self.table.header or []):
            if heading.startswith(OTHER_IDS):
                others = plain_ids(labels_at(self.table, column)).cells()
                ids = Column.of([other or own for other, own in zip(others, self.ids, strict=True)])
                if len(ids.values) == len(others):
                    variants.append(replace(self, labels=self.labels | {"unit": ids}))
        return variants

    def _places_in(self, table: Table, column: int) -> Ints:
        """Of its first rows."""
        return self.places_of([unguarded(from_csv_cell(row[column])) for row in table.head])

    def _unit_column(self, table: Table, taken: Collection[int]) -> int:
        """The column whose first rows are most often our ids. If another may be, the user must say."""
        header = table.header or []
        exact = [place for place, heading in enumerate(header) if simplified(heading) == "unit"]
        customers = customer_columns(table)
        headed = list(dict.fromkeys([*customers, *id_columns(table)]))
        others = [column for column in range(table.width) if column not in taken]
        found = {column: self._places_in(table, column) for column in exact or headed or others or [0]}
        matches = {column: _count_known(places) for column, places in found.items()}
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


def _count_known(places: Ints) -> int:
    return len(set(places.tolist()) - {UNKNOWN})
