"""The error of a weighted sum of cell means: HC2 across units, or CR2 across clusters.

An *output* is one such sum. `weights` are `[output, block, group, arm]`, or `[output, cell]` once flattened.
An *arm* is an agent or the holdout, and a *stratum* is one group in one block.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import stdtrit

from ictourney.field.score.cells import Cells, Fit
from ictourney.stats.estimates import LEVEL, Estimate
from ictourney.support.arrays import Bools, Floats, Ints

_ALONE = 1e-9  # of leverage left: the cell is this unit or cluster, so its residual says nothing
_TINY = 1e-300

# Sales always have a long tail, and between arms of one size the two tails cancel. A small arm, though, often
# misses its few large buyers. Its mean and its spread are then both too low, and the other seems well ahead.
# Below either of these, Welch's interval holds its level as it is.
_MILD_SKEW_OF_SALES = 1
_MILD_SKEW_OF_A_LEAD = 0.1
_UNSEEN_TAIL = 1.5  # a sample understates its own skewness, the more so when sales are rare


class Error(NamedTuple):
    """Of each output. Both parts add up over independent sources of error (Satterthwaite, 1946)."""

    variance: Floats
    roughness: Floats  # the squared variance over its degrees of freedom

    @property
    def freedom(self) -> Floats:
        ones = np.ones_like(self.roughness)
        freedom = np.divide(self.variance**2, self.roughness, out=ones, where=self.roughness > 0)
        return np.minimum(freedom, 1e6)


class Uncertainty:
    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        fit = cells.fit
        self._within = _Units(cells) if fit.clusters is None else _Clusters(cells, fit.clusters)
        # In units, or in clusters.
        self.sizes: Floats = self._within.sizes.reshape(cells.means.shape).astype(np.float64)
        self.is_single: Bools = self.sizes == 1
        self._arm_sizes = self.sizes.sum(axis=(0, 1))
        self._floors = self._variances_of_flat_arms()

    @property
    def independent_residuals(self) -> Floats:
        """One for each unit, or for each cluster in each cell."""
        return self._within.residuals

    def error(self, weights: Floats) -> Error:
        """NaN where an output rests on a single unit or cluster, and nothing else can show its spread."""
        # Where a cell is a single unit or cluster, as in matched pairs, its stratum's spread is among strata.
        is_small = np.asarray(self.is_single.any(axis=2))
        if is_small.sum() < 2:
            is_small[:] = False
        in_large_strata = weights * ~is_small[..., None]
        sources = [
            self._within.error(in_large_strata.reshape(len(weights), -1)),
            self._error_of_flat_arms(in_large_strata),
        ]
        if is_small.any():
            sources.append(self._error_among_strata(weights, is_small))
        variance, roughness = np.sum(sources, axis=0)
        is_unknown = ((in_large_strata != 0) & self.is_single).any(axis=(1, 2, 3))
        return Error(np.where(is_unknown, np.nan, variance), roughness)

    def interval(self, value: Floats, weights: Floats) -> Estimate:
        error = self.error(weights)
        margin = stdtrit(error.freedom, (1 + LEVEL) / 2) * np.sqrt(error.variance)
        return Estimate(value, value - margin, value + margin)

    def by_cell(self) -> Floats:
        """The variance of each cell's mean alone; NaN if it is a single unit or cluster."""
        observed = self._cells.observed
        floors = self._floors * observed.sum(axis=(0, 1)) / np.maximum(observed, 1)
        return np.where(self.is_single, np.nan, self._within.by_cell.reshape(observed.shape) + floors)

    def _variances_of_flat_arms(self) -> Floats:
        """`[arm]`. One without any spread has shown little, so it gets that of two more units, far away."""
        cells = self._cells
        spread = np.bincount(cells.fit.cell, abs(cells.fit.residuals), cells.means.size)
        spread_by_arm = spread.reshape(cells.means.shape).sum(axis=(0, 1))
        rounding = 1e-12 * abs(cells.means * cells.observed).sum(axis=(0, 1))
        is_flat = (spread_by_arm <= rounding) & ~self.is_single.any(axis=(0, 1))
        return np.asarray(is_flat * 3.5 * (np.ptp(cells.fit.outcomes) / (self._arm_sizes + 2)) ** 2)

    def _error_of_flat_arms(self, weights: Floats) -> Error:
        variances = abs(weights).sum(axis=(1, 2)) ** 2 * self._floors  # [output, arm]
        freedom = np.maximum(self._arm_sizes - 1, 1)
        return Error(variances.sum(axis=1), (variances**2 / freedom).sum(axis=1))

    def _error_among_strata(self, weights: Floats, is_small: Bools) -> Error:
        """From how far each small stratum's part of an output strays from its share of the total."""
        count = is_small.sum()
        parts = (weights * self._cells.means).sum(axis=3)[:, is_small]  # [output, stratum]
        sizes = abs(weights).sum(axis=3)[:, is_small]
        total = parts.sum(axis=1)
        shares = sizes / np.maximum(sizes.sum(axis=1, keepdims=True), _TINY)
        squares = ((parts - total[:, None] * shares) ** 2).sum(axis=1)
        # Equal differences count as a sign test would: six of them are clear.
        are_equal = squares <= 1e-20 * total**2
        variance = np.where(are_equal, (2 * total / count) ** 2, squares * count / (count - 1))
        return Error(variance, variance**2 / (count - 1))


