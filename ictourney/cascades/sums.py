"""Sums over hits and cells. They are whole numbers, so they are exact in any order."""

from typing import Any

import numpy as np

from ictourney.cascades.coins import scramble
from ictourney.cascades.compiling import kernel
from ictourney.cascades.lanes import WORLDS
from ictourney.runtime.arrays import Ints

_UNITS_IN_CACHE = 2048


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
