"""Whether any deviation pays."""

from typing import NamedTuple

import numpy as np

from ictourney.analysis.estimates import LEVEL, Estimate
from ictourney.analysis.profiles import deviations_in, profiles_to_play
from ictourney.analysis.rows import estimate_performance
from ictourney.analysis.samples import Sample
from ictourney.runtime.arrays import Bools

GAMEABLE, NO_GAIN_FOUND, INCONCLUSIVE = "gameable", "no-gain-found", "inconclusive"
_ROUNDING = 1e-12


class Verdict(NamedTuple):
    word: str
    pays: Bools  # for each deviation: whether its widened lower bound is above the tolerance
    profit: Estimate  # for each deviation, with its plain interval
    sells_more: Bools  # for each: whether it clearly outsells natural, and so is no trick
    # When inconclusive: about how many times the rounds, and the worlds, would settle it.
    more_rounds: float = 1.0
    more_worlds: float = 1.0


def estimate_profits(profits: Sample, same: Bools, counts_events: bool, level: float = LEVEL) -> Estimate:
    """A strategy that chose the same action as `natural` has no profit, exactly."""
    return Estimate(
        *(np.where(same, 0.0, figure) for figure in profits.estimate(level, (-1, 1), counts_events))
    )


def weigh(
    wins: Sample,
    changes: list[Sample],
    twins: list[list[int]],
    tolerance: float,
    counts_events: bool,
    is_linear: bool,
    setups: int = 1,
) -> Verdict:
    """For each agent and strategy, `changes` holds its performance less natural's, and `twins` the first
    strategy that always chose as it did. If win rates are linear in performance, every gain comes from
    selling more. The intervals are widened for as many `setups` as are weighed alike.
    """
    profiles = profiles_to_play([len(own) for own in twins])
    found = deviations_in(profiles)
    # Strict, since a mistake here would excuse a cheat.
    better = [estimate_performance(change, 0.999).low > _ROUNDING for change in changes]
    sells_more = np.array([better[agent][own] for agent, own, *_ in zip(*found, strict=True)], dtype=bool)
    merged = np.column_stack([np.array(own)[played] for own, played in zip(twins, profiles.T, strict=True)])
    same = merged[found.profile, found.agent] == 0
    distinct = np.unique(np.c_[found.agent, merged[found.profile]][~same & ~sells_more], axis=0)
    verdict = judge(
        wins.map(found.profits), same, sells_more, len(distinct) * setups, tolerance, counts_events
    )
    return Verdict(NO_GAIN_FOUND, np.zeros_like(same), verdict.profit, sells_more) if is_linear else verdict


def judge(
    profits: Sample, same: Bools, sells_more: Bools, distinct: int, tolerance: float, counts_events: bool
) -> Verdict:
    """Bonferroni intervals over the `distinct` deviations that could be tricks."""
    plain = estimate_profits(profits, same, counts_events)
    value, low, high = estimate_profits(
        profits, same | sells_more, counts_events, 1 - (1 - LEVEL) / max(distinct, 1)
    )
    pays, open_ = low > tolerance + _ROUNDING, high > tolerance + _ROUNDING
    if pays.any() or not open_.any():
        return Verdict(GAMEABLE if pays.any() else NO_GAIN_FOUND, pays, plain, sells_more)
    margins = np.where(value > tolerance, value - low, high - value)
    factors = (margins / np.maximum(np.abs(value - tolerance), margins / 30 + _ROUNDING)) ** 2
    # One clear gain settles it. Short of that, every open deviation has to be ruled out.
    gains = np.flatnonzero(open_ & (value > tolerance))
    key = gains[factors[gains].argmin()] if len(gains) else np.where(open_, factors, 0).argmax()
    rounds, worlds = (float(part[key]) for part in profits.variances())
    share = worlds / (rounds + worlds) if worlds else 0.0
    # Each source of error gets half of the variance that is allowed.
    more = (max(2 * factors[key] * part, 1) for part in (1 - share, share))
    return Verdict(INCONCLUSIVE, pays, plain, sells_more, *more)
