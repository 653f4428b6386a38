"""Whether a shop's export would be misread as it stands. Each fault names the flag that cures it.

A tidy table with a row for each customer must pass all of these in silence.
"""

import re
from collections.abc import Collection, Iterator

import numpy as np

from ictourney.field.findings import Alert, Aside, Finding, Reason, flag
from ictourney.field.orders.columns import customer_columns, filled_codes, heading_words, in_any_case
from ictourney.field.orders.reading import Export, Rows
from ictourney.field.orders.totals import Orders
from ictourney.support.arrays import Bools
from ictourney.support.errors import counted, listing
from ictourney.support.tables.table import Table, simplified

_ID = "(id|no|nr|num|number|name|ref|reference|code|key)"
_ORDER = re.compile(
    rf"(order|invoice|receipt){_ID}?|(transaction|purchase|checkout|basket|cart|booking|sale){_ID}"
)
_PRICE_OF_A_LINE = re.compile("line|item|unitprice|^price$|quantity|qty")
_MOSTLY = 0.8

_STATUS = re.compile("status|state|result|type")
_OF_A_PAYMENT = re.compile("pay|financial|order|charge|transaction|invoice")
_OF_SOMETHING_ELSE = re.compile(
    "fulfil|ship|deliver|subscri|account|member|customer|mail|sms|message|marital"
)
_PAID = re.compile("(wc)?(paid|succeeded|successful|success|captured|settled|completed?|processing|approved)")
_UNPAID = re.compile("(wc)?(failed|failure|declined|denied|refunded|voided|void|unpaid|chargeback|reversed)")
# These say as much only of a payment. A customer's subscription may be cancelled too.
_NOT_PAID_YET = re.compile(
    "(wc)?(cancell?ed|pending.*|expired|abandoned|rejected|incomplete|disputed|onhold|error)"
)
_PARTLY_REFUNDED = re.compile("part(ial|ially|ly)refund(ed)?")
_TRUE_IF_PAID = re.compile("(is)?(paid|captured)")
_SET_IF_UNDONE = re.compile("(is)?(cancell?ed|refunded|voided)(at|on|date)?(utc)?")
_FALSE = ("false", "no", "0", "n", "f")

_CURRENCY_WORDS = {"currency", "ccy", "curr"}
_CODE = re.compile(
    "usd|eur|gbp|jpy|cny|chf|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|inr|brl|mxn|krw|sgd|hkd|zar|aed"
)
_COUNT = re.compile("orders|quantity|qty|items|count|visits|conver(sion|ted)$|purchases")


def check_order_lines(lines: Rows, export: Export) -> Iterator[Reason]:
    """Look for a column of order ids, under which an order's total stands on one line or on all."""
    is_priced_by_line = bool(_PRICE_OF_A_LINE.search(simplified(export.heading("outcome"))))
    for column, is_headed in _likely_order_columns(lines, export):
        orders = Orders.of(lines.column(column))
        empty, repeated = _further_lines(lines, orders, is_headed)
        repeated *= not is_priced_by_line
        if not empty and not repeated:
            continue
        outcome = export.heading("outcome")
        what = f'repeat their order\'s "{outcome}"' if repeated else f'have an empty "{outcome}"'
        harm = "so an order is counted several times" if repeated else "so their customers may be left out"
        cure = flag("--order", lines.table.heading(column))
        yield Reason(
            f"The file has a line for each item. Further lines ({repeated or empty:,}) {what}, {harm}. "
            f"Add {cure} to count each order once.",
            (cure,),
        )
        return


def _likely_order_columns(lines: Rows, export: Export) -> Iterator[tuple[int, bool]]:
    """Each with whether its heading says so. The others are tried only where customers repeat."""
    table = lines.table
    headed = [column for column in export.other_columns if _heads_orders(table, column)]
    yield from ((column, True) for column in headed)
    if not lines.has_repeated_units:
        return
    for column in sorted(set(export.other_columns) - {*headed, *customer_columns(table)}):
        # A quick look at the first rows rules most columns out.
        early = [row for row in table.head if row[column]]
        totals = {
            (row[column], row[export.columns["outcome"]]) for row in early if row[export.columns["outcome"]]
        }
        values = {row[column] for row in early}
        if len(totals) <= len(values) < len(early) and all(re.search(r"\d", value) for value in values):
            yield column, False


