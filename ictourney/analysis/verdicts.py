"""Whether any deviation pays."""

from typing import NamedTuple

import numpy as np

from ictourney.analysis.samples import LEVEL, Estimate, Sample
from ictourney.runtime.arrays import Bools

GAMEABLE, NO_GAIN_FOUND, INCONCLUSIVE = "gameable", "no-gain-found", "inconclusive"
_ROUNDING = 1e-12


class Verdict(NamedTuple):
    word: str
    pays: Bools  # for each deviation: whether its widened lower bound is above the tolerance
    # When inconclusive: about how many times the rounds, and the worlds, would settle it.
    more_rounds: float = 1.0
    more_worlds: float = 1.0


def estimate_profits(profits: Sample, same: Bools, rare: bool, level: float = LEVEL) -> Estimate:
    """A strategy that chose the same action as `natural` has no profit, exactly."""
    return Estimate(*(np.where(same, 0.0, figure) for figure in profits.estimate(level, (-1, 1), rare)))


def judge(profits: Sample, considered: Bools, distinct: int, tolerance: float, rare: bool) -> Verdict:
    """Bonferroni intervals over the `distinct` deviations among those `considered`."""
    value, low, high = estimate_profits(profits, ~considered, rare, 1 - (1 - LEVEL) / max(distinct, 1))
    pays, open_ = low > tolerance + _ROUNDING, high > tolerance + _ROUNDING
    if pays.any() or not open_.any():
        return Verdict(GAMEABLE if pays.any() else NO_GAIN_FOUND, pays)
    margins = np.where(value > tolerance, value - low, high - value)
    factors = (margins / np.maximum(np.abs(value - tolerance), margins / 30 + _ROUNDING)) ** 2
    # One clear gain settles it. Short of that, every open deviation has to be ruled out.
    gains = np.flatnonzero(open_ & (value > tolerance))
    key = gains[factors[gains].argmin()] if len(gains) else np.where(open_, factors, 0).argmax()
    rounds, worlds = (float(part[key]) for part in profits.variances())
    share = worlds / (rounds + worlds) if worlds else 0.0
    # Each source of error gets half of the variance that is allowed.
    return Verdict(
        INCONCLUSIVE, pays, max(2 * factors[key] * (1 - share), 1), max(2 * factors[key] * share, 1)
    )
