"""Every claim that a command makes agrees with the tables beside it, in small scenarios of all sorts.

The checks read the printed words, as a user would, and know nothing of how they were made.
"""

import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ictourney
from ictourney.report.blocks import Grid, Paragraph
from ictourney.report.formatting import gain, share
from ictourney.report.terminal import as_text
from ictourney.stats.estimates import Figure

NUMBER = r"[-+]?\d[\d,]*(?:\.\d+)?"
THESE = {1: "in this one market", 2: "in these two markets", 3: "in these three markets"}
CALLS_CLEAR = re.compile(r"\bUse |clearly (?:beat|pay|lead|abov)|is clear|\bwins\.")
NAMES_A_BEST = re.compile(r"[Vv]endor \w is (most often )?best|best vendor (wins )?\d|best wins \d")


@st.composite
def scenarios(draw, networks_only=False):
    """With ties, no sales, few markets, three vendors and no tricks among them."""
    vendors = draw(st.integers(2, 3))
    are_equal = draw(st.booleans())
    if networks_only or draw(st.booleans()):
        market = {"kind": "network", "network": {"nodes": 90, "degree": 4}, "worlds": 64}
        market["rate"] = draw(st.sampled_from([1, 5, 0]))
        agents = [{"budget": 2, "pool": [3, 4, 50] if are_equal else 0.1} for _ in range(vendors)]
    else:
        market = {"kind": "spillover", "units": 6 * vendors * draw(st.sampled_from([3, 30]))}
        rates = st.fixed_dictionaries({"home": st.integers(0, 4), "away": st.integers(0, 4)})
        menus = st.dictionaries(st.sampled_from("xyz"), rates, min_size=1)
        first = draw(menus)
        agents = [{"actions": first if are_equal else draw(menus)} for _ in range(vendors)]
    return {
        "market": market | {"gamma": draw(st.sampled_from([0.5, 0, 0.9]))},
        "agents": agents,
        "strategies": draw(st.sampled_from([["free-riding", "random"], [], ["conservative"]])),
        "rounds": 384,
        "setups": draw(st.sampled_from([1, 2, 4])),
        "decision": {
            "setups": draw(st.sampled_from([4, 0, 1, 2])),
            "doubt": draw(st.sampled_from([0.25, 0])),
        },
        "league": {"setups": draw(st.sampled_from([4, 1, 2, 3]))},
        "random_seed": draw(st.integers(0, 99)),
    }


def sentences_of(result):
    return " ".join(block.text for block in result.blocks() if isinstance(block, Paragraph))


def cells_of(result):
    return [
        cell for block in result.blocks() if isinstance(block, Grid) for row in block.rows for cell in row
    ]


def number(text):
    return float(text.replace(",", ""))


def assert_intervals_are_possible(result):
    """Each holds its own figure, and none passes what that figure can be."""
    shares = ("win_rate", "power", "hires_best", "gamed", "overlap", "equilibrium_power")
    for rows in result.to_dict().values():
        for row in rows if isinstance(rows, list) and rows and isinstance(rows[0], dict) else ():
            for name in (*shares, "sales", "profit", "loss"):
                low, high = (row.get(f"{name}_{end}", row.get(end)) for end in ("low", "high"))
                if row.get(name) is None or low is None:
                    continue
                assert low - 1e-9 <= row[name] <= high + 1e-9, (name, row)
                assert low >= (-1 if name == "profit" else 0) - 1e-9, (name, row)
                assert high <= 1 + 1e-9 or name == "sales", (name, row)


def assert_verdicts_are_told_truly(result, scenario):
    words = sentences_of(result)
    everything = " ".join([words, *cells_of(result)])
    qualities = result.agents.quality
    # The decision draws each vendor's skill, so there even equals differ, unless there is no doubt.
    skills_differ = result.decision.size and scenario["decision"]["doubt"] > 0
    if qualities.min() == qualities.max():
        assert skills_differ or not NAMES_A_BEST.search(everything), everything
    elif named := re.search(r"where vendor (\w) is best", words):
        assert named[1] == result.agents.agent[qualities.idxmax()]

    if result.deviations.empty:
        assert set(result.designs.verdict) == {"inconclusive"} and "no trick was tried" in words
    if (
        result.deviations.empty
        or (result.actions.groupby(["design", "setup", "agent"]).performance.nunique() == 1).all()
    ):
        assert "No trick that was tried pays" not in words or not result.deviations.profit.eq(0).all()
    assert "No trick gains anything" not in words

    for design, size in re.findall(
        rf"([\w-]+): (?:gameable|incon|no-gain)[^:]*?The best trick is [^:]*: ({NUMBER})", words
    ):
        assert number(size) == pytest.approx(
            100 * result.designs.set_index("design").max_profit[design], abs=0.051
        )
    if result.recommended and not result.decision.size:
        chosen = result.designs.set_index("design").loc[result.recommended]
        assert chosen.verdict == "no-gain-found" and chosen.power_low > 1 / len(scenario["agents"])
    if scenario["setups"] in (2, 3):
        assert not re.search(r"±\d", words), words


