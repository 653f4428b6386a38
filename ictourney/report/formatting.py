"""A figure as text, with its interval."""

import math

from ictourney.stats.estimates import Figure
from ictourney.support.errors import counted

NOT_AVAILABLE = "n/a"
OF_POSSIBLE_SALES = "of the sales that campaigns could add"  # what every loss is a share of
VISIBLE = 0.0005  # a smaller share prints as 0.0%


def percent(figure: Figure) -> str:
    """A share with its interval: 58.1% (56.0 to 60.2)."""
    value, low, high = figure
    if not figure.is_defined:
        return NOT_AVAILABLE
    if not figure.has_width:
        return f"{value:z.1%}"
    return f"{value:z.1%} ({100 * low:z.1f} to {100 * high:z.1f})"


def share(figure: Figure) -> str:
    """The same in less room: 58.1% ±2.1, with the wider side of the interval.

    Where that would seem to pass 0 or 100% though the interval does not, both of its ends are given.
    """
    shown = round(100 * figure.value, 1)
    margin = round(_margin_in_points(figure), 1)
    seems_below_0 = shown - margin < 0 <= figure.low
    seems_above_100 = shown + margin > 100 and figure.high <= 1
    if not figure.has_width or seems_below_0 or seems_above_100:
        return percent(figure)
    return f"{figure.value:z.1%} ±{margin:.1f}"


def whole_share(figure: Figure) -> str:
    """The same in the least room: 58% ±3. Where that would seem to pass 0 or 100%, it is 98 to 100%."""
    margin = math.ceil(100 * figure.margin) if figure.margin > 1e-9 else 0
    shown = round(100 * figure.value)
    if shown - margin < 0 or shown + margin > 100:
        return f"{max(math.floor(100 * figure.low), 0)} to {min(math.ceil(100 * figure.high), 100)}%"
    return f"{shown}% ±{margin}" if margin else f"{shown}%"


def _margin_in_points(figure: Figure) -> float:
    """Never so small that it would print as 0."""
    return max(100 * figure.margin, 0.1)


def points(figure: Figure) -> str:
    """A change in a share, in points: +12.0 (9.1 to 14.9)."""
    value, low, high = figure
    if not figure.is_defined:
        return NOT_AVAILABLE
    if not figure.has_width:
        return f"{100 * value:+z.1f}" if value else "0"
    digits = 1 if max(abs(low), abs(high)) >= 0.001 else 3
    return f"{100 * value:+z.{digits}f} ({100 * low:z.{digits}f} to {100 * high:z.{digits}f})"


def gain(figure: Figure) -> str:
    """A change in a share, in points and little room: +12.0 ±2.9.

    Where that would seem to pass 0 or 100 points though the interval does not, both of its ends are given.
    """
    if not figure.is_defined:
        return NOT_AVAILABLE
    shown = round(100 * abs(figure.value), 1)
    margin_shown = round(_margin_in_points(figure), 1)
    is_clear = figure.is_clearly_positive or figure.is_clearly_negative
    if figure.has_width and ((is_clear and shown <= margin_shown) or shown + margin_shown > 100):
        return points(figure)
    sign = "+" if figure.value >= VISIBLE else ""
    margin = f" ±{_margin_in_points(figure):.1f}" if figure.has_width else ""
    return f"{sign}{100 * figure.value:z.1f}{margin}"


def amount(figure: Figure) -> str:
    """A number with as many digits as its interval earns: 12.3 (11.1 to 13.5)."""
    value, low, high = figure
    if not figure.is_defined:
        return NOT_AVAILABLE
    if not figure.has_width or high - low <= 1e-9 * abs(value):
        return f"{value:,.6g}"
    digits = 1 - math.floor(math.log10(high - low))
    if low > 0 or high < 0:  # then the nearer end must not print as 0
        to_show_it = -math.floor(math.log10(min(abs(low), abs(high))))
        digits = max(digits, min(to_show_it, digits + 3))
    digits = min(max(digits, 0), 8)
    return f"{value:z,.{digits}f} ({low:z,.{digits}f} to {high:z,.{digits}f})"


def periods(count: float, word: str = "period") -> str:
    """A length of time in the user's own word for a period: 8 weeks."""
    return f"{count:,.6g} {word if count == 1 else plural(word)}"


def plural(word: str) -> str:
    return word if word.endswith("s") else f"{word}s"


def rough_percent(fraction: float) -> str:
    return f"{100 * fraction:.3g}%"


def markets(count: int) -> str:
    """A number of setups, as users read it."""
    return counted(count, "simulated market")


def vendor(name: str, is_first: bool = False) -> str:
    """A name as short as "a" would be read as a word of the sentence."""
    return f"{'Vendor' if is_first else 'vendor'} {name}" if len(name) <= 2 else name
