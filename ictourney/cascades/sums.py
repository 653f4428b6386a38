"""Loops over hits, units and cells. Counts are whole numbers, so their sums are exact in any order."""

from typing import Any

import numpy as np

from ictourney.cascades.coins import scramble
from ictourney.cascades.compiling import kernel
from ictourney.cascades.lanes import WORLDS
from ictourney.runtime.arrays import Floats, Ints

_UNITS_IN_CACHE = 2048
LARGEST_INVERTED = 30.0


@kernel
def add_by_fold(hits: Ints, counts: Ints) -> None:
    """Count hits into `counts[fold, unit]`. The folds are a power of two, and take worlds in turn."""
    last_fold = len(counts) - 1
    for hit in hits:
        counts[hit & last_fold, hit // WORLDS] += 1


@kernel
def add_by_cell(hits: Ints, groups: Ints, assigned: Ints, sums: Ints) -> None:
    """Count a batch's hits into `sums[round, group, agent]`. Each world is played in its own round."""
    fixed = len(assigned) == 1
    for hit in hits:
        unit, played = np.uint64(hit // WORLDS), np.uint64(hit % WORLDS)
        sums[played, groups[unit], assigned[np.uint64(0) if fixed else played, unit]] += 1


@kernel
def add_by_unit(hits: Ints, shift: int, counts: Ints) -> None:
    for hit in hits:
        counts[np.uint64(hit >> shift)] += 1


@kernel
def sum_by_cell(weights: Ints, most: int, bounds: Ints, assigned: Ints, owners: Ints, sums: Ints) -> None:
    """Add `weights[fold, action, unit]`, each at most `most`, into `sums[action, round, group, agent]`.

    Rounds take the folds in turn, and every unit is assigned to one of the `owners`.
    """
    folds, actions, _ = weights.shape
    fixed, step = len(assigned) == 1, min(_UNITS_IN_CACHE, (2**31 - 1) // most)
    for group in range(len(bounds) - 1):
        for first in range(bounds[group], bounds[group + 1], step):
            last = min(first + step, bounds[group + 1])
            for fold in range(folds):
                for action in range(actions):
                    values, whole = weights[fold, action, first:last], np.int32(0)
                    for unit in range(len(values)):
                        whole = np.int32(whole + values[unit])
                    for played in range(fold, sums.shape[1], folds):
                        owner_of, rest = assigned[0 if fixed else played, first:last], whole
                        for owner in owners[1:]:
                            total = np.int32(0)
                            for unit in range(len(values)):  # 32 bits and no branch, so that it is vectorised
                                total = np.int32(total + (values[unit] & -np.int32(owner_of[unit] == owner)))
                            sums[action, played, group, owner] += total
                            rest -= total
                        sums[action, played, group, owners[0]] += rest


@kernel
def renumber_hits(hits: Ints, batch: int, worlds: int, key: Any, keep: Any) -> Ints:
    """A batch's hits as `unit * worlds + world` among all batches, thinned to the fraction `keep`."""
    kept = 0
    for hit in hits:
        hits[kept] = hit // WORLDS * worlds + batch * WORLDS + hit % WORLDS
        kept += scramble(key + np.uint64(hit)) <= keep
    return hits[:kept].copy()


@kernel
def add_baselines(baselines: Floats, groups: Ints, assigned: Ints, sums: Floats) -> None:
    """Into `sums[round, group, agent]`."""
    for played in range(len(assigned)):
        for unit in range(len(baselines)):
            sums[played, groups[unit], assigned[played, unit]] += baselines[unit]


@kernel
def invert_poisson(means: Floats, levels: Floats, counts: Floats) -> bool:
    """Fill `counts` with quantiles, and say whether any mean was too large for that."""
    is_left = False
    for unit in range(len(means)):
        mean, level, count = means[unit], levels[unit], 0
        is_left |= mean > LARGEST_INVERTED
        if level > 1 - mean and mean <= LARGEST_INVERTED:  # most units buy nothing, and need no exponential
            term = np.exp(-mean)
            while level > term > 0:
                level, count = level - term, count + 1
                term *= mean / count
        counts[unit] = count
    return is_left
