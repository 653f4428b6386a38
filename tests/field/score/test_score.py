import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, ROOT, assert_covers_95, error_of
from matplotlib.text import Text
from scipy import stats

import ictourney

SPILLOVER = REFERENCE / "spillover.toml"
ROSTER = pd.DataFrame(
    {
        "id": [f"{unit:04}" for unit in range(900)],
        "town": ["east"] * 500 + ["west"] * 400,
        "age": ["old", "young"] * 450,
    }
)
RATES = {"A": {"east": 3.0, "west": 1.0}, "B": {"east": 0.5, "west": 2.5}}


def purchases(private, gamma, base, rng):
    """The model's own formula, unit by unit."""
    rates = base + sum(
        private.group.map(RATES[agent]) * np.where(private.agent == agent, 1, gamma) for agent in RATES
    )
    return private.assign(sales=rng.poisson(rates))


@pytest.mark.slow
@pytest.mark.parametrize("holdout", [0, 0.2])
def test_from_assignment_to_score_the_intervals_cover(holdout):
    rng, covered = np.random.default_rng(0), []
    truth = [2 * (500 * rates["east"] + 400 * rates["west"]) / 900 for rates in RATES.values()]
    for seed in range(120):
        private = ictourney.assign(
            ROSTER, ["A", "B"], group="town", holdout=holdout, random_seed=seed
        ).private
        known = {"holdout": "holdout"} if holdout else {"gamma": 0.4}
        card = ictourney.score(
            purchases(private, 0.4, 0.5, rng), "agent", "sales", "group", base_rate=0.5, **known
        ).to_dict()
        rows, truths = [*card["scores"], card["margin"], card["gamma"]], [*truth, truth[0] - truth[1], 0.4]
        covered.append(
            [row["low"] <= value <= row["high"] for row, value in zip(rows, truths, strict=True) if row]
        )
    assert len(covered[0]) == 3 + bool(holdout)
    for column in np.transpose(covered):
        assert_covers_95(column)


def test_plain_scores_are_students_and_welchs_intervals():
    first, second = [3, 5, 9, 4, 8], [1, 2, 2, 6, 1]
    card = ictourney.score(pd.DataFrame({"arm": [1] * 5 + [2] * 5, "y": first + second}), "arm", "y")
    assert card.scores.loc[0, ["low", "high"]].tolist() == pytest.approx(
        stats.ttest_1samp(first, 0).confidence_interval()
    )
    welch = stats.ttest_ind(first, second, equal_var=False).confidence_interval()
    assert [card.margin["low"], card.margin["high"]] == pytest.approx(welch)
    assert (card.winner, card.decisive) == ("1", welch.low > 0)


def test_blocks_transforms_and_gamma():
    means = {("A", 1): 100, ("B", 1): 81, ("A", 2): 1, ("B", 2): 9, ("A", 3): 4, ("B", 3): 9}
    data = pd.DataFrame(
        [(*cell, mean + noise) for cell, mean in means.items() for noise in (-0.1, 0, 0.1)],
        columns=["agent", "part", "y"],
    )

    def decide(**options):
        card = ictourney.score(data, "agent", "y", **options)
        return card.winner, pytest.approx(card.margin["value"]), card.decisive

    assert decide(block="part") == ("A", 6, True)
    assert decide(block="part", transform="sqrt") == ("B", 2, True)
    assert decide(block="part", combine="majority") == ("B", 1, True)
    assert [decide(group="part", gamma=gamma) for gamma in (None, 0.5, 1)] == [
        ("A", 6, True),
        ("A", 12, True),
        ("A", 6, True),
    ]
    assert ictourney.score(data, "agent", "y", "part", gamma=1).scores.estimate.isna().all()
    assert "assume gamma = 0" in " ".join(ictourney.score(data, "agent", "y", "part", base_rate=0).notes)


@pytest.mark.parametrize("repeats", [1, 200])
def test_missing_outcomes_are_counted_and_never_zero(cli, write, repeats):
    write("o.csv", "Trial of May\nAgent,Spend\n" + "A,4\nA,\nA,NA\nA,6\nB,1\nB,2\n" * repeats)
    data = cli("score", "o.csv", "--agent", "agent", "--outcome", "spend", "--json").json
    assert [
        (row["estimate"], row["units"] / repeats, row["missing"] / repeats) for row in data["scores"]
    ] == [(5, 2, 2), (1.5, 2, 0)]
    assert "Missing outcomes" in " ".join(data["notes"])


@pytest.mark.parametrize("repeats", [1, 200])
@pytest.mark.parametrize(
    ("rows", "means"),
    [
        ('A,"337,300.00"\nB,"1,000"\n', [337300, 1000]),
        ("A;1.234,5\nB;2.000\n", [1234.5, 2000]),
        ("A,$12\nB,$3\n", [12, 3]),
        ("A,TRUE\nB,FALSE\n", [1, 0]),
    ],
)
def test_typed_outcomes(write, rows, means, repeats):
    path = write("o.csv", f"agent{rows[1]}y\n" + rows * repeats)
    assert ictourney.score(path, "agent", "y").scores.estimate.tolist() == means


