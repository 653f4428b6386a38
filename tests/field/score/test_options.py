"""The options of `score`, in Python and on the command line."""

import inspect
import pydoc
import typing

import numpy as np
import pandas as pd
import pytest

import ictourney

ROSTER = pd.DataFrame({"id": [f"c{unit}" for unit in range(240)], "town": ["east", "west"] * 120})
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
