"""Which action sets an agent's quality, and how well that was measured, so that luck does not pass for skill.

On a network a quality is a mean over simulated worlds. Whoever was luckier in those looks better, and a
long trial, which rests on the same worlds, then seems to find the better agent.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import fdtri

from ictourney.stats.samples import Sample
from ictourney.support.arrays import Bools, Floats

_ERROR_THAT_ALWAYS_DOES = 0.01
_SURE = 0.999  # how often equal agents are found to be equal
_SELLS_MORE_LEVEL = 0.999  # strict, since a mistake here would excuse a cheat
_ROUNDING = 1e-12


def outsells_natural(performance: Sample) -> Bools:
    """From one agent's `[move]`, with natural's first: whether each clearly sells more than that."""
    changes = performance.map(lambda folds: folds - folds[:, :1])
    return changes.estimate_performance(_SELLS_MORE_LEVEL).low > _ROUNDING


def quality_among(performance: Sample) -> Sample:
    """Natural's performance, unless its search was clearly beaten: then the best that beat it."""
    candidates = np.where(outsells_natural(performance), performance.mean, -np.inf)
    return performance.pick(int(candidates.argmax()))  # with none, that is natural's place


def best_among(qualities: Sequence[Sample]) -> list[int]:
    """The best agents: several only if they are exactly equal."""
    values = [float(quality.mean) for quality in qualities]
    return list(np.flatnonzero(np.isclose(values, max(values), rtol=_ROUNDING, atol=0)).tolist())


class MeasuredQualities(NamedTuple):
    """What each agent's best action sells in one setup, before any skill is drawn."""

    values: Floats  # [agent]
    worst_error: float  # the largest of their standard errors, each as a share of its quality
    variance_by_error: float  # the variance between the agents' values that error alone would give
    folds: int

    @classmethod
    def of(cls, qualities: Sample) -> "MeasuredQualities":
        """From a sample of `[agent]`."""
        values = qualities.mean
        errors = np.sqrt(qualities.variances().from_rounds)
        shares = np.divide(errors, abs(values), out=np.zeros_like(errors), where=values != 0)
        # Agents who share their worlds share part of their error, and that part does not set them apart.
        leads = qualities.map(lambda folds: folds - folds.mean(axis=1, keepdims=True))
        variance_by_error = leads.variances().from_rounds.sum() / (len(values) - 1)
        return cls(values, float(shares.max()), float(variance_by_error), len(qualities.folds))


def tolerable_error(doubt: float) -> float:
    """The standard error that a quality may have, as a share of it."""
    return max(doubt / 4, _ERROR_THAT_ALWAYS_DOES)


def worlds_needed(worlds: int, error: float, doubt: float) -> int:
    """These worlds, doubled as often as it takes to make the error that they gave tolerable."""
    while error > tolerable_error(doubt):
        worlds *= 2
        error /= np.sqrt(2)
    return worlds


def differ_only_by_error(setups: Sequence[MeasuredQualities]) -> bool:
    """Whether the agents' values, over all setups, are no further apart than equal agents' would be.

    It is an F test of the variance between agents, with Satterthwaite's (1946) degrees of freedom.
    """
    by_error = np.array([setup.variance_by_error for setup in setups])
    if not by_error.any():
        return False
    seen = sum(setup.values.var(ddof=1) for setup in setups)
    effective_setups = by_error.sum() ** 2 / (by_error**2).sum()
    degrees = effective_setups * (len(setups[0].values) - 1)
    largest_ratio = fdtri(degrees, degrees * (setups[0].folds - 1), _SURE)
    return bool(seen <= largest_ratio * by_error.sum())
