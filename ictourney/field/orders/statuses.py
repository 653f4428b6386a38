"""Doubts about what an order's other columns say of it: its status, a refund, its currency and a voucher.

The words that we know only decide which flags can be offered as sure. Every other word raises a doubt too.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from ictourney.field.findings import Aside
from ictourney.field.orders.columns import filled_codes, heading_words
from ictourney.field.orders.doubts import Answer, Doubt
from ictourney.field.orders.reading import Export, Rows
from ictourney.field.orders.totals import Orders
from ictourney.support.arrays import Bools
from ictourney.support.errors import InputError, counted, listing
from ictourney.support.tables.numbers import CURRENCY_CODES, GAPS
from ictourney.support.tables.table import Column, simplified

# Headings, as `_word` writes them.
_STATUS = re.compile("status|statut|statu$|situac|zustand|статус|状态|ステータス")
_TYPE = re.compile("(type|typ|tipo|kind|mode|modus|result|тип|类型)$|^(type|tipo)|^(beleg|buchungs)?art$")
_OF_A_PAYMENT = re.compile("pay|financial|order|charge|transaction|invoice")
_OF_SOMETHING_ELSE = re.compile(
    "fulfil|ship|deliver|versand|subscri|account|member|customer|user|mail|sms|message|marital|product|item"
    "|card|method|gateway|device|browser|source|channel|discount|coupon|tax|address|cvc|store|plan"
)
_WAY_OF_PAYING = re.compile("(payment|pay|tender)(type|mode)")
_TRUE_IF_SOLD = re.compile("(is)?(paid|captured|livemode)")
_SET_IF_UNDONE = re.compile("(is)?(cancell?ed|refunded|voided|test)(at|on|date|order)?(utc)?")
_REFUND = re.compile("refund|erstatt|rembours|reembols|rimbors|terugbeta")
_AMOUNT = re.compile("amount|total|sum|value|betrag|montant|import")
_VOUCHER = re.compile(
    "voucher|coupon|cupon|cupom|gutschein|(promo|promotion|discount|rabatt|referral|offer)code|codepromo"
)

# Cells.
_SALE = re.compile(
    "paid|succe(eded|ssful|ss)|captured?|settled|completed?|processing|approved|shipped|delivered|fulfilled"
    "|part(ial|ially|ly)refund(ed)?|charge|sale|payment|purchase|order|live|bezahlt|abgeschlossen|erfolgreich"
    "|verkauf|payee?|terminee?|vente|pagad[oa]|completad[oa]|venta|pago|pagato|completato|betaald|voltooid"
)
_PARTLY_REFUNDED = re.compile("part(ial|ially|ly)refund(ed)?")
_NO_SALE = re.compile(
    "fail(ed|ure)|declined|denied|refunded|void(ed)?|charged?back|reversed|fehlgeschlagen|(ruck)?erstattet"
    "|echouee?|remboursee?|fallid[oa]|reembolsad[oa]|rimborsato|mislukt|terugbetaald"
)
# These say as much only of a payment. A customer's subscription may be cancelled too.
_NO_PAYMENT = re.compile(
    "cancell?ed|expired|abandoned|rejected|incomplete|requires.+|test|storniert|annulee?|cancelad[oa]"
    "|annullato|geannuleerd"
)
_REFUND_ROW = re.compile(
    "refund|return|chargeback|credit(note|memo)|gutschrift|(ruck)?erstattung|remboursement|avoir|reembolso"
    "|devolucion|rimborso"
)
_FALSE = re.compile("false|no|0|n|f")
_NO_CODE = re.compile("|false|no|0+|none|nocode|nocoupon")
_COUNT = re.compile("orders|quantity|qty|items|count|visits|conver(sion|ted)$|purchases")
_CODE = re.compile(CURRENCY_CODES.lower())

ONLY_VOUCHERS = (
    "Orders with a voucher show who got the credit, and not who added sales: a vendor can hand its code to "
    "people who would have bought anyway. Count all the orders of the customers who were assigned."
)
_MOST_STATUSES = 12  # a column with more, and no word that we know, holds categories
_MOST_APART = 8  # values of one column that each get a doubt of their own
_FEWEST_WITH_A_CODE = 10


def _word(text: str) -> str:
    """Without case, accents, punctuation, and the prefix that WooCommerce gives a status."""
    return simplified(unicodedata.normalize("NFKD", text.casefold().removeprefix("wc-")))


class Sales:
    """The rows that claim some money, among those that count."""

    def __init__(self, rows: Rows, export: Export, orders: Orders | None, are_purchases: bool) -> None:
        """With `orders`, the rows are lines, and one with an empty cell goes by its order's first."""
        self._rows = rows
        self._export = export
        self._are_purchases = are_purchases
        self._is_sale = rows.outcomes > 0
        self._amounts = rows.outcomes[self._is_sale]
        self._lines = rows.places[self._is_sale]
        self._orders = orders
        self._headings = {column: _word(export.table.heading(column)) for column in export.other_columns}

    def doubts(self) -> Iterator[Doubt]:
        """About rows that may be no sales, by their refunds, marks, statuses, currencies or vouchers."""
        if not len(self._amounts):
            return
        refunds = list(self._on_refunds())
        knows_refunds = bool(refunds or self._export.refund)  # then the day of a refund adds nothing
        yield from refunds
        for column, heading in self._headings.items():
            if _TRUE_IF_SOLD.fullmatch(heading) or _SET_IF_UNDONE.fullmatch(heading):
                if self._are_purchases and not (knows_refunds and _REFUND.search(heading)):
                    yield from self._on_a_mark(column)
            elif self._may_be_statuses(column):
                yield from self._on_statuses(column)
        for column in self._currency_columns():
            yield from self._on_currencies(column)
        yield from self._on_vouchers()

    def _cells(self, column: int) -> Column:
        """Values that differ only in case are one, spelled as it first appears."""
        (whole,) = self._export.table.columns(column)
        cells = whole.only(
            self._orders.speakers(filled_codes(whole) < 0)[self._lines] if self._orders else self._lines
        )
        spelling = {value.casefold(): value for value in reversed(cells.values)}
        return Column.merged(cells.codes, [spelling[value.casefold()] for value in cells.values])

    def _by_amount(self, cells: Column) -> list[str]:
        totals = np.bincount(cells.codes, self._amounts)
        return [cells.values[code] for code in np.argsort(-totals, kind="stable").tolist()]

    def _may_be_statuses(self, column: int) -> bool:
        heading = self._headings[column]
        if _OF_SOMETHING_ELSE.search(heading):
            return False
        early = {_word(row[column]) for row in self._export.table.head}
        holds_a_known_word = any(_SALE.fullmatch(word) or _NO_SALE.fullmatch(word) for word in early)
        is_headed = _STATUS.search(heading) or (
            _TYPE.search(heading) and not _WAY_OF_PAYING.fullmatch(heading)
        )
        return bool(is_headed or (holds_a_known_word and len(early) <= _MOST_STATUSES))

    def _on_statuses(self, column: int) -> Iterator[Doubt]:
        """Of the words that mark no sale for sure: refunds, those that we know as none, and the unknown."""
        cells = self._cells(column)
        heading = self._export.table.heading(column)
        words = {value: _word(value) for value in self._by_amount(cells)}
        knows_a_sale = any(map(_SALE.fullmatch, words.values()))
        if len(words) < 2 or (len(words) > _MOST_STATUSES and not knows_a_sale):
            return
        suspects = [value for value, word in words.items() if not _SALE.fullmatch(word)]
        if not next(iter(words)):  # most cells are empty, as in a column of disputes
            suspects.remove("")
        suspects = [value for value in suspects if not self._are_taken_back(_having(cells, [value])).all()]

        is_headed_so = bool(_OF_A_PAYMENT.search(self._headings[column]))
        is_of_payments = self._are_purchases or is_headed_so
        is_of_types = not _STATUS.search(self._headings[column])
        refunds = [value for value in suspects if is_of_types and _REFUND_ROW.fullmatch(words[value])]
        suspects = [value for value in suspects if value not in refunds]
        known = [_NO_SALE, _NO_PAYMENT] if is_headed_so or (is_of_payments and knows_a_sale) else [_NO_SALE]
        no_sales = [value for value in suspects if any(kind.fullmatch(words[value]) for kind in known)]
        unknown = [value for value in suspects if is_of_payments and value not in no_sales]

        if refunds:
            yield self._doubt(heading, cells, refunds, "A refund should be taken off.", [_taken_off], True)
        if no_sales:
            yield self._doubt(heading, cells, no_sales, "Those are no sales.", [_left_out], True)
        lots = [*([value] for value in unknown[:_MOST_APART]), unknown[_MOST_APART:]]
        for values in filter(None, lots):
            ways = [_left_out, _taken_off] if is_of_types else [_left_out]
            yield self._doubt(heading, cells, values, "They may not be sales.", ways, False)

    def _doubt(
        self,
        heading: str,
        cells: Column,
        values: Sequence[str],
        why: str,
        ways: Sequence[Callable[[str, Sequence[str]], Answer]],
        is_known: bool,
    ) -> Doubt:
        """About the rows that hold these `values`. Each of the `ways` gives an answer that settles it."""
        is_meant = _having(cells, values)
        answers = [way(heading, values) for way in ways]
        if self._are_taken_back(is_meant).any():
            # Leaving out such a row, and counting its refund too, would take it off twice.
            no_refunds = Answer(where=(f"{self._export.heading('outcome')}>=0",))
            answers = [answer.with_(no_refunds) for answer in answers]
            why = "Only some of them are taken back by a negative row."
            is_known = False
        which = f'whose "{heading}" is {listing((value or "empty" for value in values), 4)}'
        return Doubt(heading, self._amounts[is_meant], which, why, tuple(answers), is_known)

    def _are_taken_back(self, is_meant: Bools) -> Bools:
        """For each of these sales, whether its customer has a negative row of the same amount."""
        rows = self._rows
        is_refund = rows.outcomes < 0
        customers = rows.labels["unit"].codes if "unit" in rows.labels else np.zeros(len(rows))
        keys = customers + 1j * abs(rows.outcomes) if is_refund.any() else customers
        return np.isin(keys[self._is_sale][is_meant], keys[is_refund])

    def _on_a_mark(self, column: int) -> Iterator[Doubt]:
        """A column such as "Captured" or "Cancelled at"."""
        cells = self._cells(column)
        heading = self._export.table.heading(column)
        is_undone_if_false = bool(_TRUE_IF_SOLD.fullmatch(self._headings[column]))
        filled = [value for value in cells.values if value and value not in GAPS]
        undone = [value for value in filled if bool(_FALSE.fullmatch(value.lower())) == is_undone_if_false]
        is_meant = _having(cells, undone)
        if not undone or self._are_taken_back(is_meant).all():
            return
        if len(undone) < len(filled) or all(len(value) <= len("false") for value in undone):
            yield self._doubt(heading, cells, undone[:_MOST_APART], "Those are no sales.", [_left_out], True)
            return
        gap = next((value for value in cells.values if value not in filled), "")
        only_gaps = (Answer(where=(f"{heading}={gap}",)),)
        which = f'whose "{heading}" is filled in'
        yield Doubt(heading, self._amounts[is_meant], which, "Those are no sales.", only_gaps, True)

    def _on_refunds(self) -> Iterator[Doubt]:
        """A column of the amounts that were paid back."""
        export = self._export
        outcome = export.heading("outcome")
        if export.refund or "net" in heading_words(outcome) or self._is_a_count:
            return
        amounts_by_column = {}
        for column, heading in self._headings.items():
            is_of_money = not heading_words(export.table.heading(column)) & {"id", "date", "count", "qty"}
            if _REFUND.search(heading) and is_of_money:
                with suppress(InputError):
                    amounts_by_column[column] = abs(
                        export.table.numbers_at(column, export.decimal, self._lines)
                    )
        # A column of yes and no has no amounts.
        columns = [
            column
            for column, one in amounts_by_column.items()
            if ((one > 0) & (one != 1)).any() or _AMOUNT.search(self._headings[column])
        ]
        for column in self._going_with_the_outcome(
            columns, {"refund", "refunds", "refunded", "amount", "total"}
        )[:1]:
            refunds = amounts_by_column[column]
            if (refunds > 0).any() and not self._are_taken_back(refunds > 0).all():
                heading = export.table.heading(column)
                which = f'with a refund in "{heading}"'
                answers = (Answer(refund=(heading,)),)
                yield Doubt(
                    heading, refunds[refunds > 0], which, "Those refunds were not taken off.", answers, True
                )

    @property
    def _is_a_count(self) -> bool:
        heading = simplified(self._export.heading("outcome"))
        return bool(_COUNT.search(heading)) or not (self._amounts > 1).any()

    def _going_with_the_outcome(self, columns: Sequence[int], plain_words: set[str]) -> list[int]:
        """ "Converted Amount" goes with "Converted Currency", and "Amount" with plain "Currency"."""
        words = heading_words(self._export.heading("outcome"))
        qualifiers = {one: heading_words(self._export.table.heading(one)) - plain_words for one in columns}
        fitting = [column for column in columns if qualifiers[column] <= words]
        return [max(fitting, key=lambda column: len(qualifiers[column]))] if fitting else list(columns)

    def _currency_columns(self) -> list[int]:
        """Those that may say which currency the outcome is in. There are none if it is no sum of money."""
        table = self._export.table
        if self._is_a_count or any(map(_CODE.fullmatch, heading_words(self._export.heading("outcome")))):
            return []
        currency = {"currency", "ccy", "curr"}
        columns = []
        for column in self._headings:
            early = {row[column].lower() for row in table.head} - {""}
            if heading_words(table.heading(column)) & currency or (
                early and all(map(_CODE.fullmatch, early))
            ):
                columns.append(column)
        return self._going_with_the_outcome(columns, currency | {"code"})

    def _on_currencies(self, column: int) -> Iterator[Doubt]:
        cells = self._cells(column)
        commonest = np.argsort(-np.bincount(cells.codes), kind="stable").tolist()
        currencies = [cells.values[code] for code in commonest if cells.values[code]]
        if len(currencies) > 1:
            why = f"That adds up several currencies, so convert them to {currencies[0]}."
            yield self._doubt(
                self._export.table.heading(column), cells, currencies[1:], why, [_left_out], False
            )

    def _on_vouchers(self) -> Iterator[Doubt]:
        """A filter, the column of vendors or the export itself may have left only such orders."""
        export = self._export
        lists_customers = not self._are_purchases and (self._rows.outcomes == 0).any()
        if lists_customers or len(self._amounts) < _FEWEST_WITH_A_CODE:
            return
        for column in range(export.table.width):
            heading = export.table.heading(column)
            is_filtered_discount = "discount" in _word(heading) and any(
                heading in one for one in export.where
            )
            if not (_VOUCHER.search(_word(heading)) or is_filtered_discount):
                continue
            if not any(
                _NO_CODE.fullmatch(_word(code)) or code in GAPS for code in self._cells(column).values
            ):
                yield Doubt(heading, self._amounts, f'that all have a voucher in "{heading}"', ONLY_VOUCHERS)
                return


def on_partial_refunds(rows: Rows, export: Export) -> Iterator[Aside]:
    """Without a column of the amounts, no flag could take them off."""
    table = export.table
    for column in () if export.refund else export.other_columns:
        if _STATUS.search(_word(table.heading(column))):
            cells = rows.column(column)
            partly = [value for value in cells.values if _PARTLY_REFUNDED.fullmatch(_word(value))]
            if count := int(_having(cells, partly).sum()):
                which = f'{counted(count, "row")} whose "{table.heading(column)}" is {listing(partly)}'
                yield Aside(f"{which} counted in full, with no refund taken off.")


def _having(cells: Column, values: Sequence[str]) -> Bools:
    wanted = set(values)
    return np.array([value in wanted for value in cells.values], dtype=bool)[cells.codes]


def _left_out(heading: str, values: Sequence[str]) -> Answer:
    return Answer(where=tuple(f"{heading}!={value}" for value in values))


def _taken_off(heading: str, values: Sequence[str]) -> Answer:
    return Answer(refund=tuple(f"{heading}={value}" for value in values))
