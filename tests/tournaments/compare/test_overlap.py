"""The warning that campaigns overlap enough for a race to change the advice."""

import re

import numpy as np
import pytest
from helpers import SMALL_FLAGS, assert_covers_95, graph_of

import ictourney
from ictourney.stats.overlap import overlap
from ictourney.stats.samples import Sample

UNITS = [f"u{number}" for number in range(20)]


def scenario_of(chances, **market):
    """Each agent's one seed reaches each unit directly, so two agents overlap by 2pq / (p + q)."""
    arcs = {(f"s{agent}", unit): chance for agent, chance in enumerate(chances) for unit in UNITS}
    market = {"network": graph_of(arcs), "probability": "column", "worlds": 1024, **market}
    return {
        "market": {"kind": "network", **market},
        "agents": [{"budget": 1, "pool": [f"s{agent}"]} for agent in range(len(chances))],
        "strategies": [],
        "rounds": 64,
    }


def warning_of(result):
    return next((note for note in result.notes if "overlap" in note), None)


@pytest.mark.parametrize("chances", [(0.6, 0.3), (0.3, 0.6), (0.3, 0.05, 0.6)])
@pytest.mark.parametrize(("engine", "waves"), [("fast", "expected"), ("mesa", "expected"), ("mesa", 2)])
def test_the_warning_gives_the_largest_overlap_and_the_setting_to_try(chances, engine, waves):
    warning = warning_of(ictourney.run(scenario_of(chances, waves=waves), engine=engine))
    value, margin = map(float, re.search(r"overlap of ([\d.]+)% ±([\d.]+)", warning).groups())
    assert abs(value - 40) < 2 * margin < 2
    assert "audit with --set market.rivalry=first-come." in warning


@pytest.mark.parametrize("random_seed", range(3))
def test_the_warning_starts_at_a_fifth(random_seed):
    assert not warning_of(ictourney.compare(scenario_of((0.18, 0.18)), random_seed=random_seed))
    assert warning_of(ictourney.compare(scenario_of((0.22, 0.22)), random_seed=random_seed))


def test_a_race_warns_only_if_nobody_looks_for_blocks():
    scenario = scenario_of((0.5, 0.5), rivalry="first-come")
    assert "Run ictourney audit" in warning_of(ictourney.compare(scenario))
    assert not warning_of(ictourney.audit(scenario))
    assert not warning_of(ictourney.compare(scenario, strategies=[{"use": "best-response", "name": "sly"}]))


def test_under_linear_thresholds_the_settings_to_try_are_ones_that_run():
    scenario = scenario_of((0.5, 0.5), diffusion="linear-threshold")
    settings = dict(re.findall(r"--set ([\w.]+)=([\w-]+)", warning_of(ictourney.compare(scenario))))
    assert not warning_of(ictourney.audit(scenario, overrides=settings))


def test_the_warning_follows_the_advice_at_once_and_the_race_is_among_the_assumptions(cli):
    flags = (*SMALL_FLAGS, "--set", "market.probability=0.2", "--set", "decision.setups=2")
    words = cli("compare", *flags).words
    assert words.count("an overlap of") == 1
    assert words.index("an overlap of") < words.index("When vendors play to win")
    assert "keep the first campaign" not in words
    assert "keep the first campaign" in cli("compare", *flags, "--set", "market.rivalry=first-come").words


def test_a_saved_warning_is_known_by_its_kind_and_not_by_its_words(tmp_path):
    result = ictourney.compare(scenario_of((0.5, 0.5)), overrides={"decision.setups": 2})
    saved = result.save(tmp_path) / "result.json"
    saved.write_text(
        saved.read_text("utf-8").replace("campaigns reach many of the same customers", "paths cross")
    )
    words = " ".join(repr(ictourney.load_result(saved)).split())
    assert words.index("paths cross") < words.index("When vendors play to win")


def test_the_interval_of_an_overlap_covers():
    rng = np.random.default_rng(0)
    first, second = rng.uniform(0, 1, (2, 30))
    exact = first @ second / ((first.sum() + second.sum()) / 2)
    covered = []
    for _ in range(400):
        reaches = [Sample(rng.binomial(16, own, (32, 30)) / 16, np.full(32, 16)) for own in (first, second)]
        _, low, high = overlap(reaches).estimate()
        covered.append(low <= exact <= high)
    assert_covers_95(covered)
