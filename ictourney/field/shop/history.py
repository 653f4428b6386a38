"""What past orders tell: who the customers are, and how much their sales vary by luck."""

import datetime
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ictourney.field.findings import Alert, Aside, Reason, words_of
from ictourney.field.orders.columns import addresses_merged, filled_codes
from ictourney.field.orders.dates import days_of
from ictourney.field.orders.doubts import Doubt
from ictourney.field.orders.guessing import currency_of, open_export
from ictourney.field.orders.reader import doubts_in, read_orders
from ictourney.field.orders.reading import Export, Rows
from ictourney.field.orders.repeats import item_lines
from ictourney.field.shop.quotes import Reading
from ictourney.field.shop.tables import NoiseRow
from ictourney.networks.formats.placeholders import WORDS_FOR_NOBODY
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, counted
from ictourney.support.notes import Caution

WEEK = 7  # days
WEEKS_BEFORE = 8  # of history that a window needs before it
_HALF_LIFE = 13 * WEEK  # of past spending
_CAP_PERCENTILE = 99
_WINDOWS = 3
_FEWEST_CUSTOMERS = 10
_FAR_MORE = 3  # times the orders of the next customer, which makes an id suspect
_MANY_ORDERS = 10
_LONGEST_PAUSE = 8 * WEEK  # between orders, that is not worth a warning


class Counting(NamedTuple):
    """Each order is capped, and all are scaled up so that the past total is unchanged."""

    cap: float
    scale: float

    @classmethod
    def of(cls, amounts: Floats) -> "Counting":
        cap = float(np.percentile(amounts[amounts > 0], _CAP_PERCENTILE))
        return cls(cap, float(amounts.sum() / amounts.clip(-cap, cap).sum()))

    def counted(self, amounts: Floats) -> Floats:
        return np.asarray(self.scale * amounts.clip(-self.cap, self.cap))


class _Window(NamedTuple):
    variance: float
    plain_variance: float
    sales: float
    new_sales: float


