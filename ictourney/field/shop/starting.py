"""What `new trial --orders` fills in: how the orders are read, and quotes that suit the shop's size."""

import os
from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from ictourney.field.orders.doubts import Answer
from ictourney.field.orders.guessing import open_export
from ictourney.field.orders.known import known_export
from ictourney.field.orders.reader import read_orders
from ictourney.field.orders.repeats import item_lines
from ictourney.field.shop.history import History
from ictourney.field.shop.phrases import as_toml
from ictourney.field.shop.quotes import Quotes, Reading

_USUAL_LENGTH = 8
# As shares of a week's sales: the range of what each adds, its fee, and its start fee.
_EXAMPLES = {"a": (0.01, 0.08, 0.012, 0.02), "b": (0.005, 0.075, 0.008, 0.04)}


def filled_in(orders: str, given: Mapping[str, Any], file: Path) -> tuple[dict[str, str], History]:
    """The values for the starter that is to be written to `file`."""
    reading, history = _best_reading(orders, given)
    history.require_weeks(1)
    lists = {"where": reading.where, "refund": reading.refund, "as_is": reading.as_is}  # even if empty
    stated = history.columns | reading.model_dump(exclude_defaults=True, exclude={*history.columns, *lists})
    values = {
        "orders": as_toml(_from_beside(file, orders)),
        "length": str(min(_USUAL_LENGTH, history.longest_trial)),
        "currency": as_toml(history.currency),
        "reading": "\n".join(f"{key} = {as_toml(value)}" for key, value in stated.items()),
        "sales": f"{history.weekly_sales:,.0f}",
        "customers": f"{len(history.ids):,}",
    }
    values |= {key: as_toml(value) for key, value in lists.items()}
    for name, shares in _EXAMPLES.items():
        low, high, fee, start_fee = (f"{amount:.12g}" for amount in _example(shares, history.weekly_sales))
        values |= {f"adds_{name}": f"[{low}, {high}]", f"fee_{name}": fee, f"start_{name}": start_fee}
    return values, history


def _best_reading(orders: str, given: Mapping[str, Any]) -> tuple[Reading, History]:
    """The user's options, with those that a known export needs, and those that settle a sure doubt."""
    reading = Reading(**given)
    export = open_export(orders, given)
    if known := known_export(export):
        reading = _with(reading, known[1])
        export = open_export(export.table, reading.model_dump())
    lines = item_lines(read_orders(export).rows, export)
    if lines and lines.is_empty.any():
        reading = _with(reading, Answer(order=lines.heading))
    history = History(export.table, reading)
    if sure := [doubt.answers[0] for doubt in history.doubts if doubt.is_known]:
        reading = _with(reading, reduce(Answer.with_, sure))
        history = History(export.table, reading)
    return reading, history


def has_example_quotes(quotes: Quotes, history: History) -> bool:
    """The weekly sales may have moved since the file was written, with a filter or a newer export."""
    earlier_sales = history.weekly_sales * np.geomspace(0.5, 2, 1001)
    examples = {_example(shares, sales) for shares in _EXAMPLES.values() for sales in earlier_sales}
    return any((*vendor.adds, vendor.fee, vendor.start_fee) in examples for vendor in quotes.vendors)


def _example(shares: Sequence[float], weekly_sales: float) -> tuple[float, ...]:
    return tuple(float(f"{share * weekly_sales:.2g}") for share in shares)


def _with(reading: Reading, answer: Answer) -> Reading:
    further = {"where": [*reading.where, *answer.where], "refund": [*reading.refund, *answer.refund]}
    return reading.changed(further | {"order": answer.order or reading.order})


def _from_beside(file: Path, orders: str) -> str:
    """Paths in a file are relative to that file."""
    is_anchored = Path(orders).is_absolute() or orders.startswith("~")
    return Path(orders if is_anchored else os.path.relpath(orders, file.parent)).as_posix()
