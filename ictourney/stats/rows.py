"""Rows of tables: typed while we work with them, and flat where they are stored or shown."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

from ictourney.stats.estimates import Figure

# A flat row, as JSON, CSV files and DataFrames hold it. An undefined figure is None.
Row = dict[str, Any]

# The figures whose interval is plain `low` and `high`, in a table that has no `<name>_low` for them.
_MAIN_FIGURES = ("win_rate", "profit", "quality", "spread", "loss", "estimate", "value", "net", "mean")


def figure_columns(name: str, figure: Figure, is_main: bool = False) -> Row:
    """The columns `name`, `name_low` and `name_high`; or for a table's main figure, `low` and `high`."""
    parts = [None if math.isnan(part) else part for part in figure]
    return dict(zip(_column_names(name, is_main), parts, strict=True))


def figure_in(row: Row, name: str) -> Figure:
    """Read a figure back from its columns. One that has no columns for an interval has none."""
    is_main = name in _MAIN_FIGURES and f"{name}_low" not in row
    _, low, high = _column_names(name, is_main)
    parts = [row[name], row.get(low), row.get(high)]
    return Figure(*(math.nan if part is None else part for part in parts))


def _column_names(name: str, is_main: bool) -> tuple[str, str, str]:
    prefix = "" if is_main else f"{name}_"
    return name, f"{prefix}low", f"{prefix}high"


@dataclass(frozen=True)
class TypedRow:
    """The base of a table's rows. Each field is a column, in order, and a `Figure` is three."""

    main_figure: ClassVar[str | None] = None

    def columns(self) -> Row:
        row: Row = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if field.type is Figure:
                row |= figure_columns(field.name, value, field.name == self.main_figure)
            else:
                row[field.name] = value
        return row

    @classmethod
    def read(cls, table: Iterable[Row]) -> list[Self]:
        """Typed rows from flat ones. Columns that this kind of row does not know are left out."""
        typed = []
        for row in table:
            values = [
                figure_in(row, one.name) if one.type is Figure else row[one.name] for one in fields(cls)
            ]
            typed.append(cls(*values))
        return typed


def point_words(point: dict[str, Any]) -> str:
    """A point of a sweep as text, such as "market.gamma=0.5 rounds=100"."""
    return " ".join(f"{key}={value}" for key, value in point.items())
