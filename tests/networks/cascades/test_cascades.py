import random

import networkx as nx
import numba
import numpy as np
import pytest
from helpers import (
    arcs_of,
    assert_covers_95,
    error_of,
    every_world,
    network_of,
    plain_cascade,
    plain_threshold,
    reachable,
)
from hypothesis import given
from hypothesis import strategies as st

import ictourney
from ictourney.networks.cascades import sums
from ictourney.networks.cascades.arc_draws import draw_arcs
from ictourney.networks.cascades.lanes import rows_of_lanes
from ictourney.networks.cascades.reverse import ReverseSets, inbound
from ictourney.networks.cascades.wiring import wire
from ictourney.networks.cascades.worlds import Worlds
from ictourney.support.randomness import Streams

LOOPY = {
    ("a", "b"): 0.5,
    ("b", "c"): 0.7,
    ("c", "a"): 0.9,
    ("c", "d"): 0.3,
    ("d", "c"): 0.6,
    ("e", "a"): 0.2,
    ("b", "d"): 0.05,
}
nodes = st.integers(0, 11).map(str)
pairs = st.tuples(nodes, nodes).filter(lambda pair: pair[0] != pair[1])


@numba.njit
def draw_every_arc(wiring, live, key):
    starts, targets, low, high = wiring
    for node in range(len(starts) - 1):
        draw_arcs(starts, targets, low, high, live, key, node, starts[node])


def test_spread_is_the_exact_mean_on_a_graph_with_cycles_and_one_way_edges():
    sets = [["a"], ["e"], ["d"], ["b", "e"]]
    table = ictourney.spread(network_of(LOOPY), sets, worlds=200_000)
    exact = [
        sum(chance * len(reachable(live, seeds)) for live, chance in every_world(LOOPY)) for seeds in sets
    ]
    assert (abs(table.spread - exact) < 4 * error_of(table)).all()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("diffusion", "oracle", "probability"),
    [
        ("independent-cascade", plain_cascade, "weighted-cascade"),
        ("independent-cascade", plain_cascade, 0.3),
        ("linear-threshold", plain_threshold, "weighted-cascade"),
        ("linear-threshold", plain_threshold, 0.06),
    ],
)
def test_spread_matches_plain_python(directed, diffusion, oracle, probability):
    network = ictourney.read_network(nx.gnm_random_graph(40, 130, 1, directed), probability=probability)
    arcs, rng = arcs_of(network), random.Random(0)
    sizes = [len(oracle(arcs, ["0", "1"], rng)) for _ in range(2000)]
    table = ictourney.spread(network, [[0, 1]], worlds=20_000, diffusion=diffusion)
    assert abs(table.spread[0] - np.mean(sizes)) < 4 * np.hypot(
        error_of(table)[0], np.std(sizes) / np.sqrt(2000)
    )


@given(st.dictionaries(pairs, st.sampled_from([0.0, 1.0]), min_size=1), st.integers(2, 700), st.data())
def test_certain_edges_give_plain_reachability(arcs, worlds, data):
    network = network_of(arcs)
    seeds = data.draw(st.lists(st.sampled_from(network.nodes), max_size=3))
    row = ictourney.spread(network, [seeds], worlds).iloc[0]
    assert row.spread == row.low == row.high == len(reachable([arc for arc in arcs if arcs[arc]], seeds))


@given(st.dictionaries(pairs, st.floats(0, 1), min_size=3), st.integers(1, 512))
def test_seed_sets_share_worlds_whatever_runs_first(arcs, width):
    network = network_of(arcs)
    runner, key = Worlds(wire(network, "independent-cascade")), np.uint64(7)
    unit_of = np.arange(len(network.nodes), dtype=np.int32)
    first, second, both = (
        set(hits.tolist()) for hits in runner.hits(key, [(0,), (1,), (0, 1)], unit_of, width)
    )
    assert both == first | second
    assert set(next(runner.hits(key, [(1,)], unit_of, width)).tolist()) == second
    assert (
        runner.totals(key, [(0, 1)], width)[0].tolist() == np.bincount([hit % 512 for hit in both]).tolist()
    )


