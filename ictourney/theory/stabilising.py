"""Theorem 4.2: the transform that makes a score's variance constant, and when it adds power."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError
from ictourney.theory.theorems import Conditions

Variance = Callable[[float], float]

# The table reaches within e^-30 of a finite end, and out to e^30.
_REACH = 30.0
_STEPS = np.linspace(0, _REACH, 3001)


@dataclass(frozen=True)
class _Range:
    """Maps the whole line smoothly onto the range, so that even steps crowd towards its ends."""

    low: float
    high: float

    def point(self, step: Floats) -> tuple[Floats, Floats]:
        """The point, and its slope."""
        if math.isfinite(self.low) and math.isfinite(self.high):
            width = self.high - self.low
            return self.low + width * expit(step), width * expit(step) * expit(-step)
        if math.isfinite(self.low):
            return self.low + np.exp(step), np.exp(step)
        if math.isfinite(self.high):
            return self.high - np.exp(-step), np.exp(-step)
        return np.sinh(step), np.cosh(step)

    def step(self, point: Floats) -> Floats:
        steps = (
            np.zeros_like(point) if math.isfinite(self.low) or math.isfinite(self.high) else np.arcsinh(point)
        )
        for gap, sign, end in ((point - self.low, 1, self.low), (self.high - point, -1, self.high)):
            if math.isfinite(end):
                steps = steps + sign * np.log(np.maximum(gap, 1e-300))
        return np.asarray(np.clip(steps, -_REACH, _REACH))


@dataclass(frozen=True, repr=False)
class StabilisingTransform:
    domain: _Range
    # Integrated outward from the middle, since one half may be huge and would swamp the other.
    upward: Callable[[Floats], Floats]
    downward: Callable[[Floats], Floats]

    def __call__(self, statistic: ArrayLike) -> Floats:
        steps = self.domain.step(np.asarray(statistic, dtype=np.float64))
        return np.asarray(self.upward(np.maximum(steps, 0)) - self.downward(np.maximum(-steps, 0)))

    def __repr__(self) -> str:
        return "stabilising transform"


def stabilising_transform(
    variance: Variance, low: float | None = None, high: float = math.inf
) -> StabilisingTransform:
    """Give the integral of 1 / sqrt(variance(mean)), up to a constant, as a design's `transform`.

    The variance must be positive between `low` and `high`, and statistics beyond them score as the ends
    do. `low` defaults to 0, or to minus infinity if the variance is positive there too.

    >>> root = ictourney.theory.stabilising_transform(lambda mean: mean)
    >>> round(float(root(9.0) - root(4.0)), 3)
    2.0
    """
    from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

    if low is None:
        low = -math.inf if (_values(variance, np.array([0, -1, -1e6])) > 0).all() else 0.0
    _require_range(low, high)
    domain = _Range(low, high)
    halves = []
    for sign in (1, -1):
        points, slopes = domain.point(sign * _STEPS)
        inside = np.clip(points, np.nextafter(low, high), np.nextafter(high, low))
        deviations = np.sqrt(_positive_values(variance, inside))
        halves.append(CubicSpline(_STEPS, slopes / deviations).antiderivative())
    return StabilisingTransform(domain, *halves)


def power_theorem(variance: Variance, low: float, high: float) -> Conditions:
    """Give the `Conditions` for stabilising to add power, for performances from `low` to `high`.

    `variance` is a function of the mean. It must not fall as performance rises; and the transform must be
    convex, or both the variance and 1 / sqrt(variance) must be. This is checked at 1,001 points.

    >>> ictourney.theory.power_theorem(lambda mean: mean, low=4, high=10).holds
    True
    """
    _require_range(low, high)
    if not math.isfinite(high - low):
        raise InputError("The theorem needs a bounded range. Give a finite low and high.")
    points = np.linspace(low, high, 1001)
    values = _positive_values(variance, points)
    slopes = 1 / np.sqrt(values)

    def first_fall(curve: Floats, order: int) -> float | None:
        falls = np.flatnonzero(np.diff(curve, order) < -1e-12 * curve[order:])
        return float(points[falls[0] + order - 1]) if len(falls) else None

    if (where := first_fall(values, 1)) is not None:
        return Conditions(False, f"the variance falls as performance rises, near {where:.4g}")
    if first_fall(slopes, 1) is not None:
        for name, curve in (("the variance", values), ("1 / sqrt(variance)", slopes)):
            if (where := first_fall(curve, 2)) is not None:
                return Conditions(False, f"the transform is not convex, and nor is {name}, near {where:.4g}")
    return Conditions(True)


def _require_range(low: float, high: float) -> None:
    if not low < high:
        raise InputError(f"low is {low:g} and high is {high:g}. Give a low that is below high.")


def _values(variance: Variance, points: Floats) -> Floats:
    def value(point: np.float64) -> float:
        try:
            return float(variance(point))
        except OverflowError:
            return math.inf
        except (ValueError, ZeroDivisionError):
            return math.nan

    with np.errstate(all="ignore"):
        return np.array([value(point) for point in points.astype(np.float64)])


def _positive_values(variance: Variance, points: Floats) -> Floats:
    values = _values(variance, points)
    for index in np.flatnonzero(~(values > 0)):
        raise InputError(
            f"The variance is {values[index]:g} at {points[index]:g}. "
            "Set low and high to where it is positive."
        )
    return values
