"""From an agent's seeds to exposures: the purchases that they add to each cell, or to each unit.

There is one class for each way in which a campaign can reach units during a round. `Exposure` in `base.py`
explains the axes of what they give.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ictourney.analysis.samples import even_shares
from ictourney.cascades import sums
from ictourney.cascades.lanes import WORLDS
from ictourney.cascades.planning import MOST_WORLDS, Plan
from ictourney.cascades.worlds import batch_widths
from ictourney.designs.base import HELD_OUT, Trial
from ictourney.markets.allocation import Allocation
from ictourney.markets.base import WORLD_FOLDS, Exposure
from ictourney.markets.campaigns import Campaigner, Diffusion
from ictourney.markets.choices import Move
from ictourney.runtime.arrays import Floats, Ints

_MOST_WAVES_REHEARSED = 64  # more change little


class ExposureModel(ABC):
    def __init__(
        self, trial: Trial, rate: float, diffusion: Diffusion, campaigners: Sequence[Campaigner]
    ) -> None:
        self._trial = trial
        self._rate_over_trial = rate  # the purchases over the whole trial by a unit who is sure to be reached
        self._diffusion = diffusion
        self._campaigners = campaigners

    @abstractmethod
    def scored(
        self,
        agent: int,
        moves: Sequence[Move],
        allocations: Sequence[Allocation],
        batch_number: int,
        rounds: int,
    ) -> list[Exposure]:
        """One for each allocation, on the worlds that are scored."""

    def measured(
        self, agent: int, moves: Sequence[Move], allocation: Allocation, batch_number: int, rounds: int
    ) -> Floats:
        """`Exposure.measured` alone."""
        return self.scored(agent, moves, [allocation], batch_number, rounds)[0].measured

    @abstractmethod
    def planned(self, agent: int, moves: Sequence[Move], allocation: Allocation, rounds: int) -> Floats:
        """The same, on worlds that are never scored."""

    @abstractmethod
    def rehearsal_work(self, plan: Plan) -> float:
        """The hits that a rehearsal handles, for each hit that the plan holds."""

    def _empty_cells(self, moves: int, rounds: int) -> Ints:
        """`[move, round, group, owner]`."""
        agents = self._trial.agents
        return np.zeros((moves, rounds, agents, agents + 1), dtype=np.int64)

    def _as_exposure(self, reached: Floats) -> Floats:
        """From units reached, `[move, round, group, owner]`. A network has one block and one parameter."""
        return self._rate_over_trial * reached[:, :, None, :, :, None]


class ExpectedReach(ExposureModel):
    """A campaign reaches each unit by its chance of being reached, with no luck from round to round."""

    def scored(
        self,
        agent: int,
        moves: Sequence[Move],
        allocations: Sequence[Allocation],
        batch_number: int,
        rounds: int,
    ) -> list[Exposure]:
        exposures = []
        for allocation in allocations:
            reached = self._mean_reached(agent, moves, allocation)
            moved = self._nudged(reached, agent, moves, allocation, rounds)
            exposures.append(Exposure(self._as_exposure(reached), self._as_exposure(moved)))
        return exposures

    def measured(
        self, agent: int, moves: Sequence[Move], allocation: Allocation, batch_number: int, rounds: int
    ) -> Floats:
        return self._as_exposure(self._mean_reached(agent, moves, allocation))

    def planned(self, agent: int, moves: Sequence[Move], allocation: Allocation, rounds: int) -> Floats:
        plan = self._campaigners[agent].plan()
        counts = self._campaigners[agent].planned_reach(moves)
        hits = self._by_cell(counts[None], allocation, len(allocation.counts))
        return self._as_exposure(hits / (plan.worlds * plan.share))

    def rehearsal_work(self, plan: Plan) -> float:
        return 1.0

    def _mean_reached(self, agent: int, moves: Sequence[Move], allocation: Allocation) -> Floats:
        counts = self._campaigners[agent].reach(moves).overall
        return self._by_cell(counts[None], allocation, len(allocation.counts)) / self._diffusion.worlds

    def _nudged(
        self, reached: Floats, agent: int, moves: Sequence[Move], allocation: Allocation, rounds: int
    ) -> Floats:
        """`reached`, moved towards one fold of worlds in each round. Rounds take the folds in turn.

        It is `[move, round, group, owner]`. By unit it is `[move, round, unit, 1]`, with one round a fold.
        """
        counts = self._campaigners[agent].reach(moves).by_fold
        folds = np.arange(WORLD_FOLDS if allocation.by_unit else rounds) % WORLD_FOLDS
        if allocation.by_unit or len(allocation.counts) > 1:
            in_fold = self._by_cell(counts, allocation, rounds)
        else:  # the assignment never changes, so rounds with the same fold are alike
            in_fold = self._by_cell(counts, allocation, min(rounds, WORLD_FOLDS))[:, folds]
        worlds = self._diffusion.worlds
        fold_sizes = even_shares(worlds, WORLD_FOLDS)[folds, None, None]
        return nudged(reached, in_fold / fold_sizes, fold_sizes, worlds)

    def _by_cell(self, counts: Ints, allocation: Allocation, rounds: int) -> Ints:
        """Add up `counts[fold, move, unit]` as `[move, round, group, owner]`, with the folds taken in turn.

        For a design that scores single units nothing is added up, and this gives `[move, fold, unit, 1]`.
        """
        if allocation.by_unit:
            return counts.swapaxes(0, 1)[..., None]
        has_holdout = allocation.counts[..., HELD_OUT].any()
        owners = np.arange(HELD_OUT if has_holdout else 0, self._trial.agents, dtype=np.int8)
        starts_of_groups = np.cumsum([0, *self._trial.group_sizes])
        largest_count = max(self._diffusion.worlds, MOST_WORLDS)
        cells = self._empty_cells(counts.shape[1], rounds)
        sums.sum_by_cell(counts, largest_count, starts_of_groups, allocation.owners, owners, cells)
        return cells


class CountedWaves(ExposureModel):
    """In each round a campaign runs a few cascades, and reaches a unit by the share that get there."""

    def __init__(
        self, trial: Trial, rate: float, diffusion: Diffusion, campaigners: Sequence[Campaigner], waves: int
    ) -> None:
        super().__init__(trial, rate, diffusion, campaigners)
        self._waves = waves
        self._waves_rehearsed = min(waves, _MOST_WAVES_REHEARSED)

    def scored(
        self,
        agent: int,
        moves: Sequence[Move],
        allocations: Sequence[Allocation],
        batch_number: int,
        rounds: int,
    ) -> list[Exposure]:
        assignments = [None if allocation.by_unit else allocation.owners for allocation in allocations]
        keys = [
            self._diffusion.streams.word("waves", agent, batch_number, wave) for wave in range(self._waves)
        ]
        return [Exposure(measured) for measured in self._run(moves, assignments, rounds, keys)]

    def planned(self, agent: int, moves: Sequence[Move], allocation: Allocation, rounds: int) -> Floats:
        streams = self._diffusion.streams
        batches = []
        for batch_number, width in enumerate(batch_widths(rounds)):
            owners = allocation.owners
            if len(owners) > 1:
                owners = owners[batch_number * WORLDS :][:width]
            keys = [
                streams.word("rehearsal", agent, batch_number, wave) for wave in range(self._waves_rehearsed)
            ]
            batches += self._run(moves, [None if allocation.by_unit else owners], width, keys)
        return np.concatenate(batches, axis=1)

    def rehearsal_work(self, plan: Plan) -> float:
        return self._waves_rehearsed * WORLDS / (plan.worlds * plan.share)

    def _run(
        self,
        moves: Sequence[Move],
        assignments: Sequence[Ints | None],
        rounds: int,
        keys: Sequence[np.uint64],
    ) -> list[Floats]:
        """For each assignment, the exposure in one batch of rounds. None stands for that of single units.

        Each key names one wave's batch of worlds, of which every round gets one.
        """
        by_unit = (len(moves), rounds, self._trial.units, 1)
        counts = [
            np.zeros(by_unit, np.uint16) if owners is None else self._empty_cells(len(moves), rounds)
            for owners in assignments
        ]
        for key in keys:
            hits_by_move = self._diffusion.runner.hits(
                key, moves, self._diffusion.population.units.unit_of, rounds
            )
            for move, hits in enumerate(hits_by_move):
                for owners, counted in zip(assignments, counts, strict=True):
                    self._add_hits(hits, owners, counted[move])
        return [self._as_exposure(counted / len(keys)) for counted in counts]

    def _add_hits(self, hits: Ints, owners: Ints | None, counts: Ints) -> None:
        """A *hit* is one unit reached in one world, as `unit * WORLDS + world`."""
        if owners is None:
            units, rounds = np.divmod(hits, WORLDS)
            counts[rounds, units, 0] += 1
        else:
            sums.add_by_cell(hits, self._trial.groups, owners, counts)


def nudged(overall: Floats, in_fold: Floats, fold_size: Ints | int, worlds: int) -> Floats:
    """A mean moved towards one fold's, so that the step has the variance of the mean's own error."""
    return np.asarray(overall + (in_fold - overall) * np.sqrt(fold_size / (worlds - fold_size)))
