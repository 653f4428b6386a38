import networkx as nx
import numpy as np
import pytest
from helpers import every_world, network_of, reachable
from hypothesis import given
from hypothesis import strategies as st

import ictourney
from ictourney.networks.cascades.reach import count_reach
from ictourney.networks.cascades.sparse_worlds import SparseWorlds, fastest_worlds
from ictourney.support.randomness import Streams

LOOPY = {"ab": 0.5, "bc": 0.7, "ca": 1.0, "cd": 0.3, "dc": 0.6, "ea": 0.2, "bd": 0.05, "ae": 0.0, "be": 0.45}
nodes = st.integers(0, 11).map(str)
pairs = st.tuples(nodes, nodes).filter(lambda pair: pair[0] != pair[1])


def test_each_unit_is_reached_with_its_exact_chance_by_each_of_many_sets():
    arcs, worlds = {tuple(pair): chance for pair, chance in LOOPY.items()}, 100_000
    network, sets = network_of(arcs), ["a", "b", "c", "d", "e", "ae", "de", "", "bd", "ce"]
    moves, unit_of = [tuple(network.locate(seeds, "")) for seeds in sets], np.arange(-1, 4, dtype=np.int32)
    counts = count_reach(SparseWorlds(network), moves, unit_of, worlds, 32, Streams(0))
    for seeds, own in zip(sets, counts, strict=True):
        reaches = [(reachable(live, seeds), chance) for live, chance in every_world(arcs)]
        exact = np.array([sum(chance for reach, chance in reaches if unit in reach) for unit in "bcde"])
        error = np.sqrt(exact * abs(1 - exact) / worlds)
        assert (abs(own.sum(axis=0) / worlds - exact) <= 4 * error + 1e-9).all()


@pytest.mark.parametrize("chances", [[0.001], [0.02], [1 / 3], [0.5], [0.999], [0.001, 0.1, 0.4, 0.8, 0, 1]])
def test_the_edges_of_a_hub_fire_independently(chances):
    chances, worlds = np.resize(chances, 900), 512 * 20
    runner = SparseWorlds(network_of({("hub", f"leaf{leaf}"): p for leaf, p in enumerate(chances)}))
    fired = np.concatenate([runner.totals(Streams(0).word(key), [(0,)])[0] - 1 for key in range(20)])
    variance = chances @ (1 - chances)
    assert abs(fired.mean() - chances.sum()) < 4 * np.sqrt(variance / worlds)
    assert abs(fired.var() / variance - 1) < 4 * np.sqrt((2 + 1 / variance) / worlds)


@given(st.dictionaries(pairs, st.floats(0, 1), min_size=3), st.integers(1, 512))
def test_a_set_meets_the_same_worlds_in_any_company(arcs, width):
    runner, key, sets = SparseWorlds(network_of(arcs)), np.uint64(7), [(0,), (1,), (0, 1), ()] * 3
    together = runner.totals(key, sets, width)
    assert together.tolist() == [runner.totals(key, [seeds], width)[0].tolist() for seeds in sets]
    assert (together[2] >= together[:2].max(axis=0)).all() and (together[2] <= together[:2].sum(axis=0)).all()


@pytest.mark.parametrize(
    ("probability", "diffusion", "is_sparse"),
    [
        (0.01, "independent-cascade", True),
        (0.9, "independent-cascade", False),
        (0.01, "linear-threshold", False),
    ],
)
def test_only_small_independent_cascades_get_sparse_worlds(probability, diffusion, is_sparse):
    network = ictourney.read_network(nx.gnm_random_graph(3000, 15_000, 1), probability=probability)
    assert isinstance(fastest_worlds(network, diffusion, [(0, 1)]), SparseWorlds) == is_sparse
