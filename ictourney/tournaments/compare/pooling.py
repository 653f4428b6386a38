"""One design over all of a scenario's own setups."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ictourney.play.playing import PlayedDesign, PlayedSetup, evidence_of
from ictourney.play.study import Study
from ictourney.stats.profiles import deviations_in, profiles_to_play
from ictourney.stats.samples import Sample
from ictourney.stats.verdicts import reach_verdict
from ictourney.support.arrays import Ints

Item = TypeVar("Item")


class PooledDesign:
    """The setups' samples side by side, the names that go with their axes, and the verdict."""

    def __init__(self, study: Study, setups: Sequence[PlayedSetup], place: int) -> None:
        design = study.designs[place]
        played = [setup.designs[place] for setup in setups]
        self.study = study
        self.name = design.name
        self.gain_test = study.gain_test(design)
        self.agents = [agent.name for agent in study.scenario.agents]

        # An audit can add more replies in one setup than in another. The n-th reply of each setup shares a
        # name, though they are different moves. That is why a trick that pays in any one setup counts.
        sizes = [max(len(one.actions[agent]) for one in played) for agent in range(len(self.agents))]
        self.setups = [_padded(one, sizes) for one in played]
        self.best_agents = [setup.best_agents for setup in setups]  # for each setup
        self.strategies = [study.names(agent, size) for agent, size in enumerate(sizes)]
        self.profiles = profiles_to_play(sizes)
        self.deviations = deviations_in(self.profiles)

        self.evidence = evidence_of(self.setups)
        self.verdict = reach_verdict(self.evidence, self.gain_test)

    def profile_names(self, row: int) -> list[str]:
        """Each agent's strategy in one row of `profiles`."""
        return [self.strategies[agent][strategy] for agent, strategy in enumerate(self.profiles[row])]

    def power_by_setup(self, wins: Sequence[Sample]) -> list[Sample]:
        """From each setup's `[profile, agent]`, how often its own best agent wins when all play natural."""
        return [own.pick(0).total(best) for own, best in zip(wins, self.best_agents, strict=True)]


def _padded(played: PlayedDesign, sizes: Sequence[int]) -> PlayedDesign:
    """With this many strategies for each agent. The natural action stands in for those that it lacks."""
    own_sizes = [len(actions) for actions in played.actions]
    if own_sizes == list(sizes):
        return played
    stand_ins = [
        np.array([*range(own), *[0] * (size - own)]) for own, size in zip(own_sizes, sizes, strict=True)
    ]
    profiles = profiles_to_play(sizes)
    played_as = [places[profiles[:, agent]] for agent, places in enumerate(stand_ins)]
    rows = np.ravel_multi_index(played_as, own_sizes)
    audit = played.audit and replace(played.audit, dominant=_picked(played.audit.dominant, stand_ins))
    return replace(
        played,
        actions=_picked(played.actions, stand_ins),
        performance=[own.pick(places) for own, places in zip(played.performance, stand_ins, strict=True)],
        tally=played.tally.of_profiles(rows),
        audit=audit,
    )


def _picked(by_agent: Sequence[Sequence[Item]], places: Sequence[Ints]) -> list[list[Item]]:
    return [[items[place] for place in places[agent]] for agent, items in enumerate(by_agent)]