class History:
    """Orders are kept in the order of their days, which are numbered as `date.toordinal` does."""

    def __init__(self, source: Any, reading: Reading) -> None:
        self.export = open_export(source, reading.model_dump())
        self.name = self.export.table.name
        rows, self.doubts, self.filters, self.notes = _orders_with_customers(self.export)
        self.ids = rows.labels["unit"].values
        sales = rows.outcomes.sum()
        if sales <= 0 or len(self.ids) < _FEWEST_CUSTOMERS:
            raise InputError(
                f"{self.name}: {counted(len(self.ids), 'customer')} with sales of {sales:,.2f} is too little "
                "to plan a trial on. Check the columns, or export more orders."
            )
        self.currency = currency_of(rows, self.export)

        days = days_of(rows, self.export)
        by_day = np.argsort(days, kind="stable")
        self._days: Ints = days[by_day]
        self._customers = rows.labels["unit"].codes[by_day]
        self._amounts = rows.outcomes[by_day]
        self.notes += _on_a_pause(self._days)

        self.counting = Counting.of(self._amounts)
        self._counted = self.counting.counted(self._amounts)
        ages = self._days[-1] - self._days
        self._faded = self._counted * 0.5 ** (ages / _HALF_LIFE)

    @property
    def columns(self) -> dict[str, str]:
        """The three that may have been found by their headings."""
        return {part: self.export.heading(part) for part in ("unit", "day", "outcome")}

    @property
    def ends(self) -> tuple[datetime.date, datetime.date]:
        return datetime.date.fromordinal(self._days[0]), datetime.date.fromordinal(self._days[-1])

    @property
    def weeks(self) -> float:
        return float(self._days[-1] - self._days[0] + 1) / WEEK

    @property
    def longest_trial(self) -> int:
        return int(self.weeks) - WEEKS_BEFORE

    @property
    def weekly_sales(self) -> float:
        return float(self._amounts.sum()) / self.weeks

    @property
    def past_spending(self) -> Floats:
        """`[customer]`, as of the last day."""
        return self._totals(self._faded, slice(None))

    def require_weeks(self, length: int) -> None:
        if length > self.longest_trial:
            shorter = f", or try at most {self.longest_trial}" * (self.longest_trial > 0)
            raise InputError(
                f"{self.name}: these orders cover {counted(int(self.weeks), 'whole week')}, and a trial of "
                f"{counted(length, 'week')} needs {length + WEEKS_BEFORE}. "
                f"Export earlier orders too{shorter}."
            )

    def noise(self, length: int) -> NoiseRow:
        """Pooled over the latest windows of that many weeks."""
        self.require_weeks(length)
        count = min(_WINDOWS, self.longest_trial // length)
        edges = self._days[-1] + 1 - length * WEEK * np.arange(count + 1)  # the latest first
        places = np.searchsorted(self._days, edges).tolist()
        windows = [self._window(start, stop) for stop, start in pairwise(places)]
        variance, plain_variance, sales, new_sales = np.mean(windows, axis=0).tolist()
        if not (variance > 0 and sales > 0):
            raise InputError(
                f"{self.name}: no customer bought again in the {counted(count * length, 'week')} up to "
                f"{self.ends[1]}, so a trial could show nothing. Check the columns of customers and of days."
            )
        return NoiseRow(length, len(self.ids), variance**0.5, plain_variance**0.5, new_sales / sales)

    def _window(self, start: int, stop: int) -> _Window:
        """The orders between these two places. Only customers who had bought before count for the noise."""
        is_known = np.bincount(self._customers[:start], minlength=len(self.ids)) > 0
        before = self._totals(self._faded, slice(start))[is_known]
        sales = self._totals(self._counted, slice(start, stop))[is_known]
        plain = self._totals(self._amounts, slice(start, stop))

        centred = before - before.mean()
        slope = centred @ sales / (centred @ centred) if centred.any() else 0
        adjusted = sales - slope * centred
        variance = adjusted.var(ddof=2) if len(sales) > 2 else 0
        plain_variance = plain[is_known].var(ddof=1) if len(sales) > 2 else 0
        return _Window(variance, plain_variance, plain.sum(), plain[~is_known].sum())

    def _totals(self, amounts: Floats, orders: slice) -> Floats:
        return np.bincount(self._customers[orders], amounts[orders], len(self.ids)).astype(np.float64)


def _orders_with_customers(export: Export) -> tuple[Rows, list[Doubt], list[str], list[str]]:
    """With the doubts about them, the filters as a page may show them, and all that there is to say."""
    name = export.table.name
    rows, filters, findings = read_orders(export)
    if reasons := words_of(Reason, findings):
        raise InputError(f"{name}: {reasons[0]}")
    rows = rows.relabelled(unit=addresses_merged(rows.labels["unit"]))
    lines = item_lines(rows, export)
    if lines and lines.is_empty.any():
        raise InputError(
            f"{name}: this has a line for each item, and only an order's first line has its amount. "
            f'Under [shop.reading], add: order = "{lines.heading}"'
        )

    no_ids = list(filter(WORDS_FOR_NOBODY.fullmatch, rows.labels["unit"].values))  # such as "guest"
    is_guest = (filled_codes(rows.labels["unit"]) < 0) | rows.having("unit", no_ids)
    is_empty = np.isnan(rows.outcomes) & ~is_guest
    notes = [*map(Caution.of, words_of(Alert, findings)), *words_of(Aside, findings)]
    notes += _on_left_out(int(is_guest.sum()), int(is_empty.sum()))
    if is_guest.any() or is_empty.any():
        rows = rows.only(~is_guest & ~is_empty)
        lines = item_lines(rows, export)
    notes += _on_the_busiest_id(rows, export)
    return rows, doubts_in(rows, export, lines, lists_purchases=True), filters, notes


def _on_left_out(guests: int, empty: int) -> Iterator[str]:
    if guests:
        yield f"{counted(guests, 'past order')} by guests or with no id did not count, as in a trial."
    if empty:
        yield Caution.of(f"{counted(empty, 'past order')} with no amount did not count.")


def _on_the_busiest_id(rows: Rows, export: Export) -> Iterator[str]:
    """A till may give all its passing customers one number. A page must not name it."""
    customers = rows.labels["unit"].codes
    orders = np.bincount(customers, minlength=2)
    second, busiest = np.argsort(orders)[-2:]
    if orders[busiest] >= _FAR_MORE * max(orders[second], _MANY_ORDERS):
        first = rows.where(int(np.argmax(customers == busiest)))
        yield Caution.of(
            f"The customer on {first} has {orders[busiest]:,} orders, and no other has more than "
            f'{orders[second]:,}. If that id stands for guests, add "{export.heading("unit")}!=ID" with that '
            "id to the list where, under [shop.reading]."
        )


def _on_a_pause(days: Ints) -> Iterator[str]:
    """One order with a wrong year would otherwise stretch the history, and thin out its weekly sales."""
    pauses = np.diff(days)
    if pauses.max() > _LONGEST_PAUSE:
        place = int(pauses.argmax())
        before, after = map(datetime.date.fromordinal, days[place : place + 2].tolist())
        yield Caution.of(
            f"There is no order between {before} and {after}, and those weeks count as weeks without sales. "
            "If a date is wrong, or those were only test orders, delete their rows."
        )
