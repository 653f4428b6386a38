"""Loops over hits, units and cells. Counts are whole numbers, so their sums are exact in any order."""

from typing import Any

import numpy as np

from ictourney.networks.cascades.coins import scramble
from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.lanes import WORLDS
from ictourney.support.arrays import Floats, Ints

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
    is_fixed = len(assigned) == 1
    for hit in hits:
        unit = np.uint64(hit // WORLDS)
        played = np.uint64(hit % WORLDS)
        row = np.uint64(0) if is_fixed else played
        sums[played, groups[unit], assigned[row, unit]] += 1


@kernel
def add_by_unit(hits: Ints, shift: int, counts: Ints) -> None:
    """Count hits into `counts[unit]`. The lowest `shift` bits of a hit are its world."""
    for hit in hits:
        counts[np.uint64(hit >> shift)] += 1


def sum_by_cell(weights: Ints, most: int, bounds: Ints, assigned: Ints, owners: Ints, sums: Ints) -> None:
    """Add `weights[fold, action, unit]`, each at most `most`, into `sums[action, round, group, agent]`.

    Rounds take the folds in turn, and each group's units start at its entry of `bounds`. Every entry of
    `assigned[round, unit]` is one of the `owners`. If it has a single row, that holds for all rounds.
    """
    if most < 2**16:  # so that one compiled version serves nearly every call
        weights = weights.astype(np.uint16, copy=False)
    units_at_once = min(_UNITS_IN_CACHE, (2**31 - 1) // most)  # so that their sum fits 32 bits
    _sum_by_cell(weights, units_at_once, bounds, assigned, owners, sums)


@kernel
def _sum_by_cell(
    weights: Ints, units_at_once: int, bounds: Ints, assigned: Ints, owners: Ints, sums: Ints
) -> None:
    """The inner loops have 32 bits and no branch, so that they are vectorised."""
    folds, actions, _ = weights.shape
    rounds = sums.shape[1]
    is_fixed = len(assigned) == 1
    for group in range(len(bounds) - 1):
        for start in range(bounds[group], bounds[group + 1], units_at_once):
            first = np.uint64(start)
            last = np.uint64(min(start + units_at_once, bounds[group + 1]))
            for fold in range(folds):
                for action in range(actions):
                    whole = np.int32(0)
                    for unit in range(first, last):
                        whole = np.int32(whole + weights[fold, action, unit])
                    for played in range(fold, rounds, folds):
                        row = 0 if is_fixed else played
                        rest = whole  # the first owner gets what the others leave
                        for index in range(1, len(owners)):
                            owner = owners[index]
                            total = np.int32(0)
                            for unit in range(first, last):
                                mask = -np.int32(assigned[row, unit] == owner)
                                total = np.int32(total + (weights[fold, action, unit] & mask))
                            sums[action, played, group, owner] += total
                            rest -= total
                        sums[action, played, group, owners[0]] += rest


@kernel
def renumber_hits(hits: Ints, batch: int, worlds: int, key: Any, keep: Any) -> int:
    """Rewrite a batch's hits as `unit * worlds + world` among all batches, thinned to the fraction `keep`.

    Those kept move to the front, and it counts them.
    """
    kept = 0
    for hit in hits:
        hits[kept] = hit // WORLDS * worlds + batch * WORLDS + hit % WORLDS
        kept += scramble(key + np.uint64(hit)) <= keep
    return kept


@kernel
def add_baselines(baselines: Floats, groups: Ints, assigned: Ints, sums: Floats) -> None:
    """Add `baselines[unit]` into `sums[round, group, agent]`."""
    for played in range(len(assigned)):
        for unit in range(len(baselines)):
            sums[played, groups[unit], assigned[played, unit]] += baselines[unit]


@kernel
def invert_poisson(means: Floats, levels: Floats, counts: Floats) -> bool:
    """Fill `counts[unit]` with Poisson quantiles, and say whether any mean was too large for that."""
    is_left = False
    for unit in range(len(means)):
        mean = means[unit]
        level = levels[unit]
        count = 0
        is_left |= mean > LARGEST_INVERTED
        if level > 1 - mean and mean <= LARGEST_INVERTED:  # most units buy nothing, and need no exponential
            term = np.exp(-mean)
            while level > term > 0:
                level -= term
                count += 1
                term *= mean / count
        counts[unit] = count
    return is_left
