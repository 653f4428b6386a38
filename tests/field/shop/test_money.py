"""A shop's options and its hire, against the reference and a closed form."""

import json
import math
import re
import tomllib
from functools import cache

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, error_of
from scipy.stats import norm

import ictourney
from ictourney.field.shop.hiring import Hiring
from ictourney.field.shop.quotes import load_trial
from ictourney.stats.rows import flat

SHOP = REFERENCE / "shop"
HIRES = pd.read_csv(SHOP / "hires.csv").groupby(["means", "errors"])
LENGTHS = {"three.toml": [4, 8, 16], "one.toml": [3, 6, 12], "free.toml": [2, 4, 8]}


@cache
def appraised(file):
    return ictourney.appraise(SHOP / file, lengths=LENGTHS[file])


def written(file):
    return tomllib.loads((SHOP / file).read_text("utf-8"))


@pytest.mark.parametrize("file", LENGTHS)
def test_the_options_match_the_reference(file):
    expected = pd.read_csv(SHOP / "expected.csv").query("file == @file").set_index("option")
    found = appraised(file).options.set_index("option")
    assert set(found.index) == set(expected.index)
    largest = expected.net.max()
    limits = {"net": 0.002 * largest, "hires_best": 0.01, "changes_choice": 0.01}
    limits |= dict.fromkeys(["net_p05", "net_p95"], 0.01 * largest)
    for column, limit in limits.items():
        assert (found[column] - expected[column]).abs().max() <= limit, column


@pytest.mark.parametrize("length", LENGTHS["free.toml"])
def test_free_vendors_match_the_closed_form_of_test_and_roll(length):
    customers, noise, mean = 1000, 0.466, 0.68
    deviation = (729.346 - 630.654) / (2 * norm.ppf(0.95)) / customers
    total, tested = 100 * customers, length * customers / 2
    learned = math.sqrt(2) * deviation**2 / math.sqrt(math.pi * (2 * deviation**2 + 2 * noise**2 / tested))
    row = appraised("free.toml").options.set_index("option").loc[f"trial:{length}"]
    assert abs(row.net - (total * mean + (total - 2 * tested) * learned)) < 4 * error_of(row) < 40


@pytest.mark.parametrize(("given", "expected"), [*HIRES])
def test_the_money_after_a_trial_matches_the_reference(given, expected):
    means, errors = (np.array(cells.split(), dtype=float) for cells in given)
    hiring = Hiring(load_trial(SHOP / "three.toml", None).quotes, 9000, 8, means, errors)
    found = pd.DataFrame(flat(hiring.rows())).set_index("option")
    expected = expected.set_index("option")
    assert list(found.index) == list(expected.index) and hiring.advised == expected.net.idxmax()
    for column in ("adds", "net"):
        assert (found[column] - expected[column]).abs().max() <= 0.002 * expected[column].max()
        for end in (f"{column}_p05", f"{column}_p95"):
            assert (found[end] - expected[end]).abs().max() <= 0.01 * expected[column].max()
    assert (found.chance_best - expected.chance_best).abs().max() <= 0.01


@pytest.mark.parametrize("random_seed", range(3))
def test_the_advice_does_not_depend_on_the_vendors_order_or_on_luck(random_seed):
    scenario = written("three.toml")
    scenario["vendors"].reverse()
    turned = ictourney.appraise(scenario, lengths=[4, 8], random_seed=random_seed)
    assert turned.recommended == appraised("three.toml").recommended == "trial:8"
    both = turned.options.merge(appraised("three.toml").options, on="option")
    errors = np.hypot(error_of(both, "low_x", "high_x"), error_of(both, "low_y", "high_y"))
    assert ((both.net_x - both.net_y).abs() <= 4 * errors + 1e-6).all()


def test_the_answer_has_the_average_the_real_range_and_the_gain_over_the_current_vendor():
    result = appraised("three.toml")
    assert re.sub("4[56],000", "45,519", result.headline) == (  # which may be rounded either way
        "Run a trial for 8 weeks, and let it decide whom to hire. By your guesses, over 78 weeks and after "
        "all fees, you gain 121,000 on average, and nine times in ten between 45,519 and 212,000. On average "
        "that is 29,000 more than hiring commission without a trial."
    )
    assert "Against keeping present, the advice gains 39,000 on average." in result.recommendation
    assert "cannot learn the split" in " ".join(repr(result).split())


@pytest.mark.parametrize("file", LENGTHS)
def test_every_table_is_plain_json(file):
    assert json.loads(json.dumps(appraised(file).to_dict(), allow_nan=False))["options"]


def test_a_promise_that_is_typed_in_as_one_number_gets_a_warning():
    result = ictourney.appraise(SHOP / "one.toml", lengths=3, overrides={"vendors.only.adds": 4000})
    assert "give a range" in result.to_dict()["warnings"][0]
    assert appraised("one.toml").to_dict()["warnings"] == []


