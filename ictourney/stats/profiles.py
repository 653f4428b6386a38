"""Which profiles are played, and the deviations among them.

A *profile* gives each agent one of its strategies, by its place in that agent's list. Place 0 is always
`natural`. A *deviation* is one agent leaving `natural` while its rivals stay as they are.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ictourney.support.arrays import Floats, Ints

Profile = tuple[int, ...]

MOST_PROFILES = 4096


def with_choice(profile: Profile, agent: int, place: int) -> Profile:
    """The profile with one agent's choice replaced."""
    return (*profile[:agent], place, *profile[agent + 1 :])


def most_profiles(agents: int) -> int:
    """With many agents each profile costs more, and has more rows."""
    return MOST_PROFILES if agents < 5 else 6000 // agents


def plays_all(sizes: Sequence[int]) -> bool:
    """Whether every profile is played, if the agents have this many strategies each."""
    return math.prod(sizes) <= most_profiles(len(sizes))


def profiles_to_play(sizes: Sequence[int]) -> Ints:
    """`[profile, agent]`, starting with all natural. If there are too many, only one agent ever deviates."""
    if plays_all(sizes):
        return np.array(list(product(*map(range, sizes))))
    profiles = [(0,) * len(sizes)]
    for agent, size in enumerate(sizes):
        profiles += [with_choice(profiles[0], agent, strategy) for strategy in range(1, size)]
    return np.array(profiles)


class Deviation(NamedTuple):
    agent: int
    strategy: int
    row: int  # of the profile in which the agent plays the strategy
    baseline_row: int  # of the profile with the same rivals, in which the agent plays natural


def deviations_in(profiles: Ints) -> list[Deviation]:
    """Every deviation among these profiles, in order of agent and then of strategy."""
    row_of = {tuple(profile): row for row, profile in enumerate(profiles.tolist())}
    deviations = []
    for profile, row in row_of.items():
        for agent, strategy in enumerate(profile):
            if strategy != 0:
                deviations.append(Deviation(agent, strategy, row, row_of[with_choice(profile, agent, 0)]))
    return sorted(deviations)


def deviation_profits(deviations: Sequence[Deviation], wins: Floats) -> Floats:
    """The win rate that each deviation gains: from `[fold, profile, agent]` to `[fold, deviation]`."""
    agents, _, rows, baseline_rows = np.array(deviations, dtype=np.int64).reshape(-1, 4).T
    return np.asarray(wins[:, rows, agents] - wins[:, baseline_rows, agents])
