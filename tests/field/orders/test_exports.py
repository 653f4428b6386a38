"""Files as shops export them, and tables that only look tidy."""

import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.weightstats import CompareMeans, DescrStatsW

import ictourney

ORDERS = REFERENCE / "orders"
TABLES = REFERENCE / "tables"
ROSTER = pd.DataFrame(
    {"email": [f"c{unit}@example.com" for unit in range(60)], "town": ["east", "west"] * 30}
)
MADE = ictourney.assign(ROSTER, "A,B", group="town", holdout=0.2, random_seed=0)


def shop(cli, name, outcome, *flags):
    command = ["score", ORDERS / name, "--assignment", ORDERS / "assignment", "--missing", "zero"]
    return cli(*command, "--outcome", outcome, *flags, "--json").json


def means_of(card):
    return [row["mean"] for row in card["means"]]


def assert_every_row_is_accounted_for(rows, read):
    assert rows["read"] == read == rows["counted"] + sum(rows["left_out"].values())


@pytest.mark.parametrize(
    ("name", "outcome", "means"),
    [
        ("line-items.csv", "Total", [65.75, 31.5]),
        ("repeated-total.csv", "Order Total", [31.5, 21.5]),
        ("failed-charges.csv", "Amount", [31.5, 21.5]),
    ],
)
def test_an_export_is_not_decisive_as_it_stands_and_the_flags_that_it_names_cure_it(
    cli, name, outcome, means
):
    before = shop(cli, name, outcome)
    assert not before["decisive"] and before["flags"][0].replace("'", '"') in before["reasons"][0]
    after = shop(cli, name, outcome, *shlex.split(" ".join(before["flags"])))
    assert means_of(after) == means and not after["reasons"]
    for card in (before, after):
        assert_every_row_is_accounted_for(card["rows"], len(pd.read_csv(ORDERS / name)))


@pytest.mark.parametrize("name", ["notes.csv", "letter-case.csv", "guest.csv"])
def test_notes_letter_case_and_guests_need_no_flag(cli, name):
    card = shop(cli, name, "Total")
    assert (means_of(card), card["winner"], card["decisive"], card["warnings"]) == (
        [31.5, 21.5],
        "A",
        True,
        [],
    )
    assert any("2 rows with no id" in note for note in card["notes"]) == (name == "guest.csv")


def test_two_currencies_are_never_decisive_even_once_one_is_filtered_out(cli):
    assert "several currencies" in shop(cli, "currencies.csv", "Amount")["reasons"][0]
    assert (
        "leave B with no sale"
        in shop(cli, "currencies.csv", "Amount", "--where", "Currency=usd")["reasons"][0]
    )


def test_two_columns_that_could_be_the_ids_are_refused_with_the_likely_one(cli):
    command = [
        "score",
        ORDERS / "two-id-columns.csv",
        "--assignment",
        ORDERS / "numbered",
        "--missing",
        "zero",
    ]
    cli(*command, "--outcome", "sales").assert_refused('--unit "customer_id"')
    card = cli(*command, "--outcome", "sales", "--unit", "customer_id", "--json").json
    assert means_of(card) == pytest.approx([14.1, 4.4], abs=0.05)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("orders-fold.csv", {"unit": "customer_id"}, "by their sum A leads, 33 to 21"),
        ("orders-unnoticed.csv", {}, '--unit "Customer Email" --fold sum'),
        ("two-arms.csv", {}, "more than one vendor"),
        ("site-totals.csv", {"outcome": "revenue"}, "The rows are not customers"),
        ("before.csv", {"before": "last_year"}, "on line 9, decides the adjustment"),
    ],
)
def test_a_table_that_would_mislead_is_not_decisive(name, options, words):
    card = ictourney.score(TABLES / name, **{"agent": "vendor", "outcome": "sales"} | options)
    assert not card.decisive and words in card.reasons[0]


