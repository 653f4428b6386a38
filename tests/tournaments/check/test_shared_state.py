"""`check` finds what a plug-in keeps where its other seats and matches can see it."""

import pytest

from ictourney.tournaments.check import api as contract

LEARNER = """
import functools
import ictourney
{top}
class Mine(ictourney.Strategy):
    {body}

    def choose(self, view):
        return view.pool[:1]

    def observe(self, feedback):
        {remember}
"""


@pytest.fixture
def sharing_in(write):
    def found(top="", body="pass", remember="pass", text=LEARNER):
        write("helper.py", "SEEN = []")
        file = write("mine.py", text.format(top=top, body=body, remember=remember))
        return contract._sharing(f"{file}:Mine", "strategies")

    return found


@pytest.mark.parametrize(
    ("parts", "named"),
    [
        ({"body": "history = []", "remember": "self.history.append(1)"}, "Mine.history"),
        ({"body": "count = 0", "remember": "Mine.count += 1"}, "Mine.count"),
        ({"remember": "Mine.last = feedback.score"}, "Mine.last"),
        ({"top": "SEEN = {}", "remember": "SEEN[len(SEEN)] = 1"}, "SEEN at the top of mine.py"),
        ({"remember": "import helper; helper.SEEN.append(1)"}, "SEEN at the top of helper.py"),
        (
            {"body": "def __init__(self, seen=[]): self.seen = seen", "remember": "self.seen.append(1)"},
            "the default of seen in Mine.__init__",
        ),
    ],
)
def test_a_learner_that_shares_what_it_remembers_fails_with_the_cure(sharing_in, parts, named):
    finding = sharing_in(**parts)
    assert not finding.passed
    assert f"It changes {named}, which" in finding.detail
    assert "__init__, as in self.history = []" in finding.detail


@pytest.mark.parametrize(
    "parts",
    [
        {"body": "def __init__(self): self.history = []", "remember": "self.history.append(1)"},
        {"body": "count = 0", "remember": "self.count += 1"},
        {
            "top": "AIMS = [1, 2]\ntwice = functools.cache(lambda x: 2 * x)",
            "remember": "twice(feedback.score)",
        },
    ],
)
def test_state_in_the_object_constants_and_caches_are_fine(sharing_in, parts):
    assert sharing_in(**parts) is None


def test_a_strategy_that_does_not_learn_is_only_told(sharing_in):
    text = LEARNER.replace("observe(self, feedback)", "unused(self)").replace(
        "return view", "self.known[view.pool] = 1; return view"
    )
    finding = sharing_in(body="known = {}", text=text)
    assert finding.passed
    assert "Mine.known" in finding.detail


@pytest.mark.slow
def test_the_command_fails_for_it(cli, write):
    write("mine.py", LEARNER.format(top="", body="history = []", remember="self.history.append(1)"))
    finished = cli("check", "mine.py")
    assert finished.status == 2
    assert "Mine.history" in finished.err