def _slope_weights(weights: Floats, fit: Fit, arms: int) -> Floats:
    """`[output, arm]`: how much each output leans on each arm's scaled slope."""
    between = np.zeros(1) if fit.between is None else fit.between
    return np.asarray(-(weights * between).reshape(len(weights), -1, arms).sum(axis=1))


class _Units:
    """HC2, with Welch's degrees of freedom. Without a slope, that is Welch's interval exactly."""

    def __init__(self, cells: Cells) -> None:
        fit = cells.fit
        self._fit = fit
        self._arms = cells.means.shape[2]
        self.sizes = cells.observed.ravel()
        self.residuals = fit.residuals
        self._shares = 1 / np.maximum(self.sizes, 1)

        left = 1 - cells.leverages
        squares = fit.residuals**2 / np.where(left > _ALONE, left, np.inf)
        terms = [squares] if fit.within is None else [squares, squares * fit.within, squares * fit.within**2]
        self._sums = [np.bincount(fit.cell, term, len(self.sizes)) for term in terms]
        self.by_cell = self._sums[0] * self._shares**2

    def error(self, weights: Floats) -> Error:
        variances = weights**2 * self.by_cell  # [output, cell]
        if self._fit.within is not None:
            strata = len(self.sizes) // self._arms
            slopes = np.tile(_slope_weights(weights, self._fit, self._arms), strata)
            variances += 2 * weights * self._shares * slopes * self._sums[1] + slopes**2 * self._sums[2]
        freedom = np.maximum(self.sizes - 1, 1)
        return Error(variances.sum(axis=1), (variances**2 / freedom).sum(axis=1))