@pytest.mark.parametrize(
    ("name", "options", "means"),
    [
        (
            "orders-fold.csv",
            {"agent": "vendor", "outcome": "sales", "unit": "customer_id", "fold": "sum"},
            [33, 21],
        ),
        ("accounting.csv", {"agent": "vendor", "outcome": "profit"}, [300, 100]),
        ("labelled-zero.dta", {"agent": "agent", "outcome": "sales"}, [1.72, 2.26]),
        ("labelled-outcome.dta", {"agent": "agent", "outcome": "sales"}, [0.35, 0.55]),
    ],
)
def test_a_table_is_read(name, options, means):
    card = ictourney.score(TABLES / name, **options)
    assert list(card.means["mean"]) == pytest.approx(means) and not card.reasons


@pytest.mark.parametrize("flags", [[], ["--sheet", "A"]])
def test_a_sheet_for_each_agent_is_told_to_stack(cli, flags):
    command = ["score", TABLES / "sheet-per-arm.xlsx", "--agent", "vendor", "--outcome", "sales"]
    cli(*command, *flags).assert_refused("stack their rows")


def test_rosters_that_would_mislead(cli):
    split = ["--agents", "A,B", "--design", "unit-split"]
    cli("assign", TABLES / "case-roster.csv", *split).assert_refused("line 3", "letter case")
    indexed = pd.read_parquet(TABLES / "index-roster.parquet")
    for roster in (TABLES / "index-roster.parquet", indexed, indexed.rename_axis("customer")):
        assert list(ictourney.assign(roster, "A,B", group="town").private.unit) == list(indexed.index)
    with pytest.raises(ictourney.InputError, match='"spend" holds amounts'):
        ictourney.assign(indexed.reset_index(drop=True), "A,B", group="town")
    clusters = ["--agents", "A,B", "--design", "cluster", "--cluster", "village", "--json"]
    alike, gaps = cli("assign", TABLES / "look-alike-clusters.csv", *clusters).json["warnings"]
    assert "'North' and 'north'" in alike and "NA, #N/A" in gaps


def export_of(seed, total_on, heading="Name"):
    """A line for each item, and the total of each customer's paid orders in March."""
    rng = np.random.default_rng(seed)
    totals = pd.Series(0.0, index=ROSTER.email)
    orders = []
    for number in range(150):
        customer = rng.choice([*ROSTER.email, "", "", "new@example.com"])
        status = rng.choice(["Paid", "paid", "Failed"])
        day = pd.Timestamp("2024-02-28") + pd.Timedelta(minutes=int(rng.integers(35 * 24 * 60)))
        total = rng.integers(100, 20_000) / 100
        if customer in totals.index and status != "Failed" and day.month == 3:
            totals[customer] += total
        items = int(rng.integers(1, 4))
        lines = []
        for line in range(items):
            has_total = {"first": line == 0, "last": line == items - 1, "all": True}[total_on]
            email = customer.upper() if rng.random() < 0.2 else customer
            shown = status if line == 0 or total_on == "all" else ""
            lines.append(
                [f"#{1000 + number}", email, shown, f"{day} -0500", total if has_total else None, "mug, red"]
            )
        orders.append(lines)
    rows = [line for order in rng.permutation(len(orders)) for line in orders[order]]
    return pd.DataFrame(
        rows, columns=[heading, "Email", "Financial Status", "Created at", "Total", "Item"]
    ), totals


IN_MARCH = ["Created at>=2024-03-01", "Created at<=2024-03-31"]


@given(st.integers(0, 10**6), st.sampled_from(["first", "last", "all"]), st.booleans())
def test_an_export_gives_back_the_totals_that_it_was_built_from(tmp_path_factory, seed, total_on, as_file):
    export, totals = export_of(seed, total_on)
    source = export
    if as_file:
        source = tmp_path_factory.mktemp("shop") / "orders.csv"
        export.to_csv(source, index=False)
    where = ["financial status = PAID", *IN_MARCH]
    card = ictourney.score(
        source, outcome="Total", assignment=MADE, missing="zero", order="Name", where=where
    )

    by_arm = dict(list(totals.groupby(MADE.private.set_index("unit").agent)))
    held = DescrStatsW(by_arm["holdout"])
    for row in card.means.itertuples():
        own = by_arm[row.agent]
        assert (row.units, row.buyers, row.mean) == (len(own), (own > 0).sum(), pytest.approx(own.mean()))
        assert (row.low, row.high) == pytest.approx(DescrStatsW(own).tconfint_mean())
        if row.agent != "holdout":
            welch = CompareMeans(DescrStatsW(own), held).tconfint_diff(usevar="unequal")
            assert (row.lift_low, row.lift_high) == pytest.approx(welch)
    assert_every_row_is_accounted_for(card.rows, len(export))
    assert not card.flags