@pytest.mark.parametrize("diffusion", ["independent-cascade", "linear-threshold"])
@given(st.integers(3, 300), st.integers(1, 1500), st.integers(1, 512), st.booleans())
def test_both_kernels_give_plain_reachability_in_the_same_worlds(diffusion, size, edges, width, has_hub):
    graph = nx.gnm_random_graph(size, edges, edges, directed=True)
    graph.add_edges_from((0, node) for node in range(1, 700 * has_hub))
    network = ictourney.read_network(graph)
    wiring, key, sets = wire(network, diffusion), np.uint64(size), [(0,), (), (1, 2)]
    live = rows_of_lanes(len(network.targets))
    draw_every_arc(wiring, live, key)
    fired = np.unpackbits(live.view(np.uint8), axis=1, bitorder="little")[:, width - 1].astype(bool)
    last_world = list(zip(network.sources[fired].tolist(), network.targets[fired].tolist(), strict=True))
    unit_of, answers = np.arange(len(network.nodes), dtype=np.int32) - 1, []  # node 0 is no unit
    for goes_world_by_world in (False, True):
        runner = Worlds(wiring)
        runner._goes_world_by_world = lambda *_, choice=goes_world_by_world: choice
        totals = runner.totals(key, sets, width)
        assert totals[:, -1].tolist() == [len(reachable(last_world, seeds)) for seeds in sets]
        answers.append(
            (totals.tolist(), [sorted(hits.tolist()) for hits in runner.hits(key, sets, unit_of, width)])
        )
    assert answers[0] == answers[1]


def test_world_by_world_loses_no_hit_when_it_needs_more_room():
    network = ictourney.read_network(nx.path_graph(400, nx.DiGraph), probability=1)
    runner = Worlds(wire(network, "independent-cascade"))
    runner._goes_world_by_world = lambda *_: True
    seeds = [0, 399, 100]
    found = runner.hits(np.uint64(1), [(seed,) for seed in seeds], np.arange(400, dtype=np.int32))
    for seed, hits in zip(seeds, found, strict=True):
        assert np.array_equal(np.sort(hits), np.arange(seed * 512, 400 * 512))


@pytest.mark.parametrize(
    ("diffusion", "oracle"), [("independent-cascade", plain_cascade), ("linear-threshold", plain_threshold)]
)
def test_reverse_sets_estimate_plain_spread(diffusion, oracle):
    arcs = {arc: 0.6 * chance for arc, chance in LOOPY.items()}
    network, rng, everyone = network_of(arcs), random.Random(0), np.arange(5)
    sizes = [len(oracle(arcs, ["b"], rng)) for _ in range(20_000)]
    sample = ReverseSets(inbound(network, diffusion), everyone, np.array([1]), Streams(0))
    sample.grow_to(1)
    # Every set rooted at b holds b, so those count a fifth of the sets drawn.
    covered, rooted = (sample.cover(1, values)[1] for values in (np.ones(5), np.eye(5)[1]))
    error = np.hypot(np.std(sizes) / np.sqrt(20_000), np.mean(sizes) / np.sqrt(rooted))
    assert abs(covered / rooted - np.mean(sizes)) < 4 * error


@pytest.mark.parametrize("chance", [0.001, 0.01, 1 / 3, 0.5, 0.999])
def test_edges_fire_independently_at_their_probability(chance):
    leaves, worlds = 300, 512 * 20
    network = network_of({("hub", f"leaf{leaf}"): chance for leaf in range(leaves)})
    runner = Worlds(wire(network, "independent-cascade"))
    fired = np.concatenate([runner.totals(np.uint64(key), [(0,)])[0] - 1 for key in range(20)])
    variance = leaves * chance * (1 - chance)
    assert abs(fired.mean() - leaves * chance) < 4 * np.sqrt(variance / worlds)
    assert abs(fired.var() / variance - 1) < 4 * np.sqrt((2 + 1 / variance) / worlds)