@pytest.mark.parametrize("line", ["fee = 2,000", "adds = [1,500, 4,000]", "margin = 30%", "fee = $700"])
def test_a_number_as_people_write_it_is_told_how_to_be_plain(cli, write, line):
    cli("appraise", write("spring.toml", f"[shop]\n{line}\n")).assert_refused("such as 2000 or 0.3")


def test_the_break_even_covers_the_fees_and_has_its_chance():
    rows = appraised("three.toml").break_even.set_index("agent")
    assert rows.adds.to_dict() == pytest.approx(
        {"present": 450 / 0.5, "flat": (600 + 1500 / 78) / 0.5, "commission": (150 + 500 / 78) / 0.38}
    )
    assert rows.chance["flat"] == pytest.approx(norm.sf(rows.adds["flat"], 3500, 3000 / norm.ppf(0.95)))


@pytest.mark.parametrize(
    ("vendors", "advised", "start"),
    [
        ([{"adds": 700}, {"adds": 700}], "hire:a", "Hire vendor a, and run no trial."),
        ([{"adds": [700, 720]}, {"adds": [100, 120]}], "hire:a", "Hire vendor a, and run no trial."),
        ([{"adds": [100, 120]}, {"adds": [700, 720], "current": True}], "hire:b", "Keep vendor b,"),
        ([{"adds": [0, 100], "fee": 500}] * 3, "nobody", "Hire nobody, and run no trial."),
        ([{"adds": 0}], "hire:a", "Hire vendor a"),
    ],
)
def test_no_trial_is_advised_where_nothing_is_to_be_learned(vendors, advised, start):
    named = [vendor | {"name": name} for vendor, name in zip(vendors, "abc", strict=False)]
    result = ictourney.appraise(written("free.toml") | {"vendors": named}, lengths=2)
    assert result.recommended == advised and result.headline.startswith(start)


def test_a_trial_that_pins_the_spillover_down_is_still_worth_what_its_draws_really_gain():
    """The thirds go by what the vendors really add, and the whole by what the shop comes to believe."""
    vendors = [{"name": "a", "adds": [950, 1050]}, {"name": "b", "adds": [940, 1060]}]
    changes = {"shop.spillover": [0, 0.9], "shop.noise": 0.01, "vendors": vendors, "shop.horizon": 5000}
    result = ictourney.appraise(SHOP / "free.toml", lengths=1, overrides=changes)
    (advised,) = result.options.query("recommended").itertuples()
    assert result.thirds.advised_net.mean() == pytest.approx(advised.net, abs=0.02 * advised.gain)


def test_the_middle_third_of_the_spillover_is_worth_about_what_its_centre_is():
    thirds = appraised("three.toml").thirds
    assert list(thirds.start) == pytest.approx([0.1, 0.1 + 0.4 / 3, 0.5 - 0.4 / 3])
    middle = ictourney.appraise(SHOP / "three.toml", lengths=8, overrides={"shop.spillover": 0.3})
    assert middle.thirds.empty
    assert thirds.advised_net[1] == pytest.approx(middle.options.net.max(), rel=0.01)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (
            "vendors.flat.adds=[6000, 500]",
            "vendors.flat.adds: its range is the wrong way round. Write [500, 6000]",
        ),
        ("shop.spillover=[0.5, 0.1]", "shop.spillover: its range is the wrong way round"),
        ("shop.spillover=1", "shop.spillover cannot be 1"),
        ("vendors.flat.commission=0.6", "the commission of flat, 0.6, takes all of your margin of 0.5"),
        ("vendors.flat.current=true", "several vendors are current"),
        ("vendors.flat.name=present", 'two vendors are called "present"'),
        ("vendors.flat.name=Control", 'cannot be called "Control"'),
        ("vendors.flat.fees=1", "Did you mean vendors.flat.fee?"),
        ("vendors.flat.margin=1", "It belongs under [shop]."),
        ("shop.margin=50", "shop.margin cannot be 50. Give a share from 0 to 1, such as 0.3"),
        ("shop.length=78", "leaves no time to hire"),
        ("shop.orders=past.csv", "either shop.orders, or both"),
        ("market.gamma=0.2", "has no network"),
    ],
)
def test_a_mistake_in_the_file_gets_one_message(cli, setting, words):
    cli("appraise", SHOP / "three.toml", "--set", setting).assert_refused("three.toml", words)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["appraise", "--lengths", 2.5], "Give whole weeks"),
        (["appraise", "--rounds", 100], "no use for rounds"),
        (["compare"], "only appraise and assign take"),
        (["check"], "only appraise and assign take"),
        (["assign", "--start", "2027-03-01"], "no customers to split"),
    ],
)
def test_what_a_trial_s_file_is_not_for_is_refused(cli, arguments, words):
    cli(arguments[0], SHOP / "three.toml", *arguments[1:]).assert_refused("three.toml", words)
