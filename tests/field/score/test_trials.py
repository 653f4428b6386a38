import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, ROOT
from scipy import linalg, stats

import ictourney

TRIALS = REFERENCE / "trials"
ROSTER = pd.DataFrame({"id": [f"{unit:04}x" for unit in range(240)], "town": ["east", "west"] * 120})
ROSTER = ROSTER.assign(age=np.repeat(["old", "young"], [80, 160]), street=np.arange(240) // 10)


@pytest.mark.parametrize(
    ("name", "flags", "winner", "is_decisive", "words"),
    [
        ("na-agent", [], "B", False, "--keep-na"),
        ("na-agent", ["--keep-na"], "NA", True, ""),
        ("blank-agent", [], "B", False, "1 row with no vendor"),
        ("na-block", ["--block", "town"], "B", True, "4 rows with no block"),
        ("float-agent", [], "1", False, "read as one"),
        ("holdout", [], "B", False, "--holdout holdout"),
        ("total-row", [], "B", False, "totals"),
        ("no-variance", [], "A", False, ""),
        ("repeated-units", [], "B", False, '"unit"'),
        ("matched-pairs", ["--block", "pair", "--weights", "size"], "A", True, "2.50 (2.05 to 2.95)"),
        ("repeated-units", ["--unit", "unit"], "B", False, "(-1.3 to 3.3)"),
        ("tiny-block", ["--block", "town"], "B", False, "--weights size"),
        ("tiny-block", ["--block", "town", "--weights", "size"], "A", True, ""),
        ("hash-heading", ["--outcome", "# of orders"], "B", False, ""),
    ],
)
def test_files_that_misled(cli, name, flags, winner, is_decisive, words):
    command = "score", TRIALS / f"{name}.csv", "--agent", "agent", "--outcome", "sales", *flags
    data = cli(*command, "--json").json
    assert (data["winner"], data["decisive"]) == (winner, is_decisive) and words in cli(*command).words


@pytest.mark.parametrize(
    "design",
    [
        {"design": "two-group", "group": "town", "block": "age", "holdout": 0.2},
        {"design": "single-test-set", "group": "town", "homes": "random"},
        {"design": "unit-split", "block": "age"},
        {"design": "cluster", "cluster": "street", "block": "age"},
    ],
)
def test_an_assignment_carries_its_design_to_the_score(tmp_path, design):
    made = ictourney.assign(ROSTER, ["A", "B"], random_seed=1, **design)
    private = made.private.assign(y=np.random.default_rng(0).poisson(3 + 2 * (made.private.agent == "A")))
    outcomes = private[["unit", "y"]].rename(columns={"unit": "customer"}).sample(frac=1, random_state=0)
    made.save(tmp_path)
    named = {what: what for what in ("block", "cluster") if what in design}
    named |= {"group": "group", "holdout": "holdout", "base_rate": 0} if "holdout" in design else {}
    by_hand = ictourney.score(private, "agent", "y", weights="size", **named)
    for assignment in (made, tmp_path):
        card = ictourney.score(outcomes, outcome="y", assignment=assignment)
        assert (card.winner, card.margin) == ("A", pytest.approx(by_hand.margin))
        assert card.decisive == (design["design"] != "single-test-set")  # two towns are a sample of two
    if "cluster" in design:
        assert set(private.groupby("cluster").agent.nunique()) == {1}
        assert private.groupby(["block", "agent"]).cluster.nunique().tolist() == [4, 4, 8, 8]


def test_units_that_do_not_match_are_reported_and_never_zeros():
    made = ictourney.assign(ROSTER, ["A", "B"], "unit-split", random_seed=1)
    whole = made.private[["unit", "agent"]].assign(
        y=np.where(made.private.agent == "A", 9, 1) + np.arange(240) % 2
    )
    spoiled = {
        "missing": whole[2:],
        "unknown": pd.concat([whole, whole[:2].assign(unit=["p", "q"])]),
        "repeated": pd.concat([whole, whole[:2]]),
        "relabelled": whole.assign(agent=["C", "C", *whole.agent[2:]]),
    }
    for kind, outcomes in spoiled.items():
        card = ictourney.score(outcomes, outcome="y", assignment=made)
        assert {one: len(ids) for one, ids in card.units.items() if ids} == {kind: 2}
        assert not card.decisive and card.reasons[0].startswith("2 ") and card.scores.estimate[0] > 9
    purchases = pd.concat([whole[100:]] * 2)
    card = ictourney.score(purchases, outcome="y", assignment=made, missing="zero")
    assert card.decisive and card.scores.estimate.tolist() == pytest.approx(
        (purchases.groupby("agent").y.sum() / 120).tolist()
    )


def test_an_assignment_of_format_1_is_joined():
    path = ROOT / "tests/formats/assignment-1.csv"
    outcomes = pd.read_csv(path)[["unit"]].assign(y=lambda frame: frame.unit**2)
    assert ictourney.score(outcomes, outcome="y", assignment=path).scores.units.tolist() == [4, 4]


@pytest.fixture
def regression():
    """Lin's design matrix, and the contrast of A less B, summed over blocks."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"agent": rng.choice(["A", "B"], 150), "block": rng.integers(3, size=150)})
    frame = frame.assign(before=rng.gamma(2, size=150), street=rng.integers(12, size=150))
    frame["y"] = 3 * (frame.agent == "A") + frame.before * rng.normal(1, 0.5, 150) + frame.street % 3
    cells = pd.get_dummies(frame.agent + frame.block.astype(str), dtype=float)
    centred = frame.before - frame.groupby("block").before.transform("mean")
    return (
        frame,
        np.c_[cells, centred * (frame.agent == "A"), centred * (frame.agent == "B")],
        np.r_[[1] * 3, [-1] * 3, 0, 0],
    )


def test_before_is_lins_estimator_with_hc2_errors(regression):
    from statsmodels.regression.linear_model import OLS

    frame, design, contrast = regression
    test = OLS(frame.y, design).fit(cov_type="HC2").t_test(contrast)
    margin = ictourney.score(frame, "agent", "y", block="block", before="before").margin
    assert margin["value"] == pytest.approx(test.effect.item())
    assert (
        stats.t.ppf(0.975, 144) < (margin["high"] - margin["value"]) / test.sd.item() < stats.t.ppf(0.975, 60)
    )


@pytest.mark.parametrize("before", [None, "before"])
def test_cluster_is_cr2_with_bell_and_mccaffreys_freedom(regression, before):
    frame, design, contrast = regression
    design, contrast = (design, contrast) if before else (design[:, :6], contrast[:6])
    solver = np.linalg.pinv(design)
    rest, weights = np.eye(150) - design @ solver, contrast @ solver
    rows = [np.flatnonzero(frame.street == street) for street in range(12)]
    parts = np.array(
        [weights[own] @ linalg.inv(linalg.sqrtm(rest[np.ix_(own, own)])) @ rest[own] for own in rows]
    )
    values = np.linalg.eigvalsh(parts @ parts.T)
    width = stats.t.ppf(0.975, values.sum() ** 2 / (values**2).sum()) * np.linalg.norm(parts @ frame.y)
    margin = ictourney.score(frame, "agent", "y", block="block", before=before, cluster="street").margin
    assert [margin["value"], margin["high"]] == pytest.approx(weights @ frame.y + np.array([0, width]))


@pytest.mark.parametrize("weights", ["equal", "size"])
def test_a_lottery_uses_the_simulated_statistic_and_records_its_seed(weights):
    made = ictourney.assign(ROSTER, ["A", "B"], "unit-split", block="age")
    outcomes = made.private[["unit"]].assign(y=np.where(made.private.agent == "A", 3, 2))
    options = {"outcome": "y", "assignment": made, "gamma": 0.5, "lottery": 40, "weights": weights}
    lottery = ictourney.score(outcomes, **options).lottery
    # In each of two blocks, T differs by 2 agents times 1 over 1 - gamma.
    assert lottery["chances"] == pytest.approx({"A": 0.5 + 4 / 40, "B": 0.5 - 4 / 40})
    assert ictourney.score(outcomes, **options, random_seed=lottery["random_seed"]).lottery == lottery
    assert {
        ictourney.score(outcomes, **options, random_seed=seed).lottery["winner"] for seed in range(12)
    } == {"A", "B"}


def test_pages_hold_no_id_and_no_secret(cli, tmp_path):
    made = ictourney.assign(ROSTER, ["<b>A</b>", "B"], "unit-split")
    made.save("assignment")
    made.private[3:].assign(y=np.arange(237) % 5).to_csv("outcomes.csv", index=False)
    command = "score", "outcomes.csv", "--assignment", "assignment", "--outcome", "y", "--out", "page"
    assert "0000x" in cli(*command).words and "this run of the campaigns" in cli(*command, "--force").words
    written = "".join(path.read_text("latin-1") for path in (tmp_path / "page").iterdir())
    assert "Checks that passed" in written and "<b>A" not in (tmp_path / "page/report.html").read_text(
        "utf-8"
    )
    assert "0000x" not in written and str(made.random_seed) not in written
    assert cli("plan", "paper-3g", "--rounds", 200, "--out", "plan").status == 0
    assert {path.name for path in tmp_path.glob("plan/*")} >= {"report.html", "plan.png", "curve.csv"}
