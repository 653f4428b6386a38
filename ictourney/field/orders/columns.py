"""What the columns of a roster or an export hold, by their headings and their cells."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ictourney.networks.formats import headings
from ictourney.networks.network import lookalike_pair, lookalike_words
from ictourney.report.escaping import from_csv_cell
from ictourney.support.arrays import Ints
from ictourney.support.errors import InputError, listing
from ictourney.support.notes import Caution
from ictourney.support.tables.numbers import GAPS, unguarded
from ictourney.support.tables.table import Column, Table, first_appearances, simplified

ColumnName = str | int  # a heading, or a number from 1

LABELS = ("agent", "group", "block", "cluster")
UNIT_HEADING = re.compile(
    rf"{headings.NODE.pattern}|unit|email|(unit|customer|member|account|store)(id|name)"
)
_GAP_CELLS = GAPS | {""}
_NUMBERED = "(id|no|nr|number|name|code|ref|key)?"
_CUSTOMER_HEADING = re.compile(
    "(customer|billing|buyer|user|client|contact|member|shopper)?emails?(address)?"
    "|(customer|cust|client|buyer|shopper|user|member|subscriber|visitor)(id|no|nr|number|code|ref|key)?"
)
PLACE_HEADING = re.compile(
    "(cluster|group|home|village|store|shop|town|city|region|school|household|market|location|site|branch|area"
    f"|district|county|country){_NUMBERED}"
)


def id_columns(table: Table) -> list[int]:
    """Those whose headings say that they hold the units' ids. Names come last, since people share them."""
    header = table.header or []
    return sorted(
        headings.matching(header, UNIT_HEADING), key=lambda place: "name" in simplified(header[place])
    )


def plain_word(part: str) -> str:
    """What users read for a part of a table, where that is not the name of its option."""
    return {"agent": "vendor", "unit": "customer"}.get(part, part)


def first_of_each(table: Table, owners: Column, noun: str, labels: Mapping[str, Column]) -> Ints:
    """The first row of each unit or cluster, whose other rows must have the same labels."""
    firsts = first_appearances(owners.codes)
    noun = plain_word(noun)
    for part, column in labels.items():
        what = plain_word(part)
        for row in np.flatnonzero(column.codes != column.codes[firsts][owners.codes])[:1]:
            first = firsts[owners.codes[row]]
            raise InputError(
                f'{table.place(int(row))}: {noun} "{owners.values[owners.codes[row]]}" is under two {what}s, '
                f'"{column.values[column.codes[first]]}" ({table.row_word} {table.lines[first]}) and '
                f'"{column.values[column.codes[row]]}". Give each {noun} one {what}.'
            )
    return firsts


def customer_columns(table: Table) -> list[int]:
    """Those that surely tell customers apart: by their heading, or since they hold addresses."""
    headed = headings.matching(table.header or [], _CUSTOMER_HEADING)
    columns = []
    for column in range(table.width):
        cells = [row[column] for row in table.head if row[column]]
        are_addresses = len(set(cells)) > 3 and all(_is_address(cell) for cell in cells)
        if (column in headed and not is_a_flag(table, column)) or are_addresses:
            columns.append(column)
    return columns


def is_a_flag(table: Table, column: int) -> bool:
    """A column "email" may just say whether one was sent, and "customer" whether she is new."""
    early = {row[column] for row in table.head} - {""}
    return len(early) <= 3 and not any(re.search(r"@|[2-9]|\d\d", cell) for cell in early)


def _is_address(text: str) -> bool:
    return "@" in text[1:]


def heading_words(heading: str) -> set[str]:
    """In lower case: "orderTotal (USD)" has order, total and usd."""
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()))


def labels_at(table: Table, index: int) -> Column:
    """As they were before our own files made them safe for spreadsheets and terminals."""
    (column,) = table.columns(index)
    text = "".join(column.values)
    if "'" not in text and "\\" not in text:
        return column
    return Column.merged(column.codes, [from_csv_cell(value) for value in column.values])


def plain_ids(ids: Column) -> Column:
    """Without what guards them from a spreadsheet, as in ="007" and '007."""
    text = "".join(ids.values)
    return Column.merged(ids.codes, list(map(unguarded, ids.values))) if "'" in text or '="' in text else ids


def labels_in(table: Table, name: ColumnName, option: str) -> Column:
    """A column that must have no empty cell."""
    column = labels_at(table, table.find(name, option))
    table.require_filled(column, f"{plain_word(option)} cell")
    return column


def filled_codes(column: Column) -> Ints:
    """The column's codes, with -1 for an empty cell or one such as #N/A."""
    gaps = _GAP_CELLS.intersection(column.values)
    if not gaps:
        return column.codes
    return np.where(np.isin(column.codes, [column.values.index(gap) for gap in gaps]), -1, column.codes)


def has_capitals(texts: Sequence[str]) -> bool:
    joined = "".join(texts)
    return joined != joined.casefold()


def in_any_case(ids: Column) -> Column:
    """With the spellings of each id merged. #N/A and the like stay as they are."""
    if not has_capitals(ids.values):
        return ids
    return Column.merged(ids.codes, [one if one in GAPS else one.casefold() for one in ids.values])


def addresses_merged(ids: Column) -> Column:
    """The same for addresses alone, since letter case may tell other ids apart."""
    if "@" not in "".join(ids.values) or not has_capitals(ids.values):
        return ids
    return Column.merged(ids.codes, [one.casefold() if _is_address(one) else one for one in ids.values])


def look_alikes(what: str, labels: Column) -> list[str]:
    """A sentence on two labels that differ only by a slip, if there are any."""
    pair = lookalike_pair(labels.values, fold_case=True)
    return [f"The {plain_word(what)}s {lookalike_words(pair)}. Spell each one way."] if pair else []


def label_warnings(what: str, labels: Column) -> list[str]:
    warnings = look_alikes(what, labels)
    if gaps := [label for label in labels.values if label in GAPS]:
        warnings.append(
            f"{listing(gaps, 4)} may stand for a missing {what}, but counted as one like any other. "
            f"Give each of those rows its real {what}."
        )
    return [Caution.of(f"{words} Then assign again, into another folder.") for words in warnings]
