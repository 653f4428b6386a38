"""The modules beside a plug-in's file."""

import sys

import pytest
from helpers import SMALL

import ictourney

STRATEGY = """
import ictourney
{top}
class Mine(ictourney.Strategy):
    name = "{name}"

    def choose(self, view):
        {inside}
        return pick(view)
"""
PICKS = "def pick(view):\n    return view.pool[{place}:][:1]\n"


def seeds_by_strategy(files, **options):
    result = ictourney.run(strategies=files, overrides=SMALL | {"strategies": [], "rounds": 2}, **options)
    return dict(result.actions.query("agent == 'a'")[["strategy", "seeds"]].values)


class Reference(ictourney.Strategy):
    def choose(self, view):
        return view.pool[:2]


def two_folders(write, top="", inside="", helper="helper.py"):
    files = []
    for place, name in enumerate(("first", "second")):
        write(f"{name}/x.txt", "")
        write(f"{name}/{helper}", PICKS.format(place=place))
        files.append(write(f"{name}/mine.py", STRATEGY.format(name=name, top=top, inside=inside)))
    return files


def assert_each_ran_its_own(files, **options):
    seeds = seeds_by_strategy([*files, Reference], **options)
    assert seeds["first"] + seeds["second"] == seeds["reference"]


@pytest.mark.parametrize(
    "how",
    [
        {"top": "from helper import pick"},
        {"inside": "from helper import pick"},
        {"top": "import importlib", "inside": "pick = importlib.import_module('helper').pick"},
        {"top": "from helper import pick", "helper": "helper/__init__.py"},
        {"inside": "from helper.inner import pick", "helper": "helper/inner.py"},
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_modules_of_one_name_beside_two_plug_ins_stay_apart(write, how, order):
    assert_each_ran_its_own(two_folders(write, **how)[::order])
    assert "helper" not in sys.modules


def test_a_script_s_own_module_of_that_name_is_neither_used_nor_lost(write, monkeypatch):
    monkeypatch.syspath_prepend(write("script/helper.py", PICKS.format(place=5)).parent)
    monkeypatch.setitem(sys.modules, "helper", __import__("helper"))
    own = sys.modules["helper"]
    try:
        assert_each_ran_its_own(two_folders(write, inside="from helper import pick"))
        assert sys.modules["helper"] is own
    finally:
        monkeypatch.undo()
        del sys.modules["helper"]


def test_a_module_that_the_script_imported_from_beside_the_plug_in_is_shared(write, monkeypatch):
    first, _ = two_folders(write, top="from helper import pick")
    monkeypatch.syspath_prepend(first.parent)
    try:
        __import__("helper").pick = lambda view: view.pool[:2]
        seeds = seeds_by_strategy([first, Reference])
    finally:
        del sys.modules["helper"]
    assert seeds["first"] == seeds["reference"]


def test_a_library_comes_before_a_file_of_its_name(write):
    for name in ("colorsys", "numpy"):
        write(f"{name}.py", "raise RuntimeError('not the library')")
    top = "import colorsys, numpy\n" + PICKS.format(place=0)
    assert seeds_by_strategy([write("mine.py", STRATEGY.format(name="mine", top=top, inside=""))])["mine"]


def test_a_design_and_a_strategy_that_rehearses_under_it_each_keep_their_own(write):
    write("design/helper.py", "def deal(trial):\n    return trial.groups\n")
    design = write(
        "design/dealt.py",
        "import ictourney\nclass Dealt(ictourney.Design):\n"
        "    def assign(self, trial, rng):\n        import helper\n        return helper.deal(trial)\n"
        "    def score(self, trial, outcomes):\n        return outcomes.agent_means\n",
    )
    inside = "import helper; view.rehearse([[]], rounds=2); from helper import pick"
    assert_each_ran_its_own(two_folders(write, inside=inside), design=design)


@pytest.mark.slow
def test_check_finds_a_module_that_is_imported_inside_choose_in_a_worker_too(cli, write):
    write("lazy/tools.py", PICKS.format(place=0))
    write("lazy/lazy.py", STRATEGY.format(name="lazy", top="", inside="from tools import pick"))
    assert cli("check", "lazy/lazy.py", "--json").json["passed"]