def assert_the_advice_is_told_truly(result):
    setups = result.to_dict()["decision_setups"]
    headline = result.headline
    if setups in THESE:
        assert THESE[setups] in headline.lower() and not CALLS_CLEAR.search(headline) and "±" not in headline
    table = result.decision.set_index("design")
    for loss, design in re.findall(
        rf"({NUMBER})% (?:of the sales that campaigns could add )?under ([\w-]+)", headline
    ):
        assert number(loss) in (round(100 * table.loss[design], 1), round(100 * table.hires_best[design], 1))
    if "about as often" in headline:
        assert np.ptp(table.hires_best[:-1]) <= 0.03
    behind = table[:-1].sort_values("behind").iloc[-1]
    if "That gap is too close to call" in headline:
        assert behind.behind_low <= 0
    if "That gap is too small to matter" in headline:
        assert behind.behind_low > 0 and behind.behind < 0.0025
    if headline.startswith("Use "):
        assert table.saves_low[result.recommended] > 0


@pytest.mark.parametrize(
    "job", [ictourney.compare, ictourney.run, pytest.param(ictourney.audit, marks=pytest.mark.slow)]
)
@settings(max_examples=25)
@given(scenario=scenarios())
def test_a_comparison(job, scenario):
    result = job(scenario)
    assert_intervals_are_possible(result)
    assert_verdicts_are_told_truly(result, scenario)
    if result.decision.size:
        assert_the_advice_is_told_truly(result)


@settings(max_examples=10)
@given(scenario=scenarios())
def test_a_sweep(scenario):
    result = ictourney.sweep(scenario, {"market.gamma": [0.1, 0.7]})
    assert_intervals_are_possible(result)
    setups = scenario["decision"]["setups"]
    if setups in THESE:
        assert THESE[setups] in result.headline.lower() and not CALLS_CLEAR.search(result.headline)
    if result.deviations.empty:
        assert "no trick was tried" in sentences_of(result)
    if not setups and result.agents.groupby("market.gamma").quality.nunique().max() == 1:
        assert result.recommended is None and not NAMES_A_BEST.search(sentences_of(result))


@settings(max_examples=25)
@given(scenario=scenarios(), contests=st.sampled_from([1, 8]))
def test_a_league(scenario, contests):
    result = ictourney.league(scenario, contests=contests)
    assert_intervals_are_possible(result)
    setups = scenario["league"]["setups"]
    for design, rows in result.standings.groupby("design"):
        (told,) = re.findall(rf"Under {design}, [^.]*", result.headline)
        leader = rows.iloc[0]
        assert leader.strategy in told and (THESE[setups] in told if setups in THESE else True)
        if setups not in THESE:
            assert ("too close to call" in told) == any(rows[rows["rank"] == 1].close_to.map(len))
        natural = rows.set_index("strategy").loc["natural"]
        for row in rows[rows["rank"] != natural["rank"]].itertuples():
            assert ("natural" in row.close_to) == (row.profit_low <= 0 <= row.profit_high)


@settings(max_examples=12)
@given(scenario=scenarios(networks_only=True), fee=st.sampled_from([0, 20, 10_000]))
def test_an_appraisal(scenario, fee):
    setups = max(scenario["decision"]["setups"], 2)
    money = {"decision.setups": setups, "decision.value": 1000, "agents.0.fee": fee}
    result = ictourney.appraise(scenario, overrides=money)
    assert_intervals_are_possible(result)
    if setups in THESE:
        assert THESE[setups] in result.headline.lower() and not CALLS_CLEAR.search(result.headline)
    if not scenario["strategies"]:
        assert "no trick was tried" in sentences_of(result)

    (table,) = [block for block in result.blocks() if isinstance(block, Grid) and "Worth" in block.header]
    worths = [row[1].split()[0] for row in table.rows]
    for worth in re.findall(rf"is worth about ({NUMBER})", result.headline):
        assert worth.rstrip(",") in worths
    if re.search(r"more than hiring", result.headline):
        advised = next(place for place, row in enumerate(table.rows) if row[0].endswith("*"))
        without = next(place for place, row in enumerate(table.rows) if row[0].startswith("hire"))
        assert number(worths[advised]) > number(worths[without])


