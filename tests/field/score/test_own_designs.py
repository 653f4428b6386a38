"""A user's design is never taken for ours, whatever it is called."""

import numpy as np
import pandas as pd
import pytest

import ictourney
from ictourney.model.designs.base import built_in_designs

ROSTER = pd.DataFrame({"id": [f"c{unit}" for unit in range(240)], "town": ["east", "west"] * 120})


class WholeTowns(ictourney.Design):
    def assign(self, trial, rng):
        return trial.groups

    def score(self, trial, outcomes):
        return outcomes.agent_means


class Dealing(WholeTowns):
    def assign(self, trial, rng):
        return rng.permutation(trial.units) % trial.agents


def card_of(private, assignment):
    sales = np.where(private.agent == "A", 9, 1) + np.arange(len(private)) % 3
    return ictourney.score(private[["unit"]].assign(y=sales), outcome="y", assignment=assignment)


@pytest.mark.parametrize("name", built_in_designs())
@pytest.mark.parametrize("base", [WholeTowns, Dealing])
@pytest.mark.parametrize("called_by", ["class", "name"])
def test_a_design_that_is_called_as_ours_gets_no_clear_lead(tmp_path, name, base, called_by):
    if called_by == "class":
        design = type(built_in_designs()[name].__name__, (base,), {})
    else:
        design = type("Mine", (base,), {"name": name})
    made = ictourney.assign(ROSTER, "A,B", design, group="town", random_seed=0)
    made.save(tmp_path)
    for assignment in (made, tmp_path):
        card = card_of(made.private, assignment)
        assert not card.decisive and "is your own" in card.reasons[0] and card.scored["design"] == name


def test_one_of_ours_under_the_name_of_another_is_not_taken_for_that():
    design = built_in_designs()["single-test-set"]()
    design.name = "unit-split"
    made = ictourney.assign(ROSTER, "A,B", design, group="town")
    assert not card_of(made.private, made).decisive


def test_ours_is_known_when_it_is_given_as_an_object():
    made = ictourney.assign(ROSTER, "A,B", built_in_designs()["two-group"](), group="town", random_seed=0)
    assert list(made.private) == ["unit", "group", "agent", "design", "random_seed"]
    assert card_of(made.private, made).decisive


@pytest.mark.parametrize(("name", "words"), [("cluster", "is your own"), ("unit-split", "one town with")])
def test_a_file_that_does_not_mark_its_design_as_the_user_s_is_judged_by_what_it_holds(tmp_path, name, words):
    agents = ROSTER.town.map({"east": "A", "west": "B"})
    private = pd.DataFrame({"unit": ROSTER.id, "group": ROSTER.town, "agent": agents, "design": name})
    private.assign(random_seed=1).to_csv(tmp_path / "private-assignment.csv", index=False)
    card = card_of(private, tmp_path)
    assert not card.decisive and words in card.reasons[0] and card.scores.units.tolist() == [120, 120]
