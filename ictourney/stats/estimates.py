"""Simulated numbers with their intervals."""

import math
from typing import Any, NamedTuple

import numpy as np

from ictourney.support.arrays import Floats

LEVEL = 0.95  # how often an interval should hold the truth

Bounds = tuple[float, float]
SHARE: Bounds = (0, 1)
CHANGE_IN_SHARE: Bounds = (-1, 1)
NEVER_NEGATIVE: Bounds = (0, math.inf)


def bonferroni_level(comparisons: int) -> float:
    """The level that each of several intervals needs, so that all of them hold together at `LEVEL`."""
    return 1 - (1 - LEVEL) / max(comparisons, 1)


class Figure(NamedTuple):
    """One number and the ends of its interval. NaN stands for a part that is undefined."""

    value: float
    low: float = math.nan
    high: float = math.nan

    def __neg__(self) -> "Figure":
        return Figure(-self.value, -self.high, -self.low)

    def minus(self, exact: float) -> "Figure":
        return Figure(self.value - exact, self.low - exact, self.high - exact)

    def times(self, factor: float) -> "Figure":
        """For an exact factor that is not negative."""
        return Figure(self.value * factor, self.low * factor, self.high * factor)

    @property
    def is_defined(self) -> bool:
        return not math.isnan(self.value)

    @property
    def has_width(self) -> bool:
        """False for an exact figure, and for one whose interval is unknown."""
        return self.low < self.high

    @property
    def margin(self) -> float:
        """The wider side of the interval."""
        return max(self.high - self.value, self.value - self.low) if self.has_width else 0.0

    @property
    def is_clearly_positive(self) -> bool:
        return self.low > 0

    @property
    def is_clearly_negative(self) -> bool:
        return self.high < 0


UNDEFINED = Figure(math.nan)
ZERO = Figure(0.0, 0.0, 0.0)


class Estimate(NamedTuple):
    """Many figures at once, as three arrays of one shape."""

    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def exact(cls, value: Floats) -> "Estimate":
        return cls(value, value, value)

    @classmethod
    def undefined(cls, shape: tuple[int, ...]) -> "Estimate":
        return cls.exact(np.full(shape, np.nan))

    def within(self, bounds: Bounds) -> "Estimate":
        """With each interval cut off at the bounds, unless its own figure lies beyond them."""
        lowest, highest = bounds
        low = np.where(self.value < lowest, self.low, np.maximum(self.low, lowest))
        high = np.where(self.value > highest, self.high, np.minimum(self.high, highest))
        return Estimate(self.value, low, high)

    def at(self, *index: Any) -> Figure:
        """The figure at this index. An estimate of a single number needs none."""
        parts = [float(part[index]) for part in self]
        return Figure(*(part if math.isfinite(part) else math.nan for part in parts))
