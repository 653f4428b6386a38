"""Simulated figures as independent folds, from which every interval comes.

A *fold* is a share of a simulation that is independent of the other shares: every 64th round, every 32nd
world, or one whole setup. The spread between the folds' means shows how far to trust the overall mean.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from ictourney.stats.estimates import CHANGE_IN_SHARE, LEVEL, SHARE, Bounds, Estimate
from ictourney.stats.scores import shared
from ictourney.support.arrays import Floats, Ints

ROUND_FOLDS = 64
# With fewer setups than this, their spread may say less than the luck within them, so their folds are kept.
ENOUGH_SETUPS = 16
_FEWEST_DEGREES = 8  # of freedom
_MOST_DEGREES = 100
# A trick may gain nothing in most markets, and much in a rare one that a run did not meet. So a gain's
# interval allows for one market, among at least this many, in which it is this much larger.
_RARE_MARKET_IN = 16
_RARE_GAIN = 0.1


def even_share(total: int, parts: int, place: int) -> int:
    """Deal `total` things out to `parts` in turn: how many the part at this place gets."""
    return (total - place + parts - 1) // parts


def even_shares(total: int, parts: int) -> Ints:
    return np.array([even_share(total, parts, place) for place in range(parts)])


class Variances(NamedTuple):
    """The variance of a sample's mean, by its source."""

    from_rounds: Floats
    from_worlds: Floats  # from the error in measured reach, which more rounds do not shrink


