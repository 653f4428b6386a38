"""The formulas of the manual, on numbers that can be followed by hand."""

import json

import numpy as np
import pytest

from ictourney.stats import outcomes
from ictourney.stats.outcomes import TrialOutcome

# In the first draw the second agent is better by 4, and in the second the two are equal.
OUTCOME = TrialOutcome(
    length=2,
    qualities=np.array([[6.0, 10], [8, 8]]),
    natural_sales=np.array([12.0, 12]),
    trial_sales=np.array([9.0, 11]),
    hire_chances=np.array([[0.25, 0.75], [0.5, 0.5]]),
    tricks={"bold": 0.25, "shy": 0.125},
)


def figures(outcome):
    return [
        outcomes.trial_loss(outcome),
        outcomes.hiring_loss(outcome, contract=10),
        outcomes.sales_at_stake(outcome, contract=10),
        outcomes.chance_of_hiring_best(outcome),
        outcomes.share_gamed(outcome),
    ]


def test_each_figure_follows_its_formula():
    assert figures(OUTCOME) == pytest.approx([2 * 2, 10 * 0.5, 2 * 12 + 10 * 9, 0.875, 0.375])


def test_drawing_lots_loses_only_by_hiring():
    assert figures(outcomes.drawing_lots(OUTCOME)) == pytest.approx([0, 10 * 1, 114, 0.75, 0])


def test_an_outcome_survives_json():
    assert figures(TrialOutcome.from_json(json.loads(json.dumps(OUTCOME.to_json())))) == figures(OUTCOME)
