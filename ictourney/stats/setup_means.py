"""Means over the decision's setups, with intervals that allow for a few setups that lose far more."""

import numpy as np
from scipy.special import ndtri, stdtrit

from ictourney.stats.estimates import LEVEL, NEVER_NEGATIVE, Bounds, Estimate
from ictourney.stats.samples import ENOUGH_SETUPS, Sample
from ictourney.support.arrays import Floats


def over_setups(figures: Floats, bounds: Bounds | None = None, luck: Floats | float = 0) -> Estimate:
    """The mean of `[setup, ...]`, whose setups are independent and count alike.

    Losses are skewed: most setups lose little, and a few lose much. A run that misses those few has both a
    low mean and a narrow Student's interval. So the interval is widened on the side of the long tail.

    `luck` is the mean's standard error from the simulation within the setups. A few setups may agree by
    chance, so the interval is never narrower than that allows.
    """
    sample = Sample(figures, np.ones(len(figures), dtype=np.int64))
    mean = sample.mean
    if len(figures) == 1:
        _, low, high = sample.estimate(bounds=None if bounds == NEVER_NEGATIVE else bounds)
    else:
        margin = _quantile(len(figures)) * sample.error
        low, high = mean - margin, mean + margin
    shifts = _shifts_for_skew(figures, mean, bounds)
    least = ndtri((1 + LEVEL) / 2) * luck
    low = np.minimum(low + shifts.min(axis=0), mean - least)
    high = np.maximum(high + shifts.max(axis=0), mean + least)
    return Estimate(mean, low, high) if bounds is None else Estimate(mean, low, high).within(bounds)


def _shifts_for_skew(figures: Floats, mean: Floats, bounds: Bounds | None) -> Floats:
    """How far skewness moves the ends of Student's interval, by Hall's (1992) expansion of the t statistic.

    That is skewness · (2t² + 1) / (6 √n) standard errors, for n setups and Student's quantile t. The first
    axis has no shift, that for the skewness seen, and that for what a figure so near its bounds must have.
    A run that missed the long tail does not show it, so the last takes the skewness of a gamma distribution.
    """
    setups = len(figures)
    skews = np.zeros((3, *np.shape(mean)))  # each times the standard deviation
    if setups < 3:
        return skews
    deviations = figures - mean
    variance = (deviations**2).sum(axis=0) / (setups - 1)
    third_moment = (deviations**3).sum(axis=0) * setups / ((setups - 1) * (setups - 2))
    skews[1] = _divided(third_moment, variance)
    if bounds is None:  # the tail leads away from 0, as far as the figures keep to one side of it
        skews[2] = 2 * mean * np.minimum(_divided(variance, mean**2), 1)
    else:
        skews[2] = 2 * (_divided(variance, mean - bounds[0]) - _divided(variance, bounds[1] - mean))
    return np.asarray(skews * (2 * _quantile(setups) ** 2 + 1) / (6 * setups))


def _quantile(setups: int) -> float:
    """Student's. A few setups with a long tail tell their spread no better than half as many without one."""
    degrees = setups - 1 if setups >= ENOUGH_SETUPS else setups / 2
    return float(stdtrit(degrees, (1 + LEVEL) / 2))


def _divided(parts: Floats, wholes: Floats) -> Floats:
    """0 where the whole is not positive."""
    return np.asarray(np.divide(parts, wholes, out=np.zeros(np.shape(parts)), where=wholes > 0))


def ratio_over_setups(
    parts: Floats, wholes: Floats, bounds: Bounds | None = None, luck: Floats | float = 0
) -> Estimate:
    """The mean of `parts[setup, ...]` over the mean of `wholes[setup]`, if that is positive.

    The interval is by the delta method: each setup stands for the ratio plus its own pull on the ratio.
    `luck` is as for `over_setups`, in the unit of the parts.
    """
    whole = wholes.mean()
    if whole <= 0:
        return Estimate.undefined(parts.shape[1:])
    ratio = parts.mean(axis=0) / whole
    pulls = (parts - np.multiply.outer(wholes, ratio)) / whole
    figures = np.round(ratio + pulls, 14)  # rounding must not give an exact ratio a width
    return over_setups(figures, bounds, luck / whole)


def luck_of(folds: Floats) -> Floats:
    """For `over_setups`, from `[fold, ...]`: the mean over setups, in each share of their rounds."""
    return np.asarray(folds.std(axis=0) / np.sqrt(max(len(folds) - 1, 1)))
