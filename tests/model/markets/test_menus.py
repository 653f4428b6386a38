import json

import numpy as np
import pytest
from helpers import BRIDGE, REFERENCE, assert_matches_reference, error_of
from hypothesis import given
from hypothesis import strategies as st

import ictourney

SPILLOVER = REFERENCE / "spillover.toml"


def duel(kind, first, second, designs=None, **market):
    scenario = {"market": {"kind": kind, **market}, "strategies": [], "rounds": 640}
    scenario["agents"] = [{"actions": {"only": first}}, {"actions": {"only": second}}]
    return scenario | ({"designs": designs} if designs else {})


@pytest.mark.parametrize("name", ["spillover.toml", "underdog.toml", "risk-reward.toml", "two-blocks.toml"])
def test_simulation_and_exact_theory_match_the_reference(name):
    result = ictourney.compare(REFERENCE / name, rounds=100_000)
    assert_matches_reference(result, name)
    rates = result.win_rates
    assert ((rates.win_rate - rates.exact).abs() <= 4 * error_of(rates)).all()


@pytest.mark.parametrize("transform", ["identity", "sqrt", "negative-reciprocal"])
@pytest.mark.parametrize(
    ("kind", "action", "market"),
    [
        ("poisson", {"rate": 0}, {}),
        ("normal", {"mean": 0, "variance": 0}, {}),
        ("normal", {"mean": [0.1, -0.1], "variance": 0}, {"blocks": 2}),
        ("spillover", {"home": 0, "away": 0}, {"gamma": 0}),
        ("spillover", {"home": 0, "away": 0}, {"gamma": 0.5}),
    ],
)
def test_exact_ties_are_shared(kind, action, market, transform):
    kinds = ["single-test-set", "two-group"][: 1 + (kind == "spillover")]
    result = ictourney.compare(
        duel(kind, action, action, [{"kind": one, "transform": transform} for one in kinds], **market)
    )
    assert (result.win_rates.win_rate == 0.5).all()
    assert "NaN" not in json.dumps(result.to_dict())
    assert "are exactly equal" in " ".join(result.notes)


def test_a_zero_mean_loses_under_the_reciprocal_and_a_negative_one_wins_with_a_warning():
    designs = [{"kind": "single-test-set", "transform": "negative-reciprocal"}]
    for mean, wins in ((0, 0), (-1, 1)):
        result = ictourney.compare(
            duel("normal", {"mean": mean, "variance": 0}, {"mean": 2, "variance": 0}, designs)
        )
        assert result.win_rates.win_rate[0] == wins
        assert any("negative" in note for note in result.notes if note.startswith("Warning")) == bool(wins)


def test_at_gamma_one_only_the_two_group_estimates_are_undefined(cli):
    data = cli("compare", SPILLOVER, "--set", "market.gamma=1", "--json").json
    for row in data["win_rates"]:
        assert (row["estimate"] is None) == (row["design"] == "two-group")
        assert None not in (row["win_rate"], row["low"], row["high"], row["exact"])
    assert data["designs"][1]["power_exact"] == pytest.approx(0.5)
    assert any("undefined" in note for note in data["notes"])


rates = st.sampled_from([0, 0.01, 1, 7.5])


@given(
    st.lists(st.fixed_dictionaries({"home": rates, "away": rates}), min_size=2, max_size=4),
    st.sampled_from([0, 0.3, 1]),
    st.sampled_from(["sum", "majority"]),
)
def test_win_rates_always_sum_to_one(actions, gamma, combine):
    scenario = duel(
        "spillover",
        None,
        None,
        [{"kind": kind, "combine": combine} for kind in ("single-test-set", "two-group")],
        gamma=gamma,
        blocks=2,
        units=70,
    )
    scenario["agents"] = [{"actions": {"only": action}} for action in actions]
    table = ictourney.compare(scenario, rounds=70).win_rates
    assert np.allclose(table.groupby(["design", "profile"]).win_rate.sum(), 1)
    assert ((table.low <= table.win_rate) & (table.win_rate <= table.high)).all()


def test_strategies_choose_from_menus():
    chosen = ictourney.run(SPILLOVER, rounds=1).actions.set_index(["agent", "strategy"])
    assert chosen.action["a", "natural"] == "broad" and chosen.action["a", "free-riding"] == "narrow"
    assert chosen.performance["b", "narrow"] == 4.5
    assert ictourney.run(REFERENCE / "underdog.toml", rounds=1).actions.action[1] == "wild"


def test_a_transform_that_keeps_order_changes_no_winner_on_a_network():
    rooted = {"kind": "two-group", "name": "root", "transform": "sqrt"}
    rates = (
        ictourney.compare(BRIDGE, designs=[rooted], rounds=640).win_rates.groupby("design").win_rate.agg(list)
    )
    assert rates["root"] == rates["two-group"]


def test_output_says_when_large_samples_mislead(cli):
    assert (
        "reciprocal: the large-sample formula and the exact answer disagree"
        in cli("compare", REFERENCE / "risk-reward.toml").words
    )
    agreeing = cli("run", SPILLOVER).words
    assert "Exact" in agreeing and "disagree" not in agreeing


@pytest.mark.parametrize(
    ("name", "setting", "fragments"),
    [
        ("spillover", "market.units=3", ["market.units", "4 cells", "at least 4"]),
        (
            "two-blocks",
            "agents.a.actions.only.rate=[1,2,3]",
            ["agents.a.actions.only.rate", "3 entries", "2 blocks"],
        ),
        ("two-blocks", "agents.a.actions.only.rate=-1", ["agents.a.actions.only.rate", "at least 0"]),
        ("underdog", "designs=['two-group']", ["no groups"]),
        ("underdog", "market.gamma=0.5", ["market.gamma", "normal market"]),
        ("underdog", "agents.a.budget=2", ["network market"]),
        ("underdog", "agents.a.actions={}", ["no actions"]),
        ("underdog", "designs.0.transform=log", ["transform", "sqrt"]),
    ],
)
def test_mistakes(cli, name, setting, fragments):
    cli("compare", REFERENCE / f"{name}.toml", "--set", setting).assert_refused(f"{name}.toml", *fragments)


def test_a_transform_needs_gamma_below_one(cli):
    cli(
        "compare", SPILLOVER, "--set", "market.gamma=1", "--set", "designs.two-group.transform=sqrt"
    ).assert_refused("gamma below 1")
