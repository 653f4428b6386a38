"""From the units that campaigns reach to their exposures, which `exposures.py` describes.

A *row* is one campaign: a move that runs alone, or one agent's part of a race.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ictourney.model.designs.base import HELD_OUT, Trial
from ictourney.model.markets.base import WORLD_FOLDS
from ictourney.model.markets.campaigns import ReachCounts
from ictourney.model.markets.exposure_model import Rehearsed
from ictourney.model.markets.exposures import Allocation
from ictourney.networks.cascades import sums
from ictourney.networks.cascades.lanes import WORLDS
from ictourney.networks.cascades.planning import MOST_WORLDS
from ictourney.networks.cascades.worlds import batch_widths
from ictourney.stats.samples import even_shares
from ictourney.support.arrays import Floats, Ints
from ictourney.support.randomness import Streams

_MOST_WAVES_REHEARSED = 64  # more change little


class _CellSums:
    def __init__(self, trial: Trial, rate: float) -> None:
        self._trial = trial
        self._rate_over_trial = rate  # the purchases over the whole trial by a unit who is sure to be reached

    def _empty_cells(self, rows: int, rounds: int) -> Ints:
        """`[row, round, group, owner]`."""
        agents = self._trial.agents
        return np.zeros((rows, rounds, agents, agents + 1), dtype=np.int64)

    def _as_exposure(self, reached: Floats) -> Floats:
        """From units reached, `[row, round, group, owner]`. A network has one block and one parameter."""
        return self._rate_over_trial * reached[:, :, None, :, :, None]


class MeanReach(_CellSums):
    """A campaign reaches each unit by its chance of being reached, with no luck from round to round."""

    def __init__(self, trial: Trial, rate: float, worlds: int) -> None:
        super().__init__(trial, rate)
        self._worlds = worlds  # that measure reach

    def exposure(self, counts: Ints, worlds: float, allocation: Allocation) -> Floats:
        """`counts[row, unit]` says in how many of these worlds the campaign reached the unit."""
        return self._as_exposure(self._mean_reached(counts, worlds, allocation))

    def towards_single_worlds(
        self, planned: Floats, worlds: float, cascades: "Cascades", rehearsed: Rehearsed
    ) -> Floats:
        """A rehearsal's exposure, from this many `worlds`, with its `nudge`.

        The error of a mean is one world's difference from it, over the root of their number.
        """
        if not rehearsed.nudge:
            return planned
        half = rehearsed.rounds // 2
        allocation = rehearsed.allocation
        halves = [allocation] * 2
        if len(allocation.owners) > 1:
            halves = [replace(allocation, assigned=owners) for owners in np.split(allocation.owners, 2)]
        single = WaveCounts(self._trial, self._rate_over_trial, 1).scored(cascades, halves, 0, half)
        differences = np.concatenate(single, axis=1) - planned
        return np.asarray(planned + differences * rehearsed.nudge / np.sqrt(worlds))

    def measured_and_nudged(
        self, reach: ReachCounts, allocation: Allocation, rounds: int
    ) -> tuple[Floats, Floats]:
        reached = self._mean_reached(reach.overall, self._worlds, allocation)
        moved = self._nudged(reached, reach.by_fold, allocation, rounds)
        return self._as_exposure(reached), self._as_exposure(moved)

    def _mean_reached(self, counts: Ints, worlds: float, allocation: Allocation) -> Floats:
        return self._by_cell(counts[None], allocation, len(allocation.counts)) / worlds

    def _nudged(self, reached: Floats, counts: Ints, allocation: Allocation, rounds: int) -> Floats:
        """`reached`, moved towards one fold of worlds in each round. Rounds take the folds in turn.

        It is `[row, round, group, owner]`. By unit it is `[row, round, unit, 1]`, with one round a fold.
        """
        folds = np.arange(WORLD_FOLDS if allocation.by_unit else rounds) % WORLD_FOLDS
        if allocation.by_unit or len(allocation.counts) > 1:
            in_fold = self._by_cell(counts, allocation, rounds)
        else:  # the assignment never changes, so rounds with the same fold are alike
            in_fold = self._by_cell(counts, allocation, min(rounds, WORLD_FOLDS))[:, folds]
        fold_sizes = even_shares(self._worlds, WORLD_FOLDS)[folds, None, None]
        return nudged(reached, in_fold / fold_sizes, fold_sizes, self._worlds)

    def _by_cell(self, counts: Ints, allocation: Allocation, rounds: int) -> Ints:
        """Add up `counts[fold, row, unit]` as `[row, round, group, owner]`, with the folds taken in turn.

        For a design that scores single units nothing is added up, and this gives `[row, fold, unit, 1]`.
        """
        if allocation.by_unit:
            return counts.swapaxes(0, 1)[..., None]
        has_holdout = allocation.counts[..., HELD_OUT].any()
        owners = np.arange(HELD_OUT if has_holdout else 0, self._trial.agents, dtype=np.int8)
        starts_of_groups = np.cumsum([0, *self._trial.group_sizes])
        largest_count = max(self._worlds, MOST_WORLDS)
        cells = self._empty_cells(counts.shape[1], rounds)
        sums.sum_by_cell(counts, largest_count, starts_of_groups, allocation.owners, owners, cells)
        return cells


class Cascades(NamedTuple):
    """Some campaigns, ready to run. A *hit* is one unit reached in one world, as `unit * WORLDS + world`."""

    rows: int
    # Gives each row's, in the batch of worlds of this key and width.
    hits: Callable[[np.uint64, int], Iterable[Ints]]
    streams: Streams
    name: tuple[str | int, ...]  # of their stream

    def keys(self, batch_number: int, waves: int) -> list[np.uint64]:
        """Each key names one wave's batch of worlds, of which every round gets one."""
        return [self.streams.word(*self.name, batch_number, wave) for wave in range(waves)]


