"""When a real trial's lead is called clear, and how that is told."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ictourney
from ictourney.report.formatting import amount
from ictourney.stats.estimates import Figure


def trial(first, second):
    return pd.DataFrame({"agent": ["A"] * len(first) + ["B"] * len(second), "sales": np.r_[first, second]})


def card_of(first, second, **options):
    return ictourney.score(
        trial(first, second), "agent", "sales", shares={"A": len(first), "B": len(second)}, **options
    )


def assert_at_most(share, events):
    assert np.mean(events) <= share + 3 * np.sqrt(share * (1 - share) / len(events))


def words_of(card):
    return " ".join(repr(card).split())


@pytest.mark.parametrize("names", [["A", "B"], ["B", "A"]])
def test_two_towns_are_a_sample_of_two(names):
    roster = pd.DataFrame({"id": range(2000), "town": ["east", "west"] * 1000})
    sales = roster.assign(sales=np.random.default_rng(0).poisson([3, 4] * 1000))
    apart = ictourney.assign(roster, names, "single-test-set", group="town")
    by_hand = sales.assign(agent=apart.private.agent)
    cards = [
        ictourney.score(sales, outcome="sales", assignment=apart),
        ictourney.score(by_hand, "agent", "sales"),
        ictourney.score(by_hand, "agent", "sales", cluster="town"),
    ]
    for card in cards:
        assert not card.decisive and "Towns may differ" in card.reasons[0] and "better bet" in repr(card)
    assert not ictourney.score(
        sales, outcome="sales", assignment=ictourney.assign(roster, names, group="town")
    ).reasons


@pytest.mark.parametrize("better", [0, 1])
def test_skewed_sales_do_not_withhold_a_real_lead(better):
    rng = np.random.default_rng(0)
    factors = np.where(np.arange(2) == better, 2.2, 1)[:, None]
    cards = [card_of(*factors * rng.lognormal(0, 1.3, (2, 300))) for _ in range(150)]
    assert np.mean([card.decisive and card.winner == "AB"[better] for card in cards]) > 0.9


SALES = {
    "lognormal": lambda rng, size: rng.lognormal(0, 1.3, size),
    "heavy tail": lambda rng, size: rng.pareto(1.5, size),
    "rare": lambda rng, size: (rng.random(size) < 0.02) * rng.lognormal(0, 1, size),
    "few buyers": lambda rng, size: (rng.random(size) < 0.1) * rng.lognormal(0, 1, size),
}


@pytest.mark.parametrize("kind", SALES)
@pytest.mark.parametrize(
    "sizes",
    [(50, 1500), *(pytest.param(sizes, marks=pytest.mark.slow) for sizes in [(300, 300), (900, 100)])],
)
def test_equal_agents_seldom_get_a_verdict_whatever_their_sales(kind, sizes):
    rng = np.random.default_rng(0)
    assert_at_most(0.05, [card_of(*(SALES[kind](rng, size) for size in sizes)).decisive for _ in range(300)])


@pytest.mark.slow
def test_with_looks_scoring_every_week_seldom_names_a_false_winner():
    """Twelve weeks, with customers who keep buying."""
    rng = np.random.default_rng(0)
    unplanned, planned = [], []
    for _ in range(300):
        weeks = rng.poisson(0.3, (12, 2, 200)).cumsum(axis=0)
        cards = [card_of(*week, looks=12) for week in weeks]
        planned.append(any(card.decisive for card in cards))
        unplanned.append(any(card.margin["low"] > 0 for card in cards))
    assert np.mean(planned) <= 0.05 < 0.15 < np.mean(unplanned)


def test_chance_ahead_is_the_one_sided_confidence_and_looks_raise_the_bar():
    rng = np.random.default_rng(0)
    for lead in np.linspace(0, 0.8, 15):
        first, second = rng.normal(5 + lead, 1, 40), rng.normal(5, 1.5, 50)
        p = stats.ttest_ind(first, second, equal_var=False).pvalue
        once, often = card_of(first, second), card_of(first, second, looks=10)
        assert [once.chance_ahead, often.chance_ahead] == pytest.approx([1 - p / 2] * 2)
        assert (once.decisive, often.decisive) == (p < 0.05, p < 0.005)
        assert often.margin == once.margin and (often.lead["low"] > 0) == often.decisive
        assert ("--looks" in words_of(once), "--looks" in words_of(often)) == (not once.decisive, False)
        assert "probab" not in words_of(once)


def test_a_cap_is_an_amount_or_a_percentile_of_all_buyers():
    frame = pd.DataFrame({"agent": ["A", "B", "none"] * 40, "sales": np.r_[np.zeros(20), np.arange(1, 101)]})
    for cap, most in ((50, 50), ("50", 50), ("90%", np.percentile(np.arange(1, 101), 90))):
        card = ictourney.score(frame, "agent", "sales", holdout="none", cap=cap)
        assert list(card.means["mean"]) == pytest.approx(
            list(frame.sales.clip(upper=most).groupby(frame.agent).mean())
        )
        assert f"capped at {most:g}" in words_of(card)


def with_holdout(lifts, units):
    arms = np.resize(["A", "B", "holdout"], units)
    rates = 24 + sum(lift * np.where(arms == agent, 1, 0.5) for agent, lift in zip("AB", lifts, strict=True))
    frame = pd.DataFrame({"agent": arms, "spend": np.random.default_rng(0).normal(rates, 5)})
    return ictourney.score(frame, "agent", "spend", holdout="holdout", base_rate=24), frame


def test_an_unknown_gamma_is_said_in_a_sentence_and_the_plain_means_lead():
    card, frame = with_holdout((0.4, 0.1), 600)
    words = words_of(card)
    assert "cannot pin down the spillover" in words and "Corrected" not in words
    assert card.gamma["high"] > 0.9 and card.lead["high"] - card.lead["low"] < 2.5 < card.margin["high"]
    means = frame.groupby("agent").spend.mean()
    assert card.lead["value"] == pytest.approx(abs(means["A"] - means["B"]))


def test_a_holdout_that_buys_as_much_does_not_hide_a_clear_lead():
    frame = pd.DataFrame(
        {"agent": ["A", "B", "holdout"] * 200, "y": np.random.default_rng(0).normal([9, 7, 9] * 200)}
    )
    card = ictourney.score(frame, "agent", "y", holdout="holdout", base_rate=0)
    assert card.decisive and "cannot pin down" in words_of(card)


def test_a_corrected_figure_is_labelled_and_comes_second():
    words = words_of(with_holdout((12, 6), 3000)[0])
    assert words.startswith("Winner: A. A is ahead of B by") and "in spend for each customer" in words
    order = [
        words.index(part)
        for part in ("plain means", "Buyers", "Lift over", "Corrected: the means less a base")
    ]
    assert order == sorted(order)


def test_the_page_names_the_design_the_file_and_the_filters_but_no_customer(cli, tmp_path):
    roster = pd.DataFrame({"email": [f"c{unit}@example.com" for unit in range(40)]})
    made = ictourney.assign(roster, "A,B", "unit-split")
    made.save("assignment")
    roster.assign(**{"<i>$a$": range(40), "Status": "<b>paid"}).to_csv("orders.csv", index=False)
    flags = [
        "--where",
        "Status=<b>paid",
        "--where",
        "email!=c7@example.com",
        "--missing",
        "zero",
        "--out",
        "page",
    ]
    assert cli("score", "orders.csv", "--assignment", "assignment", "--outcome", "<i>$a$", *flags).status == 0
    page = (tmp_path / "page/report.html").read_text("utf-8")
    parts = [
        "is ahead of",
        "<img",
        "Status=&lt;b&gt;paid",
        "orders.csv",
        "unit-split",
        "40 rows read",
        "Caveats",
        "Checks that",
    ]
    assert [page.index(part) for part in parts] == sorted(page.index(part) for part in parts)
    written = "".join(path.read_text("latin-1") for path in (tmp_path / "page").iterdir())
    assert "example.com" not in written and str(made.random_seed) not in written and "<i>" not in page
    assert list(pd.read_csv(tmp_path / "page/means.csv").agent) == ["A", "B"]


@pytest.mark.parametrize(
    ("figure", "shown"),
    [
        ((6, 0.3, 11.7), "6.0 (0.3 to 11.7)"),
        ((-6, -12, -0.04), "-6.00 (-12.00 to -0.04)"),
        ((6, -0.3, 12), "6 (0 to 12)"),
    ],
)
def test_a_clear_lead_s_interval_is_not_rounded_to_reach_0(figure, shown):
    assert amount(Figure(*figure)) == shown
