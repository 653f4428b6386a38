"""A sweep resumes only when it is sure to be the same study."""

import dataclasses
import functools
import threading

import networkx as nx
import numpy as np
import pytest

import ictourney
from ictourney.tournaments.sweep.checkpoints import Checkpoints

VARY = {"market.gamma": [0.2, 0.4, 0.6]}
PLACE = 0


class Picks(ictourney.Strategy):
    shift = 0

    def __init__(self, setting=None):
        self.setting = setting

    def choose(self, view):
        return view.pool[(PLACE + self.shift) % 2]


@dataclasses.dataclass
class Holds(Picks):
    setting: object


def scaled(statistic, factor=1):
    return factor * statistic


def with_default(factor):
    return lambda statistic, factor=factor: factor * statistic


@pytest.fixture
def sweep(tmp_path, monkeypatch):
    def run(scenario="paper-3g", stops=False, **options):
        keep = Checkpoints.keep

        def keep_and_stop(*arguments):
            keep(*arguments)
            raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr(Checkpoints, "keep", keep_and_stop if stops else keep)
            patch.setattr(ictourney.Result, "save", lambda *_, **__: None)  # plots take long
            if not stops:
                return ictourney.sweep(scenario, VARY, rounds=20, out=tmp_path / "out", **options)
            with pytest.raises(KeyboardInterrupt) as stop:
                ictourney.sweep(scenario, VARY, rounds=20, out=tmp_path / "out", **options)
            return stop.value.__notes__[0]

    return run


def resumed(result):
    return (
        result.to_dict()["reading"][0].startswith("Resumed: 1 of 3") if result.to_dict()["reading"] else False
    )


def transform(function):
    return {"overrides": {"designs": [{"kind": "two-group", "transform": function}]}}


def clustered(size):
    graph = nx.cycle_graph(60)
    nx.set_node_attributes(graph, {node: node // size for node in graph}, "street")
    overrides = {"designs": [{"kind": "cluster", "clusters": {"attribute": "street"}}], "strategies": []}
    return {"scenario": None, "network": graph, "overrides": overrides | {"market.worlds": 32}}


@pytest.mark.parametrize(
    ("options", "part"),
    [
        (
            lambda n: {"strategies": [{"use": Picks, "setting": np.r_[np.zeros(2000), n, np.zeros(2000)]}]},
            "picks",
        ),
        (lambda n: {"strategies": [{"use": Picks, "setting": {"a", "b", n}}]}, "picks"),
        (lambda n: {"strategies": [Picks(with_default(n))]}, "picks"),
        (lambda n: transform(functools.partial(scaled, factor=n)), "the transform"),
        (lambda n: transform(with_default(n)), "the transform"),
        (lambda n: transform(np.cbrt if n == 2 else np.tanh), "the transform"),
        (lambda n: {"strategies": [Holds(with_default(n))]}, "holds"),
        (clustered, "the network"),
    ],
)
def test_a_changed_object_is_named_and_an_equal_one_resumes(sweep, options, part):
    assert "1 of 3" in sweep(stops=True, **options(2))
    with pytest.raises(ictourney.InputError, match=f"cannot be resumed, since there is a change in .*{part}"):
        sweep(**options(3))
    assert resumed(sweep(**options(2)))


@pytest.mark.parametrize("target", [f"{__name__}.PLACE", f"{__name__}.Picks.shift"])
def test_a_global_or_a_class_attribute_that_was_set_at_run_time(sweep, monkeypatch, target):
    sweep(stops=True, strategies=[Picks])
    monkeypatch.setattr(target, 1)
    with pytest.raises(ictourney.InputError, match='a change in the plug-in "picks"'):
        sweep(strategies=[Picks])


def test_a_module_beside_a_plug_in_counts_even_if_it_is_imported_late(sweep, write):
    text = "import ictourney\nclass M(ictourney.Strategy):\n    def choose(self, view):\n"
    plugin = write("mine.py", text + "        import near\n        return view.pool[near.far.PLACE]\n")
    write("near.py", "import far\n")
    write("far.py", "PLACE = 0\n")
    sweep(stops=True, strategies=[plugin])
    write("far.py", "PLACE = 1\n")
    with pytest.raises(ictourney.InputError, match="a module that the plug-in"):
        sweep(strategies=[plugin])
    write("far.py", "PLACE = 0\n")
    write("unrelated.py", "")
    assert resumed(sweep(strategies=[plugin]))


def test_what_cannot_be_compared_is_never_resumed(sweep):
    options = transform(lambda statistic, lock=threading.Lock(): statistic)  # noqa: B008
    assert "cannot be resumed" in sweep(stops=True, **options)
    with pytest.raises(ictourney.InputError, match="holds a lock, which cannot be compared"):
        sweep(**options)


def test_force_starts_afresh_even_if_nothing_changed(sweep):
    sweep(stops=True)
    assert not resumed(sweep(force=True))
