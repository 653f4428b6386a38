"""The error of a weighted sum of cell means: HC2 across units, or CR2 across clusters."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import stdtrit

from ictourney.analysis.estimates import LEVEL, Estimate
from ictourney.field.scoring.cells import Cells, Fit
from ictourney.runtime.arrays import Bools, Floats, Ints

_ALONE = 1e-9  # of leverage left: the cell is this unit or cluster, so its residual says nothing


class Error(NamedTuple):
    variance: Floats
    doubt: Floats  # the squared variance over its degrees of freedom, which adds up as the variance does

    @property
    def freedom(self) -> Floats:
        freedom = np.divide(self.variance**2, self.doubt, out=np.ones_like(self.doubt), where=self.doubt > 0)
        return np.minimum(freedom, 1e6)


class Uncertainty:
    """`weights` are `[output, block, group, agent + 1]` throughout."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        fit = cells.fit
        self._within = _Units(cells) if fit.clusters is None else _Clusters(cells, fit.clusters)
        self.is_single: Bools = self._within.sizes.reshape(cells.means.shape) == 1
        # An arm without any variance has shown little: it gets that of about two more units, at the other
        # end.
        arms = cells.means.shape[2]
        sizes = self._within.sizes.reshape(cells.means.shape).sum(axis=(0, 1))
        is_flat = np.bincount(fit.cell, abs(fit.residuals), cells.means.size).reshape(-1, arms).sum(
            axis=0
        ) <= 1e-12 * abs(cells.means * cells.observed).sum(axis=(0, 1))
        is_flat &= ~self.is_single.any(axis=(0, 1))
        self._floor = Error(
            is_flat * 3.5 * (np.ptp(fit.outcomes) / (sizes + 2)) ** 2, 1 / np.maximum(sizes - 1, 1)
        )

    def error(self, weights: Floats) -> Error:
        # Where a cell is a single unit or cluster, as in matched pairs, its stratum's spread is among strata.
        is_small = np.asarray(self.is_single.any(axis=2))
        if is_small.sum() < 2:
            is_small[:] = False
        plain = weights * ~is_small[..., None]
        variance, doubt = self._within.error(plain.reshape(len(weights), -1))
        floors = abs(plain).sum(axis=(1, 2)) ** 2 * self._floor.variance
        variance = variance + floors.sum(axis=1)
        doubt = doubt + floors**2 @ self._floor.doubt
        if count := is_small.sum():
            parts = (weights * self._cells.means).sum(axis=3)[:, is_small]
            sizes = abs(weights).sum(axis=3)[:, is_small]
            total = parts.sum(axis=1, keepdims=True)
            among = ((parts - total * sizes / np.maximum(sizes.sum(axis=1, keepdims=True), 1e-300)) ** 2).sum(
                axis=1
            )
            # Equal differences count as a sign test would: six of them are clear.
            among = np.where(
                among > 1e-20 * total[:, 0] ** 2, among * count / (count - 1), (2 * total[:, 0] / count) ** 2
            )
            variance = variance + among
            doubt = doubt + among**2 / (count - 1)
        is_unknown = ((plain != 0) & self.is_single).any(axis=(1, 2, 3))
        return Error(np.where(is_unknown, np.nan, variance), doubt)

    def interval(self, value: Floats, weights: Floats) -> Estimate:
        error = self.error(weights)
        margin = stdtrit(error.freedom, (1 + LEVEL) / 2) * np.sqrt(error.variance)
        return Estimate(value, value - margin, value + margin)

    def by_cell(self) -> Floats:
        """The variance of each cell's mean alone; NaN if it is a single unit or cluster."""
        observed = self._cells.observed
        floors = self._floor.variance * observed.sum(axis=(0, 1)) / np.maximum(observed, 1)
        return np.where(self.is_single, np.nan, self._within.by_cell.reshape(observed.shape) + floors)


def _slope_weights(weights: Floats, fit: Fit, arms: int) -> Floats:
    """`[output, arm]`: how much each output leans on each arm's scaled slope."""
    between = np.zeros(1) if fit.between is None else fit.between
    return np.asarray(-(weights * between).reshape(len(weights), -1, arms).sum(axis=1))


