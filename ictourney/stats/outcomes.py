"""What a trial leads to in one setup, and what that loses, by the formulas of `docs/reference/decision.md`.

All sales are purchases that campaigns add, beyond what customers would have bought anyway.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ictourney.support.arrays import Floats

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class TrialOutcome:
    """One design in one setup, with the agents playing to win. Each `draw` is one draw of their skills."""

    length: float  # the periods that the trial lasts
    qualities: Floats  # [draw, agent]: Q, what its best action sells in a period once it is hired
    natural_sales: Floats  # [draw]: S₀, what natural play would sell in a period, with the units split evenly
    trial_sales: Floats  # [draw]: S, what they do sell in a period of the trial
    hire_chances: Floats  # [draw, agent]: w
    tricks: dict[str, float]  # the share of play that is a trick, by the strategy that chose it
    # [fold, draw, agent]: w in each share of the rounds, to tell their luck. It is kept if setups are few.
    hire_folds: Floats | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            name: part.tolist() if isinstance(part, np.ndarray) else part for name, part in vars(self).items()
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "TrialOutcome":
        parts: dict[str, Any] = {
            name: np.array(part) if isinstance(part, list) else part for name, part in data.items()
        }
        return cls(**parts)


def in_fold(outcomes: Sequence[TrialOutcome], fold: int) -> list[TrialOutcome]:
    """The outcomes as one share of their rounds saw them."""
    return [
        one if one.hire_folds is None else replace(one, hire_chances=one.hire_folds[fold]) for one in outcomes
    ]


def folds_in(outcomes: Sequence[TrialOutcome]) -> range:
    return range(max(1 if one.hire_folds is None else len(one.hire_folds) for one in outcomes))


def trial_loss(outcome: TrialOutcome) -> float:
    """The sales lost during the trial, against natural play on an even split: length · (S₀ - S)."""
    shortfall = outcome.natural_sales - outcome.trial_sales
    is_rounding = abs(shortfall) <= _ROUNDING * abs(outcome.trial_sales)
    return outcome.length * float(np.where(is_rounding, 0, shortfall).mean())


def hiring_loss(outcome: TrialOutcome, contract: float) -> float:
    """The sales lost over the contract by not always hiring the best agent: contract · Σ w (max Q - Q)."""
    expected_regret = (outcome.hire_chances * _regrets(outcome)).sum(axis=1)
    return contract * float(expected_regret.mean())


def sales_at_stake(outcome: TrialOutcome, contract: float) -> float:
    """What natural play in the trial, and then the best agent, would sell: length · S₀ + contract · max Q."""
    best_quality = outcome.qualities.max(axis=1)
    return float(outcome.length * outcome.natural_sales.mean() + contract * best_quality.mean())


def is_best(outcome: TrialOutcome) -> Floats:
    """`[draw, agent]`: 1 or 0. An agent who equals the best counts as the best."""
    best_quality = outcome.qualities.max(axis=1, keepdims=True)
    return np.asarray(_regrets(outcome) <= _ROUNDING * abs(best_quality), dtype=np.float64)


def chance_of_hiring_best(outcome: TrialOutcome) -> float:
    return float((outcome.hire_chances * is_best(outcome)).sum(axis=1).mean())


def share_gamed(outcome: TrialOutcome) -> float:
    return sum(outcome.tricks.values())


def commonest_tricks(outcomes: Sequence[TrialOutcome]) -> list[str]:
    """The strategies whose tricks were played, the commonest first."""
    shares = Counter[str]()
    for outcome in outcomes:
        shares.update(outcome.tricks)
    return [name for name, _ in shares.most_common()]


def drawing_lots(outcome: TrialOutcome) -> TrialOutcome:
    """A trial as long, on an even split, whose winner is drawn by lot. So nobody plays a trick."""
    agents = outcome.qualities.shape[1]
    even_chances = np.full_like(outcome.hire_chances, 1 / agents)
    return replace(
        outcome, trial_sales=outcome.natural_sales, hire_chances=even_chances, tricks={}, hire_folds=None
    )


def among_equals(outcome: TrialOutcome, measured: Floats) -> TrialOutcome:
    """The outcome of agents who differ only in skill. `measured[agent]` is its quality at a skill of 1."""
    if not measured.all():  # a quality of 0 hides the skill behind it
        return outcome
    skills = outcome.qualities / measured
    return replace(outcome, qualities=skills * measured.mean())


def joined(parts: Sequence[TrialOutcome]) -> TrialOutcome:
    """One outcome with the draws of all these, each of which must have as many."""
    tricks: dict[str, float] = defaultdict(float)
    for part in parts:
        for name, share in part.tricks.items():
            tricks[name] += share / len(parts)
    folds = [part.hire_folds for part in parts if part.hire_folds is not None]
    return TrialOutcome(
        length=parts[0].length,
        qualities=np.concatenate([part.qualities for part in parts]),
        natural_sales=np.concatenate([part.natural_sales for part in parts]),
        trial_sales=np.concatenate([part.trial_sales for part in parts]),
        hire_chances=np.concatenate([part.hire_chances for part in parts]),
        tricks=dict(tricks),
        hire_folds=np.concatenate(folds, axis=1) if folds else None,
    )


def _regrets(outcome: TrialOutcome) -> Floats:
    """`[draw, agent]`: how much less it sells in a period than the best agent."""
    return np.asarray(outcome.qualities.max(axis=1, keepdims=True) - outcome.qualities)
