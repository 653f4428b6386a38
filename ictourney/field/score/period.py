"""The days that an export covers. Nothing says when the trial ran, so the reader must check them."""

import datetime
import re
import shlex
from collections.abc import Collection

import numpy as np

from ictourney.field.score.dates import DAY, is_date, iso_days, read_days
from ictourney.field.score.reading import Export
from ictourney.field.score.rows import Rows
from ictourney.support.errors import InputError
from ictourney.support.tables.table import simplified

_OF_THE_ORDER = re.compile("creat|order|purchas|placed|^date|^time|^day")


def period_words(rows: Rows, export: Export, order: str | None, filtered: Collection[int]) -> str | None:
    """A sentence on the first and last day, if there are dates. A filter may have set one end only."""
    table = rows.table
    dated = [column for column in export.other_columns if _holds_dates(export, column)]
    if not dated or not len(rows):
        return None
    of_the_order = [column for column in dated if _OF_THE_ORDER.search(simplified(table.heading(column)))]
    chosen = [column for column in dated if column in filtered]
    column = (chosen or of_the_order or dated)[0]
    heading = table.heading(column)
    cells = iso_days(table, column) or table.columns(column)[0]
    try:
        starts = read_days(cells.values, order, lambda _: heading).starts[cells.codes[rows.places]]
    except InputError:
        starts = np.array([np.nan])
    if np.isnan(starts).all():
        return (
            f'The first and last day in "{heading}" could not be read. Check that only the days of the trial '
            "were counted, and if not, add --where."
        )
    first, last = (datetime.date.fromordinal(int(end(starts) // DAY)) for end in (np.nanmin, np.nanmax))
    flags = shlex.join(["--where", f"{heading}>={first}", "--where", f"{heading}<={last}"])
    return (
        f"The rows that were counted run from {first} to {last}. If the trial was shorter, add {flags} "
        "with its own first and last day."
    )


def _holds_dates(export: Export, column: int) -> bool:
    cells = [row[column] for row in export.table.head if row[column]]
    return bool(cells) and all(map(is_date, cells))
