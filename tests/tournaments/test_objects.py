"""How objects that were passed in Python are recorded."""

import json
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest
from helpers import SMALL

import ictourney

NETWORK = {"market": {"kind": "network", "worlds": 64}, "strategies": []}
TRANSFORM = "designs.two-group.transform"


@pytest.mark.parametrize(
    ("scenario", "key", "values"),
    [
        (NETWORK, "market.network", [nx.path_graph(100), nx.cycle_graph(120)]),
        (NETWORK, "market.network", [nx.gnm_random_graph(100, 200, seed) for seed in (1, 2)]),
        ("paper-3g", TRANSFORM, [np.sqrt, np.log1p]),
        ("paper-3g", TRANSFORM, [lambda score: score, lambda score: -score]),
    ],
    ids=["graphs", "graphs of one size", "ufuncs", "lambdas"],
)
def test_a_sweep_over_objects_has_a_point_for_each(scenario, key, values, tmp_path):
    result = ictourney.sweep(scenario, {key: values}, rounds=100, out=tmp_path)
    labels = result.designs[key].unique()
    assert len(labels) == 2 and ictourney.load_result(tmp_path).to_dict() == result.to_dict()
    for label, value in zip(labels, values, strict=True):
        alone = ictourney.compare(scenario, overrides={key: value}, rounds=100)
        assert result.designs[result.designs[key] == label].power.tolist() == alone.designs.power.tolist()


def test_the_same_object_twice_is_refused():
    with pytest.raises(ictourney.InputError, match="differently written"):
        ictourney.sweep("paper-3g", {TRANSFORM: [np.sqrt, np.sqrt]})


class First(ictourney.Strategy):
    def choose(self, view):
        return view.pool[0]


@dataclass
class Declared(First):
    skip: int = 0


class Plain(First):
    def __init__(self, skip=0):
        self.skip = skip
        self.seen = []


class Renames(First):
    def __init__(self, skip=0):
        self._skipped = skip


@pytest.mark.parametrize(
    ("strategy", "recorded"),
    [
        (First(), "<First>"),
        (Declared(9), "<Declared(skip=9)>"),
        (Plain(9), "<Plain(skip=9)>"),
        (Plain(object()), "<Plain(skip=<object object>)>"),
        (Renames(9), "<Renames(_skipped=9)>"),
    ],
)
def test_an_object_s_parameters_are_saved(strategy, recorded):
    result = ictourney.run("paper-3g", strategies=[strategy], rounds=2)
    assert json.dumps(recorded) in json.dumps(result.to_dict()["scenario"])


@pytest.mark.parametrize("job", [ictourney.compare, ictourney.league])
def test_named_seeds_that_enlarge_a_pool_get_a_note(job):
    def notes(seeds):
        overrides = SMALL | {
            "agents.a.pool": [1, 2, 3],
            "agents.a.actions.ours.seeds": seeds,
            "strategies": [],
        }
        return [note for note in job(overrides=overrides).notes if "named actions (" in note]

    assert not notes([1, 2])
    (note,) = notes([1, 7])
    assert "vendor a" in note and "(7)" in note


def test_named_seeds_are_among_what_was_given_but_a_menu_is_not():
    result = ictourney.compare(overrides=SMALL | {"agents.b.actions.ours.seeds": [1, 7]})
    assert set(zip(result.given.agent, result.given.strategy, strict=True)) == {("b", "ours")}
    assert ictourney.compare("paper-3g", rounds=2).given.empty
