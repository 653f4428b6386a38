"""Exposures: the purchases that campaigns are expected to add to each cell, before `spillover_weights`.

One campaign's exposure is `[round, block, group, owner, parameter]`, with the axes that `base.py` explains.
If the allocation is `by_unit` it is `[round, block, unit, 1, parameter]`. If it has too few rounds, those
are taken in turn.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ictourney.runtime.arrays import Floats, Ints

# Takes an agent and several of its exposures, one after another on the first axis. It must keep that axis.
Change = Callable[[int, Floats], Floats]


class Exposures(ABC):
    """Every agent's exposure in one batch of rounds, for any profile of places among the agents' moves."""

    most_at_once = sys.maxsize  # the profiles whose exposures a caller may hold

    @abstractmethod
    def of_one(self, profile: Ints) -> list[Floats]:
        """Each agent's exposure. It is not a copy, so leave it as it is."""

    @abstractmethod
    def of(self, profiles: Ints) -> list[Floats]:
        """For each agent, `[profile, ...]`."""

    @abstractmethod
    def changed(self, change: Change) -> "Exposures":
        """The same with a change that is made only once to each exposure, however often it is asked for."""


class ByMove(Exposures):
    """For campaigns that pass through each other: an exposure depends on the agent's own move alone."""

    def __init__(self, by_agent: Sequence[Floats]) -> None:
        self._by_agent = by_agent  # for each agent, [move, ...]

    def of_one(self, profile: Ints) -> list[Floats]:
        return [own[move] for own, move in zip(self._by_agent, profile, strict=True)]

    def of(self, profiles: Ints) -> list[Floats]:
        return [own[profiles[:, agent]] for agent, own in enumerate(self._by_agent)]

    def changed(self, change: Change) -> "ByMove":
        return ByMove([change(agent, own) for agent, own in enumerate(self._by_agent)])


class Scored(NamedTuple):
    """The exposures on the worlds that are scored."""

    measured: Exposures
    # With reach moved towards one fold of worlds, by as much as it may be wrong. None if it is exact.
    nudged: Exposures | None = None