def _heads_orders(table: Table, column: int) -> bool:
    cells = [row[column] for row in table.head if row[column]]
    are_numbered = bool(cells) and all(re.fullmatch(r"#\S*\d\S*", cell) for cell in cells)
    return are_numbered or bool(_ORDER.fullmatch(simplified(table.heading(column))))


def _further_lines(lines: Rows, orders: Orders, is_headed: bool) -> tuple[int, int]:
    """How many lines have no total though their order has one, and how many repeat it.

    Both are 0 unless the column behaves as one of orders does.
    """
    of_row = orders.of_line
    for labels in lines.labels.values():
        codes = filled_codes(in_any_case(labels))
        if orders.disagreeing(of_row, codes, codes >= 0).any():
            return 0, 0
    is_filled = ~np.isnan(lines.outcomes)
    totals_in = np.bincount(of_row, is_filled)  # [order]
    empty = int((~is_filled & (totals_in > 0)[of_row]).sum())

    differs = np.bincount(of_row, orders.disagreeing(of_row, lines.outcomes, is_filled)) > 0
    has_several = (totals_in > 1) & (np.bincount(of_row, is_filled & (lines.outcomes != 0)) > 0)
    agrees = has_several & ~differs
    if agrees.sum() < (_MOSTLY if is_headed else 1) * has_several.sum():
        return 0, 0  # each line has its own price
    if not is_headed:
        # A subscriber pays the same each month, under one telephone number. Orders are finer than customers.
        is_finer = len(orders.first_lines) > len(lines.labels["unit"].values) and orders.has_id.all()
        if not (is_finer and np.nanmin(lines.outcomes) < np.nanmax(lines.outcomes)):
            return empty, 0
    return empty, int((totals_in[agrees] - 1).sum())


def check_payments(
    rows: Rows, export: Export, lists_purchases: bool, seen_to: Collection[int]
) -> Iterator[Finding]:
    """Look for failed charges, and for several currencies. In a column that is `seen_to`, they only warn."""
    table = rows.table
    has_orders = any(_heads_orders(table, column) for column in export.other_columns)
    are_purchases = lists_purchases or has_orders or rows.has_repeated_units
    for column in export.other_columns:
        if unpaid := _unpaid_values(rows, column, are_purchases):
            yield _on_unpaid(rows, column, unpaid, column in seen_to)
        yield from _on_partial_refunds(rows, column)
    for column in _currency_columns(rows, export):
        yield from _on_currencies(rows, column, column in seen_to)


def _unpaid_values(rows: Rows, column: int, are_purchases: bool) -> list[str]:
    """The values of a column that say that no money came in, among the rows that claim some."""
    heading = simplified(rows.table.heading(column))
    early = {simplified(row[column]) for row in rows.table.head}
    is_status = _STATUS.search(heading) or any(map(_PAID.fullmatch, early))
    if are_purchases and _TRUE_IF_PAID.fullmatch(heading):
        return [value for value in _values_with_money(rows, column) if value.lower() in _FALSE]
    if are_purchases and _SET_IF_UNDONE.fullmatch(heading):
        return [value for value in _values_with_money(rows, column) if value.lower() not in _FALSE]
    if not is_status or _OF_SOMETHING_ELSE.search(heading):
        return []
    values = _values_with_money(rows, column)
    is_of_payments = _OF_A_PAYMENT.search(heading) or (are_purchases and any(map(_PAID.fullmatch, early)))
    patterns = [_UNPAID, _NOT_PAID_YET] if is_of_payments else [_UNPAID]
    return [value for value in values if any(pattern.fullmatch(simplified(value)) for pattern in patterns)]


