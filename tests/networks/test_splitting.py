"""Cutting a network into groups."""

import hashlib

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ictourney
from ictourney.networks.groups import balanced_split


def shuffled(graph):
    """So that the order of the people gives nothing away."""
    mixed = nx.Graph()
    mixed.add_nodes_from(np.random.default_rng(0).permutation(len(graph)).tolist())
    mixed.add_edges_from(nx.convert_node_labels_to_integers(graph).edges)
    return ictourney.read_network(mixed)


def links_across(network, parts):
    groups = balanced_split(network, parts, is_thorough=True).of_node
    return int((groups[network.sources] != groups[network.targets]).sum()) // 2


@pytest.mark.parametrize("parts", [2, 3, 4, 7, 16])
def test_a_ring_of_cliques_is_cut_between_them(parts):
    assert links_across(shuffled(nx.ring_of_cliques(parts, 40)), parts) == parts


def test_planted_towns_are_found():
    graph = nx.planted_partition_graph(2, 400, 0.04, 0.002, seed=1)
    assert links_across(shuffled(graph), 2) <= nx.cut_size(graph, graph.graph["partition"][0])


def test_a_grid_is_cut_nearly_straight():
    assert 30 <= links_across(shuffled(nx.grid_2d_graph(30, 30)), 2) <= 45


@given(st.integers(5, 600), st.integers(0, 900), st.integers(2, 40), st.booleans())
def test_sizes_differ_by_one_at_most(people, links, parts, is_directed):
    parts = min(parts, people)
    graph = nx.gnm_random_graph(people, links + 1, seed=links, directed=is_directed)
    sizes = np.bincount(balanced_split(ictourney.read_network(graph), parts).of_node, minlength=parts)
    assert np.ptp(sizes) <= 1


def test_every_platform_gets_the_same_groups():
    """The digest was taken on Linux, and is the same on Windows' Python."""
    links = [(person, person * step % 997) for person in range(997) for step in (2, 3, 7)]
    groups = balanced_split(ictourney.read_network(nx.Graph(links)), 3, is_thorough=True).of_node
    assert hashlib.sha256(bytes(groups.tolist())).hexdigest()[:16] == "31056f85f0a71c7c"