@pytest.mark.parametrize("total_on", ["first", "all"])
@pytest.mark.parametrize("numbering", ["#", "B-"])
def test_all_the_flags_that_an_export_needs_come_at_once(cli, total_on, numbering):
    export, totals = export_of(0, total_on, "Beleg")
    export.assign(Beleg=export.Beleg.str.replace("#", numbering)).to_csv("orders.csv", index=False)
    MADE.save("assignment")
    command = ["score", "orders.csv", "--assignment", "assignment", "--outcome", "Total", "--json"]
    command += [part for condition in IN_MARCH for part in ("--where", condition)]
    flags = cli(*command).json["flags"]
    assert " ".join(flags).replace("'", '"') in cli(*command[:6], *command[7:]).out.splitlines()
    card = cli(*command, *shlex.split(" ".join(flags))).json
    assert not card["reasons"]
    assert means_of(card) == pytest.approx(list(totals.groupby(MADE.private.set_index("unit").agent).mean()))


def purchases(**columns):
    """Two rows for each customer."""
    frame = pd.DataFrame({"email": ROSTER.email.repeat(2).tolist(), "total": np.arange(120) + 5.0})
    return frame.assign(**{name: np.resize(values, 120) for name, values in columns.items()})


def scored(frame, **options):
    return ictourney.score(frame, **{"outcome": "total", "assignment": MADE, "missing": "zero"} | options)


@pytest.mark.parametrize(
    ("columns", "flag"),
    [
        ({"order_status": ["wc-completed", "wc-cancelled"]}, "--where 'order_status!=wc-cancelled'"),
        ({"Zustand": ["paid", "paid", "refunded"]}, "--where 'Zustand!=refunded'"),
        ({"Captured": [True, True, False]}, "--where 'Captured!=False'"),
        ({"Cancelled at": ["", "", "2024-03-01 10:00"]}, "--where 'Cancelled at='"),
        ({"total": [5, 7, 9, 4, 3, np.nan]}, "--where 'total!='"),
        ({"total": ["5", "7", "9", "4", "3", "NA"]}, "--where 'total!=NA'"),
    ],
)
def test_other_ways_to_say_that_no_money_came_in(columns, flag):
    card = scored(purchases(**columns))
    assert [flag] in [card.flags, *card.doubts.leave_out]
    cured = scored(purchases(**columns), where=shlex.split(flag)[1])
    assert not cured.reasons and cured.doubts.empty


