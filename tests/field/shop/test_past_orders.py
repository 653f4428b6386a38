"""What is measured from past orders, and the file that `new trial --orders` writes."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from shops import FIRST_DAY, PAST, RATES, START, orders_of, trial, write_trial

import ictourney


def plain_noise(orders, weeks):
    """As the manual states it, with pandas and statsmodels."""
    orders = orders.assign(date=pd.to_datetime(orders.date))
    capped = orders.amount.clip(upper=orders.amount.quantile(0.99))
    orders["counted"] = capped * orders.amount.sum() / capped.sum()
    figures = []
    for window in range(3):
        end = orders.date.max() - pd.Timedelta(weeks=window * weeks)
        start = end - pd.Timedelta(weeks=weeks)
        if start - orders.date.min() < pd.Timedelta(weeks=8, days=-1):
            break
        before = orders[orders.date <= start]
        during = orders[(orders.date > start) & (orders.date <= end)]
        faded = (before.counted * 0.5 ** ((start - before.date).dt.days / 91)).groupby(before.customer).sum()
        sales = during.groupby("customer")[["counted", "amount"]].sum().reindex(faded.index, fill_value=0)
        variance = sm.OLS(sales.counted, sm.add_constant(faded)).fit().scale
        figures.append([variance, sales.amount.var(), during.amount.sum(), sales.amount.sum()])
    variance, plain_variance, sales, known_sales = np.mean(figures, axis=0)
    return [variance**0.5, plain_variance**0.5, 1 - known_sales / sales]


def test_the_noise_is_as_the_manual_states_at_every_length_that_the_history_allows():
    noise = ictourney.appraise(trial()).noise.set_index("length")
    assert list(noise.index) == [2, 4, 8, 12, 16] and set(noise.customers) == {PAST.customer.nunique()}
    for length, row in noise.iterrows():
        assert [row.noise, row.plain_noise, row.new_share] == pytest.approx(plain_noise(PAST, length))


def test_nobody_is_never_advised_without_a_word_on_many_new_customers():
    newcomers = orders_of(RATES[:300], 24, FIRST_DAY, np.random.default_rng(2))
    orders = pd.concat([PAST, newcomers.assign(customer=[f"new{row}" for row in newcomers.index])])
    dear = [{"name": "Acme", "adds": [0, 100], "fee": 5000}]
    with_many, with_few = (ictourney.appraise(trial(dear, orders=one), lengths=4) for one in (orders, PAST))
    assert with_many.recommended == with_few.recommended == "nobody"
    assert "Sales to new customers are left out" in with_many.headline
    assert "new customers" not in with_few.recommendation


def test_the_new_file_runs_as_it_is_and_says_so_until_its_quotes_are_changed(cli, write):
    write("exports/past.csv", PAST.assign(amount="€" + PAST.amount.astype(str)).to_csv(index=False))
    assert (
        f"{PAST.customer.nunique()} customers"
        in cli("new", "trial", "spring", "--orders", "exports/past.csv").words
    )
    fewer = ["--set", 'shop.reading.where=["amount<80"]', "--lengths", 4]
    words = cli("appraise", "spring.toml", *fewer).words
    assert "still the file's example" in words and "after all fees, in €" in words
    own = [part for name in "AB" for part in ("--set", f"vendors.Vendor {name}.fee=123")]
    assert "example" not in cli("appraise", "spring.toml", *fewer, *own).words


def shopify_export():
    """Each order has two lines, one in ten was refunded, and one in ten partly so."""
    kind = PAST.index % 10
    first = pd.DataFrame(
        {
            "Name": [f"#{1001 + row}" for row in PAST.index],
            "Email": PAST.customer + "@example.com",
            "Financial Status": np.select([kind == 0, kind == 1], ["refunded", "partially_refunded"], "paid"),
            "Currency": "GBP",
            "Total": PAST.amount,
            "Refunded Amount": np.select([kind == 0, kind == 1], [PAST.amount, PAST.amount / 2], 0).round(3),
            "Created at": PAST.date + " 10:15:00 +0100",
            "Cancelled at": "",
        }
    )
    return pd.concat([first, first[["Name", "Email", "Created at"]]]).sort_index(kind="stable")


def test_a_known_export_is_read_rightly_by_the_file_that_is_written_for_it(cli, write):
    export = shopify_export()
    write("shopify.csv", export.to_csv(index=False))
    finished = cli("new", "trial", "spring", "--orders", "shopify.csv")
    assert (finished.status, finished.err) == (0, "")
    assert tomllib.loads(Path("spring.toml").read_text("utf-8"))["shop"]["reading"]["order"] == "Name"
    found = cli("appraise", "spring.toml", "--lengths", 4, "--json").json
    assert found["currency"] == "GBP" and found["warnings"] == []
    assert found["weekly_sales"] == pytest.approx((export.Total - export["Refunded Amount"]).sum() / 24)


@pytest.mark.parametrize("key", ["where", "as_is"])
def test_a_doubt_about_the_past_is_ended_by_following_either_answer(key):
    orders = PAST.assign(Status=np.where(PAST.index % 5, "paid", "on hold"))
    (warning,) = ictourney.appraise(trial(orders=orders), lengths=4).to_dict()["warnings"]
    entry = re.search(rf'add "([^"]*)" to the list {key}', warning)[1]
    found = ictourney.appraise(trial(orders=orders, reading={key: [entry]}), lengths=4).to_dict()
    kept = orders if key == "as_is" else orders[orders.Status == "paid"]
    assert found["warnings"] == [] and found["weekly_sales"] == pytest.approx(kept.amount.sum() / 24)


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        (
            PAST[PAST.date < "2026-03-01"],
            "cover 7 whole weeks, and a trial of 1 week needs 9. Export earlier",
        ),
        (PAST.drop(columns="date"), "no column holds the orders' days"),
        (PAST.assign(date=PAST.date.mask(PAST.index == 5)), 'line 7: this order has no day in "date"'),
        (PAST.assign(total=1), "which column holds each order's amount. Name one with --outcome"),
        (PAST.rename(columns={"customer": "who"}), "the customers' ids. Name one with --unit"),
        (PAST.assign(amount=0), "too little to plan a trial on"),
    ],
)
def test_orders_that_will_not_do_get_one_message_and_no_file(cli, write, orders, words):
    write("past.csv", orders.to_csv(index=False))
    cli("new", "trial", "spring", "--orders", "past.csv").assert_refused("past.csv", words)
    assert not Path("spring.toml").exists()


def test_a_length_that_the_history_cannot_foretell_is_refused_or_left_out_with_a_warning():
    with pytest.raises(ictourney.InputError, match=r"a trial of 20 weeks needs 28\. .* at most 16"):
        ictourney.appraise(trial(), lengths=20)
    short = trial(orders=PAST[PAST.date < "2026-03-23"])
    assert "Your trial of 8 weeks was not appraised" in ictourney.appraise(short).to_dict()["warnings"][0]


@pytest.mark.parametrize("guest", ["Guest", "9999"])
def test_an_id_for_all_guests_is_no_customer(guest):
    orders = PAST.assign(customer=PAST.customer.mask(PAST.index % 20 == 0, guest))
    made = ictourney.assign(trial(orders=orders), start=START)
    if guest == "9999":  # which only its many orders give away
        assert any(
            "orders, and no other has more than" in note and '"customer!=ID"' in note for note in made.notes
        )
        made = ictourney.assign(trial(orders=orders, reading={"where": "customer!=9999"}), start=START)
    assert guest not in set(made.private.unit) and not any("Warning" in note for note in made.notes)


def test_an_order_with_a_wrong_year_is_pointed_out():
    orders = PAST.assign(date=PAST.date.mask(PAST.index == 5, "2016-01-05"))
    (warning,) = ictourney.appraise(trial(orders=orders), lengths=4).to_dict()["warnings"]
    assert "no order between 2016-01-05 and 2026-01-05" in warning


def test_a_saved_appraisal_opens_repeats_and_starts_the_trial_that_it_advises(cli, write):
    write_trial(write)
    first = cli("appraise", "spring.toml", "--lengths", "4,12", "--set", "shop.margin=0.4", "--out", "out")
    assert cli("report", "out").out == first.out
    saved = ictourney.load_result("out")
    assert ictourney.appraise("out/result.json", lengths=[4, 12]).options.equals(saved.options)

    command = saved.to_dict()["first_step"]["command"].replace("DAY", START)
    assert cli(*shlex.split(command)[1:]).status == 0
    sealed = pd.read_json("assignment/sealed.json", typ="series").trial["shop"]
    assert (f"trial:{sealed['length']}", sealed["margin"]) == (saved.recommended, 0.4)


def test_a_saved_appraisal_holds_no_id_even_from_a_filter(cli, write):
    write_trial(write, reading='{ where = ["customer!=id17x"] }')
    assert cli("appraise", "spring.toml", "--lengths", 4, "--out", "out").status == 0
    assert not any(b"id17x" in path.read_bytes() for path in Path("out").iterdir())
    cli("appraise", "out/result.json").assert_refused("Give the trial's own file")


@pytest.mark.slow
def test_a_shop_s_trial_compiles_no_kernel(write, tmp_path):
    write_trial(write)
    write("new.csv", orders_of(RATES, 8, START, np.random.default_rng(0)).to_csv(index=False))
    code = f"import ictourney; made = ictourney.assign('spring.toml', start={START!r})\n"
    code += "print(ictourney.appraise('spring.toml', lengths=2), ictourney.score('new.csv', assignment=made))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels"), "PYTHONIOENCODING": "utf-8"}
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)
    assert list(tmp_path.rglob("*.nbi")) == []
