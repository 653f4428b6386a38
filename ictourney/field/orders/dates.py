"""Dates as shops write them, and the days that an export covers.

A time zone is ignored, so that a day is the day that the file names.
"""

import datetime
import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ictourney.field.orders.reading import Export, Rows
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, clipped
from ictourney.support.tables.numbers import MISSING
from ictourney.support.tables.regular import RegularCells
from ictourney.support.tables.table import Column, Table, simplified

DAY = 86_400  # seconds
ORDERS = {"dmy": "day first", "mdy": "month first"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)", re.ASCII)
# 24-03-01 may start with its year too, so a short year needs slashes or dots.
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<!-)\d\d)", re.ASCII)
_ISO_DAY = re.compile(r"(\d{4}-\d\d-\d\dT?)?")
_MONTH_NAME = re.compile(rf"(?<![a-z])({'|'.join(_MONTHS)})[a-z]*", re.IGNORECASE)
_TIME_ONWARDS = re.compile(r"[ T,]{1,2}\d\d?:\d\d.*", re.ASCII)
_TIME = re.compile(r"[ T,](\d\d?):(\d\d)(?::(\d\d)[.,]?\d*)? ?(?:([ap])\.?m)?", re.IGNORECASE | re.ASCII)
_OF_THE_ORDER = re.compile("creat|order|purchas|placed|^date|^time|^day")
_OF_ANOTHER_EVENT = re.compile("cancel|refund|void|updat|modif|ship|deliver|fulfil|disput|birth|expir|due")


class Days(NamedTuple):
    starts: Floats  # [cell]: in seconds, and NaN for an empty cell
    order: str | None  # of day and month, if any cell needed one


def is_date(text: str) -> bool:
    day = _TIME_ONWARDS.sub("", text)
    return any(_day_number(day, order) for order in ORDERS)


def time_of_day(text: str) -> int | None:
    """In seconds."""
    found = _TIME.search(text)
    if found is None:
        return None
    hour, minute, second, half = found.groups()
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    return 3600 * hours + 60 * int(minute) + int(second or 0)


def iso_days(table: Table, column: int) -> Column | None:
    """Just the days, if all cells start as 2024-03-31 does. That spares reading every time of day."""
    if not isinstance(table.source, RegularCells):
        return None
    starts = table.source.column(column, table.skipped, len("2024-03-31T"))
    if not all(map(_ISO_DAY.fullmatch, starts.values)):
        return None
    return Column(starts.codes, [start.removesuffix("T") for start in starts.values])


def read_days(cells: Sequence[str], order: str | None, place: Callable[[int], str]) -> Days:
    """A column is read as a whole, since one 31/01 settles all the others. `place` says where a cell is."""
    # Times make most cells distinct, so they are cut off all at once, and each day is then read once.
    lines = "\0".join(cells).replace("\n", " ").replace("\0", "\n")
    codes, days = pd.factorize(np.array(_TIME_ONWARDS.sub("", lines).split("\n"), dtype=object))
    is_empty = np.array([day in MISSING for day in days])

    def refusal(day: int, problem: str) -> InputError:
        cell = int(np.argmax(codes == day))
        return InputError(f'{place(cell)}: "{clipped(cells[cell])}" {problem}')

    readings = {one: np.array([_day_number(day, one) or np.nan for day in days]) for one in ORDERS}
    fails = {one: np.isnan(numbers) & ~is_empty for one, numbers in readings.items()}
    for day in np.flatnonzero(fails["dmy"] & fails["mdy"]):
        raise refusal(int(day), "is not a date. Mend it, or write dates as 2024-03-31.")
    differs = (readings["dmy"] != readings["mdy"]) & ~is_empty
    if not differs.any():
        return Days(DAY * readings["dmy"][codes], None)

    if order is None:
        if not (fails["dmy"].any() or fails["mdy"].any()):
            raise refusal(
                int(differs.argmax()), "may have its day or its month first. Pass --dates dmy or mdy."
            )
        order = min(ORDERS, key=lambda one: fails[one].sum())
    for day in np.flatnonzero(fails[order]):
        raise refusal(
            int(day), f"cannot be read with the {ORDERS[order]}. Check --dates, or write all one way."
        )
    return Days(DAY * readings[order][codes], order)


