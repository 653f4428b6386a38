"""A figure of a row as text, with its interval."""

import math

from ictourney.analysis.rows import Row

UNDEFINED = "n/a"
VISIBLE = 0.0005  # a smaller share prints as 0.0%
# The columns whose interval is plain `low` and `high`.
_MAIN_FIGURES = ("win_rate", "profit", "quality", "spread", "loss")


def _ends(row: Row, name: str, prefix: str | None = None) -> tuple[float | None, float | None]:
    if prefix is None:
        prefix = "" if name in _MAIN_FIGURES and f"{name}_low" not in row else f"{name}_"
    return row.get(f"{prefix}low"), row.get(f"{prefix}high")


def percent(row: Row, name: str) -> str:
    """A share with its interval: 58.1% (56.0 to 60.2)."""
    value, (low, high) = row[name], _ends(row, name)
    if value is None:
        return UNDEFINED
    if low is None or high is None or low == high:
        return f"{value:z.1%}"
    return f"{value:z.1%} ({100 * low:z.1f} to {100 * high:z.1f})"


def share(row: Row, name: str) -> str:
    """The same in less room: 58.1% ±2.1, with the wider side of the interval."""
    value, (low, high) = row[name], _ends(row, name)
    if value is None or low is None or high is None or low == high:
        return percent(row, name)
    margin = 100 * max(high - value, value - low)
    return f"{value:z.1%} ±{max(margin, 0.1):.1f}"


def points(row: Row, name: str) -> str:
    """A change in a share, in points: +12.0 (9.1 to 14.9)."""
    value, (low, high) = row[name], _ends(row, name)
    if value is None:
        return UNDEFINED
    if low is None or high is None or low == high:
        return f"{100 * value:+z.1f}" if value else "0"
    digits = 1 if max(abs(low), abs(high)) >= 0.001 else 3
    return f"{100 * value:+z.{digits}f} ({100 * low:z.{digits}f} to {100 * high:z.{digits}f})"


def amount(row: Row, name: str, prefix: str | None = None) -> str:
    """A number with as many digits as its interval earns."""
    value, (low, high) = row[name], _ends(row, name, prefix)
    if value is None:
        return UNDEFINED
    if low is None or high is None or high - low <= 1e-9 * abs(value):
        return f"{value:,.6g}"
    digits = min(max(0, 1 - math.floor(math.log10(high - low))), 8)
    return f"{value:z,.{digits}f} ({low:z,.{digits}f} to {high:z,.{digits}f})"


def gain(row: Row, name: str) -> str:
    """A change in a share, in points and little room: +12.0 ±2.9."""
    return ("+" if (row[name] or 0) >= VISIBLE else "") + share(row, name).replace("%", "")


def money(row: Row, name: str) -> str:
    """6,096 ±256."""
    value, (low, high) = row[name], _ends(row, name)
    margin = 0.0 if low is None or high is None else max(high - value, value - low)
    digits = 0 if abs(value) >= 100 else 2
    return f"{value:z,.{digits}f}" + (f" ±{margin:,.{digits}f}" if round(margin, digits) else "")
