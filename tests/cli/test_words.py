"""What users read is in their words. The simulator's own stand only in flags and keys, or explained."""

import re

import pytest
from helpers import SMALL_FLAGS

from ictourney.cli.main import COMMANDS

PRIVATE = re.compile(
    r"\b(agents?|units?|setups?|rounds|skills?|gamed|homes?|profiles?|worlds?|at stake|random seeds?)\b",
    re.IGNORECASE,
)
# Flags with their placeholders, dotted keys, names with hyphens, and a word that follows its meaning.
RELEASED_OR_EXPLAINED = re.compile(
    r"--[\w-]+|\b\w+(?:[.-]\w+)+|\((?:option: )?\w+\)|\w+ = |call a vendor an agent"
)


def private_words(text):
    return PRIVATE.findall(RELEASED_OR_EXPLAINED.sub(" ", text))


def test_the_check_knows_a_flag_from_a_word():
    assert private_words("Over 8 setups each agent --rounds 5 decision.setups (units)") == ["setups", "agent"]


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_the_help_is_in_plain_words(cli, command):
    words = re.sub(r"- ", "-", cli(*command, "--help").words)  # a line may break at a hyphen
    assert private_words(words) == []


@pytest.mark.parametrize(
    "job",
    [
        ["compare", *SMALL_FLAGS],
        ["audit", "paper-3g", "--rounds", 200],
        ["run", "paper-3g", "--rounds", 200],
        ["league", "paper-3g", "--rounds", 200],
        ["plan", "paper-3g", "--rounds", 200],
        ["sweep", "paper-3g", "--rounds", 200, "--vary", "market.gamma=0.2,0.8"],
    ],
    ids=lambda job: job[0],
)
@pytest.mark.decision_setups(2, 2)
def test_the_terminal_is_in_plain_words_and_explains_natural_where_it_first_stands(cli, job):
    finished = cli(*job)
    assert private_words(f"{finished.words} {finished.err}") == []
    first = finished.words.find("natural")
    assert first < 0 or "honest" in finished.words[first : first + 30]
