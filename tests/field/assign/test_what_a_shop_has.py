"""Rosters as shops have them, past spending, and tables that need their own advice."""

import shlex

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import REFERENCE, SMALL

import ictourney

TABLES = REFERENCE / "tables"
ORDERS = REFERENCE / "doubts" / "us-dollars.csv"


def test_without_groups_the_cure_is_unit_split_which_takes_a_holdout(cli):
    command = ["assign", TABLES / "customers.csv", "--agents", "A,B", "--holdout", 0.2]
    cli(*command).assert_refused("add --design unit-split")
    assert cli(*command, "--design", "unit-split", "--json").json["units"] == {
        "A": 48,
        "B": 48,
        "holdout": 24,
    }


def test_in_a_simulation_its_holdout_finds_the_spillover():
    settings = SMALL | {
        "designs": [{"kind": "unit-split", "holdout": 0.3}],
        "market.rate": 200,
        "strategies": [],
    }
    result = ictourney.run(overrides=settings)
    assert list(result.win_rates.estimate) == pytest.approx(list(result.agents.quality), rel=0.1)


def test_a_customer_who_is_listed_twice_is_told_just_that():
    with pytest.raises(ictourney.InputError, match=r'"a" is also on row 0\. List each customer once\.$'):
        ictourney.assign(pd.DataFrame({"key": list("abca")}), "A,B", "unit-split", unit="key")


def test_a_workbook_s_first_heading_may_be_a_hash():
    assert (
        ictourney.assign(TABLES / "hash-heading.xlsx", "A,B", "unit-split").private.unit[0]
        == "c0@example.com"
    )


@pytest.mark.parametrize("orders", [ORDERS, REFERENCE / "doubts" / "formula-ids.csv"])
def test_orders_join_by_either_column_of_ids(orders, tmp_path):
    made = ictourney.assign(TABLES / "customers-two-ids.csv", "A,B", group="town")
    made.save(tmp_path)
    card = ictourney.score(orders, outcome="Total", assignment=tmp_path, missing="zero")
    sold = pd.read_csv(ORDERS).groupby("Email").Total.agg(lambda cells: cells.str[4:].astype(float).sum())
    expected = sold.groupby(made.private.set_index("id:Email").agent).mean()
    assert list(card.means["mean"]) == pytest.approx(list(expected))
    assert "Email" not in (tmp_path / "sheet-A.csv").read_text("utf-8")


@pytest.mark.parametrize("design", ["two-group", "cluster"])
def test_customers_who_are_in_no_referral_are_assigned_too(design, write):
    referrals = write(
        "referrals.csv", "from,to\n" + "".join(f"c{n}@example.com,c{n + 1}@example.com\n" for n in range(70))
    )
    private = ictourney.assign(TABLES / "customers.csv", "A,B", design, network=referrals).private
    assert len(private) == 120 and list(private.group.value_counts()) == [60, 60]
    with pytest.raises(ictourney.InputError, match=r"c0@example\.com"):
        ictourney.assign(
            TABLES / "customers.csv", "A,B", design, network=write("other.csv", "1,2\n2,3\n3,4\n")
        )


def trial(seed, lift=0, holdout=0.0):
    """Customers who spent more before buy more, and a third of them buy nothing."""
    rng = np.random.default_rng(seed)
    roster = pd.DataFrame({"id": range(300), "spent": rng.gamma(2, 50, 300).round(2)})
    made = ictourney.assign(roster, "A,B", "unit-split", before="spent", holdout=holdout, random_seed=seed)
    agent = made.private.agent.to_numpy()
    sales = np.maximum(roster.spent + rng.normal(-60, 20, 300) + lift * (agent == "A"), 0).round(2)
    table = roster.assign(agent=agent, sales=sales)
    return made, table, table.query("sales > 0")[["id", "sales"]]


def test_past_spending_goes_from_the_roster_to_the_lead_and_the_lift(tmp_path):
    made, table, orders = trial(0, lift=15, holdout=0.3)
    made.save(tmp_path)
    card = ictourney.score(orders, outcome="sales", assignment=tmp_path, missing="zero")
    table["past"] = table.spent - table.spent.mean()
    lin = smf.ols("sales ~ 0 + agent + agent:past", table).fit(cov_type="HC2")
    lead, lift = (lin.t_test(f"agent[A] - agent[{other}]") for other in ("B", "holdout"))
    assert card.lead["value"] == pytest.approx(lead.effect[0]) and card.means.lift[0] == pytest.approx(
        lift.effect[0]
    )
    assert card.means.lift_high[0] - card.means.lift[0] == pytest.approx(1.97 * lift.sd[0, 0], rel=0.01)
    assert list(card.means["mean"]) == pytest.approx(list(table.groupby("agent").sales.mean()))
    assert "spent" not in (tmp_path / "sheet-A.csv").read_text("utf-8") and "before" not in made.sheets["A"]
    named_again = ictourney.score(orders, outcome="sales", assignment=made, missing="zero", before="spent")
    assert named_again.lead == card.lead


def test_with_past_spending_equal_vendors_are_seldom_called_clear():
    trials = (trial(seed) for seed in range(300))
    clear = [
        ictourney.score(orders, outcome="sales", assignment=made, missing="zero").decisive
        for made, _, orders in trials
    ]
    assert np.mean(clear) <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / len(clear))


def test_with_no_clear_winner_the_answer_names_the_better_bet_and_is_silent_on_spillover():
    made, _, orders = trial(1, holdout=0.2)
    card = ictourney.score(orders, outcome="sales", assignment=made, missing="zero")
    words = " ".join([*repr(card).split(), *card.notes])
    assert words.startswith(f"No clear winner, but {card.winner} is the better bet.")
    assert "spillover" not in words and "gamma" not in words and "longer" not in words
    asked = ictourney.score(orders, outcome="sales", assignment=made, missing="zero", base_rate=40)
    assert "spillover" in repr(asked)


def test_a_label_for_customers_with_several_vendors_can_be_left_out(cli):
    command = ["score", TABLES / "multiple.csv", "--agent", "variant", "--outcome", "revenue", "--json"]
    card = cli(*command, *shlex.split(cli(*command).json["flags"][0])).json
    assert sorted(round(row["mean"], 2) for row in card["means"]) == [20.57, 22.78]


def test_several_tables_in_a_file_and_a_block_with_one_vendor_get_their_own_advice(cli):
    cli("score", TABLES / "stacked.csv", "--agent", "arm", "--outcome", "sales").assert_refused(
        "line 8", "several tables"
    )
    finished = cli(
        "score", TABLES / "onearm.csv", "--agent", "variant", "--outcome", "revenue", "--block", "block"
    )
    finished.assert_refused('in block "1"', "that block's rows")
    assert "group" not in finished.err
