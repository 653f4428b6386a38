"""Rows that may be repeats or no sales: each raises a doubt, and its advice leads to the right figures."""

import shlex

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, ROOT
from hypothesis import given
from hypothesis import strategies as st

import ictourney

FILES = REFERENCE / "doubts"
PAID, LESS_REFUNDS = [73.24, 85.94], [23.17, 85.94]
EMAILS = [f"c{unit}@example.com" for unit in range(120)]
MADE = ictourney.assign(pd.DataFrame({"email": EMAILS}), "A,B", "unit-split", random_seed=0)
OF_A = list(MADE.private.unit[MADE.private.agent == "A"])


def with_flags(options, flags):
    options = dict(options)
    for flag in flags:
        name, value = shlex.split(flag)
        key = name[2:].replace("-", "_")
        options[key] = value if key == "order" else [*options.get(key, []), value]
    return options


def scored(source, flags=(), **options):
    options = {"outcome": "Total", "assignment": MADE, "missing": "zero"} | options
    return ictourney.score(source, **with_flags(options, flags))


def of_file(name, flags=(), **options):
    return scored(FILES / f"{name}.csv", flags, **{"assignment": FILES / "assignment"} | options)


def means_of(card):
    return pytest.approx(list(card.means["mean"]), abs=0.0051)


@pytest.mark.parametrize(
    ("name", "options", "means"),
    [
        ("subscriptions", {"outcome": "Amount"}, [34.95, 24.65]),
        ("distinct-orders", {}, [74.04, 85.94]),
        ("negative-refunds", {}, LESS_REFUNDS),
        ("cash-on-delivery", {}, PAID),
        ("outside-rows", {}, PAID),
        ("apostrophe", {}, LESS_REFUNDS),
        ("us-dollars", {}, PAID),
        ("formula-ids", {"assignment": FILES / "numbered"}, PAID),
    ],
)
def test_a_sound_file_raises_no_doubt(name, options, means):
    card = of_file(name, **options)
    assert means == means_of(card) and card.doubts.empty and card.reasons == card.warnings == []


@pytest.mark.parametrize(
    ("name", "options", "rows", "means", "matters"),
    [
        ("line-prices", {"outcome": "Lineitem price"}, 120, LESS_REFUNDS, True),
        ("partial-refunds", {"outcome": "Amount"}, 68, [73.24, 84.80], False),
        ("unfinished-payments", {"outcome": "Amount"}, 60, PAID, True),
        ("positive-refunds", {}, 60, LESS_REFUNDS, True),
        ("refund-column", {}, 60, LESS_REFUNDS, True),
        ("charged-back", {}, 60, LESS_REFUNDS, True),
        ("joined-twice", {"assignment": ROOT / "examples/shop/assignment"}, 300, [20.76, 15.66], False),
    ],
)
def test_a_doubt_s_two_answers_each_end_it(name, options, rows, means, matters):
    card = of_file(name, **options)
    (doubt,) = card.doubts.itertuples()
    assert doubt.rows == rows and f"{doubt.amount:,.2f}" in (card.reasons + card.warnings)[0]
    assert (bool(card.reasons), card.flags) == (matters, doubt.leave_out if matters else [])
    left_out, kept = (of_file(name, flags, **options) for flags in (doubt.leave_out, doubt.keep))
    assert means == means_of(left_out) and kept.means.equals(card.means)
    assert left_out.doubts.empty and kept.doubts.empty and not left_out.reasons + kept.reasons
    assert matters == ((left_out.winner, left_out.decisive) != (kept.winner, kept.decisive))


def test_only_a_value_that_is_known_to_be_no_sale_is_among_the_flags():
    card = of_file("affiliate")
    assert card.flags == ["--where 'Status!=rejected'"] and list(card.doubts.rows) == [12, 60]
    assert "unpaid" in of_file("affiliate", card.flags).reasons[0]
    settled = of_file("affiliate", card.flags, as_is="status")
    assert means_of(settled) == [70.27, 79.49] and not settled.reasons


def test_the_days_are_those_of_the_orders_and_not_of_their_cancelling():
    assert "run from 2026-03-01" in " ".join(of_file("cancelled", where=["Cancelled at="]).notes)
    assert "run from 2026-04-26" in " ".join(of_file("cancelled", day="Cancelled at").notes)
    with pytest.raises(ictourney.InputError, match=r"line 2: .* is not a date"):
        of_file("cancelled", day="Name")


