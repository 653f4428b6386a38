"""The appraisal's formulas and words, on outcomes that are small enough to work out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ictourney.report.money import about, with_margin
from ictourney.stats.estimates import Figure
from ictourney.stats.outcomes import TrialOutcome
from ictourney.tournaments.appraise.advice import Answer
from ictourney.tournaments.appraise.thirds import Guess, third_rows
from ictourney.tournaments.appraise.worth import Appraisal, PlayedTrial, Terms

ALIKE = [1.0] * 4


def outcome(scale=1.0, right=0.9, sales=12.0, gamed=0.0):
    """In one draw a sells 20 and b 10, and in the other it is the reverse."""
    return TrialOutcome(
        length=2,
        qualities=scale * np.array([[20.0, 10], [10, 20]]),
        natural_sales=scale * np.array([15.0, 15]),
        trial_sales=scale * np.array([sales, sales]),
        hire_chances=np.array([[right, 1 - right], [1 - right, right]]),
        tricks={"free-riding": gamed} if gamed else {},
    )


def trial(design="two-group", length=2, scales=ALIKE, **settings):
    return PlayedTrial(design, length, [outcome(scale, **settings) for scale in scales])


def appraisal(*trials, fees=(30, 50), trial_cost=7):
    terms = Terms(["a", "b"], 10, np.array(fees), np.array([100, 0]), trial_cost, length=2, contract=98)
    return Appraisal(terms, trials)


def advice_of(made, guesses=None):
    return Answer(made, third_rows(made, guesses or {}), "week").advice({})


def test_each_option_is_worth_what_the_formulas_say():
    rows = appraisal(trial(), trial(length=10, sales=30)).rows
    alone = 150 - 30
    after = 190 - 40
    assert {name: row.net.value for name, row in rows.items()} == pytest.approx(
        {
            "two-group:2": 2 * (120 - 80) + 98 * after - 107,
            "two-group:10": 10 * alone + 90 * after - 107,  # it earns 220 a week, of which 120 count
            "hire:a": 100 * alone - 100,
            "hire:b": 100 * (150 - 50),
            "nobody": 0,
        }
    )
    assert [row.uncounted.value for row in rows.values()] == pytest.approx([0, 1000, 0, 0, 0])
    assert [row.fees.value for row in rows.values()] == pytest.approx([4187, 4507, 3100, 5000, 0])
    assert [row.hires_best.value for row in rows.values()][:4] == pytest.approx([0.9, 0.9, 0.5, 0.5])
    assert rows["hire:a"].behind.value == rows["two-group:2"].gain.value == pytest.approx(14673 - 11900)


@pytest.mark.parametrize(("right", "worst"), [(0.8, 100), (0.96, 200)])
def test_the_real_range_holds_a_wrong_hire_only_if_that_is_likely_enough(right, worst):
    rows = appraisal(trial(right=right, scales=[1] * 4)).rows
    ranges = {name: (row.net_p05, row.net_p95) for name, row in rows.items()}
    fixed = 2 * (120 - 80) - 107
    assert ranges["two-group:2"][0] == pytest.approx(fixed + 98 * (worst - 50))
    assert ranges["two-group:2"][1] == pytest.approx(fixed + 98 * (200 - 30))
    assert ranges["hire:a"] == pytest.approx((100 * (100 - 30) - 100, 100 * (200 - 30) - 100))
    assert ranges["nobody"] == (0, 0)


def test_agents_of_one_kind_are_told_apart_by_their_fees_and_not_by_luck():
    lucky = replace(outcome(), qualities=np.array([[10.0, 30], [10, 20]]))
    made = appraisal(PlayedTrial("two-group", 2, [lucky] * 4), trial_cost=10**6)
    assert made.choice == "hire:b"
    pooled = replace(made, kinds=[0, 0])
    assert pooled.choice == "hire:a" and pooled.rows["hire:a"].net.value == 100 * (175 - 30) - 100


def test_the_means_pick_the_branch_and_not_each_setup():
    # A period of the trial earns 90 in one setup and 770 in the other, against 120 and 720 with a alone.
    row = appraisal(trial(scales=[1, 5], sales=17)).rows["two-group:2"]
    assert row.uncounted.value == pytest.approx(2 * (430 - 420))


@pytest.mark.parametrize(
    ("made", "choice", "headline"),
    [
        (
            appraisal(trial(length=1, right=0.6), trial(), trial(length=30)),
            "two-group:2",
            "Run a two-group trial for 2 weeks, and hire the winner for the remaining 98 weeks. Over the "
            "100 weeks that is worth about 14,673, which is 2,773 more than hiring vendor a without a trial.",
        ),
        (
            appraisal(trial(), trial_cost=5000),
            "hire:a",
            "Hire vendor a without a trial. Over the 100 weeks that is worth about 11,900, which is 2,220 "
            "more than with the best trial.",
        ),
        (
            appraisal(trial(), trial_cost=2770),  # the trial is ahead by 10, of 19,900 at stake
            "hire:a",
            "Hire vendor a without a trial. Over the 100 weeks that is worth about 11,900, and no trial "
            "that was tried adds enough to matter.",
        ),
        (
            appraisal(trial(), fees=(200, 300)),
            "nobody",
            "Hire nobody, and run no trial. Over the 100 weeks the best other option, hiring vendor a "
            "without a trial, loses about 5,100.",
        ),
    ],
)
def test_the_answer_is_two_plain_sentences(made, choice, headline):
    assert advice_of(made)[:2] == (choice, headline)


def test_an_answer_that_rests_on_too_few_setups_does_not_sound_sure():
    unsure = advice_of(appraisal(trial(scales=[0.7, 0.9, 1.1, 1.3]), trial_cost=2500))
    assert unsure.headline.startswith("This run shows no trial") and "simulate 16 markets" in unsure.details
    noisy = trial(scales=[0.2, 0.3, 3, 4])
    assert advice_of(appraisal(noisy)).headline.startswith("It is too close to call against hiring nobody")
    assert advice_of(appraisal(noisy, fees=(300, 300))).headline.startswith("This run shows no option")
    assert advice_of(appraisal(trial(scales=[1]))).design is None


def test_a_gain_that_is_only_just_clear_is_given_as_a_span():
    headline = advice_of(appraisal(trial(scales=4 * [0.8, 0.9, 1.1, 1.2]), trial_cost=2330)).headline
    # The gain is 3,860 times the scale, less 3,410. That is 450, with a margin of 2.13 times 158.
    # The allowance for a long tail adds 95 to its upper end.
    assert "which is 100 to 900 more than hiring vendor a" in headline


def test_of_two_close_trials_the_less_gamed_is_advised_and_a_gamed_one_is_called_so():
    gamed = trial("single-test-set", right=0.901, gamed=0.8)
    advice = advice_of(appraisal(gamed, trial()))
    assert advice.design == "two-group:2" and "more tricks there" in advice.details
    assert "expect tricks: 80.0% of the time" in advice_of(appraisal(gamed)).headline


@pytest.mark.parametrize(
    ("other", "edge", "lengths"), [(30, "shortest", "1,2,30"), (1, "longest", "1,2,4"), (2, "only", "1,2,4")]
)
def test_a_best_length_at_the_edge_is_pointed_out(other, edge, lengths):
    advice = advice_of(appraisal(trial(), trial("other", length=other, right=0.5)))
    assert f"(the {edge} length tried)" in advice.headline and f"--lengths {lengths}." in advice.details


def test_it_says_when_keeping_all_or_walking_away_may_be_better():
    plain = advice_of(appraisal(trial())).details
    assert "keeping them all" not in plain and "walk away" not in plain
    assert "keeping them all" in advice_of(appraisal(trial(sales=30))).details
    assert "walk away" in advice_of(appraisal(trial(scales=[0.1, 1, 1, 1]))).details


def test_only_the_guess_that_changes_the_advice_is_named():
    rng = np.random.default_rng(0)
    lift, spillover = rng.uniform(0, 3, 90), rng.uniform(0, 1, 90)
    made = appraisal(trial(scales=lift), trial_cost=3000)
    guesses = {"market.rate": Guess(0, 3, lift), "market.gamma": Guess(0, 1, spillover)}
    rows = third_rows(made, guesses)
    assert [(row.key, row.start, row.end, row.option) for row in rows if row.changes_advice] == [
        ("market.rate", 0, 1, "hire:a")
    ]
    assert rows[0].net.value == pytest.approx(100 * (150 * lift[lift < 1].mean() - 30) - 100)
    advice = advice_of(made, guesses)
    assert advice.headline.endswith("though the best choice depends on the lift in purchases.")
    assert (
        "If the lift in purchases is 0 to 1, then hiring vendor a without a trial is better" in advice.details
    )
    assert "None of your ranges" in advice_of(made, {"market.gamma": guesses["market.gamma"]}).details


@pytest.mark.parametrize(("in_the_first", "rows"), [(7, 0), (8, 3)])
def test_a_third_needs_eight_draws(in_the_first, rows):
    drawn = np.repeat([0.1, 0.5, 0.9], [in_the_first, 8, 8])
    assert len(third_rows(appraisal(trial(scales=drawn)), {"market.rate": Guess(0, 1, drawn)})) == rows


@pytest.mark.parametrize(
    ("value", "margin", "in_a_sentence", "in_a_table"),
    [
        (41_234, 1400, "41,200", "41,200 ±1,400"),
        (-6_480, 3100, "6,000", "-6,000 ±3,000"),
        (430, 2500, "400", "0 ±2,000"),
        (0.4321, 0.034, "0.43", "0.43 ±0.03"),
        (12.5, 0, "12.5", "12.5"),
        (0, 0, "0", "0"),
    ],
)
def test_money_is_rounded_to_what_its_interval_supports(value, margin, in_a_sentence, in_a_table):
    figure = Figure(value, value - margin, value + margin)
    assert (about(figure), with_margin(figure)) == (in_a_sentence, in_a_table)


def test_a_lopsided_interval_never_seems_to_hold_0():
    assert with_margin(Figure(4200, 640, 9100), signed=True) == "+4,000 (600 to 9,000)"


@given(st.floats(1e-3, 1e12), st.floats(1e-3, 10))
def test_a_rounded_sum_stays_within_its_interval(value, share):
    figure = Figure(value, value * (1 - share), value * (1 + share))
    assert figure.low <= float(about(figure).replace(",", "")) <= figure.high