def test_rows_of_one_unit_are_folded():
    data = pd.DataFrame(
        {"store": [1, 1, 2, 2, 3, 3, 4, 4], "agent": list("AAAABBBB"), "y": [1, 3, 5, 7, 1, 1, 3, 3]}
    )
    assert ictourney.score(data, "agent", "y", unit="store").scores[
        ["units", "estimate"]
    ].to_numpy().tolist() == [[2, 4], [2, 2]]
    assert ictourney.score(data, "agent", "y", unit="store", fold="sum").scores.estimate.tolist() == [8, 4]


def test_labels_that_differ_by_a_slip_get_a_warning():
    data = pd.DataFrame({"id": range(6), "label": ["Acme", "ACME.", "Bolt"] * 2, "y": 1})
    for notes in (
        ictourney.score(data, "label", "y").notes,
        ictourney.assign(data, ["A", "B"], group="label").notes,
    ):
        assert any("'Acme' and 'ACME.' look alike" in note for note in notes)


def test_ties_single_units_and_unequal_cells_are_pointed_out():
    card = ictourney.score(pd.DataFrame({"agent": ["A"] + ["B"] * 9, "y": 1.0}), "agent", "y")
    assert card.scores.low.isna().tolist() == [True, False] and not card.decisive
    assert all(
        words in " ".join(repr(card).split())
        for words in ("tied", "far from equal", "single customer", "No clear winner", "cannot tell")
    )


@pytest.mark.parametrize(
    ("rows", "flags", "fragments"),
    [
        ("1,A,e,1\n1,B,e,2\n", ["--unit", "id"], ["line 3", '"1" is under two vendors']),
        ("1,A,e,1\n2,B,w,2\n", ["--group", "town"], ["cell is empty", 'group "e"']),
        ("1,A,e,1\n2,B,w,\n", [], ['"B" has no outcome']),
        ("1,A,e,1\n2,NA,e,2\n", [], ["only 1 vendor", "line 3", "--keep-na"]),
        ("1,A,e,1\n2,,e,2\n", [], ["only 1 vendor", "no vendor left out", "line 3"]),
        ("1,A,e,1\n2,B,e,2\n3,A,w,1\n4,B,,2\n", ["--group", "town"], ["no group left out", "line 5"]),
        ("1,A,e,1\n2,A,e,2\n", [], ["only 1 vendor"]),
        ("1,A,e,1\n", ["--group", "city"], ['"city"', "id, agent, town, y"]),
        ('1,A,e,"1,234"\n2,B,e,2\n', [], ["line 2", "decimal"]),
        ("1,A,e,1\n2,B,e,lots\n", [], ["line 3", "not a number"]),
        ("1,A,e,1\n2,B,e,2\n", ["--holdout", "none"], ["holdout label"]),
    ],
)
def test_scoring_mistakes(cli, write, rows, flags, fragments):
    write("o.csv", "id,agent,town,y\n" + rows)
    cli("score", "o.csv", "--agent", "agent", "--outcome", "y", *flags).assert_refused("o.csv", *fragments)


def test_an_assignment_of_format_1_is_scored_whole():
    card = ictourney.score(
        ROOT / "tests/formats/assignment-1.csv", "agent", "unit", "group", unit="unit", holdout="holdout"
    )
    assert card.scores.units.tolist() == [4, 4]


def test_a_holdout_recovers_performance_in_a_tournament():
    result = ictourney.run(
        SPILLOVER, overrides={"designs": [{"kind": "two-group", "holdout": 0.2}], "market.units": 10**7}
    )
    both = result.win_rates.merge(result.actions, on=["agent", "strategy"])
    assert (
        (both.estimate - both.performance).abs() < 4 * error_of(both, "estimate_low", "estimate_high")
    ).all()


def test_a_plot_shows_the_lead_that_the_verdict_rests_on():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"agent": ["A", "B"] * 200, "sales": rng.poisson([5.2, 5] * 200)})
    card = ictourney.score(table, "agent", "sales")
    figure = card.plot()
    (bar,) = figure.axes[0].collections
    assert bar.get_segments()[0][:, 0] == pytest.approx([card.lead["low"], card.lead["high"]])
    assert not card.decisive and card.lead["low"] < 0
    assert "The lead is not clear" in [text.get_text() for text in figure.findobj(Text)]


def test_no_warning_speaks_of_corrected_figures_where_none_is_corrected():
    private = ictourney.assign(ROSTER, ["A", "B"], group="town", holdout=0.2, random_seed=0).private
    table = private.assign(sales=np.where(private.agent == "holdout", 9, np.arange(900) % 3))
    card = ictourney.score(table, "agent", "sales", "group", holdout="holdout", base_rate=0)
    printed = " ".join(repr(card).split())
    assert "no figure is corrected" in printed
    assert "corrected figures" not in printed
