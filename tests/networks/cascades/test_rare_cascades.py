"""`spread` is not sure when it may have missed the cascades that decide the mean."""

import re

import networkx as nx
import pytest
from helpers import assert_covers_95, network_of

import ictourney

STAR = {("seed", "hub"): 0.001} | {("hub", str(leaf)): 1 for leaf in range(999)}


@pytest.mark.parametrize("worlds", [10, 32, 100])
def test_few_worlds_on_a_network_with_hubs_get_a_warning_and_an_interval_that_holds(worlds):
    network = ictourney.read_network(nx.barabasi_albert_graph(1000, 2, seed=0))
    truth = ictourney.spread(network, [[999]], 100_000)
    tables = [ictourney.spread(network, [[999]], worlds, seed) for seed in range(1, 101)]
    assert not truth.attrs["warnings"] and all(table.attrs["warnings"] for table in tables)
    assert_covers_95([table.low[0] <= truth.spread[0] <= table.high[0] for table in tables])


@pytest.mark.parametrize(("others", "mean"), [({}, 2), ({("seed", "friend"): 0.5}, 2.5)])
@pytest.mark.parametrize("worlds", [100, 1024])
def test_a_long_shot_is_warned_of_and_the_worlds_advised_are_enough(others, mean, worlds):
    network = network_of(STAR | others)
    tables = [ictourney.spread(network, [["seed"]], worlds, seed) for seed in range(5)]
    assert all(table.low[0] <= mean <= table.high[0] for table in tables)
    said = [warning for table in tables for warning in table.attrs["warnings"]]
    advised = {int(re.search(r"Use (\d+) worlds", warning)[1]) for warning in said}
    assert len(said) > 2 and not ictourney.spread(network, [["seed"]], min(advised)).attrs["warnings"]


def test_a_certain_spread_stays_exact_and_the_command_warns(cli, write):
    exact = ictourney.spread(network_of(STAR), [["hub"], ["7"], []], 2)
    assert list(exact.low) == list(exact.high) == [1000, 1, 0] and not exact.attrs["warnings"]
    write(
        "star.csv", "source,target,p\n" + "".join(f"{one},{other},{p}\n" for (one, other), p in STAR.items())
    )
    flags = ["--directed", "--probability", "column", "--seeds", "seed", "--worlds", 10, "--json"]
    assert "rare, large ones" in cli("spread", "star.csv", *flags).json["warnings"][0]
