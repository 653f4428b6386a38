"""The usual design, and the paper's Example 3(c)."""

import numpy as np

from ictourney.model.designs.base import BuiltInDesign, Outcomes, Trial
from ictourney.support.arrays import Floats, Ints


class SingleTestSet(BuiltInDesign):
    """Each vendor is judged on one whole group, such as a town."""

    is_built_in = True
    is_fixed = True
    has_theory = True
    look = ("#D55E00", "o")

    def assign_rounds(self, trial: Trial, rounds: int, rng: np.random.Generator) -> Ints:
        return trial.groups.astype(np.int8)[None]

    def equal_cells(self, trial: Trial) -> Floats:
        return np.eye(trial.agents, trial.agents + 1) * min(trial.group_sizes)

    def is_unbiased(self, has_groups: bool) -> bool:
        return not has_groups

    def score(self, trial: Trial, outcomes: Outcomes) -> Floats:
        return outcomes.agent_means
