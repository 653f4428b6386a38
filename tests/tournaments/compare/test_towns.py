"""Towns whose usual sales drift, and customers whose base rates differ."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, SMALL, assert_same_tables, error_of
from scipy import stats

import ictourney

pytestmark = pytest.mark.decision_setups(2, 2)
TOWNS = REFERENCE / "towns" / "towns.toml"
EXPECTED = pd.read_csv(REFERENCE / "towns" / "expected.csv").query("fees == 'none'")
SELLING = SMALL | {"market.base_rate": 1}


class ByUnits(ictourney.Design):
    """single-test-set, scored from single units."""

    def assign(self, trial, rng):
        return trial.groups

    def score_units(self, trial, assigned, outcomes):
        means = [
            (outcomes * (assigned == agent)).sum(axis=1) / (assigned == agent).sum(axis=1) for agent in (0, 1)
        ]
        return np.column_stack(means)


def assert_matches(decision, drift, length, designs):
    """`designs` maps each row of the decision to the reference's design that it should equal."""
    expected = EXPECTED.query("drift == @drift").set_index("option")
    for name, reference in designs.items():
        found = decision.set_index("design").loc[name]
        for figure, prefix in (("loss", ""), ("hires_best", "hires_best_"), ("gamed", "gamed_")):
            error = error_of(found, f"{prefix}low", f"{prefix}high")
            assert abs(found[figure] - expected[figure][f"{reference}:{length}"]) <= 3 * error + 0.001


def towns(**settings):
    overrides = {"rounds": 2} | {key.replace("__", "."): value for key, value in settings.items()}
    return ictourney.compare(TOWNS, overrides=overrides)


@pytest.mark.parametrize("drift", [0, 0.1])
@pytest.mark.parametrize("length", [1, 32])
def test_the_figures_match_the_exact_ones(drift, length):
    result = towns(decision__drift=drift, market__length=length, decision__setups=24)
    assert_matches(result.decision, drift, length, {name: name for name in ("single-test-set", "two-group")})


def test_neither_single_units_nor_adjusting_escape_the_drift():
    designs = [ByUnits(), {"kind": "single-test-set", "adjust": True, "name": "adjusted"}]
    result = towns(designs=designs, market__length=32, decision__setups=8)
    assert_matches(result.decision, 0.1, 32, dict.fromkeys(["by-units", "adjusted"], "single-test-set"))


def test_the_mesa_engine_drifts_too():
    settings = {"rounds": 2, "market.length": 32, "market.worlds": 256, "decision.setups": 8}
    result = ictourney.compare(TOWNS, engine="mesa", overrides=settings | {"designs": ["single-test-set"]})
    assert_matches(result.decision, 0.1, 32, {"single-test-set": "single-test-set"})


@pytest.mark.slow
def test_drift_needs_a_base_rate_and_touches_only_the_decision():
    def played(job, settings, drift):
        return job(overrides=settings | {"decision.drift": drift})

    assert_same_tables(*(played(ictourney.compare, SMALL, drift) for drift in (0, 1)))
    steady, drifting = (played(ictourney.compare, SELLING, drift) for drift in (0, 1))
    assert_same_tables(steady, drifting, ["designs", "win_rates", "deviations"])
    assert steady.decision.loss[0] != drifting.decision.loss[0]
    assert_same_tables(*(played(ictourney.league, SELLING, drift) for drift in (0, 1)), ["standings"])


@pytest.mark.parametrize(("settings", "warns"), [(SMALL, True), (SELLING, False)])
def test_a_drift_that_can_do_nothing_gets_a_warning(settings, warns):
    notes = ictourney.compare(overrides=settings | {"decision.drift": 0.3, "strategies": []}).notes
    assert any("decision.drift does nothing" in note for note in notes) == warns


def test_a_result_that_was_saved_without_a_drift_had_none(tmp_path):
    steady = ictourney.compare(overrides=SELLING | {"decision.drift": 0})
    saved = steady.to_dict()
    del saved["scenario"]["decision"]["drift"]
    path = tmp_path / "result.json"
    path.write_text(json.dumps(saved))
    assert "do not drift" in " ".join(repr(ictourney.load_result(path)).split())
    assert_same_tables(ictourney.compare(path), steady)


