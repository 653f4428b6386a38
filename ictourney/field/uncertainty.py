"""Intervals for a real experiment: the delta method on independent cell means, with Welch's degrees of
freedom.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ictourney.analysis.samples import LEVEL, Estimate
from ictourney.designs import scores
from ictourney.designs.base import Outcomes
from ictourney.designs.two_group import group_weights, pooled_means
from ictourney.field.cells import Cells
from ictourney.runtime.arrays import Floats

_DRAWS = 4000


@dataclass(frozen=True)
class Pooled:
    """Each arm's weighted sum of cell means, as `[block, agent + 1]`. Every statistic is a function of
    these.
    """

    values: Floats
    variances: Floats
    doubts: Floats  # each variance's own variance, halved

    @classmethod
    def of(cls, cells: Cells, outcomes: Outcomes, base_rate: float) -> "Pooled":
        terms = group_weights(outcomes)[..., None] ** 2 * cells.variances
        doubts = terms**2 / np.maximum(cells.observed - 1, 1)
        return cls(np.column_stack(pooled_means(outcomes, base_rate)), terms.sum(axis=1), doubts.sum(axis=1))

    def slopes(self, function: Callable[[Floats], Floats]) -> Floats:
        """`[block, output, arm]`, for a function that takes each block's row to a row."""
        step = 1e-6 * (np.abs(self.values).max(axis=1, keepdims=True) + 1e-30)
        nudges = [step * arm for arm in np.eye(self.values.shape[1])]
        with np.errstate(all="ignore"):
            return np.stack(
                [(function(self.values + h) - function(self.values - h)) / (2 * step) for h in nudges],
                axis=-1,
            )

    def errors(self, slopes: Floats) -> Floats:
        """`[block, output]`: standard errors."""
        return np.asarray(np.sqrt(_weighted(slopes**2, self.variances).sum(axis=2)))

    def interval(self, value: Floats, slopes: Floats) -> Estimate:
        """For outputs that are summed over blocks."""
        variance, doubt = (
            _weighted(slopes**power, part).sum(axis=(0, 2))
            for power, part in ((2, self.variances), (4, self.doubts))
        )
        freedom = np.divide(variance**2, doubt, out=np.ones_like(doubt), where=doubt > 0)
        margin = stdtrit(np.minimum(freedom, 1e6), (1 + LEVEL) / 2) * np.sqrt(variance)
        return Estimate(value, value - margin, value + margin)

    def blocks_won(self, statistics: Floats, slopes: Floats, transform: scores.Transform) -> Floats:
        """`[draw, agent]`: a count has no slope, so redraw the cell means from their normal law."""
        rng, won = np.random.default_rng(0), np.zeros((_DRAWS, statistics.shape[1]))
        for centre, slope, variances in zip(statistics, slopes, self.variances, strict=True):
            noise = rng.standard_normal((_DRAWS, len(variances))) * np.sqrt(variances)
            won += scores.highest(transform(centre + noise @ slope.T))
        return won


def _weighted(weights: Floats, parts: Floats) -> Floats:
    """An unknown variance spoils only the figures that depend on it."""
    return np.where(weights == 0, 0, weights * parts[:, None, :])


def transform_slopes(transform: scores.Transform, statistics: Floats, errors: Floats) -> Floats:
    """Secants over one standard error, which exist at a root's zero too. NaN near the reciprocal's pole."""
    if transform is scores.identity:
        return np.ones_like(statistics)
    with np.errstate(all="ignore"):
        secants = (transform(statistics + errors) - transform(statistics - errors)) / (2 * errors)
    is_near_pole = (transform is scores.negative_reciprocal) & (np.abs(statistics) <= 2 * errors)
    return np.where(is_near_pole, np.nan, np.where(errors == 0, 0, secants))