def _day_number(text: str, order: str) -> int | None:
    """None unless the text is a day of the calendar."""
    if found := _YEAR_FIRST.fullmatch(text):
        year, _, month, day = found.groups()
    elif found := _YEAR_LAST.fullmatch(text):
        first, _, second, year = found.groups()
        day, month = (first, second) if order == "dmy" else (second, first)
    elif (name := _MONTH_NAME.search(text)) and len(numbers := re.findall("[0-9]+", text)) == 2:
        month = str(1 + _MONTHS.index(name[1].lower()))
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    else:
        return None
    try:
        return datetime.date(int(year) + 2000 * (len(year) == 2), int(month), int(day)).toordinal()
    except (ValueError, OverflowError):
        return None


class Period(NamedTuple):
    """The days that were counted. Nothing says when the trial ran, so the reader must check them."""

    heading: str
    ends: tuple[datetime.date, datetime.date] | None  # None if the column could not be read


def day_column(export: Export, filtered: Collection[int] = ()) -> int | None:
    """That of the orders' days: as named, or else as a filter on days or its heading shows."""
    if "day" in export.columns:
        return export.columns["day"]
    headings = {column: simplified(export.table.heading(column)) for column in export.other_columns}
    dated = [column for column in headings if _holds_dates(export, column)]
    likely = [column for column in dated if not _OF_ANOTHER_EVENT.search(headings[column])]
    of_the_order = [column for column in likely if _OF_THE_ORDER.search(headings[column])]
    return next(iter([column for column in likely if column in filtered] or of_the_order or likely), None)


def days_of(rows: Rows, export: Export) -> Ints:
    """Each row's day, numbered as `date.toordinal` does. The export must have a column of days."""
    starts = _starts(export, export.columns["day"])[rows.places]
    for row in np.flatnonzero(np.isnan(starts))[:1]:
        place = rows.table.place(int(rows.places[row]))
        raise InputError(
            f'{place}: this order has no day in "{export.heading("day")}". Fill it in, or delete the row.'
        )
    return (starts // DAY).astype(np.int32)


def days_in(export: Export) -> Ints:
    """The same for every line that has a day, whether or not it counts."""
    starts = _starts(export, export.columns["day"])
    if np.isnan(starts).all():
        raise InputError(f'{export.table.name}: "{export.heading("day")}" holds no day. Check the export.')
    return (starts[~np.isnan(starts)] // DAY).astype(np.int32)


def _starts(export: Export, column: int) -> Floats:
    table = export.table
    cells = iso_days(table, column) or table.columns(column)[0]
    days = read_days(cells.values, export.date_order, lambda code: table.place(cells.first_row(code)))
    return days.starts[cells.codes]


def period_of(rows: Rows, export: Export, filtered: Collection[int]) -> Period | None:
    """The first and last day, if there are dates. A filter may have set one end only."""
    table = rows.table
    column = day_column(export, filtered)
    if column is None or not len(rows):
        return None
    heading = table.heading(column)
    try:
        starts = _starts(export, column)[rows.places]
    except InputError:
        if "day" in export.columns:
            raise
        return Period(heading, None)
    if np.isnan(starts).all():
        return Period(heading, None)
    first = datetime.date.fromordinal(int(np.nanmin(starts) // DAY))
    last = datetime.date.fromordinal(int(np.nanmax(starts) // DAY))
    return Period(heading, (first, last))


def _holds_dates(export: Export, column: int) -> bool:
    cells = [row[column] for row in export.table.head if row[column]]
    return bool(cells) and all(map(is_date, cells))
