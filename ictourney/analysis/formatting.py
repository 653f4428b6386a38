"""A figure as text, with its interval."""

import math

from ictourney.analysis.estimates import Figure

NOT_AVAILABLE = "n/a"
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
    """The same in less room: 58.1% ±2.1, with the wider side of the interval."""
    if not figure.is_defined or not figure.has_width:
        return percent(figure)
    return f"{figure.value:z.1%} ±{max(100 * figure.margin, 0.1):.1f}"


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
    """A change in a share, in points and little room: +12.0 ±2.9."""
    sign = "+" if figure.value >= VISIBLE else ""
    return sign + share(figure).replace("%", "")


def amount(figure: Figure) -> str:
    """A number with as many digits as its interval earns: 12.3 (11.1 to 13.5)."""
    value, low, high = figure
    if not figure.is_defined:
        return NOT_AVAILABLE
    if not figure.has_width or high - low <= 1e-9 * abs(value):
        return f"{value:,.6g}"
    digits = min(max(0, 1 - math.floor(math.log10(high - low))), 8)
    return f"{value:z,.{digits}f} ({low:z,.{digits}f} to {high:z,.{digits}f})"


def money(figure: Figure) -> str:
    """A sum with its margin: 6,096 ±256."""
    digits = 0 if abs(figure.value) >= 100 else 2
    margin = f" ±{figure.margin:,.{digits}f}" if round(figure.margin, digits) else ""
    return f"{figure.value:z,.{digits}f}{margin}"
