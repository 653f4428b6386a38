"""Exports that are known by their headings, each with the flags that read it rightly."""

import re
from typing import NamedTuple

from ictourney.field.orders.doubts import Answer
from ictourney.field.orders.filtering import conditions_in
from ictourney.field.orders.reading import Export


class KnownExport(NamedTuple):
    name: str
    marks: set[str]  # headings that it always has
    refunds: dict[str, str]  # for each column of amounts, that of their refunds
    where: tuple[str, ...]
    order: str | None = None


_EXPORTS = (
    KnownExport(
        "Shopify's orders",
        marks={"Name", "Email", "Financial Status", "Created at", "Total"},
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
        refunds={"Amount": "Amount Refunded", "Converted Amount": "Converted Amount Refunded"},
        where=("Status=Paid", "Mode=Live"),
    ),
)


def known_export(export: Export) -> tuple[str, Answer] | None:
    """Its name, and those of its flags that suit this file and have not been given."""
    header = set(export.table.header or [])
    outcome = export.heading("outcome")
    for known in _EXPORTS:
        if known.marks <= header and outcome in known.refunds:
            filtered = {condition.heading for condition in conditions_in(export)}
            where = tuple(one for one in known.where if re.split("!?=", one)[0] in header - filtered)
            refund = () if export.refund else tuple({known.refunds[outcome]} & header)
            return known.name, Answer(where, refund, None if "order" in export.columns else known.order)
    return None
