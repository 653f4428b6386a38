"""Assigning a shop's customers, and scoring the trial by its seal."""

import json
import shlex
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from shops import PAST, START, VENDORS, trial, trial_orders, write_trial

import ictourney

ADDS = {"Acme": 3400, "Bolt": 600}


@cache
def sealed(vendors=2, holdout=False):
    return ictourney.assign(trial(VENDORS[:vendors], holdout=holdout), start=START, random_seed=0)


@cache
def orders(weeks=8):
    return trial_orders(sealed(), ADDS, np.random.default_rng(0), weeks=weeks)


def words_of(card):
    return " ".join(repr(card).split())


def test_each_band_of_past_spending_is_split_evenly_and_vendors_get_nothing():
    made = sealed(holdout=True)
    spending = made.private.unit.map(made.sealed["past_spending"])
    by_spending = made.private.agent[spending.sort_values(ascending=False).index].to_numpy()
    assert all(len(set(band)) == 3 for band in by_spending[: len(spending) // 3 * 3].reshape(-1, 3))
    assert made.sheets == {} and list(made.lists) == ["Acme", "Bolt", "holdout"]
    assert sorted(pd.concat(made.lists.values()).unit) == sorted(PAST.customer.unique())
    assert (made.sealed["start"], made.sealed["end"]) == (START, "2026-08-16")


def test_the_split_follows_the_random_seed_and_not_the_order_of_the_export():
    again = ictourney.assign(trial(orders=PAST[::-1]), start=START, random_seed=0)
    assert again.private.equals(sealed().private)
    assert not ictourney.assign(trial(), start=START).private.agent.equals(again.private.agent)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "needs its first day"),
        (["--start", "1/3/2027"], "Write a day, such as 2027-03-01"),
        (["--start", "2026-06-21"], "its orders run to 2026-06-21"),
        (["--start", START, "--agents", "A,B"], "takes no agents"),
        (["--start", START, "--holdout", 0.2], "takes no holdout"),
    ],
)
def test_a_trial_that_cannot_start_writes_nothing(cli, write, flags, words):
    cli("assign", write_trial(write), *flags).assert_refused(words)
    assert not Path("assignment").exists()


@pytest.mark.parametrize(("start", "is_late"), [("2026-08-16", False), ("2026-08-17", True)])
def test_a_start_long_after_the_past_orders_gets_a_warning(cli, write, start, is_late):
    warnings = cli("assign", write_trial(write), "--start", start, "--json").json["warnings"]
    assert any("more than 8 weeks before the start" in warning for warning in warnings) == is_late