class _Units:
    """HC2, with Welch's degrees of freedom. Without a slope, that is Welch's interval exactly."""

    def __init__(self, cells: Cells) -> None:
        self._fit = cells.fit
        self.sizes = cells.observed.ravel()
        self._arms = cells.means.shape[2]
        fit = cells.fit
        self._shares = 1 / np.maximum(cells.observed.ravel(), 1)
        left = (1 - self._shares)[fit.cell] - (0 if fit.within is None else fit.within**2)
        squares = fit.residuals**2 / np.where(left > _ALONE, left, np.inf)
        terms = [squares] if fit.within is None else [squares, squares * fit.within, squares * fit.within**2]
        self._sums = [np.bincount(fit.cell, term, len(self.sizes)) for term in terms]
        self.by_cell = self._sums[0] * self._shares**2

    def error(self, weights: Floats) -> Error:
        terms = weights**2 * self.by_cell
        if len(self._sums) > 1:
            slopes = np.tile(_slope_weights(weights, self._fit, self._arms), len(self.sizes) // self._arms)
            terms += 2 * weights * self._shares * slopes * self._sums[1] + slopes**2 * self._sums[2]
        return Error(terms.sum(axis=1), (terms**2 / np.maximum(self.sizes - 1, 1)).sum(axis=1))


class _Clusters:
    """CR2 with the degrees of freedom of Bell and McCaffrey (2002).

    With the regression's columns Q orthonormal and M = Q'Q over one cluster's rows, its adjustment
    (I - QQ')^-1/2 acts as (I - M)^-1/2, which is tiny. A slot is one column in one cluster.
    """

    def __init__(self, cells: Cells, clusters: Ints) -> None:
        fit = cells.fit
        counts = np.maximum(cells.observed.ravel(), 1)
        self._arms = cells.means.shape[2]
        self._fit = fit
        self._roots = np.sqrt(counts)
        width = len(counts) + self._arms
        columns = [fit.cell]
        entries = [1 / self._roots[fit.cell]]
        if fit.within is not None:
            columns = [fit.cell, len(counts) + fit.cell % self._arms]
            entries = [*entries, fit.within]
        slots, slot_of = np.unique(
            np.tile(clusters, len(columns)) * width + np.concatenate(columns), return_inverse=True
        )
        self._cluster, self._column = np.divmod(slots, width)
        rows = np.tile(np.arange(len(clusters)), len(columns))
        design = sparse.csr_array((np.concatenate(entries), (rows, slot_of)))
        self._leverage = sparse.csr_array(design.T @ design)
        self._adjustment = _inverse_root(self._leverage, self._cluster)
        self._scores = np.asarray(self._adjustment @ (design.T @ fit.residuals))
        self.sizes = np.bincount(self._column, minlength=width)[: len(counts)]
        self.by_cell = np.bincount(self._column, self._scores**2, width)[: len(counts)] / counts

    def error(self, weights: Floats) -> Error:
        found = []
        for own in np.c_[weights / self._roots, _slope_weights(weights, self._fit, self._arms)][
            :, self._column
        ]:
            variance = (np.bincount(self._cluster, own * self._scores) ** 2).sum()
            sizes = np.bincount(self._cluster, own * (self._leverage @ own))
            leaks = self._leverage @ (self._adjustment @ own)
            shared = sparse.csr_array((leaks, (self._cluster, self._column)))
            squares = (
                (sizes**2).sum()
                + ((shared.T @ shared).data ** 2).sum()
                - (np.bincount(self._cluster, leaks**2) ** 2).sum()
            )
            found.append((variance, variance**2 * squares / max(sizes.sum() ** 2, 1e-300)))
        return Error(*np.transpose(found))


def _inverse_root(leverage: "sparse.csr_array[np.float64]", cluster: Ints) -> "sparse.csr_array[np.float64]":
    """(I - M)^-1/2, cluster by cluster. Those with as many slots go together."""
    sizes = np.bincount(cluster)[cluster]
    parts = []
    for size in np.unique(sizes):
        slots = np.flatnonzero(sizes == size).reshape(-1, size)
        rows = slots.repeat(size, axis=1).ravel()
        columns = np.tile(slots, size).ravel()
        values, vectors = np.linalg.eigh(np.eye(size) - np.reshape(leverage[rows, columns], (-1, size, size)))
        roots = np.where(values > _ALONE, np.maximum(values, _ALONE) ** -0.5, 0)
        parts.append((((vectors * roots[:, None]) @ vectors.swapaxes(1, 2)).ravel(), rows, columns))
    entries, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((entries, (rows, columns)), leverage.shape)
