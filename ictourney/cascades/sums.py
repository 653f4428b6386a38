"""Sums over hits and cells. They are whole numbers, so they are exact in any order."""

from typing import Any

import numpy as np

from ictourney.cascades.coins import scramble
from ictourney.cascades.compiling import kernel
from ictourney.cascades.lanes import WORLDS
from ictourney.runtime.arrays import Ints

OWN, RIVAL = 1, 2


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


@kernel
def distinct_hits(hits: Ints, covered: Ints) -> Ints:
    """Drop repeats in place, and mark what is left in the bits of `covered`."""
    kept = 0
    for hit in hits:
        hits[kept] = hit
        kept += 1 - ((covered[hit >> 3] >> (hit & 7)) & 1)
        covered[hit >> 3] |= 1 << (hit & 7)
    return hits[:kept]


@kernel
def sum_extensions(base: Ints, covered: Ints, hits: Ints, bounds: Ints, sides: Ints, shift: int) -> Ints:
    """For the base plus each candidate: hits, their squares by world, and hits on own and on rival units."""
    worlds = 1 << shift
    sums = np.zeros((len(bounds) - 1, 4), dtype=np.int64)
    base_by_world, by_world = np.zeros(worlds, dtype=np.int64), np.zeros(worlds, dtype=np.int64)
    base_own = base_rival = 0
    for hit in base:
        base_by_world[hit & (worlds - 1)] += 1
        base_own += sides[hit >> shift] == OWN
        base_rival += sides[hit >> shift] == RIVAL
    for candidate in range(len(sums)):
        own, rival, total, squares = base_own, base_rival, 0, 0
        for hit in hits[bounds[candidate] : bounds[candidate + 1]]:
            is_new = 1 - ((covered[np.uint64(hit >> 3)] >> (hit & 7)) & 1)
            side = sides[np.uint64(hit >> shift)]
            by_world[np.uint64(hit & (worlds - 1))] += is_new
            own += is_new & side
            rival += is_new & (side >> 1)
        for world in range(worlds):
            reached = base_by_world[world] + by_world[world]
            total, squares, by_world[world] = total + reached, squares + reached * reached, 0
        sums[candidate, 0], sums[candidate, 1] = total, squares
        sums[candidate, 2], sums[candidate, 3] = own, rival
    return sums
