"""Means over the decision's setups, with intervals that allow for a few setups that lose far more."""

import numpy as np

from ictourney.analysis.estimates import Bounds, Estimate
from ictourney.analysis.samples import Sample
from ictourney.runtime.arrays import Floats


def over_setups(figures: Floats, bounds: Bounds | None = None) -> Estimate:
    """The mean of `[setup, ...]`, whose setups are independent and count alike."""
    return Sample(figures, np.ones(len(figures), dtype=np.int64)).estimate(bounds=bounds)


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
