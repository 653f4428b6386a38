"""The one interface through which a market turns profiles of moves into exposures."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ictourney.model.markets.choices import Move, MoveMix, Moves
from ictourney.model.markets.exposures import Allocation, ByMove, Exposures, Scored
from ictourney.support.arrays import Floats, Ints
from ictourney.support.memo import Memo
from ictourney.support.randomness import Streams

# Takes an allocation for each lineup, the number of a batch, and its rounds. Threads may call it at once.
Spread = Callable[[Sequence[Allocation], int, int], list[Scored]]


class Rehearsed(NamedTuple):
    """The rounds of a rehearsal, and what the rivals play in them."""

    allocation: Allocation
    rounds: int
    mixes: Sequence[MoveMix]  # one for each agent. That of the agent who rehearses is not used
    streams: Streams
    known: Memo  # shared by all rehearsals under this design
    # If it is given, planned reach is moved by this many times as much as it may be wrong. The rounds then
    # come in two halves, whose rounds are moved alike in turn.
    nudge: float | None = None

    def played(self, agent: int) -> Ints:
        """`[round]`: the place in its mix of the move that the agent plays."""
        # Evenly spaced levels, so that each move gets its exact share of the rounds.
        levels = (self.streams.generator("mix", agent).permutation(self.rounds) + 0.5) / self.rounds
        return np.searchsorted(np.cumsum(list(self.mixes[agent].values()))[:-1], levels)


class ExposureModel(ABC):
    """How campaigns reach units. Its callers never learn whether one campaign can affect another."""

    # Whether all rounds of a rehearsal share one measurement of reach, and so share its error.
    plans_on_fixed_worlds = False

    @abstractmethod
    def spreading(self, moves: Moves, lineups: Sequence[Ints]) -> Spread:
        """Get ready to play many batches of these profiles. Each lineup is `[profile, agent]`."""

    @abstractmethod
    def measured(self, moves: Moves, allocation: Allocation, batch_number: int, rounds: int) -> Exposures:
        """One batch on the worlds that are scored, for a caller who cannot yet name the profiles."""

    @abstractmethod
    def planned(self, agent: int, moves: Sequence[Move], rehearsed: Rehearsed) -> list[Floats]:
        """For each agent, `[move, ...]`: its exposure when this agent tries the move, on planning worlds.

        A rival whom the move cannot affect has a single entry.
        """

    def profiles_at_once(self, by_unit: bool, rounds: int) -> int:
        """The most profiles, over all lineups, that `spreading` can hold in memory."""
        return sys.maxsize

    def steps_to_rehearse(self, agent: int) -> float:
        """The work that `planned` does for one move and 512 rounds. A step takes a few nanoseconds."""
        return 0.0


class LoneExposure(NamedTuple):
    """`Scored` for one agent, as arrays of `[move, ...]`."""

    measured: Floats
    nudged: Floats | None = None


class SeparateCampaigns(ExposureModel):
    """Campaigns pass through each other, as in the paper. So each move is worked out once, and alone."""

    @abstractmethod
    def _scored_alone(
        self,
        agent: int,
        moves: Sequence[Move],
        allocations: Sequence[Allocation],
        batch_number: int,
        rounds: int,
    ) -> list[LoneExposure]:
        """One for each allocation."""

    def _measured_alone(
        self, agent: int, moves: Sequence[Move], allocation: Allocation, batch_number: int, rounds: int
    ) -> Floats:
        return self._scored_alone(agent, moves, [allocation], batch_number, rounds)[0].measured

    def _planned_alone(self, agent: int, moves: Sequence[Move], rehearsed: Rehearsed) -> Floats:
        """Where exposures are exact, agents plan with the true ones."""
        return self._measured_alone(agent, moves, rehearsed.allocation, 0, rehearsed.rounds)

    def spreading(self, moves: Moves, lineups: Sequence[Ints]) -> Spread:
        return partial(self._spread, moves)

    def measured(self, moves: Moves, allocation: Allocation, batch_number: int, rounds: int) -> ByMove:
        return ByMove(
            [
                self._measured_alone(agent, own, allocation, batch_number, rounds)
                for agent, own in enumerate(moves)
            ]
        )

    def planned(self, agent: int, moves: Sequence[Move], rehearsed: Rehearsed) -> list[Floats]:
        own = self._planned_alone(agent, moves, rehearsed)
        seats = range(len(rehearsed.mixes))
        return [own if seat == agent else self._planned_for_mix(seat, rehearsed) for seat in seats]

    def _spread(
        self, moves: Moves, allocations: Sequence[Allocation], batch_number: int, rounds: int
    ) -> list[Scored]:
        by_agent = [
            self._scored_alone(agent, own, allocations, batch_number, rounds)
            for agent, own in enumerate(moves)
        ]
        scored = []
        for of_all_agents in zip(*by_agent, strict=True):
            measured = ByMove([one.measured for one in of_all_agents])
            nudged = [one.nudged for one in of_all_agents if one.nudged is not None]
            scored.append(Scored(measured, ByMove(nudged) if nudged else None))
        return scored

    def _planned_for_mix(self, rival: int, rehearsed: Rehearsed) -> Floats:
        """The exposure of a single move, which in each round is that of the move that the rival plays."""
        rounds = rehearsed.rounds
        mix = rehearsed.mixes[rival]

        def expose() -> Floats:
            exposure = self._planned_alone(rival, list(mix), rehearsed)
            return exposure[None, rehearsed.played(rival), np.arange(rounds) % exposure.shape[1]]

        # A search rehearses again and again against the same rivals.
        return rehearsed.known.get((rival, rounds, rehearsed.nudge, *mix.items()), expose)