@pytest.mark.parametrize(
    "columns",
    [
        {"Fulfillment Status": ["fulfilled", "pending"]},
        {"status": ["paid", "refunded"], "total": [30, -10, 20, -5]},
        {"order_id": np.arange(120) // 2},  # each line has its own price
        {"phone": np.arange(120) // 2, "total": np.arange(120) // 2 + 5},  # a subscription
        {"currency": ["usd", "USD"]},
        {"Presentment Currency": ["usd", "eur"], "Currency": ["usd"]},
    ],
)
def test_an_export_that_is_sound_gets_no_reason(columns):
    card = scored(purchases(**columns))
    assert card.reasons == [] and card.doubts.empty


def test_a_tidy_table_with_many_columns_gets_no_warning():
    rng = np.random.default_rng(0)
    for _ in range(10):
        frame = pd.DataFrame(
            {"agent": ["A", "B"] * 200, "id": np.arange(400) // 2, "email": rng.integers(2, size=400)}
        )
        frame = frame.assign(
            sales=rng.poisson(0.3, 400) * 20,
            status=rng.choice(["active", "cancelled", "pending"], 400),
            visits=rng.poisson(30, 400),
            order=rng.integers(1, 3, 400),
            city=rng.choice(["Leeds", "York"], 400),
            vendor_name=frame.agent + " Ltd",
        )
        card = ictourney.score(frame, "agent", "sales")
        assert card.reasons == card.warnings == []


def test_if_every_customer_would_be_left_out_the_refusal_still_names_the_flag():
    with pytest.raises(ictourney.InputError, match="Add --order order"):
        scored(purchases(order=np.arange(120) // 2, total=[5, np.nan]))


def test_a_filter_that_misses_its_mark_does_not_silence_the_check():
    frame = purchases(status=["paid", "failed", "refunded"])
    assert list(scored(frame, where="status!=faild").doubts.rows) == [80]
    assert list(scored(frame, where="status!=failed").doubts.leave_out) == [["--where 'status!=refunded'"]]


def test_ids_that_a_spreadsheet_changed_are_not_taken_for_guests():
    made = ictourney.assign(
        pd.DataFrame({"id": [f"{unit:03}" for unit in range(90, 130)]}), "A,B", "unit-split"
    )
    frame = pd.DataFrame({"id": [str(unit) for unit in range(90, 130)], "total": range(40)})
    assert scored(frame, assignment=made).reasons[0].startswith("10 customers unknown")


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [("total", 9, "leave --order out"), ("email", "c9@example.com", "check that --order")],
)
def test_lines_of_one_order_that_disagree_are_refused(column, value, words):
    frame = purchases(order=np.arange(120) // 2, total=[5])
    frame.loc[3, column] = value
    with pytest.raises(ictourney.InputError, match=f'row 3: the order "1" has "{value}".*on row 2.*{words}'):
        scored(frame, order="order")


def test_a_filter_goes_by_an_order_s_first_line_and_says_when_that_is_empty():
    frame = purchases(order=np.arange(120) // 2, total=[5], status=["paid", "failed", "failed", "paid"])
    assert scored(frame, order="order", where="status=paid").rows["counted"] == 30
    frame.loc[2, "status"] = ""
    assert "dropped 1 order whose first line" in scored(frame, order="order", where="status=paid").reasons[0]


@pytest.mark.parametrize(
    ("stranger", "is_ours"), [("1234567890123450000", True), ("9876543210987654320", False)]
)
def test_a_long_id_that_ends_in_zeros_is_suspect_only_if_it_starts_as_one_of_ours(stranger, is_ours):
    ids = [str(1234567890123456789 + 10**15 * unit) for unit in range(8)]
    made = ictourney.assign(pd.DataFrame({"id": ids}), "A,B", "unit-split")
    frame = pd.DataFrame({"id": [*ids, stranger], "total": range(9)})
    assert bool(scored(frame, assignment=made).reasons) == is_ours


@pytest.mark.parametrize(
    ("days", "where", "said"),
    [
        (["2026-02-14 09:30", "2026-07-09 18:00"], [], "run from 2026-02-14 to 2026-07-09"),
        (["14/02/2026", "09/07/2026"], [], "run from 2026-02-14 to 2026-07-09"),
        (["01/02/2026", "09/07/2026"], [], 'last day in "Created" could not be read'),
        (["2026-02-14", "2026-07-09"], ["Created>=2026-03-01"], "run from 2026-07-09 to 2026-07-09"),
        (["14/02/2026", "09/07/2026"], ["Created<=2026-03-01"], "run from 2026-02-14 to 2026-02-14"),
    ],
)
@pytest.mark.parametrize("is_file", [False, True])
def test_the_days_that_were_counted_stand_beside_the_verdict(days, where, said, is_file, write):
    made = ictourney.assign(pd.DataFrame({"id": range(40)}), "A,B", "unit-split", random_seed=0)
    orders = pd.DataFrame({"id": range(40), "Created": days * 20, "total": range(1, 41)})
    orders["Status"] = ["paid"] * 36 + ["partially_refunded"] * 4
    source = write("orders.csv", orders.to_csv(index=False)) if is_file else orders
    card = ictourney.score(source, outcome="total", assignment=made, missing="zero", where=where)
    words = " ".join(repr(card).split())
    before_the_means = words[: words.index("the plain means")]
    assert said in before_the_means
    assert "is partially_refunded counted in full" in words