@settings(max_examples=8)
@given(scenario=scenarios())
def test_a_plan(scenario):
    sizing = ictourney.plan(scenario, power=0.8)
    words = sentences_of(sizing)
    for row in sizing.to_dict()["designs"]:
        if row["size"] is not None:
            assert (
                row["power"] >= 0.8
                and f"= {row['size']:.12g} picks the best vendor {row['power']:.1%}" in words
            )
    assert "vendors being too close" not in words


@given(value=st.floats(-1, 1), below=st.floats(0.002, 1), above=st.floats(0.002, 1))
def test_a_figure_s_margin_never_suggests_what_its_interval_rules_out(value, below, above):
    figure = Figure(value, max(value - below, -1), min(value + above, 1))
    if found := re.fullmatch(rf"({NUMBER}) ±({NUMBER})", gain(figure)):
        shown, margin = map(number, found.groups())
        assert abs(shown) + margin <= 100 and (abs(shown) > margin or figure.low <= 0 <= figure.high)
    if value >= 0 and (
        found := re.fullmatch(rf"({NUMBER})% ±({NUMBER})", share(figure._replace(low=max(figure.low, 0))))
    ):
        shown, margin = map(number, found.groups())
        assert 0 <= shown - margin <= shown + margin <= 100


# Cases that once misled.

BLIND = {
    "strategies": [],
    "designs": ["single-test-set"],
    "market": {"kind": "spillover", "gamma": 0},
    "agents": [{"actions": {"only": {"home": 3, "away": away}}} for away in (9, 0)],
}
PAIRS = {
    "rounds": 400,
    "market": {
        "kind": "network",
        "network": nx.Graph((node, node + 1) for node in range(0, 100, 2)),
        "worlds": 512,
    },
    "decision": {"setups": 4},
}


def test_a_design_that_cannot_see_the_difference_is_told_so_and_never_advised():
    assert "cannot see the difference" in sentences_of(ictourney.plan(BLIND, power=0.8))
    result = ictourney.compare(BLIND)
    assert result.recommended is None and result.headline.startswith("No design is advised")
    assert result.designs.verdict[0] == "no-gain-found"  # since no vendor has another action


def test_a_wide_interval_is_not_called_alike_and_no_gain_is_not_called_none():
    assert "about as little" not in ictourney.compare(PAIRS).recommendation
    result = ictourney.run(PAIRS, "two-group")
    assert result.designs.verdict[0] == "inconclusive" and "No trick was seen to gain" in sentences_of(result)


def test_where_nothing_is_sold_nobody_is_best():
    result = ictourney.compare(PAIRS, overrides={"market.rate": 0})
    assert "Nothing is sold, so nobody is best" in result.headline and "100.0%" not in repr(result)


@pytest.mark.parametrize("random_seed", range(12))
def test_two_markets_that_agree_are_no_surer_than_their_own_trials(random_seed):
    """The paper's markets are all alike, so only luck parts them, and it may happen not to."""
    few = {"setups": 2, "decision.setups": 2, "league.setups": 2, "rounds": 256, "random_seed": random_seed}
    compared = ictourney.compare("paper-3g", overrides=few)
    league = ictourney.league("paper-3g", overrides=few | {"strategies": ["free-riding"]})
    match = league.matches.query("design == 'two-group' and strategy != opponent").iloc[0]
    power, hires = compared.designs.iloc[0], compared.decision.iloc[0]
    for value, low, high, trials in (
        (power.power, power.power_low, power.power_high, 256),
        (hires.hires_best, hires.hires_best_low, hires.hires_best_high, 512),
        (match.win_rate, match.low, match.high, 2 * 256),
    ):
        # Half of the plain margin, since the luck is itself estimated, and two seats share their trials.
        assert (high - low) / 2 >= 0.98 * np.sqrt(value * (1 - value) / trials)


def test_a_plan_for_equal_vendors_says_so_first():
    equal = BLIND | {"agents": [BLIND["agents"][0]] * 2}
    assert repr(ictourney.plan(equal, power=0.8)).startswith("The vendors are equally good")


def test_wide_figures_squeeze_no_name_out_of_a_table():
    cells = ["single-test-set", *["65.0% (0.0 to 100.0)"] * 4]
    printed = as_text([Grid("", ["Design", "Sales lost", "Hires best", "Tricks", "Lost"], [cells])])
    assert "single-test-set" in printed and printed.count("100.0)") == 4
