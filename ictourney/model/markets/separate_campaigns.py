"""Exposures on a network where campaigns pass through each other, with and without luck in the cascades."""

from collections.abc import Iterator, Sequence

import numpy as np

from ictourney.model.markets.campaigns import Campaigner, Diffusion
from ictourney.model.markets.cell_sums import Cascades, MeanReach, WaveCounts
from ictourney.model.markets.choices import Move
from ictourney.model.markets.exposure_model import LoneExposure, Rehearsed, SeparateCampaigns
from ictourney.model.markets.exposures import Allocation
from ictourney.networks.cascades.lanes import WORLDS
from ictourney.support.arrays import Floats, Ints


class ExpectedReach(SeparateCampaigns):
    plans_on_fixed_worlds = True

    def __init__(self, sums: MeanReach, diffusion: Diffusion, campaigners: Sequence[Campaigner]) -> None:
        self._sums = sums
        self._diffusion = diffusion
        self._campaigners = campaigners

    def steps_to_rehearse(self, agent: int) -> float:
        return self._campaigners[agent].planned_hits_of_a_move()

    def _scored_alone(
        self,
        agent: int,
        moves: Sequence[Move],
        allocations: Sequence[Allocation],
        batch_number: int,
        rounds: int,
    ) -> list[LoneExposure]:
        reach = self._campaigners[agent].reach(moves)
        return [LoneExposure(*self._sums.measured_and_nudged(reach, one, rounds)) for one in allocations]

    def _measured_alone(
        self, agent: int, moves: Sequence[Move], allocation: Allocation, batch_number: int, rounds: int
    ) -> Floats:
        counts = self._campaigners[agent].reach(moves).overall
        return self._sums.exposure(counts, self._diffusion.worlds, allocation)

    def _planned_alone(self, agent: int, moves: Sequence[Move], rehearsed: Rehearsed) -> Floats:
        campaigner = self._campaigners[agent]
        plan = campaigner.plan()
        counts = campaigner.planned_reach(moves)
        planned = self._sums.exposure(counts, plan.worlds * plan.share, rehearsed.allocation)
        cascades = _cascades(self._diffusion, moves, "planning error", campaigner.worlds_of)
        return self._sums.towards_single_worlds(planned, plan.worlds, cascades, rehearsed)


class CountedWaves(SeparateCampaigns):
    def __init__(self, sums: WaveCounts, diffusion: Diffusion, campaigners: Sequence[Campaigner]) -> None:
        self._sums = sums
        self._diffusion = diffusion
        self._campaigners = campaigners

    def steps_to_rehearse(self, agent: int) -> float:
        plan = self._campaigners[agent].plan()
        worlds_for_each_planned = self._sums.waves_rehearsed * WORLDS / (plan.worlds * plan.share)
        return self._campaigners[agent].planned_hits_of_a_move() * worlds_for_each_planned

    def _scored_alone(
        self,
        agent: int,
        moves: Sequence[Move],
        allocations: Sequence[Allocation],
        batch_number: int,
        rounds: int,
    ) -> list[LoneExposure]:
        cascades = _cascades(self._diffusion, moves, "waves", agent)
        return [LoneExposure(one) for one in self._sums.scored(cascades, allocations, batch_number, rounds)]

    def _planned_alone(self, agent: int, moves: Sequence[Move], rehearsed: Rehearsed) -> Floats:
        cascades = _cascades(self._diffusion, moves, "rehearsal", agent)
        return self._sums.rehearsed(cascades, rehearsed.allocation, rehearsed.rounds)


def _cascades(diffusion: Diffusion, moves: Sequence[Move], *name: str | int) -> Cascades:
    def hits(key: np.uint64, width: int) -> Iterator[Ints]:
        return diffusion.runner.hits(key, moves, diffusion.population.units.unit_of, width)

    return Cascades(len(moves), hits, diffusion.streams, name)