def test_spread_intervals_cover():
    network = network_of(LOOPY)
    truth = sum(chance * len(reachable(live, ["a"])) for live, chance in every_world(LOOPY))
    rows = [ictourney.spread(network, [["a"]], 300, seed).iloc[0] for seed in range(600)]
    assert_covers_95([row.low <= truth <= row.high for row in rows])


def test_threads_change_nothing_and_random_seeds_do():
    network = ictourney.read_network(nx.karate_club_graph())
    one, two, other = (
        ictourney.spread(network, [[0]], 3000, seed, threads=n) for seed, n in ((0, 1), (0, 2), (1, 1))
    )
    assert one.equals(two)
    assert one.spread[0] != other.spread[0]


@pytest.mark.parametrize("diffusion", ["independent-cascade", "linear-threshold"])
def test_best_seeds_sees_past_degree_and_overlap(diffusion):
    arcs = {("loud", f"x{leaf}"): 0.01 for leaf in range(50)}
    arcs |= {("big", f"y{leaf}"): 0.9 for leaf in range(20)} | {
        ("small", f"z{leaf}"): 0.8 for leaf in range(9)
    }
    arcs |= {("above", "big"): 0.7, ("above", "z0"): 0.05}
    assert ictourney.best_seeds(network_of(arcs), 2, diffusion=diffusion) == ["big", "small"]


def test_sums_match_plain_loops():
    rng = np.random.default_rng(0)
    groups, assigned = np.repeat([0, 1], [5, 7]), rng.integers(-1, 2, (9, 12)).astype(np.int8)
    weights, hits = (
        rng.integers(9, size=(4, 3, 12)).astype(np.int32),
        rng.integers(12 * 512, size=3000).astype(np.uint32),
    )
    by_cell, by_hit, by_fold = (
        np.zeros((3, 9, 2, 3), np.int64),
        np.zeros((9, 2, 3), np.int64),
        np.zeros((32, 12), np.int32),
    )
    sums.sum_by_cell(weights, 2**29, np.array([0, 5, 12]), assigned, np.array([-1, 0, 1], np.int8), by_cell)
    sums.add_by_cell(hits[hits % 512 < 9], groups, assigned, by_hit)
    sums.add_by_fold(hits, by_fold)
    for played, unit in np.ndindex(assigned.shape):
        by_cell[:, played, groups[unit], assigned[played, unit]] -= weights[played % 4, :, unit]
    for unit, world in (divmod(int(hit), 512) for hit in hits):
        by_fold[world % 32, unit] -= 1
        if (played := world) < 9:
            by_hit[played, groups[unit], assigned[played, unit]] -= 1
    assert not by_cell.any() and not by_hit.any() and not by_fold.any()


@pytest.mark.parametrize("most", [2**16 - 1, 2**16])
def test_sums_by_cell_are_exact_on_both_sides_of_16_bits(most):
    weights = np.full((1, 1, 3), most, dtype=np.int32)
    assigned = np.array([[0, 1, 1]], dtype=np.int8)
    by_cell = np.zeros((1, 1, 1, 2), dtype=np.int64)
    sums.sum_by_cell(weights, most, np.array([0, 3]), assigned, np.array([0, 1], dtype=np.int8), by_cell)
    assert by_cell.ravel().tolist() == [most, 2 * most]


def test_bad_arguments_are_refused():
    network = network_of(LOOPY)
    for call, words in [
        (lambda: ictourney.spread(network, ["a", "b"]), "list of lists"),
        (lambda: ictourney.spread(network, [["z"]]), '"z" is not a node'),
        (lambda: ictourney.spread(network, [["a"]], 0), "worlds"),
        (lambda: ictourney.spread(network, [["a"]], diffusion="linear-threshold"), "sum to 1.3"),
        (lambda: ictourney.best_seeds(network, 9), "from 1 to 5"),
    ]:
        with pytest.raises(ictourney.InputError, match=words):
            call()
