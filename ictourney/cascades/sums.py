"""Sums over hits and cells. They are whole numbers, so they are exact in any order."""

from typing import Any

import numpy as np

from ictourney.cascades.coins import scramble
from ictourney.cascades.compiling import kernel
from ictourney.cascades.lanes import WORLDS
from ictourney.runtime.arrays import Ints


@kernel
def add_by_fold(hits: Ints, counts: Ints) -> None:
    """Count hits into `counts[fold, unit]`. The folds are a power of two, and take worlds in turn."""
    last_fold = len(counts) - 1
    for hit in hits:
        counts[hit & last_fold, hit // WORLDS] += 1


@kernel
def add_by_cell(hits: Ints, worlds: int, turn: int, groups: Ints, assigned: Ints, sums: Ints) -> None:
    """Count hits into `sums[round, group, agent]`, where world `w` is played in round `w + turn`."""
    fixed = len(assigned) == 1
    for hit in hits:
        unit, played = hit // worlds, (hit + turn) & (worlds - 1)
        if played < len(sums):
            sums[played, groups[unit], assigned[0 if fixed else played, unit]] += 1


@kernel
def sum_by_cell(weights: Ints, bounds: Ints, assigned: Ints, owners: Ints, sums: Ints) -> None:
    """Total `weights[fold, action, unit]` into `sums[action, round, group, agent]`; rounds take folds in
    turn.
    """
    folds, actions, _ = weights.shape
    fixed = len(assigned) == 1
    for fold in range(folds):
        for group in range(len(bounds) - 1):
            for action in range(actions):
                values = weights[fold, action, bounds[group] : bounds[group + 1]]
                for played in range(fold, sums.shape[1], folds):
                    owner_of = assigned[0 if fixed else played, bounds[group] : bounds[group + 1]]
                    for owner in owners:
                        total = 0
                        for unit in range(len(values)):  # free of branches, so that it is vectorised
                            total += values[unit] if owner_of[unit] == owner else 0
                        sums[action, played, group, owner] = total


@kernel
def renumber_hits(hits: Ints, batch: int, worlds: int, key: Any, keep: Any) -> Ints:
    """A batch's hits as `unit * worlds + world` among all batches, thinned to the fraction `keep`."""
    kept = 0
    for hit in hits:
        hits[kept] = hit // WORLDS * worlds + batch * WORLDS + hit % WORLDS
        kept += scramble(key + np.uint64(hit)) <= keep
    return hits[:kept].copy()