@dataclass(frozen=True)
class Sample:
    """An array of simulated figures, kept as its mean in each fold.

    Anything linear in the figures, such as a paired difference, is a `map` of their sample. Where a
    comment gives the axes of a sample, it leaves out that of the folds.
    """

    folds: Floats  # [fold, ...]
    sizes: Ints  # [fold]: the rounds or worlds in each
    # All rounds share one measurement of reach, so the spread between folds misses that measurement's error.
    # The rounds are therefore played again with reach *nudged* by as much as it may be wrong. `shifts` is
    # how far that moves each fold's mean, and folds k and k + 32 share a nudge. It is None where reach is
    # exact, or is drawn afresh in every fold.
    shifts: Floats | None = None  # [fold, ...]
    # Where the folds are a few setups, they may agree by chance. This is the same mean in folds of rounds or
    # worlds, whose luck no interval may be narrower than.
    within: "Sample | None" = None
    are_setups: bool = False  # whether each fold is one setup

    @classmethod
    def across(cls, setups: Sequence["Sample"]) -> "Sample":
        """Join the samples of several setups, each of which becomes one fold."""
        if len(setups) == 1:
            return setups[0]
        means = np.array([setup.mean for setup in setups])
        sizes = np.array([setup.sizes.sum() for setup in setups])
        return cls(means, sizes, within=cls.blended(setups, sizes / sizes.sum()), are_setups=True)

    @classmethod
    def blended(cls, samples: Sequence["Sample"], weights: Iterable[float]) -> "Sample | None":
        """A weighted sum, fold by fold. None if some have no folds to tell their luck by."""
        count = min(len(sample.folds) for sample in samples)
        if count == 1:
            return None
        folds = shifts = np.zeros(())
        for sample, weight in zip(samples, weights, strict=True):
            folds = folds + weight * sample.folds[:count]
            shifts = shifts if sample.shifts is None else shifts + weight * sample.shifts[:count]
        sizes = np.sum([sample.sizes[:count] for sample in samples], axis=0)
        return cls(folds, sizes, shifts if shifts.ndim else None)

    @classmethod
    def side_by_side(cls, samples: Sequence["Sample"]) -> "Sample":
        """Join samples of one figure each, from folds of the same sizes and with no shifts."""
        return cls(np.column_stack([sample.folds for sample in samples]), samples[0].sizes)

    @classmethod
    def end_to_end(cls, samples: Sequence["Sample"]) -> "Sample":
        """Join samples from the same rounds along their first axis."""
        shifts = [sample.shifts for sample in samples if sample.shifts is not None]
        folds = np.concatenate([sample.folds for sample in samples], axis=1)
        return cls(folds, samples[0].sizes, np.concatenate(shifts, axis=1) if shifts else None)

    @property
    def mean(self) -> Floats:
        first = self.folds[0]
        return np.asarray(first + self._weighted_sum(self.folds - first) / self.sizes.sum())

    def _weighted_sum(self, folds: Floats) -> Floats:
        return _fold_sum((folds.T * self.sizes).T)

    def map(self, linear: Callable[[Floats], Floats]) -> "Sample":
        """Apply a linear function, which takes and gives `[fold, ...]`."""
        shifts = None if self.shifts is None else linear(self.shifts)
        within = self.within and self.within.map(linear)
        return replace(self, folds=linear(self.folds), shifts=shifts, within=within)

    def pick(self, *index: Any) -> "Sample":
        """The figures at this index, which leaves out the axis of folds."""
        return self.map(lambda folds: folds[:, *index])

    def total(self, places: Sequence[int]) -> "Sample":
        """The sum of these entries of the last axis."""
        return self.map(lambda folds: folds[..., list(places)].sum(axis=-1))

    def shared(self) -> "Sample":
        """Win rates along the last axis, with the rounds that nobody won shared equally."""
        shifts = None if self.shifts is None else shared(self.shifts, whole=0)
        within = self.within and self.within.shared()
        return replace(self, folds=shared(self.folds), shifts=shifts, within=within)

    def __sub__(self, other: "Sample") -> "Sample":
        """The paired difference of two figures from the same rounds."""
        shifts = None if self.shifts is None or other.shifts is None else self.shifts - other.shifts
        within = self.within - other.within if self.within and other.within else None
        return replace(self, folds=self.folds - other.folds, shifts=shifts, within=within)

    def collapsed(self) -> "Sample":
        """The sample as a single fold, which is all that `across` needs of it."""
        return Sample(self.mean[None], self.sizes.sum(keepdims=True))

    def variances(self) -> Variances:
        squares = self._weighted_sum((self.folds - self.mean) ** 2)
        degrees = max(len(self.folds) - 1, 1)
        return Variances(
            from_rounds=np.asarray(squares / (degrees * self.sizes.sum())),
            from_worlds=np.maximum(_fold_mean(self._squared_shifts()), 0),
        )

    @property
    def error(self) -> Floats:
        """The standard error of the mean."""
        return np.sqrt(np.add(*self.variances()))

    def estimate(
        self, level: float = LEVEL, bounds: Bounds | None = None, counts_events: bool = False
    ) -> Estimate:
        """The mean with Student's interval, cut off at the `bounds`.

        Figures that count events get a wider one, since never seeing an event does not rule it out.
        """
        mean = self.mean
        if len(self.folds) == 1:
            low, high = bounds or (np.nan, np.nan)
            return Estimate(mean, np.full_like(mean, low), np.full_like(mean, high))
        variances = self.variances()
        quantile = stdtrit(self._degrees_of_freedom(variances), (1 + level) / 2)
        centre = mean
        margin = quantile * np.sqrt(variances.from_rounds + variances.from_worlds)
        if self.within:
            margin = np.maximum(margin, ndtri((1 + level) / 2) * self.within.error)
        if counts_events:
            unseen = np.minimum(quantile, 4) ** 2 / (self.sizes.sum() + 4)
            if bounds == SHARE:  # Wilson's interval, which leans towards a half
                centre = mean + unseen * (0.5 - mean)
                unseen = unseen / 2
            elif self.are_setups:
                unseen = np.hypot(unseen, _RARE_GAIN / max(len(self.folds), _RARE_MARKET_IN))
            margin = np.hypot(margin, unseen)
        lowest_shift, highest_shift = self._farthest_shifts(variances.from_worlds)
        lows = np.minimum(centre - margin, mean + lowest_shift)
        highs = np.maximum(centre + margin, mean + highest_shift)
        if bounds is None:
            return Estimate(mean, lows, highs)
        return Estimate(mean, np.clip(lows, *bounds), np.clip(highs, *bounds))

    def estimate_share(self, counts_events: bool) -> Estimate:
        return self.estimate(LEVEL, SHARE, counts_events)

    def estimate_gain(self, counts_events: bool, level: float = LEVEL) -> Estimate:
        """For the difference between two shares."""
        return self.estimate(level, CHANGE_IN_SHARE, counts_events)

    def estimate_performance(self, level: float = LEVEL) -> Estimate:
        """For performance, where a single fold means an exact value, as in the paper's markets."""
        return Estimate.exact(self.mean) if len(self.folds) == 1 else self.estimate(level)

    def _degrees_of_freedom(self, variances: Variances) -> Floats:
        """Satterthwaite's (1946) approximation, from how well each part of the variance is itself known."""
        degrees = len(self.folds) - 1
        squared_shifts = self._squared_shifts()
        noise_in_rounds = 2 * variances.from_rounds**2 / degrees
        noise_in_worlds = _fold_mean((squared_shifts - _fold_mean(squared_shifts)) ** 2) / len(squared_shifts)
        noise = noise_in_rounds + noise_in_worlds
        variance = variances.from_rounds + variances.from_worlds
        freedom = np.divide(2 * variance**2, noise, out=np.full_like(variance, degrees), where=noise > 0)
        return np.asarray(np.clip(freedom, min(degrees, _FEWEST_DEGREES), _MOST_DEGREES))

    def _squared_shifts(self) -> Floats:
        """`[nudge, ...]`. Two folds with one nudge have independent noise, so their product is unbiased."""
        if self.shifts is None:
            return np.zeros_like(self.folds[:1])
        if len(self.shifts) < ROUND_FOLDS:
            return self.shifts**2
        first, second = np.split(self.shifts, 2)
        return np.asarray(first * second)

    def _farthest_shifts(self, from_worlds: Floats) -> tuple[Floats | float, Floats | float]:
        """Near 0 or 1 the error from worlds is lopsided. The extremes of 32 nudges span about 95% of it."""
        if self.shifts is None or len(self.shifts) < ROUND_FOLDS:
            return 0.0, 0.0
        first, second = np.split(self.shifts, 2)
        by_nudge = (first + second) / 2
        observed = _fold_mean(by_nudge**2)
        # Part of each shift is the luck of its rounds, so the extremes are shrunk to the part that is not.
        real_part = np.divide(from_worlds, observed, out=np.zeros_like(observed), where=observed > 0)
        lowest = np.minimum(by_nudge.min(axis=0) * real_part, 0)
        highest = np.maximum(by_nudge.max(axis=0) * real_part, 0)
        return lowest, highest


