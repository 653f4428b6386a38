"""Which columns of an export hold the customer, the day and the amount, where nobody has said."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ictourney.field.orders.columns import customer_columns, id_columns
from ictourney.field.orders.dates import ORDERS, day_column
from ictourney.field.orders.known import KnownExport, known_by_headings
from ictourney.field.orders.reading import Export, Rows, open_table
from ictourney.support.errors import InputError, listing, require_choice, several
from ictourney.support.tables.numbers import CURRENCY
from ictourney.support.tables.reading import TableOptions
from ictourney.support.tables.table import Table, simplified

_AMOUNT = re.compile(
    "(order|grand|gross|net)?(total|amount|revenue|sales|value|spend|betrag|montant|importe)(amount)?"
)
_CURRENCY = re.compile(rf"(?<![A-Za-z])(?:{CURRENCY})(?![A-Za-z])")
_LIKELY_HEADINGS = ("customer", "email", "total", "amount", "date")  # which show where the header is


def open_export(source: Any, reading: Mapping[str, Any]) -> Export:
    """`reading` has options of `score`. Of the unit, the day and the outcome, any may be left out."""
    require_choice("dates", reading.get("dates") or "dmy", tuple(ORDERS))
    require_choice("decimal", reading.get("decimal") or ".", (".", ","))
    named = {part: reading[part] for part in ("unit", "day", "outcome", "order") if reading.get(part)}
    of_tables = {option: reading.get(option) for option in TableOptions.__dataclass_fields__}
    table = open_table(source, [*named.values(), *_LIKELY_HEADINGS], of_tables)
    known = known_by_headings(table)
    columns = {part: table.find(name, f"--{part}") for part, name in (_usual(known, table) | named).items()}
    if "outcome" not in columns:
        headed = [place for place, one in enumerate(table.header or []) if _AMOUNT.fullmatch(simplified(one))]
        columns["outcome"] = _the_only(table, headed, "each order's amount", "--outcome")
    if "unit" not in columns:
        likely = customer_columns(table) or id_columns(table)
        columns["unit"] = _the_only(table, likely, "the customers' ids", "--unit")
    settled = [table.heading(table.find(name, "--as-is")) for name in several(reading.get("as_is"))]
    filters = several(reading.get("where")), several(reading.get("refund"))
    export = Export(table, columns, *filters, settled, reading.get("decimal"), reading.get("dates"))
    day = day_column(export)
    if day is None:
        raise InputError(
            f"{table.name}: no column holds the orders' days, which a trial needs. Export them too, or name "
            f"their column with --day. The columns are: {listing(table.header or [], 40)}."
        )
    return export._replace(columns=columns | {"day": day})


def _usual(known: KnownExport | None, table: Table) -> dict[str, str]:
    """The columns of a known export, as far as this one has them."""
    usual = known.columns if known else {}
    return {part: name for part, name in usual.items() if name in (table.header or [])}


def _the_only(table: Table, columns: Sequence[int], what: str, option: str) -> int:
    if len(columns) != 1:
        choices = listing(map(table.heading, columns or range(table.width)), 40)
        raise InputError(
            f"{table.name}: it is not clear which column holds {what}. Name one with {option}: {choices}."
        )
    return columns[0]


def currency_of(rows: Rows, export: Export) -> str:
    """As a column of currencies, the amounts or their heading has it. It is empty if none does."""
    table = export.table
    outcome = export.columns["outcome"]
    texts = []
    for column in export.other_columns:
        if simplified(table.heading(column)) in ("currency", "currencycode"):
            cells = rows.column(column)
            commonest = int(np.bincount(cells.codes).argmax())
            texts.append(cells.values[commonest].upper())
    texts += [row[outcome] for row in table.head]
    texts.append(table.heading(outcome).upper())
    found = _CURRENCY.search("\n".join(texts))
    return found[0] if found else ""
