"""`check FILE` has a league's limits, and agrees with `check FOLDER`."""

import json

import pytest

STRATEGY = """import numpy as np
import ictourney

class Mine(ictourney.Strategy):
    needs_network = True

    def choose(self, view):
        {choose}
"""
OBSERVE = """
    def observe(self, feedback):
        {observe}
"""
FIRST = "return view.pool[:1]"


def strategy(choose=FIRST, observe=None):
    return STRATEGY.format(choose=choose) + (OBSERVE.format(observe=observe) if observe else "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "test", "words"),
    [
        (strategy("print('hello'); return list(set(view.pool))[:1]"), None, ""),
        (strategy("while True: pass"), "answers in time", "line 8: It took more than 2 s in choose"),
        (
            strategy(observe="while True: pass"),
            "answers in time",
            "line 11: It took more than 2 s in observe",
        ),
        (strategy("return [input()]"), "answers in time", "line 8: It waits for someone to type"),
        (strategy(observe="assert feedback.contest < 15"), "observe works", "in observe after contest 15"),
        (strategy("return view.pool[:1] if len(view.graph) < 300 else None"), "valid actions", "line 8"),
        (strategy("return [np.random.default_rng().choice(view.pool)]"), "repeatable", "view.rng"),
        (
            strategy(
                "return [view.pool[getattr(self, 'n', 0)]]", "self.n = np.random.default_rng().integers(2)"
            ),
            "repeatable",
            "view.rng",
        ),
    ],
    ids=["set", "slow", "slow-observe", "input", "observe", "large", "unseeded", "unseeded-learner"],
)
def test_a_file_and_its_folder_agree(cli, write, code, test, words):
    write("class/mine.py", code)
    alone, in_folder = (cli("check", it, "--time-limit", 2, "--json") for it in ("class/mine.py", "class"))
    assert alone.status == in_folder.status == (2 if test else 0)
    assert json.loads(alone.out)["passed"] == json.loads(in_folder.out)["passed"]
    if test:
        assert f'failed the test "{test}' in alone.err and words in alone.err
    else:
        assert "in your own Python" in alone.json["checks"][-1]["detail"] and "hello" in alone.err
