"""Who gets which units in a batch of rounds, and what campaigns do to them.

An *exposure* is the purchases that a campaign is expected to add to each cell, before `spillover_weights`.
One campaign's exposure is `[round, block, group, owner, parameter]`, with the axes that `base.py` explains.
If the allocation is `by_unit` it is `[round, block, unit, 1, parameter]`. If it has too few rounds, those
are taken in turn.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ictourney.support.arrays import Floats, Ints
from ictourney.support.memo import Memo

_BYTES_KEPT = 64 << 20

# Takes an agent and several of its exposures, one after another on the first axis. It must keep that axis.
Change = Callable[[int, Floats], Floats]


@dataclass(frozen=True)
class Allocation:
    """What a design decided about the units."""

    counts: Floats  # [round, block, group, owner]: the units in each cell
    # [row, unit]: its agent, or -1 for the holdout, which as an index is the last owner. Rows run through
    # the blocks of each round in turn. It is None where units are not told apart.
    assigned: Ints | None = None
    baselines: Floats | None = None  # like `counts`: each cell's total, where units' base rates differ
    by_unit: bool = False  # whether the design scores single units, so that cells' totals will not do

    @property
    def owners(self) -> Ints:
        """`assigned`, for a caller who knows that units are told apart."""
        assert self.assigned is not None
        return self.assigned

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in (self.counts, self.assigned, self.baselines) if part is not None)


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


class ByProfile(Exposures):
    """For campaigns that race: an exposure depends on every agent's move.

    There are too many profiles to work out all, so `find` is asked for those that are wanted. It takes
    `[profile, agent]`, and gives `[profile, agent, ...]`.
    """

    def __init__(self, find: Callable[[Ints], Floats], most_at_once: int = sys.maxsize) -> None:
        self._find = find
        self.most_at_once = most_at_once
        self._known = Memo(_BYTES_KEPT)

    @classmethod
    def listed(cls, profiles: Ints, exposures: Floats) -> "ByProfile":
        """For exposures that are worked out already. No other profile may be asked for."""
        row_of = {tuple(profile): row for row, profile in enumerate(profiles.tolist())}
        return cls(lambda wanted: exposures[[row_of[tuple(profile)] for profile in wanted.tolist()]])

    def of_one(self, profile: Ints) -> list[Floats]:
        return list(self._each(profile[None])[0])

    def of(self, profiles: Ints) -> list[Floats]:
        return list(np.stack(self._each(profiles), axis=1))

    def changed(self, change: Change) -> "ByProfile":
        def find(profiles: Ints) -> Floats:
            by_agent = self._find(profiles).swapaxes(0, 1)
            return np.stack([change(agent, own) for agent, own in enumerate(by_agent)], axis=1)

        return ByProfile(find, self.most_at_once)

    def _each(self, profiles: Ints) -> list[Floats]:
        wanted = [tuple(profile) for profile in profiles.tolist()]
        return self._known.get_each("profile", wanted, lambda new: list(self._find(np.array(new))))


class Scored(NamedTuple):
    """The exposures on the worlds that are scored."""

    measured: Exposures
    # With reach moved towards one fold of worlds, by as much as it may be wrong. None if it is exact.
    nudged: Exposures | None = None
