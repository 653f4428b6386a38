"""The paper's design for interference: Examples 3(f) and 3(g), for any number of agents."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from ictourney.model.designs.base import BuiltInDesign, Outcomes, Trial, split_evenly
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError

# An estimate of gamma stays below 1, where the statistic is undefined.
HIGHEST_ESTIMATED_GAMMA = 0.999


@dataclass(frozen=True)
class RandomSplit(BuiltInDesign):
    """Splits customers evenly by lot, and may hold a share of them out."""

    holdout: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.holdout < 1:
            raise InputError(f"holdout cannot be {self.holdout!r}. Give a share from 0 to below 1.")

    @property
    def has_theory(self) -> bool:
        return not self.holdout

    def held_out(self, group_size: int) -> int:
        return max(1, round(self.holdout * group_size)) if self.holdout else 0

    def has_estimates(self, trial: Trial) -> bool:
        return trial.gamma < 1

    def is_unbiased(self, has_groups: bool) -> bool:
        return not self.holdout

    def equal_cells(self, trial: Trial) -> Floats:
        size = min(trial.group_sizes)
        each = (size - self.held_out(size)) // trial.agents
        return np.array([[each] * trial.agents + [self.held_out(size)]] * trial.agents, dtype=np.float64)


@dataclass(frozen=True)
class TwoGroup(RandomSplit):
    """Every group of customers is split at random among all the vendors."""

    is_built_in = True
    splits_groups = True
    needs_groups = True
    look = ("#0072B2", "s")

    def smallest_group(self, agents: int) -> int:
        """The fewest units that leave one for each agent."""
        sizes = range(math.ceil((agents + 1) / (1 - self.holdout)) + 1)
        return bisect_left(sizes, agents, key=lambda size: size - self.held_out(size))

    def assign_rounds(self, trial: Trial, rounds: int, rng: np.random.Generator) -> Ints:
        groups = [
            split_evenly(size, self.held_out(size), trial.agents, rounds, rng) for size in trial.group_sizes
        ]
        return np.concatenate(groups, axis=1)

    def score(self, trial: Trial, outcomes: Outcomes) -> Floats:
        return self.score_blocks(trial, outcomes, 1)

    def score_blocks(self, trial: Trial, outcomes: Outcomes, blocks: int) -> Floats:
        """T = sum over groups of w_g C^-1 (Y_g - base_rate). At gamma = 1, the sum without C^-1.

        The rows are each round's blocks in turn, and they share one estimate of gamma.
        """
        pooled, held = pooled_means(outcomes, trial.base_rate)
        if self.holdout:
            gamma = estimated_gamma(
                pooled.reshape(-1, blocks, trial.agents).sum(axis=1), held.reshape(-1, blocks).sum(axis=1)
            )
            return unmixed(pooled, gamma.repeat(blocks)[:, None], trial.base_rate)
        return pooled if trial.gamma == 1 else unmixed(pooled, trial.gamma, trial.base_rate)


def group_weights(outcomes: Outcomes) -> Floats:
    """`[round, group]`: w_g, which is 1 for groups of equal size."""
    sizes = np.einsum("rga->rg", outcomes.counts) + outcomes.held_counts
    return np.asarray(sizes.shape[1] * sizes / np.einsum("rg->r", sizes)[:, None])


def pooled_means(outcomes: Outcomes, base_rate: float) -> tuple[Floats, Floats]:
    """The weighted sums of cell means over the groups, for each agent and for the held-out units."""
    weights = group_weights(outcomes)
    groups = weights.shape[1]
    held_means = outcomes.held_totals / np.maximum(outcomes.held_counts, 1)
    return (
        np.einsum("rg,rga->ra", weights, outcomes.means) - groups * base_rate,
        np.einsum("rg,rg->r", weights, held_means) - groups * base_rate,
    )


def estimated_gamma(pooled: Floats, held: Floats) -> Floats:
    """H / (S - (n - 1) H): held-out units get gamma times every agent's rate."""
    all_rates = pooled.sum(axis=1) - (pooled.shape[1] - 1) * held
    ratio = np.divide(held, all_rates, out=(held > 0).astype(float), where=all_rates > 0)
    return np.asarray(np.clip(ratio, 0, HIGHEST_ESTIMATED_GAMMA))


def unmixed(pooled: Floats, gamma: float | Floats, base_rate: float) -> Floats:
    """C^-1 applied to each round, in closed form."""
    spilled = np.einsum("ra->r", pooled)[:, None] * gamma / (1 + (pooled.shape[1] - 1) * gamma)
    own = pooled - spilled
    # What is zero but for rounding must be zero: a transform would blow the difference up.
    own[np.abs(own) <= 1e-13 * (np.abs(spilled) + abs(base_rate))] = 0
    return np.asarray(own / (1 - gamma))