def _on_partial_refunds(rows: Rows, column: int) -> Iterator[Aside]:
    heading = rows.table.heading(column)
    if not _STATUS.search(simplified(heading)):
        return
    statuses = _values_with_money(rows, column)
    if partly := [status for status in statuses if _PARTLY_REFUNDED.fullmatch(simplified(status))]:
        count = counted(int((_having(rows, column, partly) & (rows.outcomes > 0)).sum()), "row")
        yield Aside(
            f'{count} whose "{heading}" is {listing(partly)} counted in full, with no refund taken off.'
        )


def _values_with_money(rows: Rows, column: int) -> list[str]:
    """The commonest first. A refund that is written as a negative amount is right to count."""
    cells = rows.column(column)
    codes = filled_codes(cells)[rows.outcomes > 0]
    times = np.bincount(codes[codes >= 0], minlength=len(cells.values))
    return [cells.values[code] for code in np.argsort(-times, kind="stable").tolist() if times[code]]


def _having(rows: Rows, column: int, values: Collection[str]) -> Bools:
    cells = rows.column(column)
    return np.asarray(np.isin(np.array(cells.values, dtype=object), list(values))[cells.codes])


def _on_unpaid(rows: Rows, column: int, unpaid: list[str], is_seen_to: bool) -> Finding:
    heading = rows.table.heading(column)
    count = int((_having(rows, column, unpaid) & (rows.outcomes > 0)).sum())
    are_dates = bool(_SET_IF_UNDONE.fullmatch(simplified(heading))) and len(unpaid[0]) > len("true")
    fact = f'{counted(count, "row")} whose "{heading}" is {"filled in" if are_dates else listing(unpaid, 4)}'
    if is_seen_to:
        return Alert(f"The filters let {fact} count as sales.")
    spellings = {value.casefold(): value for value in unpaid}.values()
    conditions = [f"{heading}="] if are_dates else [f"{heading}!={value}" for value in spellings]
    cures = tuple(flag("--where", condition) for condition in conditions)
    return Reason(f"The sales include {fact}. Add {' '.join(cures)} to leave those out.", cures)


def _currency_columns(rows: Rows, export: Export) -> list[int]:
    """Those that may say which currency the outcome is in. There are none if it is no sum of money."""
    table = rows.table
    columns = []
    for column in export.other_columns:
        early = {row[column].lower() for row in table.head} - {""}
        if heading_words(table.heading(column)) & _CURRENCY_WORDS or (
            early and all(map(_CODE.fullmatch, early))
        ):
            columns.append(column)
    outcome = export.heading("outcome")
    words = heading_words(outcome)
    names_its_currency = any(map(_CODE.fullmatch, words))
    is_a_count = _COUNT.search(simplified(outcome)) or not (rows.outcomes > 1).any()
    if not columns or names_its_currency or is_a_count:
        return []

    # "Converted Amount" goes with "Converted Currency", and "Amount" with plain "Currency".
    qualifiers = {
        column: heading_words(table.heading(column)) - _CURRENCY_WORDS - {"code"} for column in columns
    }
    fitting = [column for column in columns if qualifiers[column] <= words]
    return [max(fitting, key=lambda column: len(qualifiers[column]))] if fitting else columns


def _on_currencies(rows: Rows, column: int, is_seen_to: bool) -> Iterator[Finding]:
    currencies = list(dict.fromkeys(value.lower() for value in _values_with_money(rows, column)))
    if len(currencies) < 2:
        return
    heading = rows.table.heading(column)
    fact = f'Amounts in several currencies are added up: "{heading}" holds {listing(currencies, 4)}.'
    if is_seen_to:
        yield Alert(fact)
        return
    # This flag drops real sales, so it is not offered among those to paste.
    only_one = flag("--where", f"{heading}={currencies[0]}")
    yield Reason(
        f"{fact} Convert them to one, and write that in the column. To count one currency and drop all other "
        f"sales, add {only_one}."
    )