class WaveCounts(_CellSums):
    """In each round a campaign runs a few cascades, and reaches a unit by the share that get there."""

    def __init__(self, trial: Trial, rate: float, waves: int) -> None:
        super().__init__(trial, rate)
        self._waves = waves
        self.waves_rehearsed = min(waves, _MOST_WAVES_REHEARSED)

    def scored(
        self, cascades: Cascades, allocations: Sequence[Allocation], batch_number: int, rounds: int
    ) -> list[Floats]:
        """For each allocation, `[row, ...]`: the exposures in one batch of rounds."""
        assignments = [None if allocation.by_unit else allocation.owners for allocation in allocations]
        return self._run(cascades, assignments, rounds, cascades.keys(batch_number, self._waves))

    def rehearsed(self, cascades: Cascades, allocation: Allocation, rounds: int) -> Floats:
        """`[row, ...]`: the exposures in any number of rounds."""
        batches = []
        for batch_number, width in enumerate(batch_widths(rounds)):
            owners = allocation.owners
            if len(owners) > 1:
                owners = owners[batch_number * WORLDS :][:width]
            keys = cascades.keys(batch_number, self.waves_rehearsed)
            batches += self._run(cascades, [None if allocation.by_unit else owners], width, keys)
        return np.concatenate(batches, axis=1)

    def _run(
        self, cascades: Cascades, assignments: Sequence[Ints | None], rounds: int, keys: Sequence[np.uint64]
    ) -> list[Floats]:
        """For each assignment, the exposures in one batch. None stands for those of single units."""
        by_unit = (cascades.rows, rounds, self._trial.units, 1)
        counts = [
            np.zeros(by_unit, np.uint16) if owners is None else self._empty_cells(cascades.rows, rounds)
            for owners in assignments
        ]
        for key in keys:
            for row, hits in enumerate(cascades.hits(key, rounds)):
                for owners, counted in zip(assignments, counts, strict=True):
                    self._add_hits(hits, owners, counted[row])
        return [self._as_exposure(counted / len(keys)) for counted in counts]

    def _add_hits(self, hits: Ints, owners: Ints | None, counts: Ints) -> None:
        if owners is None:
            units, rounds = np.divmod(hits, WORLDS)
            counts[rounds, units, 0] += 1
        else:
            sums.add_by_cell(hits, self._trial.groups, owners, counts)


def nudged(overall: Floats, in_fold: Floats, fold_size: Ints | int, worlds: int) -> Floats:
    """A mean moved towards one fold's, so that the step has the variance of the mean's own error."""
    return np.asarray(overall + (in_fold - overall) * np.sqrt(fold_size / (worlds - fold_size)))
