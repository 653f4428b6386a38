"""The export of a result as a game in normal form."""

import re
from itertools import product

import nashpy
import numpy as np
import pytest
from helpers import ROOT, SMALL

import ictourney
from ictourney import InputError


def menu(*rates):
    return {f"r{rate}": {"rate": rate} for rate in rates}


def poisson(*menus, names="abc"):
    agents = [{"name": name, "actions": actions} for name, actions in zip(names, menus, strict=False)]
    return {"market": {"kind": "poisson", "units": 6}, "strategies": [], "agents": agents, "rounds": 640}


def test_nashpy_solves_a_game_that_is_not_square_as_the_audit_does():
    scenario = ictourney.load_scenario("paper-3g", {"agents.a.actions.half": {"home": 3.5, "away": 1.5}})
    result = ictourney.audit(scenario)
    payoffs = result.payoffs("single-test-set", distinct=True)
    assert payoffs.win_rates.shape == (3, 2, 2)

    first, second = payoffs.win_rates[..., 0], payoffs.win_rates[..., 1]
    ((mix_of_a, mix_of_b),) = nashpy.Game(first, second).support_enumeration()
    ours = result.equilibria.query("design == 'single-test-set'").iloc[0]
    assert mix_of_a @ first @ mix_of_b == pytest.approx(ours.power)
    assert payoffs.strategies[1][mix_of_b.argmax()] != "natural"


def test_every_entry_is_its_row_of_the_table_with_three_vendors():
    result = ictourney.run(poisson(menu(3, 2, 1), menu(2), menu(4, 1)))
    payoffs = result.payoffs()
    assert payoffs.agents == ["a", "b", "c"] and payoffs.win_rates.shape == (4, 2, 3, 3)
    for row in result.win_rates.itertuples():
        profile = [
            own.index(name) for own, name in zip(payoffs.strategies, row.profile.split(","), strict=True)
        ]
        assert payoffs.win_rates[*profile, "abc".index(row.agent)] == row.win_rate
    merged = result.payoffs(distinct=True)
    assert merged.strategies == [["natural", "r2", "r1"], ["natural"], ["natural", "r1"]]
    assert (merged.win_rates == payoffs.win_rates[np.ix_([0, 2, 3], [0], [0, 2])]).all()


def test_the_file_varies_the_first_vendor_fastest_and_quotes_names(tmp_path):
    result = ictourney.run(poisson(menu(3, 2), menu(2), menu(4, 1, 2), names=['Say "hi"', "Jos\u00e9", "c"]))
    payoffs = result.payoffs()
    text = payoffs.save(tmp_path / "game.nfg").read_text(encoding="utf-8")
    head, figures = text.split('\n""\n')
    assert head.startswith(
        'NFG 1 R "Win rates" { "Say \\"hi\\"" "Jos\u00e9" "c" }\n{ { "natural" "r3" "r2" }'
    )
    assert re.fullmatch(r"[\d.\s]+", figures)
    expected = [
        payoffs.win_rates[a, b, c, agent]
        for c, b, a, agent in product(range(4), range(2), range(3), range(3))
    ]
    assert list(map(float, figures.split())) == expected


def test_one_market_has_its_own_payoffs_and_twins():
    result = ictourney.run(design="single-test-set", overrides=SMALL | {"setups": 4})
    each = [result.payoffs(setup=setup).win_rates for setup in range(4)]
    np.testing.assert_allclose(np.mean(each, axis=0), result.payoffs().win_rates)
    assert not np.array_equal(each[0], each[1])
    for setup in range(4):
        chosen = result.actions.query("setup == @setup and agent == 'a'").seeds.map(tuple)
        assert len(result.payoffs(setup=setup, distinct=True).strategies[0]) == chosen.nunique()


def test_an_incomplete_game_has_gaps_and_is_not_saved(tmp_path):
    result = ictourney.run(poisson(*[menu(*range(1, 17))] * 3), rounds=64)
    payoffs = result.payoffs()
    assert np.isfinite(payoffs.win_rates[..., 0]).sum() == 1 + 3 * 16
    with pytest.raises(InputError, match="4,864 were not played"):
        payoffs.save(tmp_path / "game.nfg")
    assert not list(tmp_path.iterdir())


def test_what_is_not_there_is_refused(tmp_path):
    result = ictourney.compare("paper-3g", rounds=64)
    with pytest.raises(InputError, match=r"no design 'two-groups'.*two-group"):
        result.payoffs("two-groups")
    with pytest.raises(InputError, match=r"setup is 1\. Give a whole number from 0 to 0"):
        result.payoffs(setup=1)
    with pytest.raises(InputError, match="cannot be written"):
        result.payoffs().save(tmp_path / "missing" / "game.nfg")
    with pytest.raises(InputError, match="sweep is not one game"):
        ictourney.sweep("paper-3g", {"market.gamma": [0.1, 0.2]}, rounds=64).payoffs()
    with pytest.raises(InputError, match="league is not one game"):
        ictourney.league("paper-3g", rounds=64).payoffs()


def test_results_of_earlier_releases_have_payoffs():
    saved = [ictourney.load_result(path) for path in (ROOT / "tests/formats").glob("result-*.json")]
    games = [one for one in saved if one.to_dict()["command"] in ("compare", "run", "audit")]
    assert games
    for result in games:
        np.testing.assert_allclose(result.payoffs().win_rates.sum(axis=-1), 1)
