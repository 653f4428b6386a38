"""Rosters with homes, blocks and clusters, and those that misled."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE

import ictourney

TRIALS = REFERENCE / "trials"
ROSTER = pd.DataFrame({"id": [f"{unit:04}x" for unit in range(240)], "town": ["east", "west"] * 120})
ROSTER = ROSTER.assign(age=np.repeat(["old", "young"], [80, 160]), street=np.arange(240) // 10)


def test_rosters_that_misled(cli):
    assert ictourney.assign(TRIALS / "roster-name-first.csv", "A,B", group="town").private.unit[0] == "100"
    assert (
        "escaped" in cli("assign", TRIALS / "roster-handles.csv", "--agents", "A,B", "--group", "town").words
    )
    for source in (TRIALS / "roster-handles.csv", "assignment/private-assignment.csv"):
        outcomes = pd.read_csv(source, dtype=str).iloc[:, :1].assign(y=range(8))
        assert not any(ictourney.score(outcomes, outcome="y", assignment="assignment").units.values())


def test_homes_can_be_drawn_and_a_network_cut_into_clusters():
    made = (
        ictourney.assign(ROSTER, "A,B", "single-test-set", group="town", homes="random", random_seed=seed)
        for seed in range(12)
    )
    assert {one.private.agent[0] for one in made} == {"A", "B"}
    private = ictourney.assign(
        pd.DataFrame({"id": range(320)}), "A,B", "cluster", network=nx.ring_of_cliques(32, 10)
    ).private
    assert set(private.groupby(private.index // 10).agent.nunique()) == {1}


def test_assign_writes_all_its_files_or_none(monkeypatch, tmp_path):
    made, write_bytes = ictourney.assign(ROSTER, ["A", "B"], "unit-split"), Path.write_bytes

    def fills_up(path, content):
        if "sheet-B" in path.name:
            raise OSError(28, "No space left on device")
        return write_bytes(path, content)

    with monkeypatch.context() as patch, pytest.raises(ictourney.InputError, match="No space"):
        patch.setattr(Path, "write_bytes", fills_up)
        made.save(tmp_path)
    assert not list(tmp_path.iterdir()) and len(made.save(tmp_path)) == 3


def test_a_block_too_small_to_split_has_a_cure_that_works():
    roster = ROSTER.assign(age=["tiny"] * 3 + ROSTER.age[3:].tolist())
    with pytest.raises(ictourney.InputError, match=r'block "tiny".*label of another block'):
        ictourney.assign(roster, "A,B", group="town", block="age")
    assert (
        len(ictourney.assign(roster.replace("tiny", "old"), "A,B", group="town", block="age").private) == 240
    )
