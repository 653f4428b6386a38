"""Plain randomisation, as in an A/B test."""

import numpy as np

from ictourney.model.designs.base import BuiltInDesign, Outcomes, Trial, split_evenly
from ictourney.model.designs.two_group import unmixed
from ictourney.support.arrays import Floats, Ints


class UnitSplit(BuiltInDesign):
    """All customers are split at random among the vendors."""

    is_built_in = True
    ignores_groups = True
    needs_network = True
    has_theory = True
    look = ("#009E73", "D")

    def has_estimates(self, trial: Trial) -> bool:
        return trial.gamma < 1

    def is_unbiased(self, has_groups: bool) -> bool:
        return True

    def assign_rounds(self, trial: Trial, rounds: int, rng: np.random.Generator) -> Ints:
        return split_evenly(trial.units, 0, trial.agents, rounds, rng)

    def score(self, trial: Trial, outcomes: Outcomes) -> Floats:
        """T = n C^-1 (mean - base_rate), on the scale of two-group. At gamma = 1, the same without C^-1."""
        lifts = trial.agents * (outcomes.agent_means - trial.base_rate)
        return lifts if trial.gamma == 1 else unmixed(lifts, trial.gamma, trial.base_rate)
