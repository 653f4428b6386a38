"""A design states its traits, and nothing else knows it by its name."""

import numpy as np
import pytest

import ictourney
from ictourney.model.designs.base import built_in_designs
from ictourney.model.designs.rules import Rules
from ictourney.report.plots.colours import design_looks
from ictourney.support.plugins.plugin import installed

CLAIMS = ["is_built_in", "is_fixed", "splits_groups", "ignores_groups", "takes_clusters"]


@pytest.mark.parametrize("name", built_in_designs())
def test_a_built_in_design_states_how_it_assigns_and_does_so(name):
    design = built_in_designs()[name]()
    assert design.name == name and Rules(name, design).built_in is design
    assert design.is_fixed + design.splits_groups + design.ignores_groups == 1
    assert design.needs_groups or not design.splits_groups
    if design.takes_clusters:
        return
    trial = ictourney.Trial(2, (40, 60))
    assigned = design.assign(trial, np.random.default_rng(0))
    assert np.array_equal(assigned, trial.groups) == design.is_fixed
    assert design.is_fixed or np.bincount(assigned).tolist() == [50, 50]
    assert not design.splits_groups or np.bincount(assigned[:40]).tolist() == [20, 20]


@pytest.mark.parametrize("name", built_in_designs())
def test_a_user_s_subclass_inherits_our_needs_but_no_claim_about_its_assignment(name):
    ours = built_in_designs()[name]
    rules = Rules(name, type(ours.__name__, (ours,), {"__module__": ours.__module__})())
    assert rules.built_in is None and not any(getattr(rules.traits, claim) for claim in CLAIMS)
    assert (rules.traits.needs_groups, rules.traits.needs_network) == (ours.needs_groups, ours.needs_network)


def test_built_in_designs_keep_their_colours():
    looks = design_looks(["single-test-set", "two-group", "unit-split", "cluster"])
    assert {name: look["color"] for name, look in looks.items()} == {
        "single-test-set": "#D55E00",
        "two-group": "#0072B2",
        "unit-split": "#009E73",
        "cluster": "#CC79A7",
    }


def test_another_package_keeps_any_name_that_is_not_reserved(write, tmp_path, monkeypatch):
    points = "".join(f"{name} = theirs:Mine\n" for name in built_in_designs())
    write("theirs-1.dist-info/METADATA", "Name: theirs\nVersion: 1\n")
    write("theirs-1.dist-info/entry_points.txt", f"[ictourney.designs]\n{points}")
    monkeypatch.syspath_prepend(tmp_path)
    found = installed.__wrapped__(ictourney.Design)
    assert {name for name in found if found[name].module != "theirs"} == {"single-test-set", "two-group"}
