"""Exports that are known by their headings, each with the flags that read it rightly."""

import re
from typing import NamedTuple

from ictourney.field.orders.doubts import Answer
from ictourney.field.orders.filtering import conditions_in
from ictourney.field.orders.reading import Export
from ictourney.support.tables.table import Table


class KnownExport(NamedTuple):
    name: str
    marks: set[str]  # headings that it always has
    columns: dict[str, str]  # by their part
    refunds: dict[str, str]  # for each column of amounts, that of their refunds
    where: tuple[str, ...]
    order: str | None = None


_EXPORTS = (
    KnownExport(
        "Shopify's orders",
        marks={"Name", "Email", "Financial Status", "Created at", "Total"},
        columns={"unit": "Email", "day": "Created at", "outcome": "Total"},
        refunds={"Total": "Refunded Amount"},
        where=(
            "Financial Status!=refunded",
            "Financial Status!=voided",
            "Financial Status!=expired",
            "Cancelled at=",
        ),
        order="Name",
    ),
    KnownExport(
        "Stripe's payments",
        marks={"id", "Amount", "Amount Refunded", "Status"},
        columns={"unit": "Customer Email", "day": "Created date (UTC)", "outcome": "Amount"},
        refunds={"Amount": "Amount Refunded", "Converted Amount": "Converted Amount Refunded"},
        where=("Status=Paid", "Mode=Live"),
    ),
)


def known_by_headings(table: Table) -> KnownExport | None:
    return next((known for known in _EXPORTS if known.marks <= set(table.header or [])), None)


def known_export(export: Export) -> tuple[str, Answer] | None:
    """Its name, and those of its flags that suit this file and have not been given."""
    known = known_by_headings(export.table)
    outcome = export.heading("outcome")
    if known is None or outcome not in known.refunds:
        return None
    header = set(export.table.header or [])
    filtered = {condition.heading for condition in conditions_in(export)}
    where = tuple(one for one in known.where if re.split("!?=", one)[0] in header - filtered)
    refund = () if export.refund else tuple({known.refunds[outcome]} & header)
    return known.name, Answer(where, refund, None if "order" in export.columns else known.order)
