import gc
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from helpers import BRIDGE, ONE_SHOT, REFERENCE, assert_matches_reference, error_of, graph_of

import ictourney
from ictourney.model.engines.mesa.model import ContestModel
from ictourney.networks.cascades.worlds import Worlds


def assert_engines_agree(scenario, **options):
    slow, fast = (ictourney.compare(scenario, engine=engine, **options) for engine in ("mesa", "fast"))
    for table in ("designs", "win_rates", "deviations", "actions"):
        assert list(getattr(slow, table)) == list(getattr(fast, table))
        assert len(getattr(slow, table)) == len(getattr(fast, table)) > 0
    for table, figure, ends in (
        ("win_rates", "win_rate", ("low", "high")),
        ("win_rates", "estimate", ("estimate_low", "estimate_high")),
        ("actions", "performance", ("performance_low", "performance_high")),
    ):
        first, second = getattr(slow, table), getattr(fast, table)
        slack = 4 * np.hypot(error_of(first, *ends), error_of(second, *ends)) + 1e-9
        assert ((first[figure] - second[figure]).abs() <= slack).all()
    return slow


@pytest.mark.slow
@pytest.mark.parametrize("path", [BRIDGE, ONE_SHOT])
def test_the_engines_agree_on_the_bridge(path):
    assert_matches_reference(assert_engines_agree(path, rounds=1000), path.name)


@pytest.mark.parametrize(
    "market",
    [
        {"probability": 0.2, "waves": 2},
        pytest.param({"diffusion": "linear-threshold"}, marks=pytest.mark.slow),
        {"diffusion": "linear-threshold", "waves": 1},
    ],
)
def test_the_engines_agree_on_a_graph_with_cycles(market):
    market = {
        "kind": "network",
        "network": nx.karate_club_graph(),
        "rate": 3,
        "base_rate": 0.2,
        "worlds": 2048,
        **market,
    }
    agents = [{"budget": 2, "pool": [0, 4, 8]}, {"budget": 1, "pool": [33]}, {"budget": 1, "pool": [2]}]
    designs = ["single-test-set", {"kind": "two-group", "holdout": 0.2}]
    assert_engines_agree(
        {"market": market, "agents": agents, "strategies": ["free-riding"], "designs": designs}, rounds=1000
    )


def test_mesa_scores_with_none_of_the_compiled_cascades(monkeypatch):
    monkeypatch.setattr(Worlds, "hits", None)
    monkeypatch.setattr("ictourney.strategies.natural.Natural.choose", lambda self, view: view.pool[:1])
    assert (
        ictourney.run(ONE_SHOT, engine="mesa", rounds=8, overrides={"strategies": []}).agents.quality.min()
        > 0
    )


class NeedsTwo(ictourney.Consumer):
    def is_convinced(self):
        return self.friends_heard >= 2

    def demand(self, own, rivals):
        return 3 * own**2


@pytest.mark.parametrize(("waves", "share_squared"), [("expected", 0.25**2), (1, 0.25)])
def test_custom_consumers_decide_performance_and_the_best_agent(waves, share_squared):
    arcs = {(seed, f"u{unit}"): 0.5 for seed in ("a1", "a2") for unit in range(8)} | {
        ("b", f"u{unit}"): 1.0 for unit in range(8)
    }
    market = {
        "kind": "network",
        "network": graph_of(arcs),
        "probability": "column",
        "waves": waves,
        "worlds": 2048,
    }
    scenario = {
        "market": market,
        "strategies": [],
        "agents": [{"budget": 2, "pool": ["a1", "a2"]}, {"budget": 1, "pool": ["b"]}],
    }
    assert ictourney.run(scenario, rounds=64).designs.best_agent[0] == "b"
    result = ictourney.run(scenario, rounds=64, overrides={"market.consumer": NeedsTwo})
    assert result.designs.best_agent[0] == "a"
    assert abs(result.agents.quality[0] - 2 * 3 * share_squared) < 4 * error_of(result.agents)[0]
    assert result.agents.quality[1] == 0


def test_consumer_mistakes(cli, write):
    write(
        "c.py",
        "import ictourney\nclass Odd(ictourney.Consumer):\n    def is_convinced(self):\n        return 1 / "
        "0\n",
    )
    cli("run", BRIDGE, "--set", "market.consumer=c.py").assert_refused('"Odd"', "c.py, line 4")
    cli("run", BRIDGE, "--set", "market.consumer=c.py", "--engine", "fast").assert_refused("only in Mesa")
    cli("run", REFERENCE / "underdog.toml", "--engine", "mesa").assert_refused("only the network market")


def test_finished_models_are_freed():
    ictourney.run(ONE_SHOT, engine="mesa", rounds=2, overrides={"market.worlds": 32})
    gc.collect()
    assert not [thing for thing in gc.get_objects() if issubclass(type(thing), ContestModel)]


def test_the_fast_engine_never_imports_mesa():
    code = (
        f"import sys, ictourney; ictourney.compare({str(BRIDGE)!r}, rounds=1); print('mesa' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


class Restated(ictourney.Consumer):
    def demand(self, own, rivals):
        return self.base_rate + self.rate * (own + self.gamma * rivals)


class HasItsOwnRate(ictourney.Consumer):
    def __init__(self, model, node):
        super().__init__(model, node)
        self.rate = "weekly"


@pytest.mark.parametrize("consumer", [Restated, HasItsOwnRate])
def test_a_consumer_reads_gamma_rate_and_its_own_base_rate_or_may_hide_them(consumer):
    market = {"gamma": 0.3, "rate": 4, "base_rate": 2, "unevenness": 1, "length": 3, "worlds": 64}
    overrides = {f"market.{key}": value for key, value in market.items()}
    standard = ictourney.run(BRIDGE, engine="mesa", rounds=32, overrides=overrides)
    custom = ictourney.run(BRIDGE, rounds=32, overrides=overrides | {"market.consumer": consumer})
    assert custom.win_rates.equals(standard.win_rates)


def test_a_consumer_that_overrides_step_is_told_the_hooks():
    with pytest.raises(ictourney.InputError, match=r"Stepper overrides step.*tells, is_convinced"):

        class Stepper(ictourney.Consumer):
            def step(self):
                self.convinced = True

    with pytest.warns(UserWarning, match="never calls"):  # its other methods may call it

        class AlsoSteps(NeedsTwo):
            def step(self):
                self.convinced = True
