"""Plain randomisation, as in an A/B test."""

from dataclasses import dataclass

import numpy as np

from ictourney.model.designs.base import Outcomes, Trial, split_evenly
from ictourney.model.designs.two_group import RandomSplit, estimated_gamma, unmixed
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError


@dataclass(frozen=True)
class UnitSplit(RandomSplit):
    """All customers are split at random among the vendors."""

    is_built_in = True
    ignores_groups = True
    needs_network = True
    look = ("#009E73", "D")

    def require_fit(self, trial: Trial, where: str) -> None:
        if trial.units - self.held_out(trial.units) < trial.agents:
            raise InputError(
                f"{where}: {trial.units:,} customers are too few for {trial.agents} vendors and a holdout of "
                f"{self.holdout:g}. Add customers, or hold fewer out."
            )

    def assign_rounds(self, trial: Trial, rounds: int, rng: np.random.Generator) -> Ints:
        return split_evenly(trial.units, self.held_out(trial.units), trial.agents, rounds, rng)

    def score(self, trial: Trial, outcomes: Outcomes) -> Floats:
        """T = n C^-1 (mean - base_rate), on the scale of two-group. At gamma = 1, the same without C^-1."""
        lifts = trial.agents * (outcomes.agent_means - trial.base_rate)
        if self.holdout:
            held_mean = outcomes.held_totals.sum(axis=1) / np.maximum(outcomes.held_counts.sum(axis=1), 1)
            gamma = estimated_gamma(lifts, trial.agents * (held_mean - trial.base_rate))
            return unmixed(lifts, gamma[:, None], trial.base_rate)
        return lifts if trial.gamma == 1 else unmixed(lifts, trial.gamma, trial.base_rate)
