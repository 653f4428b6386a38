"""The kernel for campaigns that race, against enumeration and against the kernels for lone campaigns."""

import networkx as nx
import numpy as np
import pytest
from helpers import exact_race_over_worlds, network_of
from hypothesis import given
from hypothesis import strategies as st

import ictourney
from ictourney.networks.cascades.lanes import WORLDS
from ictourney.networks.cascades.races import RaceWorlds
from ictourney.networks.cascades.wiring import wire
from ictourney.networks.cascades.worlds import Worlds

NODES = 8
nodes = st.integers(0, NODES - 1)
pairs = st.tuples(nodes, nodes).filter(lambda pair: pair[0] != pair[1])
some_arcs = st.dictionaries(pairs, st.sampled_from([0.2, 0.5, 0.9, 1.0]), min_size=1, max_size=20)
few_arcs = st.dictionaries(pairs, st.sampled_from([0.3, 0.8, 1.0]), min_size=1, max_size=7)
seed_sets = st.sets(nodes, max_size=2).map(lambda seeds: tuple(sorted(seeds)))
races = st.lists(seed_sets, min_size=2, max_size=4).map(tuple)
keys = st.integers(0, 2**64 - 1).map(np.uint64)


def wiring_of(arcs, size=NODES):
    """Node `n` is number `n` in the wiring too."""
    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    graph.add_weighted_edges_from([(*arc, chance) for arc, chance in arcs.items()], weight="probability")
    network = ictourney.read_network(graph, probability="column")
    assert list(network.nodes) == [str(node) for node in range(size)]
    return wire(network, "independent-cascade")


def every_node(wiring):
    return np.arange(len(wiring.starts) - 1, dtype=np.int32)


def hits_of(wiring, race, key, width=WORLDS):
    runner = RaceWorlds(wiring, len(race))
    return [sorted(hits.tolist()) for hits in runner.hits(key, [race], every_node(wiring), width)]


def hits_alone(wiring, seeds, key, width=WORLDS):
    (hits,) = Worlds(wiring).hits(key, [seeds], every_node(wiring), width)
    return sorted(hits.tolist())


def chances_of(wiring, race, batches):
    """`[agent, node]`."""
    runner = RaceWorlds(wiring, len(race))
    counts = np.zeros((1, len(race), len(wiring.starts) - 1), dtype=np.int32)
    for key in np.random.default_rng(0).integers(2**64, size=batches, dtype=np.uint64):
        runner.add_counts(key, [race], every_node(wiring), WORLDS, counts)
    return counts[0] / (batches * WORLDS)


def assert_near(measured, exact, worlds):
    errors = np.sqrt(np.clip(exact * (1 - exact), 0, 1) / worlds)
    assert (abs(measured - exact) <= 4.5 * errors + 1e-9).all()


@given(some_arcs, races, keys, st.sampled_from([1, 70, WORLDS]))
def test_no_node_takes_two_campaigns_and_every_node_that_word_reaches_takes_one(arcs, race, key, width):
    wiring = wiring_of(arcs)
    taken = sorted(hit for hits in hits_of(wiring, race, key, width) for hit in hits)
    all_seeds = tuple({seed for seeds in race for seed in seeds})
    assert taken == hits_alone(wiring, all_seeds, key, width)


@given(few_arcs, races, st.data())
def test_chances_are_those_of_enumeration_in_any_order_of_the_agents(arcs, race, data):
    exact = np.array([[own[node] for node in range(NODES)] for own in exact_race_over_worlds(arcs, race)])
    order = data.draw(st.permutations(range(len(race))))
    wiring = wiring_of(arcs)
    assert_near(chances_of(wiring, race, 40), exact, 40 * WORLDS)
    assert_near(chances_of(wiring, tuple(race[agent] for agent in order), 40), exact[order], 40 * WORLDS)


@given(some_arcs, some_arcs, seed_sets, seed_sets, keys)
def test_campaigns_that_cannot_meet_reach_what_they_would_alone(here, there, first, second, key):
    apart = {(source + NODES, target + NODES): chance for (source, target), chance in there.items()}
    wiring = wiring_of(here | apart, 2 * NODES)
    race = (first, tuple(seed + NODES for seed in second))
    assert hits_of(wiring, race, key) == [hits_alone(wiring, seeds, key) for seeds in race]


def test_a_tie_counts_campaigns_and_not_the_friends_who_bring_them():
    wiring = wiring_of({(0, 4): 1, (1, 4): 1, (2, 4): 1, (3, 4): 1, (4, 5): 1}, 6)
    chances = chances_of(wiring, ((0, 1), (2,), (3,)), 100)
    assert_near(chances[:, 4], np.full(3, 1 / 3), 100 * WORLDS)
    assert (chances[:, 5] == chances[:, 4]).all()


def test_a_seed_on_the_only_road_stops_the_rival():
    wiring = wire(network_of({(str(node), str(node + 1)): 1 for node in range(5)}), "independent-cascade")
    assert chances_of(wiring, ((0,), (2,)), 1).tolist() == [[1, 1, 0, 0, 0, 0], [0, 0, 1, 1, 1, 1]]


@pytest.mark.parametrize("probability", ["weighted-cascade", 0.3])
def test_a_race_is_the_same_whatever_ran_before_it_and_counts_agree_with_hits(probability):
    network = ictourney.read_network(nx.barabasi_albert_graph(600, 4, seed=1), probability=probability)
    wiring = wire(network, "independent-cascade")
    unit_of = every_node(wiring) - 50  # the first nodes are no units
    unit_of[:50] = -1
    several = [((0, 7), (3,)), ((400,), (0, 9)), ((), (5,))]
    key = np.uint64(3)
    runner = RaceWorlds(wiring, 2)
    counts = np.zeros((3, 2, 550), dtype=np.int32)
    runner.add_counts(np.uint64(4), several, unit_of, WORLDS, counts.copy())
    runner.add_counts(key, several, unit_of, 300, counts)
    for race, counted in zip(several, counts, strict=True):
        afresh = RaceWorlds(wiring, 2).hits(key, [race], unit_of, 300)
        assert [np.bincount(hits // WORLDS, minlength=550).tolist() for hits in afresh] == counted.tolist()
