"""What the words of a shop's commands have in common."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from ictourney.field.orders.doubts import Doubt
from ictourney.field.shop.history import History
from ictourney.field.shop.quotes import Quotes
from ictourney.report.formatting import vendor
from ictourney.report.money import roughly
from ictourney.support.errors import joined
from ictourney.support.notes import Caution

_SIGNS_IN_FRONT = ("$", "€", "£", "¥", "₹")
HONEST_PLAY = (
    "Customers are split at random, and we assume that the vendors cannot learn the split. Then a vendor "
    "cannot aim at those who count for it, and does best by selling all that it can."
)


class Money(NamedTuple):
    currency: str
    largest: float  # of the sums that are told together, which sets their digits

    @property
    def unit(self) -> str:
        """For a table's title."""
        return f", in {self.currency}" if self.currency else ""

    def number(self, amount: float) -> str:
        return roughly(amount, self.largest)

    def words(self, amount: float) -> str:
        """For a sum that is not negative."""
        if self.currency in _SIGNS_IN_FRONT:
            return self.currency + self.number(amount)
        return f"{self.number(amount)} {self.currency}".rstrip()

    def gap(self, amount: float) -> str:
        """Its size. A gap may be far smaller than the sums, and must not print as 0."""
        size = abs(amount)
        return Money(self.currency, min(self.largest, 10 * size)).words(size)

    def between(self, first: float, second: float) -> str:
        """The gap between two sums of a table, as its reader would work it out, unless that is too rough."""
        shown = [float(self.number(amount).replace(",", "")) for amount in (first, second)]
        is_wide = abs(first - second) >= self.largest / 20
        return self.words(abs(shown[0] - shown[1])) if is_wide else self.gap(first - second)

    def span(self, low: float, high: float) -> str:
        return " to ".join(dict.fromkeys([self.number(low), self.number(high)]))

    def outcome(self, mean: float, low: float, high: float) -> str:
        """What is gained on average, and nine times in ten."""
        average = f"you {'gain' if mean >= 0 else 'lose'} {self.gap(mean)}"
        if self.number(low) == self.number(high):
            return average
        if low >= 0:
            real = f"{self.number(low)} and {self.number(high)}"
        else:
            at_best = "gain" if high >= 0 else "loss"
            real = f"a loss of {self.number(-low)} and a {at_best} of {self.number(abs(high))}"
        return f"{average} on average, and nine times in ten between {real}"


def chance(share: float) -> str:
    """A guess never makes anything certain."""
    if share > 0.99:
        return "over 99%"
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def hire(name: str | None, current: str | None) -> str:
    if name is None:
        return "hire nobody"
    return f"{'keep' if name == current else 'hire'} {vendor(name)}"


def hiring(name: str | None, current: str | None) -> str:
    if name is None:
        return "hiring nobody"
    return f"{'keeping' if name == current else 'hiring'} {vendor(name)}"


def as_toml(value: object) -> str:
    """For text, numbers, truth values and lists, TOML writes what JSON does."""
    return json.dumps(value, ensure_ascii=False, default=str)


def on_what_was_read(history: History) -> str:
    first, last = history.ends
    columns = joined([f'"{heading}"' for heading in history.columns.values()])
    return f"{history.name}: {len(history.ids):,} customers, from {first} to {last}, by {columns}."


def on_sure_guesses(quotes: Quotes) -> Iterator[str]:
    """A vendor's promise is easily typed in as it stands."""
    for quote in quotes.vendors:
        if quote.adds[0] == quote.adds[1]:
            yield Caution.of(
                f"One number for what {vendor(quote.name)} adds says that you are certain of it, and leaves "
                "a trial nothing to find out. If it is only a promise, give a range: adds = [LOW, HIGH]."
            )


def on_past_orders(history: History) -> Iterator[str]:
    yield from map(_on_a_doubt, history.doubts)
    yield from history.notes


def _on_a_doubt(doubt: Doubt) -> str:
    """Its two answers, as changes to the trial's file."""
    sentences = [doubt.fact, doubt.why]
    if doubt.answers:
        answer = doubt.answers[0]
        lists = {"where": answer.where, "refund": answer.refund}
        changes = [
            f"add {', '.join(map(as_toml, new))} to the list {key}" for key, new in lists.items() if new
        ]
        if answer.order:
            changes.append(f"write order = {as_toml(answer.order)}")
        deed = "take them off" if answer.refund else "leave them out"
        sentences.append(f"To {deed}, {joined(changes)}, under [shop.reading].")
    sentences.append(f"If they are right, add {as_toml(doubt.column)} to the list as_is.")
    return Caution.of(" ".join(sentences))