def _fold_sum(folds: Floats) -> Floats:
    """In fold order, unlike `sum`, so that no figure depends on which others are in the array."""
    return np.array(folds.cumsum(axis=0)[-1])


def _fold_mean(folds: Floats) -> Floats:
    return np.asarray(_fold_sum(folds) / len(folds))


class FoldSums:
    """Adds up figures `[row, column]` round by round, in memory that does not grow with the rounds."""

    def __init__(self, rows: int, columns: int, rounds: int) -> None:
        self._sums = np.zeros((ROUND_FOLDS, rows, columns))
        self._shifts = np.zeros(self._sums.shape)
        self._is_nudged = False
        self._sizes = even_shares(rounds, ROUND_FOLDS)[:rounds]  # with few rounds, some folds do not exist

    def add(self, rows: slice, measured: Floats, nudged: Floats | None) -> None:
        """The figures are `[row, round, column]`, for a batch that starts at a multiple of 64 rounds.

        `nudged` is for the same rounds with reach nudged by its own error, as `Sample.shifts` explains.
        """
        self._sums[:, rows] += _sums_by_fold(measured)
        if nudged is not None:
            self._is_nudged = True
            self._shifts[:, rows] += _sums_by_fold(nudged - measured)

    def sample(self) -> Sample:
        """`[row, column]`."""
        shifts = self._means(self._shifts) if self._is_nudged else None
        return Sample(self._means(self._sums), self._sizes, shifts)

    def _means(self, sums: Floats) -> Floats:
        return np.asarray(sums[: len(self._sizes)] / self._sizes[:, None, None])


def _sums_by_fold(figures: Floats) -> Floats:
    """From `[row, round, column]` to `[fold, row, column]`."""
    rows, rounds, columns = figures.shape
    if missing := -rounds % ROUND_FOLDS:
        figures = np.concatenate([figures, np.zeros((rows, missing, columns))], axis=1)
    return np.asarray(figures.reshape(rows, -1, ROUND_FOLDS, columns).sum(axis=1).swapaxes(0, 1))
