"""The options of `score`, in Python and on the command line."""

import inspect
import pydoc
import typing

import numpy as np
import pandas as pd
import pytest

import ictourney

ROSTER = pd.DataFrame({"id": [f"c{unit}" for unit in range(240)], "town": list("abcdef") * 40})
SALES = pd.DataFrame({"vendor": ["A", "B"] * 20, "sales": np.arange(40) % 7})
PARAMETERS = inspect.signature(ictourney.score).parameters


def test_the_first_six_arguments_may_be_given_by_position():
    positional = [name for name, one in PARAMETERS.items() if one.kind is one.POSITIONAL_OR_KEYWORD]
    assert positional == ["data", "agent", "outcome", "group", "block", "gamma"]


def test_every_keyword_is_a_flag(cli):
    words = cli("score", "--help").words.split()
    assert {"--" + name.replace("_", "-") for name in PARAMETERS if name != "data"} <= set(words)


def test_help_shows_each_keyword_with_its_plain_type():
    shown = pydoc.render_doc(ictourney.score, renderer=pydoc.plaintext)
    assert "looks: int | None = None" in shown and "Annotated" not in shown
    assert typing.get_type_hints(ictourney.score)["return"] is ictourney.Scorecard


def test_a_misspelled_keyword_is_named_with_the_likely_one():
    with pytest.raises(ictourney.InputError, match=r"hold_out is not an option.*holdout"):
        ictourney.score(SALES, "vendor", "sales", hold_out="B")


def trial(agents="A,B", design="two-group", **options):
    """An assignment, and the keywords that score it."""
    options = options if design == "unit-split" else {"group": "town", **options}
    made = ictourney.assign(ROSTER, agents, design, random_seed=0, **options)
    sales = np.random.default_rng(0).poisson(2 + 3 * (made.private.agent == "A"))
    data = made.private[["unit"]].assign(y=sales, region=["north"] * 120 + ["south"] * 120)
    return {"data": data, "outcome": "y", "assignment": made}


class Uneven(ictourney.Design):
    def assign(self, trial, rng):
        return rng.random(trial.units) < 0.25

    def score(self, trial, outcomes):
        return outcomes.agent_means


@pytest.mark.parametrize(
    ("assigned", "given"),
    [
        ({"holdout": 0.2}, {"holdout": "holdout"}),
        ({"holdout": 0.2}, {"shares": {"A": 0.4, "B": 0.4}}),
        ({"design": "single-test-set"}, {"shares": {"A": 1, "B": 1}}),
        ({"design": Uneven}, {"shares": {"A": 3, "B": 1}}),
    ],
)
def test_an_option_that_agrees_with_the_assignment_changes_nothing(assigned, given):
    keywords = trial(**assigned)
    assert ictourney.score(**keywords, **given).to_dict() == ictourney.score(**keywords).to_dict()


@pytest.mark.parametrize(
    ("assigned", "given", "words"),
    [
        ({"holdout": 0.2}, {"holdout": "B"}, 'as "holdout", and not "B". Leave --holdout out'),
        ({}, {"holdout": "holdout"}, 'nobody is held out, and no vendor is "holdout".*Leave --holdout out'),
        ({}, {"holdout": "B"}, "only one vendor.*Leave --holdout out"),
        ({}, {"shares": {"A": 3, "B": 1}}, "A: 120, B: 120.*Leave --shares out"),
        ({}, {"shares": {"A": 55, "B": 45}}, "Leave --shares out"),
        ({"design": Uneven}, {"shares": {"A": 1, "B": 1}}, "Leave --shares out"),
        ({"holdout": 0.2}, {"gamma": 0.5}, "Leave --gamma out"),
    ],
)
def test_an_option_that_contradicts_the_assignment_is_refused(assigned, given, words):
    with pytest.raises(ictourney.InputError, match=f"^the assignment: .*{words}"):
        ictourney.score(**trial(**assigned), **given)


def test_a_control_that_was_assigned_as_a_vendor_can_be_named_the_holdout():
    keywords = trial("A,B,Control")
    card = ictourney.score(**keywords, holdout="Control")
    whole = keywords["assignment"].private.assign(y=keywords["data"].y)
    by_hand = ictourney.score(whole, "agent", "y", "group", holdout="Control", weights="size")
    assert card.scores.agent.tolist() == ["A", "B"] and card.gamma == pytest.approx(by_hand.gamma)
    pd.testing.assert_frame_equal(card.means, by_hand.means)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"random_seed": 1}, "--random-seed was not used"),
        ({"fold": "sum"}, "--fold was not used"),
        ({"shares": {"A": 1, "B": 1, "C": 2}}, "--shares was not used for C"),
        ({"sheet": "May"}, "sheet was not used"),
    ],
)
def test_an_option_that_has_nothing_to_act_on_is_pointed_out(given, words):
    assert words in " ".join(ictourney.score(SALES, "vendor", "sales", **given).notes)
    assert "not used" not in " ".join(ictourney.score(SALES, "vendor", "sales").notes)


def test_groups_that_the_assignment_did_not_split_are_pointed_out():
    card = ictourney.score(**trial(design="unit-split"), group="region")
    assert "--group was not used" in " ".join(card.notes)
