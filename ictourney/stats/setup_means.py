"""Means over the decision's setups, with intervals that allow for a few setups that lose far more."""

import numpy as np
from scipy.special import stdtrit

from ictourney.stats.estimates import LEVEL, Bounds, Estimate
from ictourney.stats.samples import Sample
from ictourney.support.arrays import Floats

# With fewer setups than this, even the widened intervals held the truth only about nine times in ten.
ENOUGH_SETUPS = 16


def over_setups(figures: Floats, bounds: Bounds | None = None) -> Estimate:
    """The mean of `[setup, ...]`, whose setups are independent and count alike.

    Losses are skewed: most setups lose little, and a few lose much. A run that misses those few has both a
    low mean and a narrow Student's interval. So the interval is widened on the side of the long tail.
    """
    mean, low, high = Sample(figures, np.ones(len(figures), dtype=np.int64)).estimate(bounds=bounds)
    shift = _shift_for_skew(figures - mean)
    low = low + np.minimum(shift, 0)
    high = high + np.maximum(shift, 0)
    if bounds is None:
        return Estimate(mean, low, high)
    return Estimate(mean, np.clip(low, *bounds), np.clip(high, *bounds))


def _shift_for_skew(deviations: Floats) -> Floats:
    """How far skewness moves the ends of Student's interval, by Hall's (1992) expansion of the t statistic.

    That is skewness · (2t² + 1) / (6 √n) standard errors, for n setups and Student's quantile t.
    """
    setups = len(deviations)
    if setups < 3:
        return np.zeros(deviations.shape[1:])
    variance = (deviations**2).sum(axis=0) / (setups - 1)
    third_moment = (deviations**3).sum(axis=0) * setups / ((setups - 1) * (setups - 2))
    skew_in_units = np.divide(third_moment, variance, out=np.zeros(np.shape(variance)), where=variance > 0)
    quantile = stdtrit(setups - 1, (1 + LEVEL) / 2)
    return np.asarray(skew_in_units * (2 * quantile**2 + 1) / (6 * setups))


def ratio_over_setups(parts: Floats, wholes: Floats) -> Estimate:
    """The mean of `parts[setup, ...]` over the mean of `wholes[setup]`, if that is positive.

    The interval is by the delta method: each setup stands for the ratio plus its own pull on the ratio.
    """
    whole = wholes.mean()
    if whole <= 0:
        return Estimate.undefined(parts.shape[1:])
    ratio = parts.mean(axis=0) / whole
    pulls = (parts - np.multiply.outer(wholes, ratio)) / whole
    return over_setups(np.round(ratio + pulls, 14))  # rounding must not give an exact ratio a width
