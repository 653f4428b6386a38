"""The rows of a real trial, as they pass from one step to the next."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.errors import InputError
from ictourney.support.tables.table import Column, Table


@dataclass(frozen=True)
class Rows:
    """At first a row is a line of the file. Later it is an order, and in the end a unit."""

    table: Table
    places: Ints  # [row]: the table's row that it came from, or the first of them
    labels: dict[str, Column]  # any of agent, group, block, cluster and unit
    outcomes: Floats
    before: Floats | None = None
    left_out: tuple[str, ...] = field(default=(), kw_only=True)  # told beside an error that it may cause

    def __len__(self) -> int:
        return len(self.outcomes)

    @property
    def has_repeated_units(self) -> bool:
        return "unit" in self.labels and len(self.labels["unit"].values) < len(self)

    def where(self, row: int) -> str:
        return f"{self.table.row_word} {self.table.lines[self.places[row]]}"

    def refusal(self, words: str) -> InputError:
        return InputError(" ".join([f"{self.table.name}: {words}", *self.left_out]))

    def column(self, index: int) -> Column:
        """Any column of the table, in these rows."""
        (whole,) = self.table.columns(index)
        return Column(whole.codes[self.places], whole.values)

    def only(self, kept: Bools | Ints) -> Self:
        labels = {what: column.only(kept) for what, column in self.labels.items()}
        before = None if self.before is None else self.before[kept]
        return replace(
            self, places=self.places[kept], labels=labels, outcomes=self.outcomes[kept], before=before
        )

    def relabelled(self, **labels: Column) -> Self:
        return replace(self, labels=self.labels | labels)

    def without_labels(self, *dropped: str) -> Self:
        return replace(self, labels={what: one for what, one in self.labels.items() if what not in dropped})

    def having(self, what: str, values: list[str]) -> Bools:
        column = self.labels[what]
        wanted = set(values)
        return np.array([value in wanted for value in column.values], dtype=bool)[column.codes]
