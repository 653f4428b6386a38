"""The one rule, and the words that go with it, on made-up options."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ictourney.stats.decision import Decision, Option, Ranking
from ictourney.stats.outcomes import TrialOutcome
from ictourney.stats.rule import Candidate, Yardstick, choose
from ictourney.stats.setup_means import over_setups
from ictourney.tournaments.compare.advice import advise
from ictourney.tournaments.sweep.advice import advise_over_grid, mark_chosen
from ictourney.tournaments.sweep.situations import situations_of


def outcome(hiring, gamed=0, trial=0, gap=0.4):
    """A sale of 1 is at stake, and a wrong hire loses `gap` of it. So drawing lots loses half of that."""
    wrong = hiring / gap
    tricks = {"bluff": gamed} if gamed else {}
    qualities = np.array([[1, 1 - gap]])
    return TrialOutcome(1, qualities, np.zeros(1), np.array([-trial]), np.array([[1 - wrong, wrong]]), tricks)


def option(name, hiring, gamed=0, trial=0, tenfold=None, noise=0.01, gap=0.4):
    """Its mean losses are exactly as stated, and its luck belongs to its name."""
    lucks = noise * np.random.default_rng(ord(name)).permutation([-1, 1] * 8)
    stated, later = (
        [outcome(loss + luck, gamed, trial, gap) for luck in lucks] for loss in (hiring, tenfold or hiring)
    )
    return Option(name, stated, later)


def sentences(words):
    return re.split(r"(?<=\.) (?=[A-Z])", words)


CASES = {
    "clearly ahead": (
        [option("x", 0.03), option("y", 0.1)],
        "x",
        [
            "You lose 3.0% of the sales that campaigns could add under x, and 10.0% under y. You get the "
            "best vendor 92.5% of the time under x, and 75.0% under y."
        ],
    ),
    "close, so the less gamed": (
        [option("x", 0.03, gamed=0.7), option("y", 0.032)],
        "y",
        [
            "Under x, vendors play tricks such as bluff 70.0% of the time.",
            "too close to call, so the tricks decide. Both hire the best vendor about as often.",
        ],
    ),
    "a clear gap that is negligible": (
        [option("x", 0.03, gamed=0.7, noise=0), option("y", 0.0324, noise=0)],
        "y",
        ["too small to matter"],
    ),
    "a clear gap that just matters": (
        [option("x", 0.03, gamed=0.7, noise=0), option("y", 0.0326, noise=0)],
        "x",
        [
            "Use x. Expect tricks under it, such as bluff: vendors play one 70.0% of the time.",
            "and 3.3% under y. Both hire",
            "Under y there are fewer tricks",
        ],
    ),
    "gamed within a point": (
        [option("x", 0.03, gamed=0.009), option("y", 0.032)],
        "x",
        ["That gap is too close to call.", "Even under x", "0.9% of"],
    ),
    "the rival hires better and loses in the trial": (
        [option("x", 0.01, gamed=0.7, trial=0.06), option("y", 0.04)],
        "y",
        ["under y, and 7.0% under x.", "best vendor 90.0% of the time under y, and 97.5% under x."],
    ),
    "no credit for selling more": (
        [option("x", 0.1, gamed=0.9, trial=-0.2), option("y", 0.05)],
        "y",
        ["campaigns under x sell more", "earns no credit"],
    ),
    "more data would change it": (
        [option("x", 0.03, gamed=0.7), option("y", 0.1, tenfold=0.001)],
        "x",
        ["Expect tricks", "70.0% of", "use y instead. It would lose 0.1%, and x 3.0%."],
    ),
    "more data would let the honest one catch up": (
        [option("x", 0.03, gamed=0.3), option("y", 0.1, tenfold=0.03)],
        "x",
        ["y would draw fewer tricks. The gap then is too close to call."],
    ),
    "the rival may hire better": (
        [option("x", 0.05, gamed=0.7, noise=0.04), option("y", 0.07, noise=0.04)],
        "y",
        ["so the tricks decide. You get the best vendor 82.5% of the time under y, and 87.5% under x."],
    ),
    "a third is gamed less": (
        [option("x", 0.03, gamed=0.7), option("y", 0.032, gamed=0.6), option("z", 0.1)],
        "y",
        ["play one 60.0% of the time", "bluff 70.0%", "Under z there are fewer tricks, and you lose 10.0%"],
    ),
    "the least loss is no candidate": (
        [option("x", 0.17, noise=0.1), option("y", 0.18)],
        "y",
        ["17.0% under x. But x is not shown to be worth more"],
    ),
    "alone": (
        [option("x", 0.03)],
        "x",
        ["You lose 3.0% of the sales that campaigns could add under x, and 20.0% if you draw"],
    ),
    "too small": ([option("x", 0.199, tenfold=0.05), option("y", 0.3)], None, ["ten times", "too small"]),
    "a clear saving that is negligible": ([option("x", 0.198, noise=0)], None, ["too small", "plan"]),
    "too few setups": ([option("x", 0.14, noise=0.12)], None, ["Raise decision.setups"]),
    "worse than lots": ([option("x", 0.3, gamed=0.9)], None, ["Try another design", "90.0% of"]),
    "nearly equal agents": ([option("x", 0, noise=0, gap=0.004)], None, ["next to nothing to choose"]),
}


def is_short_and_plain(words):
    return all(len(sentence.split()) <= 22 and sentence[0].isupper() for sentence in sentences(words))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("case", CASES)
def test_the_rule_and_its_reasons(order, case):
    options, choice, said = CASES[case]
    advice = advise(Decision(options[::order], contract=1), {})
    assert advice.design == choice and is_short_and_plain(advice.words)
    assert [words for words in said if words not in advice.words] == []


def test_a_short_contract_is_not_blamed_on_the_agents():
    outcomes = [replace(outcome(0.01), natural_sales=np.ones(1), trial_sales=np.ones(1))] * 4
    advice = advise(Decision([Option("x", outcomes, outcomes)], contract=0.001), {})
    assert advice.design is None and "contract is too short" in advice.words


def test_the_headline_says_what_the_design_is():
    meanings = {"x": "Each town is split. AB tests pick the winner."}
    advice = advise(Decision([option("x", 0.03)], contract=1), meanings)
    assert advice.words.startswith("Use x. Each town is split. AB tests pick the winner. You")


def test_no_trial_is_preferred_only_when_it_is_close():
    def chosen(loss_unseen):
        trial = Candidate("trial", np.zeros(4), gamed=0)
        unseen = Candidate("unseen", np.full(4, loss_unseen), gamed=0, is_trial=False)
        return choose([trial, unseen], Yardstick(over_setups, negligible=1)).name

    assert [chosen(0.9), chosen(1.1)] == ["unseen", "trial"]


# Few distinct values, so that ties and near ties are common.
FIGURES = st.fixed_dictionaries(
    {
        "hiring": st.sampled_from([0.03, 0.032, 0.034, 0.04, 0.19, 0.199, 0.25]),
        "gamed": st.sampled_from([0, 0.008, 0.016, 0.4, 0.7]),
        "trial": st.sampled_from([-0.05, 0, 0, 0.002, 0.05]),
        "noise": st.sampled_from([0, 0.003, 0.03]),
    }
)


def made_up(figures):
    return Decision([option(name, **own) for name, own in zip("wxyz", figures, strict=False)], contract=1)


@pytest.mark.slow
@settings(max_examples=150)
@given(st.lists(FIGURES, min_size=1, max_size=4), st.randoms(use_true_random=False))
def test_the_advice_does_not_depend_on_the_order_of_the_options(figures, rng):
    decision = made_up(figures)
    shuffled = replace(decision, options=rng.sample(decision.options, len(figures)))
    advice = advise(decision, {})
    assert advise(shuffled, {}) == advice and is_short_and_plain(advice.words)
    if advice.design:
        row = Ranking(decision).row(advice.design)
        assert row.saves.low > 0 and row.saves.value >= 0.0025
        assert sentences(advice.headline)[1].startswith("Expect tricks") == (row.gamed.value > 0.5)


@pytest.mark.slow
@settings(max_examples=100)
@given(st.lists(st.lists(FIGURES, min_size=3, max_size=3), min_size=2, max_size=4), st.permutations(range(4)))
def test_a_sweeps_headline_never_disagrees_with_its_table(figures, values):
    decisions = [made_up(own) for own in figures]
    points = [{"k": value} for value in values[: len(figures)]]
    advice = advise_over_grid(situations_of(points, decisions))
    by_point = {point["k"]: advise(one, {}).design for point, one in zip(points, decisions, strict=True)}
    named = set(by_point.values())
    if len(named) == 1:
        assert {advice.design} == named and "flips" not in advice.words
        assert advice.words.startswith(f"Use {advice.design} at every" if advice.design else "No design")
        return

    told = {}
    for choice, first, last in re.findall(
        r"([wxy]|no design) (?:at|from) k=(\d)(?: to (\d))?", sentences(advice.headline)[0]
    ):
        stretch = range(int(first), int(last or first) + 1)
        told |= {value: choice for value in stretch if value in by_point}
    assert advice.words.startswith("The choice flips")
    assert told == {value: choice or "no design" for value, choice in by_point.items()}
    worst = {name: max(Ranking(one).row(name).behind.value for one in decisions) for name in named - {None}}
    assert worst[advice.design] == min(worst.values()) and f"use {advice.design}" in advice.words


@pytest.mark.slow
@given(st.lists(st.lists(FIGURES, min_size=2, max_size=2), min_size=2, max_size=3))
def test_a_sweep_over_a_designs_key_is_one_choice_among_all_its_variants(figures):
    decisions = [made_up(own) for own in figures]
    points = [{"designs.k": value} for value in range(len(figures))]
    situations = situations_of(points, decisions)
    advice = advise_over_grid(situations)
    rows = [point | row.columns() for point, one in zip(points, decisions, strict=True) for row in one.rows()]
    mark_chosen(rows, situations)
    chosen = [row for row in rows if row["chosen"]]
    assert {row["design"] for row in chosen} == {advice.design} - {None}
    if len(chosen) == 1:
        assert advice.words.startswith(f"Use {advice.design} with designs.k={chosen[0]['designs.k']}")
