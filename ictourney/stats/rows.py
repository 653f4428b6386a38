"""Rows of tables: typed while we work with them, and flat where they are stored or shown."""

import math
from collections.abc import Collection, Iterable
from dataclasses import MISSING, Field, dataclass, field, fields
from typing import Any, ClassVar, Self

from ictourney.stats.estimates import UNDEFINED, Figure

# A flat row, as JSON, CSV files and DataFrames hold it. An undefined figure is None.
Row = dict[str, Any]

# The default of a column that only some runs have. It is not written, and reads as undefined or None.
LEFT_OUT: Any = ...  # unlike a plain object, this is still itself after a pickle


def figure_columns(name: str, figure: Figure, is_main: bool = False) -> Row:
    """The columns `name`, `name_low` and `name_high`; or for a table's main figure, `low` and `high`."""
    parts = [None if math.isnan(part) else part for part in figure]
    return dict(zip(_column_names(name, is_main), parts, strict=True))


def figure_in(row: Row, name: str, is_main: bool = False) -> Figure:
    """Read a figure back from its columns. One that has no columns for an interval has none."""
    _, low, high = _column_names(name, is_main)
    parts = [row[name], row.get(low), row.get(high)]
    return Figure(*(math.nan if part is None else part for part in parts))


def _column_names(name: str, is_main: bool) -> tuple[str, str, str]:
    prefix = "" if is_main else f"{name}_"
    return name, f"{prefix}low", f"{prefix}high"


@dataclass(frozen=True)
class TypedRow:
    """The one description of a table. Each field is a column, in order, and a `Figure` is three.

    Give a new column a default, so that results which were saved without it still open.
    """

    table: ClassVar[str]  # its key in the JSON, and the name of its CSV file and of its DataFrame
    main_figure: ClassVar[str | None] = None  # whose interval is plain `low` and `high`
    is_required: ClassVar[bool] = False  # whether a saved result that lacks the table is damaged
    is_for_people: ClassVar[bool] = False  # then its CSV file has the mark by which Excel knows UTF-8

    point: Row = field(default_factory=dict, kw_only=True)  # in a sweep, its keys and their values here

    def columns(self) -> Row:
        row = dict(self.point)
        for column in self._own_fields():
            value = getattr(self, column.name)
            if value is LEFT_OUT:
                continue
            if column.type is Figure:
                row |= figure_columns(column.name, value, column.name == self.main_figure)
            else:
                row[column.name] = value
        return row

    @classmethod
    def columns_in(cls, table: Iterable[Row], keys: Iterable[str] = ()) -> list[str]:
        """Those of these flat rows. With no rows, a sweep's `keys` and the columns that every row has."""
        if found := {name: None for row in table for name in row}:
            return list(found)
        names = list(keys)
        for column in cls._own_fields():
            if column.default is not LEFT_OUT:
                is_main = column.name == cls.main_figure
                names += _column_names(column.name, is_main) if column.type is Figure else [column.name]
        return names

    @classmethod
    def read(cls, table: Iterable[Row], keys: Collection[str] = ()) -> list[Self]:
        """Typed rows from flat ones. `keys` are those of a sweep."""
        columns = cls._own_fields()
        typed = []
        for row in table:
            values = {column.name: cls._value_in(row, column) for column in columns}
            typed.append(cls(**values, point={key: row[key] for key in keys}))
        return typed

    @classmethod
    def _value_in(cls, row: Row, column: Field[Any]) -> Any:
        if column.name in row or column.default is MISSING:
            is_main = column.name == cls.main_figure
            return figure_in(row, column.name, is_main) if column.type is Figure else row[column.name]
        if column.default is LEFT_OUT:
            return UNDEFINED if column.type is Figure else None
        return column.default

    @classmethod
    def _own_fields(cls) -> list[Field[Any]]:
        return [column for column in fields(cls) if column.name != "point"]


def flat(rows: Iterable[TypedRow]) -> list[Row]:
    return [row.columns() for row in rows]
