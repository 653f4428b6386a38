"""Simulated figures as independent folds, from which every interval comes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from ictourney.designs.scores import shared
from ictourney.runtime.arrays import Floats, Ints

ROUND_FOLDS = 64
LEVEL = 0.95


class Estimate(NamedTuple):
    value: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Sample:
    """Fold means along the first axis. A fold is every 64th round, or one setup.

    Anything linear in the figures, such as a paired difference, is a `map` of their sample.
    """

    folds: Floats
    sizes: Ints  # the rounds in each fold
    # How each fold's mean moves when expected reach is nudged by its own error. Folds k and k + 32
    # share a nudge. None where reach is exact, or drawn afresh in every fold.
    shifts: Floats | None = None

    @classmethod
    def across(cls, setups: Sequence["Sample"]) -> "Sample":
        if len(setups) == 1:
            return setups[0]
        return cls(np.array([one.mean for one in setups]), np.array([one.sizes.sum() for one in setups]))

    @property
    def mean(self) -> Floats:
        # Summed in fold order, so that no figure depends on which others are in the array.
        total = sum(size * (fold - self.folds[0]) for size, fold in zip(self.sizes, self.folds, strict=True))
        return np.asarray(self.folds[0] + total / self.sizes.sum())

    def map(self, linear: Callable[[Floats], Floats]) -> "Sample":
        return Sample(linear(self.folds), self.sizes, None if self.shifts is None else linear(self.shifts))

    def pick(self, *index: Any) -> "Sample":
        """The figures at this index, which leaves out the axis of folds."""
        return self.map(lambda folds: folds[:, *index])

    def shared(self) -> "Sample":
        """Win rates along the last axis, with the rounds that nobody won shared equally."""
        return Sample(shared(self.folds), self.sizes, None if self.shifts is None else shared(self.shifts, 0))

    def total(self, places: Sequence[int]) -> "Sample":
        """The sum of these entries of the last axis."""
        return self.map(lambda folds: folds[..., list(places)].sum(axis=-1))

    def __sub__(self, other: "Sample") -> "Sample":
        """The paired difference of two figures from the same rounds."""
        shifts = None if self.shifts is None or other.shifts is None else self.shifts - other.shifts
        return Sample(self.folds - other.folds, self.sizes, shifts)

    def collapsed(self) -> "Sample":
        """All that `across` needs of it."""
        return Sample(self.mean[None], self.sizes.sum(keepdims=True))

    def variances(self) -> tuple[Floats, Floats]:
        """The variance of the mean that is due to rounds, and that due to worlds."""
        mean, count = self.mean, len(self.folds)
        squares = sum(size * (fold - mean) ** 2 for size, fold in zip(self.sizes, self.folds, strict=True))
        rounds = np.asarray(squares / (max(count - 1, 1) * self.sizes.sum()))
        return rounds, np.maximum(_mean(self._shift_products()), 0)

    def estimate(
        self, level: float = LEVEL, bounds: tuple[float, float] | None = None, rare: bool = False
    ) -> Estimate:
        """With `rare`, the figures count events, so never seeing one does not show that it cannot happen."""
        mean, count = self.mean, len(self.folds)
        if count == 1:
            return Estimate(mean, *(np.full_like(mean, end) for end in bounds or (np.nan, np.nan)))
        rounds, worlds = self.variances()
        products = self._shift_products()
        # Satterthwaite's degrees of freedom, from how well each part of the variance is itself known.
        doubt = 2 * rounds**2 / (count - 1) + _mean((products - _mean(products)) ** 2) / len(products)
        freedom = np.divide(
            2 * (rounds + worlds) ** 2, doubt, out=np.full_like(mean, count - 1), where=doubt > 0
        )
        quantile = stdtrit(np.clip(freedom, min(count - 1, 8), 100), (1 + level) / 2)
        centre, margin = mean, quantile * np.sqrt(rounds + worlds)
        if rare:
            unseen = np.minimum(quantile, 4) ** 2 / (self.sizes.sum() + 4)
            if bounds == (0, 1):  # as in Wilson's interval
                centre, unseen = mean + unseen * (0.5 - mean), unseen / 2
            margin = np.hypot(margin, unseen)
        below, above = self._farthest_shifts(worlds)
        low, high = np.minimum(centre - margin, mean + below), np.maximum(centre + margin, mean + above)
        return Estimate(mean, *(np.clip(end, *bounds) if bounds else end for end in (low, high)))

    def _shift_products(self) -> Floats:
        """Two folds with one nudge have independent noise, so their product estimates the squared shift."""
        if self.shifts is None:
            return np.zeros_like(self.folds[:1])
        if len(self.shifts) < ROUND_FOLDS:
            return self.shifts**2
        return self.shifts[: ROUND_FOLDS // 2] * self.shifts[ROUND_FOLDS // 2 :]

    def _farthest_shifts(self, worlds: Floats) -> tuple[Floats | float, Floats | float]:
        """Near 0 or 1 the error from worlds is lopsided. The extremes of 32 nudges span about 95% of it."""
        if self.shifts is None or len(self.shifts) < ROUND_FOLDS:
            return 0.0, 0.0
        paired = (self.shifts[: ROUND_FOLDS // 2] + self.shifts[ROUND_FOLDS // 2 :]) / 2
        observed = _mean(paired**2)
        signal = np.divide(worlds, observed, out=np.zeros_like(observed), where=observed > 0)
        return np.minimum(paired.min(axis=0) * signal, 0), np.maximum(paired.max(axis=0) * signal, 0)


def over_setups(figures: Floats, bounds: tuple[float, float] | None = None) -> Estimate:
    """The mean along the first axis, whose entries are independent and count alike."""
    return Sample(figures, np.ones(len(figures), dtype=np.int64)).estimate(bounds=bounds)


def ratio_over_setups(figures: Floats, whole: Floats) -> Estimate | None:
    """A ratio of means, with its interval by the delta method. None unless the whole is positive."""
    if whole.mean() <= 0:
        return None
    whole = whole.reshape(-1, *[1] * (figures.ndim - 1))
    ratio = figures.mean(axis=0) / whole.mean()
    return over_setups(np.round(ratio + (figures - ratio * whole) / whole.mean(), 14))


def _mean(folds: Floats) -> Floats:
    return np.asarray(sum(folds) / len(folds))


class FoldSums:
    """Adds up figures round by round, in memory that does not grow with the rounds."""

    def __init__(self, shape: tuple[int, ...], rounds: int) -> None:
        self._sums = np.zeros((ROUND_FOLDS, *shape))
        self.sizes = (rounds - np.arange(min(rounds, ROUND_FOLDS)) + ROUND_FOLDS - 1) // ROUND_FOLDS

    def add(self, rows: slice, figures: Floats) -> None:
        """`figures` is `[row, round, ...]`, for a batch that starts at a multiple of 64 rounds."""
        count, rounds, *rest = figures.shape
        if rounds % ROUND_FOLDS:
            figures = np.concatenate([figures, np.zeros((count, -rounds % ROUND_FOLDS, *rest))], axis=1)
        self._sums[:, rows] += figures.reshape(count, -1, ROUND_FOLDS, *rest).sum(axis=1).swapaxes(0, 1)

    @property
    def means(self) -> Floats:
        return np.asarray((self._sums[: len(self.sizes)].T / self.sizes).T)