@pytest.mark.parametrize("failing", ["sealed.json", "list-Bolt.csv", "private-assignment.csv"])
def test_a_sealed_trial_is_written_whole_or_not_at_all(monkeypatch, tmp_path, failing):
    replace = Path.replace

    def unless_failing(path, target):
        if Path(target) == tmp_path / failing:
            raise OSError(28, "No space left on device")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", unless_failing)
    with pytest.raises(ictourney.InputError, match="No space left"):
        sealed().save(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_the_lead_is_that_of_plain_score_on_the_capped_sales_of_the_trial_s_days():
    made = sealed()
    card = ictourney.score(pd.concat([PAST, orders(weeks=10)]), assignment=made)
    counted = orders(weeks=10).query("date <= '2026-08-16'")
    capped = counted.amount.clip(upper=made.sealed["cap"]) * made.sealed["scale"]
    table = made.private.assign(
        sales=made.private.unit.map(capped.groupby(counted.customer).sum()).fillna(0),
        before=made.private.unit.map(made.sealed["past_spending"]),
    )
    plain = ictourney.score(table, "agent", "sales", before="before", weights="size")
    assert (card.winner, card.decisive, card.recommended) == (plain.winner, True, "hire:Acme")
    assert card.lead == pytest.approx(plain.lead)
    last = card.weeks.query("week == 8").set_index("agent")["mean"]
    assert last["Acme"] - last["Bolt"] == pytest.approx(card.lead["value"])


def test_the_files_give_what_python_does_and_the_page_holds_no_id(cli, write):
    assert cli("assign", write_trial(write), "--start", START, "--random-seed", 0).status == 0
    stranger = pd.DataFrame({"customer": ["id9999x"], "date": START, "amount": 5})
    write("new.csv", pd.concat([orders(), stranger]).to_csv(index=False))
    found = cli("score", "new.csv", "--assignment", "assignment", "--out", "out", "--json").json
    pd.testing.assert_frame_equal(
        pd.DataFrame(found["money"]), ictourney.score(orders(), assignment=sealed()).money
    )
    ids = [unit.encode() for unit in [*sealed().private.unit, "id9999x"]]
    saved = b"".join(path.read_bytes() for path in Path("out").iterdir() if path.suffix != ".png")
    assert b"Hire Acme" in saved and not any(unit in saved for unit in ids)


def test_an_early_look_shows_the_weeks_and_names_nobody():
    early = orders().query("date < '2026-07-16'")
    early = early.assign(Status=np.where(early.index % 50, "paid", "on hold"))
    card = ictourney.score(early, assignment=sealed())
    assert (card.winner, card.recommended, card.decisive, card.money.empty) == (None, None, False, True)
    assert list(card.weeks.week.unique()) == [1, 2, 3] and len(card.doubts) == 1
    assert "cover 3 of the trial's 8 weeks" in words_of(card) and "ahead" not in words_of(card)


def test_a_trial_that_was_stopped_gets_its_money_but_no_clear_lead():
    card = ictourney.score(orders().query("date < '2026-08-13'"), assignment=sealed(), final=True)
    assert card.lead["low"] > 0 and not card.decisive and card.recommended == "hire:Acme"
    assert "ended after 7 of its 8 weeks" in words_of(card) and "remaining 53 weeks" in words_of(card)


@pytest.mark.parametrize("kept", ["date < '2026-06-25'", "date >= '2026-07-01'", "date < '2026-06-22'"])
def test_an_export_that_misses_the_trial_s_days_is_refused(kept):
    with pytest.raises(ictourney.InputError, match="and the trial from 2026-06-22 to 2026-08-16"):
        ictourney.score(pd.concat([PAST, orders()]).query(kept), assignment=sealed())


def test_weeks_that_the_export_lacks_are_refused_unless_the_shop_was_closed():
    with_a_gap = orders().query("not '2026-06-29' <= date <= '2026-07-12'")
    with pytest.raises(ictourney.InputError, match=r"no order in week 2, 3 .* add --as-is date"):
        ictourney.score(with_a_gap, assignment=sealed())
    card = ictourney.score(with_a_gap, assignment=sealed(), as_is="date")
    assert card.recommended == "hire:Acme" and "no order in week 2, 3" in card.warnings[0]


def test_a_close_call_is_called_one():
    twins = [{"name": name, "adds": [1990, 2010]} for name in ("Acme", "Bolt")]
    made = ictourney.assign(trial(twins), start=START, random_seed=0)
    assert "It is a close call" in words_of(ictourney.score(orders(), assignment=made))
    assert "close call" not in words_of(ictourney.score(orders(), assignment=sealed()))


@pytest.mark.parametrize(
    "option", [{"cap": 50}, {"where": "amount<50"}, {"looks": 2}, {"unit": "amount"}, {"as_is": "date"}]
)
def test_a_flag_that_would_change_a_sealed_rule_is_refused(option):
    with pytest.raises(ictourney.InputError, match="would change a rule that was sealed"):
        ictourney.score(orders(), assignment=sealed(), **option)


def test_a_flag_that_repeats_a_sealed_rule_changes_nothing():
    card = ictourney.score(orders(), assignment=sealed(), outcome="amount", missing="zero")
    assert card.money.equals(ictourney.score(orders(), assignment=sealed()).money)


def with_unpaid_orders():
    """So many of Bolt's that they turn the result round."""
    unpaid = trial_orders(sealed(), {"Bolt": 0}, np.random.default_rng(1)).assign(Status="on hold")
    return pd.concat(
        [orders().assign(Status="paid"), unpaid[unpaid.customer.isin(sealed().lists["Bolt"].unit)]]
    )


def test_a_new_doubt_withholds_the_advice_until_its_flag_is_given():
    card = ictourney.score(with_unpaid_orders(), assignment=sealed())
    assert card.recommended is None and card.money.empty
    (flag,) = card.doubts.leave_out[0]
    cured = ictourney.score(with_unpaid_orders(), assignment=sealed(), where=shlex.split(flag)[1])
    assert cured.money.equals(ictourney.score(orders(), assignment=sealed()).money)
    assert f"to settle a doubt: {flag}" in words_of(cured)
    assert ictourney.score(with_unpaid_orders(), assignment=sealed(), as_is="Status").winner == "Bolt"


def test_a_doubt_that_the_past_orders_raised_was_sealed_as_it_stood():
    past = PAST.assign(Status=np.where(PAST.index % 5, "paid", "on hold"))
    made = ictourney.assign(trial(orders=past), start=START, random_seed=0)
    assert ictourney.score(with_unpaid_orders(), assignment=made).doubts.empty
    with pytest.raises(ictourney.InputError, match="would change a rule"):
        ictourney.score(with_unpaid_orders(), assignment=made, where="Status!=on hold")


def test_a_sealed_rule_for_refunds_does_not_need_a_refund_in_the_trial():
    past = PAST.assign(Type=np.where(PAST.index % 50, "sale", "refund"))
    made = ictourney.assign(trial(orders=past, reading={"refund": "Type=refund"}), start=START, random_seed=0)
    new = trial_orders(made, ADDS, np.random.default_rng(0)).assign(Type="sale")
    cards = [ictourney.score(export, assignment=made) for export in (new, pd.concat([past, new]))]
    assert cards[0].recommended == "hire:Acme" and cards[0].money.equals(cards[1].money)


@pytest.mark.parametrize(("adds", "advised"), [(2000, "hire:Acme"), (-2500, "nobody")])
def test_one_vendor_is_tried_against_a_holdout(adds, advised):
    made = sealed(vendors=1)
    card = ictourney.score(trial_orders(made, {"Acme": adds}, np.random.default_rng(0)), assignment=made)
    assert (card.recommended, card.winner) == (advised, advised.removeprefix("hire:"))
    assert set(card.means.agent) == set(card.weeks.agent) == {"Acme", "holdout"}
    assert "held-out customers" in words_of(card) and "With no holdout" not in words_of(card)
    assert ("far outside your guesses" in words_of(card)) == (adds < 0)


def test_the_answer_says_when_the_winner_is_too_dear_and_when_it_rests_on_the_guesses():
    quotes = [{"name": "Acme", "adds": [1900, 2100], "fee": 900}, {"name": "Bolt", "adds": [600, 800]}]
    made = ictourney.assign(trial(quotes), start=START, random_seed=0)
    new = trial_orders(made, {"Acme": 2000, "Bolt": 700}, np.random.default_rng(0))
    card = ictourney.score(new, assignment=made)
    assert (card.winner, card.recommended) == ("Acme", "hire:Bolt")
    for words in ("The advice differs", "narrowed your guesses only a little", "measured only the gap"):
        assert words in words_of(card)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"format": 2}, "Upgrade"), ({"cap": "high"}, "damaged"), ({"past_spending": {"id0x": 1}}, "damaged")],
)
def test_a_seal_that_cannot_be_used_is_refused(tmp_path, change, words):
    sealed().save(tmp_path)
    (tmp_path / "sealed.json").write_text(json.dumps(sealed().sealed | change))
    with pytest.raises(ictourney.InputError, match=rf"sealed\.json: .*{words}"):
        ictourney.score(orders(), assignment=tmp_path)


