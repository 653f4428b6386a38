"""Exposures on a network where a unit keeps the first campaign that it hears."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ictourney.model.designs.base import Trial
from ictourney.model.markets.base import WORLD_FOLDS
from ictourney.model.markets.campaigns import Campaigner
from ictourney.model.markets.cell_sums import MeanReach, WaveCounts
from ictourney.model.markets.choices import Move, Moves
from ictourney.model.markets.exposure_model import ExposureModel, Rehearsed, Spread
from ictourney.model.markets.exposures import Allocation, ByProfile, Scored
from ictourney.model.markets.races import Races
from ictourney.networks.cascades.lanes import WORLDS
from ictourney.networks.cascades.races import Race
from ictourney.support.arrays import Floats, Ints

_BYTES_AT_ONCE = 96 << 20
# Fitted to the benchmarks: the steps of a batch for each hit, and at most for each arc of the network.
_STEPS_FOR_A_HIT = 10
_STEPS_FOR_AN_ARC = 40


class RacingCampaigns(ExposureModel):
    """Every profile is a race of its own. Its helpers give a row for each agent of each race in turn."""

    def __init__(self, trial: Trial, races: Races, campaigners: Sequence[Campaigner]) -> None:
        self._trial = trial
        self._races = races
        self._campaigners = campaigners

    @abstractmethod
    def _measured(
        self, races: Sequence[Race], allocation: Allocation, batch_number: int, rounds: int
    ) -> Floats:
        """`[row, ...]`: the exposures on the worlds that are scored."""

    @abstractmethod
    def _planned(self, races: Sequence[Race], rehearsed: Rehearsed) -> Floats:
        """The same on planning worlds."""

    @abstractmethod
    def _bytes_for_a_unit(self, by_unit: bool, rounds: int) -> int:
        """The memory that one row takes for each unit."""

    @property
    @abstractmethod
    def _batches_rehearsed(self) -> int:
        """The batches of worlds in a rehearsal of 512 rounds."""

    def measured(self, moves: Moves, allocation: Allocation, batch_number: int, rounds: int) -> ByProfile:
        def find(profiles: Ints) -> Floats:
            return self._by_race(self._measured(races_of(moves, profiles), allocation, batch_number, rounds))

        return ByProfile(find, self.profiles_at_once(allocation.by_unit, rounds))

    def planned(self, agent: int, moves: Sequence[Move], rehearsed: Rehearsed) -> list[Floats]:
        """Each move races once against each set of moves that the rivals play together in some round."""
        rivals = [seat for seat in range(self._trial.agents) if seat != agent]
        mixes = [list(rehearsed.mixes[rival]) for rival in rivals]

        def against(places: Sequence[int]) -> Floats:
            others = [mix[place] for mix, place in zip(mixes, places, strict=True)]
            races = [(*others[:agent], move, *others[agent:]) for move in moves]
            return self._by_race(self._planned(races, rehearsed))

        if all(len(mix) == 1 for mix in mixes):
            return list(against([0] * len(rivals)).swapaxes(0, 1))
        played = np.column_stack([rehearsed.played(rival) for rival in rivals])  # [round, rival]
        every_round = np.arange(rehearsed.rounds)
        mixed = np.zeros(())
        for places in np.unique(played, axis=0):
            exposures = against(places.tolist())  # [move, agent, round, ...]
            is_played = (played == places).all(axis=1).reshape(-1, 1, 1, 1, 1)
            mixed = np.where(is_played, exposures[:, :, every_round % exposures.shape[2]], mixed)
        return list(mixed.swapaxes(0, 1))

    def profiles_at_once(self, by_unit: bool, rounds: int) -> int:
        trial = self._trial
        cells = rounds * trial.agents * (trial.agents + 1)
        bytes_of_a_row = trial.units * self._bytes_for_a_unit(by_unit, rounds) + 32 * cells
        return max(1, _BYTES_AT_ONCE // (trial.agents * bytes_of_a_row))

    def steps_to_rehearse(self, agent: int) -> float:
        campaigner = self._campaigners[agent]
        plan = campaigner.plan()
        hits_alone = campaigner.planned_hits_of_a_move() * WORLDS / (plan.worlds * plan.share)
        steps = min(_STEPS_FOR_A_HIT * self._trial.agents * hits_alone, _STEPS_FOR_AN_ARC * self._races.arcs)
        return steps * self._batches_rehearsed

    def _by_race(self, rows: Floats) -> Floats:
        """From `[row, ...]` to `[race, agent, ...]`."""
        return rows.reshape(-1, self._trial.agents, *rows.shape[1:])


class ExpectedRace(RacingCampaigns):
    """A campaign reaches each unit by the chance that the unit takes it."""

    plans_on_fixed_worlds = True

    def __init__(
        self, sums: MeanReach, trial: Trial, races: Races, campaigners: Sequence[Campaigner]
    ) -> None:
        super().__init__(trial, races, campaigners)
        self._sums = sums

    def spreading(self, moves: Moves, lineups: Sequence[Ints]) -> Spread:
        finders = [self._rows_of(races_of(moves, profiles)) for profiles in lineups]

        def spread(allocations: Sequence[Allocation], batch_number: int, rounds: int) -> list[Scored]:
            scored = []
            for profiles, find, allocation in zip(lineups, finders, allocations, strict=True):
                found = find(allocation, rounds)
                exposures = [ByProfile.listed(profiles, self._by_race(rows)) for rows in found]
                scored.append(Scored(*exposures))
            return scored

        return spread

    def _rows_of(self, races: Sequence[Race]) -> Callable[[Allocation, int], Sequence[Floats]]:
        """For an allocation and its rounds: the measured exposures, and the nudged ones if errors count."""
        if self._races.needs_errors:
            return partial(self._sums.measured_and_nudged, self._races.reach(races))
        # A large class has very many races, and counting by fold doubles their cost.
        reach = self._races.overall_reach(races)
        return lambda allocation, rounds: [self._sums.exposure(reach, self._races.worlds, allocation)]

    def _measured(
        self, races: Sequence[Race], allocation: Allocation, batch_number: int, rounds: int
    ) -> Floats:
        return self._sums.exposure(self._races.overall_reach(races), self._races.worlds, allocation)

    def _planned(self, races: Sequence[Race], rehearsed: Rehearsed) -> Floats:
        worlds = self._races.planning_worlds
        planned = self._sums.exposure(self._races.planned_reach(races), worlds, rehearsed.allocation)
        cascades = self._races.cascades(races, "race planning error")
        return self._sums.towards_single_worlds(planned, worlds, cascades, rehearsed)

    def _bytes_for_a_unit(self, by_unit: bool, rounds: int) -> int:
        return WORLD_FOLDS * (18 if by_unit else 2)

    @property
    def _batches_rehearsed(self) -> int:
        return self._races.planning_worlds // WORLDS


class CountedRaces(RacingCampaigns):
    """In each round the campaigns race a few times, and each reaches a unit by the share that it wins."""

    def __init__(
        self, sums: WaveCounts, trial: Trial, races: Races, campaigners: Sequence[Campaigner]
    ) -> None:
        super().__init__(trial, races, campaigners)
        self._sums = sums

    def spreading(self, moves: Moves, lineups: Sequence[Ints]) -> Spread:
        # Designs share most of their profiles, so each race is run once for all of them.
        profiles = np.unique(np.concatenate(lineups), axis=0)
        cascades = self._races.cascades(races_of(moves, profiles), "race waves")

        def spread(allocations: Sequence[Allocation], batch_number: int, rounds: int) -> list[Scored]:
            by_lineup = self._sums.scored(cascades, allocations, batch_number, rounds)
            return [Scored(ByProfile.listed(profiles, self._by_race(rows))) for rows in by_lineup]

        return spread

    def _measured(
        self, races: Sequence[Race], allocation: Allocation, batch_number: int, rounds: int
    ) -> Floats:
        cascades = self._races.cascades(races, "race waves")
        return self._sums.scored(cascades, [allocation], batch_number, rounds)[0]

    def _planned(self, races: Sequence[Race], rehearsed: Rehearsed) -> Floats:
        cascades = self._races.cascades(races, "race rehearsal")
        return self._sums.rehearsed(cascades, rehearsed.allocation, rehearsed.rounds)

    def _bytes_for_a_unit(self, by_unit: bool, rounds: int) -> int:
        return 18 * rounds if by_unit else 0

    @property
    def _batches_rehearsed(self) -> int:
        return self._sums.waves_rehearsed


def races_of(moves: Moves, profiles: Ints) -> list[Race]:
    return [tuple(moves[agent][place] for agent, place in enumerate(row)) for row in profiles.tolist()]
