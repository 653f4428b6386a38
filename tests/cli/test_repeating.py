"""The same random_seed gives the same tables, whatever a strategy draws from or loops over."""

import json
import os
import random
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from helpers import SMALL, SMALL_FLAGS, assert_same_tables

import ictourney

UNRULY = """
import networkx as nx
import ictourney

class Unruly(ictourney.Strategy):
    def choose(self, view):
        town = nx.community.louvain_communities(view.graph)[0]
        return [*set(view.pool) & town, *set(view.pool) - town][: view.budget]
"""
SCRIPT = Path(sysconfig.get_path("scripts")) / "ictourney"


def run(start, *arguments, hash_seed):
    environment = os.environ | {"PYTHONHASHSEED": hash_seed}
    return subprocess.check_output([*start, *map(str, arguments)], env=environment, stderr=subprocess.DEVNULL)


@pytest.mark.slow
def test_the_command_line_and_its_workers_repeat(write):
    arguments = ["run", *SMALL_FLAGS, "--set", "setups=2", "--strategy", write("mine.py", UNRULY), "--json"]
    first = run([SCRIPT], *arguments, hash_seed="1")
    second = run([sys.executable, "-m", "ictourney"], *arguments, "--workers", 2, hash_seed="random")
    assert_same_tables(json.loads(first), json.loads(second), ["actions", "win_rates"])


@pytest.mark.parametrize("options", [[], ["-E"], ["-Es"], ["-I"]], ids=str)
def test_it_starts_under_any_options_of_python(options):
    printed = run([sys.executable, *options, "-m", "ictourney"], "--version", hash_seed="7")
    assert printed.split() == [b"ictourney", ictourney.__version__.encode()]


class Careless(ictourney.Strategy):
    def __init__(self, skip=None):
        self.skip = random.randrange(5) if skip is None else skip

    def choose(self, view):
        return [random.choice(view.pool[self.skip : 7]), np.random.choice(view.pool[7:])]  # noqa: NPY002


def test_a_strategy_s_global_draws_follow_random_seed_and_leave_the_caller_s_alone():
    def choices(random_seed):
        game = ictourney.Game(overrides=SMALL | {"agents.a.pool": list(range(20))}, random_seed=random_seed)
        mine = Careless(skip=0)
        chosen = [game.choose("a", Careless)]
        before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
        chosen += [game.choose("a", mine) for _ in range(5)]
        assert before == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002
        random.random()
        return chosen

    first = choices(0)
    assert first == choices(0) != choices(1)
    assert len(set(map(tuple, first[1:]))) > 1  # one seat's draws go on from call to call