def test_a_seal_and_an_appraisal_of_format_1_still_open():
    folder = ROOT / "tests/formats/sealed-1"
    card = ictourney.score(folder / "orders.csv", assignment=folder)
    assert list(card.money.option) == ["hire:Acme", "hire:Bolt", "nobody"]
    assert card.rows["counted"] == len(pd.read_csv(folder / "orders.csv"))
    assert len(ictourney.load_result(ROOT / "tests/formats/result-1-shop.json").noise) == 1


@pytest.mark.slow
def test_replayed_trials_bear_out_the_ranges_and_the_forecast():
    """Three arms, with the truth drawn from the shop's own ranges."""
    replays = 150
    file = trial(holdout=True)
    forecast = ictourney.appraise(file, lengths=8).options.set_index("option").hires_best["trial:8+holdout"]
    rng = np.random.default_rng(0)
    is_covered, hires_best = [], []
    for replay in range(replays):
        adds = np.array([rng.normal(np.mean(one["adds"]), np.ptp(one["adds"]) / 3.29) for one in VENDORS])
        made = ictourney.assign(file, start=START, random_seed=replay)
        new = trial_orders(made, {"Acme": adds[0], "Bolt": adds[1]}, rng, gamma=rng.uniform(0, 0.5))
        money = ictourney.score(new, assignment=made).money
        is_covered.append(money.adds_p05[0] <= adds[0] <= money.adds_p95[0])
        hires_best.append(money.recommended[np.argmax([0.5 * adds[0] - 300, 0.45 * adds[1] - 250, 0])])
    for found, expected in ((is_covered, 0.9), (hires_best, forecast)):
        assert abs(np.mean(found) - expected) < 3 * np.sqrt(expected * (1 - expected) / replays)
