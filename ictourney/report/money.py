"""Sums of money as text, with no more digits than their intervals support."""

import math

from ictourney.stats.estimates import Figure

_FINEST_SHARE = 1e-4  # of a sum. Finer digits tell nobody anything, even where the sum is exact


def exactly(amount: float) -> str:
    """A sum that has no interval, such as a fee that the user stated."""
    return f"{amount:z,.12g}"


def about(figure: Figure, gap: Figure | None = None) -> str:
    """The size of a sum for a sentence, rounded as a table has it, but never to 0: 41,200."""
    size = abs(figure.value)
    return _rounded(size, min(_step(figure, gap), size))


def roughly(amount: float, largest: float) -> str:
    """One of several sums, of which the `largest` keeps three digits."""
    return _rounded(amount, abs(largest) / 100)


def from_to(figure: Figure) -> str:
    """The ends of its interval: -300 to 900."""
    step = _step(figure)
    return " to ".join(_rounded(end, min(step, abs(end))) for end in (figure.low, figure.high))


def with_margin(figure: Figure, signed: bool = False, gap: Figure | None = None) -> str:
    """A sum for a table: 41,200 ±1,400. Where that would seem to pass 0, and does not, it gives both ends.

    If a `gap` between such sums is told too, they get the digits that it takes to show.
    """
    step = _step(figure, gap)
    sign = "+" if signed and figure.value > 0 else ""
    value = sign + _rounded(figure.value, step)
    if figure.margin <= _FINEST_SHARE * abs(figure.value):
        return value
    if figure.margin >= abs(figure.value) and (figure.low > 0 or figure.high < 0):
        return f"{value} ({from_to(figure)})"
    return f"{value} ±{_rounded(figure.margin, _step(figure))}"


def _step(figure: Figure, gap: Figure | None = None) -> float:
    """A margin keeps one digit, or two if the first is a 1."""
    step = max(figure.margin / 2, _FINEST_SHARE * abs(figure.value))
    if gap is None or not gap.value:
        return step
    is_exact = gap.margin <= _FINEST_SHARE * abs(gap.value)
    return min(step, abs(gap.value), step if is_exact else _step(gap))


def _rounded(amount: float, step: float) -> str:
    """To the place of the step's first digit."""
    if not step:
        return "0"
    digits = -math.floor(math.log10(step))
    text = f"{round(amount, digits):z,.{max(digits, 0)}f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text