class _Clusters:
    """CR2 with the degrees of freedom of Bell and McCaffrey (2002).

    With the regression's columns Q orthonormal and M = Q'Q over one cluster's rows, its adjustment
    (I - QQ')^-1/2 acts as (I - M)^-1/2, which is tiny. A *slot* is one column in one cluster. The columns
    are the cells, and then each arm's slope.
    """

    def __init__(self, cells: Cells, clusters: Ints) -> None:
        fit = cells.fit
        self._fit = fit
        self._arms = cells.means.shape[2]
        counts = np.maximum(cells.observed.ravel(), 1)
        self._roots = np.sqrt(counts)
        width = len(counts) + self._arms

        # A unit has an entry in its cell's column, and with values from before in its arm's slope too.
        columns = [fit.cell]
        entries = [1 / self._roots[fit.cell]]
        if fit.within is not None:
            columns.append(len(counts) + fit.cell % self._arms)
            entries.append(fit.within)
        units = np.tile(np.arange(len(clusters)), len(columns))
        slots, slot_of_entry = np.unique(
            clusters[units] * width + np.concatenate(columns), return_inverse=True
        )
        self._cluster, self._column = np.divmod(slots, width)
        design = sparse.csr_array((np.concatenate(entries), (units, slot_of_entry)))

        self._leverage = sparse.csr_array(design.T @ design)
        self._adjustment = _inverse_root(self._leverage, self._cluster)
        self._scores = np.asarray(self._adjustment @ (design.T @ fit.residuals))
        self.sizes = np.bincount(self._column, minlength=width)[: len(counts)]
        self.by_cell = np.bincount(self._column, self._scores**2, width)[: len(counts)] / counts
        totals = np.bincount(slot_of_entry[: len(clusters)], fit.residuals, len(slots))
        self.residuals = totals[self._column < len(counts)].astype(np.float64)

    def error(self, weights: Floats) -> Error:
        by_column = np.c_[weights / self._roots, _slope_weights(weights, self._fit, self._arms)]
        errors = [self._error_of_one(by_slot) for by_slot in by_column[:, self._column]]
        return Error(*np.transpose(errors))

    def _error_of_one(self, weights: Floats) -> tuple[float, float]:
        """The variance is a quadratic form. Its freedom is its squared trace over the trace of its square."""
        variance = (np.bincount(self._cluster, weights * self._scores) ** 2).sum()
        diagonal = np.bincount(self._cluster, weights * np.asarray(self._leverage @ weights))  # [cluster]
        # Clusters share columns, so their residuals are not quite independent.
        leaks = np.asarray(self._leverage @ (self._adjustment @ weights))
        leaks_by_column = sparse.csr_array((leaks, (self._cluster, self._column)))
        all_pairs = ((leaks_by_column.T @ leaks_by_column).data ** 2).sum()
        own_pairs = (np.bincount(self._cluster, leaks**2) ** 2).sum()
        trace_of_square = (diagonal**2).sum() + all_pairs - own_pairs
        return variance, variance**2 * trace_of_square / max(diagonal.sum() ** 2, _TINY)


def _inverse_root(leverage: "sparse.csr_array[np.float64]", cluster: Ints) -> "sparse.csr_array[np.float64]":
    """(I - M)^-1/2, cluster by cluster. Those with as many slots go together."""
    sizes = np.bincount(cluster)[cluster]
    parts = []
    for size in np.unique(sizes):
        slots = np.flatnonzero(sizes == size).reshape(-1, size)
        rows = slots.repeat(size, axis=1).ravel()
        columns = np.tile(slots, size).ravel()
        blocks = np.reshape(leverage[rows, columns], (-1, size, size))
        values, vectors = np.linalg.eigh(np.eye(size) - blocks)
        roots = np.where(values > _ALONE, np.maximum(values, _ALONE) ** -0.5, 0)
        inverse_roots = (vectors * roots[:, None]) @ vectors.swapaxes(1, 2)
        parts.append((inverse_roots.ravel(), rows, columns))
    entries, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((entries, (rows, columns)), leverage.shape)


def skewness_of_sales(uncertainty: Uncertainty) -> float:
    """Equal agents share one shape, so arms are pooled. A large one then shows what a small one missed."""
    residuals = uncertainty.independent_residuals
    squares = residuals**2
    return float(squares @ residuals / len(residuals) / max(squares.mean() ** 1.5, 1e-300))


def shifts_for_skew(uncertainty: Uncertainty, weights: Floats, quantiles: Floats) -> Floats:
    """`[output]`: how far the ends of an interval move, in standard errors, by Hall's (1992) expansion.

    `weights` are `[output, block, group, arm]`, and `quantiles` are Student's for each output.
    """
    sizes = np.maximum(uncertainty.sizes, 1)
    weights = np.nan_to_num(weights)
    third_moments = (weights**3 / sizes**2).sum(axis=(1, 2, 3))
    variances = (weights**2 / sizes).sum(axis=(1, 2, 3))
    unevenness = np.divide(third_moments, variances**1.5, out=np.zeros(len(weights)), where=variances > 0)

    skewness = skewness_of_sales(uncertainty)
    of_leads = skewness * unevenness
    matters = (abs(skewness) > _MILD_SKEW_OF_SALES) & (abs(of_leads) > _MILD_SKEW_OF_A_LEAD)
    return np.where(matters, _UNSEEN_TAIL * of_leads * (2 * quantiles**2 + 1) / 6, 0)
