"""Which profiles are played, and the deviations among them. Strategy 0 of every agent is `natural`."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ictourney.runtime.arrays import Floats, Ints

MOST_PROFILES = 4096


def most_profiles(agents: int) -> int:
    """With many agents each profile costs more, and has more rows."""
    return MOST_PROFILES if agents < 5 else 6000 // agents


def plays_all(sizes: Sequence[int]) -> bool:
    return math.prod(sizes) <= most_profiles(len(sizes))


def profiles_to_play(sizes: Sequence[int]) -> Ints:
    """`[profile, agent]`, starting with all natural."""
    if plays_all(sizes):
        return np.array(list(product(*map(range, sizes))))
    alone = np.eye(len(sizes), dtype=np.int64)
    deviating = [alone[agent] * strategy for agent, size in enumerate(sizes) for strategy in range(1, size)]
    return np.array([alone[0] * 0, *deviating])


class Deviations(NamedTuple):
    """An entry for each agent, strategy and rival profile."""

    agent: Ints
    strategy: Ints
    profile: Ints  # where the agent plays the strategy
    baseline: Ints  # the same rivals, with the agent natural

    def profits(self, wins: Floats) -> Floats:
        """From `[fold, profile, agent]` to `[fold, deviation]`."""
        return wins[:, self.profile, self.agent] - wins[:, self.baseline, self.agent]


def deviations_in(profiles: Ints) -> Deviations:
    position = {tuple(profile): index for index, profile in enumerate(profiles.tolist())}
    entries = sorted(
        (agent, strategy, index, position[(*profile[:agent], 0, *profile[agent + 1 :])])
        for profile, index in position.items()
        for agent, strategy in enumerate(profile)
        if strategy
    )
    return Deviations(*np.array(entries, dtype=np.int64).reshape(-1, 4).T)