def export(seed=0, lead_of_b=0, status="paid"):
    """Two orders for each customer."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"Order": range(1000, 1240), "Email": EMAILS * 2, "Status": status})
    return frame.assign(Total=(rng.gamma(9, 5, 240) + lead_of_b * ~frame.Email.isin(OF_A)).round(2))


def with_rows_for_a(frame, labels, each, amount=60.0):
    count = each * len(labels)
    more = {"Order": range(5000, 5000 + count), "Email": np.resize(OF_A, count), "Total": amount}
    return pd.concat([frame, pd.DataFrame(more | {"Status": np.repeat(labels, each)})], ignore_index=True)


@given(
    st.integers(0, 10**6),
    st.lists(
        st.text("qzжλ漢_ ", min_size=1, max_size=6).map("x{}x".format), min_size=1, max_size=11, unique=True
    ),
    st.integers(1, 60),
    st.sampled_from(["Status", "Zahlungsstatus", "Type", "Mode", "Tila"]),
    st.sampled_from(["paid", "maksettu"]),
)
def test_no_clear_winner_comes_of_rows_under_labels_that_we_have_never_seen(
    seed, labels, each, heading, sale
):
    sale = "paid" if heading == "Tila" else sale  # either the heading or a value must be one that we know
    sound = export(seed, status=sale)
    card = scored(with_rows_for_a(sound, labels, each).rename(columns={"Status": heading}))
    named = [shlex.split(flag)[1] for flags in card.doubts.leave_out for flag in flags]
    assert {f"{heading}!={label}" for label in labels} <= set(named)
    truth = scored(sound)
    assert not card.decisive or (truth.decisive and truth.winner == card.winner)


def test_a_doubt_that_changes_nothing_is_a_warning_with_the_other_figure():
    sound = export(lead_of_b=20)
    card = scored(with_rows_for_a(sound, ["held"], 3))
    assert card.decisive and f"Then B is ahead by {scored(sound).lead['value']:.0f} (" in card.warnings[0]
    assert repr(card).startswith("Winner: B") and repr(card).index("held") < repr(card).index("plain means")


def test_doubts_are_also_tried_together():
    frame = with_rows_for_a(export(), ["one", "two", "three"], 30)
    assert all(
        scored(frame, where=f"Status!={label}", as_is="Status").decisive for label in ("one", "two", "three")
    )
    assert not scored(export()).decisive and len(scored(frame).reasons) == 3


def test_rows_that_count_for_nobody_raise_no_doubt():
    guests = pd.DataFrame({"Order": 9, "Email": ["", "new@example.com"] * 9, "Status": "failed", "Total": 5})
    assert scored(pd.concat([export(), guests])).doubts.empty


@pytest.mark.parametrize(
    ("heading", "values", "flag"),
    [
        ("Statut", ["payée", "Remboursée"], "--where 'Statut!=Remboursée'"),
        ("Estado", ["pagado", "cancelado"], "--where 'Estado!=cancelado'"),
        ("Belegart", ["Verkauf", "Gutschrift"], "--refund Belegart=Gutschrift"),
        ("Mode", ["Live", "Test"], "--where 'Mode!=Test'"),
        ("Status", ["paid", "paid", ""], "--where 'Status!='"),
        ("Erstattung", [0, 2.5], "--refund Erstattung"),
    ],
)
def test_other_languages_and_other_columns(heading, values, flag):
    frame = export().assign(**{heading: np.resize(values, 240)})
    assert list(scored(frame).doubts.leave_out) == [[flag]] and scored(frame, [flag]).doubts.empty


@pytest.mark.parametrize(
    "columns",
    [
        {"Product Type": ["shoes", "bags"]},
        {"Payment Type": ["card", "PayPal"]},
        {"Billing State": ["NY", "CA"], "State": ["NY", "CA"]},
        {"Fulfillment Status": ["fulfilled", "pending"]},
        {"Discount Code": ["A10", "", "B10"]},
        {"Refunded Amount": [0]},
        {"Tax": [1.5, 2.5]},
    ],
)
def test_columns_about_something_else_raise_none(columns):
    assert scored(
        export().assign(**{name: np.resize(cells, 240) for name, cells in columns.items()})
    ).doubts.empty


def test_a_second_try_at_paying_is_no_repeat():
    sound = export()
    card = scored(pd.concat([sound.head(50).assign(Status="failed"), sound]))
    assert list(card.doubts.column) == ["Status"]


@pytest.mark.parametrize("order", [None, "Order"])
def test_a_negative_row_under_an_order_s_number_is_netted(order):
    sound = export()
    refunds = sound.head(70).assign(Total=-2.5)
    card = scored(pd.concat([sound, refunds]), order=order)
    assert card.doubts.empty and card.means["mean"] @ card.means.units == pytest.approx(
        sound.Total.sum() - 175
    )


def test_no_refund_is_taken_off_twice():
    sound = export()
    sound.loc[:39, "Status"] = "refunded"
    frame = pd.concat([sound, sound.head(20).assign(Total=-sound.Total.head(20), Status="paid")])
    card = scored(frame)
    advised = scored(frame, card.doubts.leave_out[0])
    assert not card.flags and advised.means["mean"] @ advised.means.units == pytest.approx(
        sound.Total[40:].sum()
    )


def test_a_known_export_is_offered_the_flags_that_read_it_rightly():
    sound = export().drop(columns="Status").rename(columns={"Order": "Name"})
    states = np.resize(["paid", "partially_refunded", "voided", "paid"], 240)
    first = sound.assign(**{"Financial Status": states, "Created at": "2026-03-01 10:00:00 -0500"})
    first["Refunded Amount"] = np.resize([0, 3, 0, 0], 240)
    first["Cancelled at"] = np.resize(["", "", "", "2026-03-02 10:00:00 -0500"], 240)
    frame = pd.concat([first, first[["Name", "Email", "Created at"]].head(30)]).sort_values(
        "Name", kind="stable"
    )
    (offer,) = [note for note in scored(frame).notes if "Shopify" in note]
    words = shlex.split(offer.partition(" add ")[2].rstrip("."))
    card = scored(frame, [shlex.join(pair) for pair in zip(words[::2], words[1::2], strict=True)])
    assert card.means["mean"] @ card.means.units == pytest.approx(
        sound.Total[::4].sum() + (sound.Total[1::4] - 3).sum()
    )
    assert card.doubts.empty and not card.reasons and "Shopify" not in " ".join(card.notes)


@pytest.mark.parametrize(
    ("options", "column"),
    [
        ({"where": "Discount Code!="}, "Discount Code"),
        ({"where": "Discount>0"}, "Discount"),
        ({"assignment": None, "missing": None, "agent": "Discount Code"}, "Discount Code"),
    ],
)
def test_orders_with_a_voucher_alone_crown_nobody(options, column):
    """A's customers buy more, and B's use its code more often."""
    frame = export(lead_of_b=-10)
    uses_code = np.where(frame.Email.isin(OF_A), frame.index % 4 == 0, True)
    frame["Discount Code"] = np.where(uses_code, np.where(frame.Email.isin(OF_A), "A10", "B10"), "")
    frame = frame.assign(Discount=5 * uses_code).drop(
        columns=[] if column == "Discount Code" else "Discount Code"
    )
    card = scored(frame, **options)
    assert not card.decisive and any("who got the credit" in reason for reason in card.reasons)
    assert list(card.doubts.column) == [column] and "is ahead" not in repr(card)
    assert scored(frame).decisive and scored(frame).winner == "A"


@pytest.mark.parametrize(("holdout", "is_surprising"), [(0.2, True), (0.01, False)])
def test_a_holdout_in_which_nobody_buys_raises_that_doubt_too(holdout, is_surprising):
    made = ictourney.assign(
        pd.DataFrame({"email": EMAILS}), "A,B", "unit-split", holdout=holdout, random_seed=0
    )
    frame = export()
    frame = frame[~frame.Email.isin(made.private.unit[made.private.agent == "holdout"])]
    assert ("who got the credit" in " ".join(scored(frame, assignment=made).reasons)) == is_surprising
    assert not scored(frame, assignment=made, as_is="Total").reasons


@pytest.mark.parametrize("way", ["{} kr", "CA ${}", "${} USD", "{} zł", "R$ {}", '="{}"', "'{}", "SEK {}"])
def test_other_ways_to_write_money(way):
    sound = export()
    assert scored(sound.assign(Total=sound.Total.map(way.format))).means.equals(scored(sound).means)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"refund": "Refunds"}, 'no column "Refunds" for --refund'),
        ({"refund": "Total"}, "both name"),
        ({"refund": "Status=refund"}, '--refund "Status=refund" matches no row'),
        ({"as_is": "Statis"}, 'Did you mean "Status"'),
    ],
)
def test_a_flag_that_misses_its_mark_is_refused(options, words):
    with pytest.raises(ictourney.InputError, match=words):
        scored(export(), **options)