def test_unevenness_draws_gamma_base_rates_that_a_design_is_told_as_stated():
    told = {}

    class Listens(ictourney.Design):
        def assign(self, trial, rng):
            return trial.groups

        def score(self, trial, outcomes):
            told.setdefault(frozenset(trial.unit_ids), trial.baselines)
            return outcomes.agent_means

    settings = {"market.base_rate": 3, "market.unevenness": 0.5, "designs": [Listens()], "strategies": []}
    ictourney.compare(rounds=2, ranges={"market.base_rate": (30, 40)}, overrides=settings)
    assert len(told) == 3 and len({baselines[0] for baselines in told.values()}) == 3
    assert all(stats.kstest(own, stats.gamma(4, scale=3 / 4).cdf).pvalue > 0.001 for own in told.values())


def test_a_range_on_the_base_rate_moves_uneven_customers():
    means = []

    class Counts(ictourney.Design):
        def assign(self, trial, rng):
            return trial.groups

        def score(self, trial, outcomes):
            means.append(outcomes.totals.sum(axis=(1, 2)).mean() / trial.baselines.sum())
            return outcomes.agent_means

    settings = {"market.rate": 0, "market.unevenness": 1, "designs": [Counts()], "decision.drift": 0}
    ictourney.compare(ranges={"market.base_rate": (4, 4.001)}, overrides=SELLING | settings)
    assert {round(mean) for mean in means} == {1, 4}  # in the scenario's own setup, and in the decision


@pytest.mark.slow
def test_uneven_customers_blur_a_trial_in_both_engines_until_it_adjusts():
    designs = ["two-group", {"kind": "two-group", "adjust": True, "name": "adjusted"}]
    settings = {"market.unevenness": 2, "market.rate": 8, "market.worlds": 256, "designs": designs}
    settings |= {"decision.setups": 0, "rounds": 512, "agents.a.actions": {}, "agents.b.actions": {}}
    fast, mesa = (
        ictourney.compare(TOWNS, engine=engine, overrides=settings).designs for engine in ("fast", "mesa")
    )
    error = np.sqrt(2 * 0.25 / 512)  # the most that a difference of two win rates can have
    assert (abs(fast.power - mesa.power) < 3.5 * error).all()
    assert all(table.power[1] - table.power[0] > 3 * error for table in (fast, mesa))


@pytest.mark.slow
def test_workers_and_saved_results_keep_drift_and_unevenness(tmp_path):
    settings = SELLING | {"market.unevenness": 1, "decision.drift": 0.3}
    alone = ictourney.compare(overrides=settings)
    assert_same_tables(ictourney.compare(overrides=settings, workers=2, out=tmp_path), alone)
    assert_same_tables(ictourney.compare(tmp_path / "result.json"), alone)
    assert "drift by about 30%" in " ".join(repr(ictourney.load_result(tmp_path)).split())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--set", "decision.drift=-0.1"], ["decision.drift", "at least 0"]),
        (["--set", "decision.drift=30"], ["decision.drift", "0.1 means about 10%"]),
        (["--set", "market.drift=0.3"], ["market.drift", "Did you mean decision.drift?"]),
        (["--set", "decision.drift=inf"], ["decision.drift", "finite"]),
        (["--set", "market.unevenness=-1"], ["market.unevenness", "at least 0"]),
        (["--set", "market.unevenness=inf"], ["market.unevenness", "finite"]),
        (["--set", "market.unevenness=1"], ["unevenness", "Set market.base_rate above 0"]),
        (["--range", "market.unevenness=0:1"], ["decision.ranges", "Set market.base_rate above 0"]),
        (["uneven-baselines", "--set", "market.unevenness=1"], ["unevenness", "from a file"]),
        (["paper-3g", "--set", "market.unevenness=1"], ["market.unevenness", "spillover market"]),
    ],
)
def test_a_bad_drift_or_unevenness_is_refused(cli, flags, words):
    cli("compare", *flags).assert_refused(*words)
