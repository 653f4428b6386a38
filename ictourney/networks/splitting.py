"""Splitting a network into equal parts with few links between them.

It is the multilevel method of Hendrickson and Leland (1995). People are merged into clusters again and again,
the few clusters that are left are split, and that split is improved on the way back to single people.

The libraries that install everywhere draw from C++'s own generators, so each platform gets other parts from
them. Here every sum is of whole numbers and every sort is stable, so all platforms agree.

A *split* has 1 for each node on its first side, and -1 for the others. `splits[try, node]` holds several.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from ictourney.networks.network import Network
from ictourney.support.arrays import Ints
from ictourney.support.threads import stop_if_asked

Links: TypeAlias = "sparse.csr_array[Any, tuple[int, int]]"

_FEWEST_CLUSTERS = 64
_LEAST_SHRINKING = 0.9
_THOROUGH_RUNS = 4
_MOST_THOROUGH_ARCS = 1_000_000
_TRIES = 8  # at splitting the fewest clusters. The best two go on through the next levels


class _Graph(NamedTuple):
    links: Links  # symmetric: the number of links between two nodes
    sizes: Ints  # [node]: its people


class _Swings(NamedTuple):
    """Sides are improved by moving too many people across, then too many back, and fewer each time."""

    first: float  # as a share of all people
    decay: float


_FROM_RANDOM = _Swings(0.4, 0.7)
_FROM_COARSER = _Swings(0.1, 0.6)


def split_network(network: Network, parts: int, is_thorough: bool) -> Ints:
    """`[node]`: its part. Their sizes differ by one at most."""
    ones = np.ones(len(network.targets), dtype=np.int32)
    arcs = sparse.csr_array((ones, network.targets, network.starts), (len(network.nodes),) * 2)
    runs = _THOROUGH_RUNS if is_thorough and len(ones) < _MOST_THOROUGH_ARCS else 1
    return _split_into(parts, arcs + arcs.T if network.directed else arcs, runs)


def _split_into(parts: int, links: Links, runs: int) -> Ints:
    """Cut in two, and then cut each side. Each cut is the best of so many `runs`."""
    people = links.shape[0]
    part_of = np.zeros(people, dtype=np.int64)
    if parts == 1:
        return part_of
    first_parts = parts // 2
    graph = _Graph(links, np.ones(people, dtype=np.int64))
    rng = np.random.default_rng(0)
    found = [_halved(graph, people * first_parts // parts, 1, rng) for _ in range(runs)]
    (split,) = _best(graph, np.concatenate(found), 1)
    for side, count, offset in ((split > 0, first_parts, 0), (split < 0, parts - first_parts, first_parts)):
        part_of[side] = offset + (_split_into(count, links[side][:, side], runs) if count > 1 else 0)
    return part_of


def _halved(graph: _Graph, wanted: int, count: int, rng: np.random.Generator) -> Ints:
    """So many splits, each with `wanted` people on its first side, as nearly as the nodes' sizes allow."""
    nodes = len(graph.sizes)
    cluster_of = _clusters(graph, rng) if nodes > _FEWEST_CLUSTERS else np.arange(nodes)
    if cluster_of.max() + 1 >= _LEAST_SHRINKING * nodes:
        splits = 2 * rng.integers(2, size=(_TRIES, nodes), dtype=np.int32) - 1
        return _best(graph, _improved(graph, splits, wanted, _FROM_RANDOM), count)
    coarser = _halved(_merged(graph, cluster_of), wanted, count if nodes > 8 * _FEWEST_CLUSTERS else 2, rng)
    balanced = _filled(graph, coarser[:, cluster_of], wanted)
    improved = _improved(graph, balanced, wanted, _FROM_COARSER)
    return _best(graph, np.concatenate([improved, balanced]), count)


def _clusters(graph: _Graph, rng: np.random.Generator) -> Ints:
    """`[node]`: its cluster. A random third are hosts, and each other node joins its closest host, if any."""
    links, sizes = graph
    nodes = np.arange(len(sizes))
    degrees = np.diff(links.indptr)
    is_small = sizes * _FEWEST_CLUSTERS < 4 * sizes.sum()
    is_host = rng.random(len(nodes)) < 1 / 3

    # A small host appeals most, so that clusters grow evenly. A little luck breaks ties.
    appeal = (is_host & is_small) * (1 + rng.random(len(nodes)) / 8) / sizes
    closeness = links.data * appeal[links.indices]
    linked = np.flatnonzero(degrees)
    closest = np.maximum.reduceat(closeness, links.indptr[linked])
    chosen = np.flatnonzero((closeness == closest.repeat(degrees[linked])) & (closeness > 0))
    choosers, firsts = np.unique(np.searchsorted(links.indptr, chosen, side="right") - 1, return_index=True)
    host_of = nodes.copy()
    host_of[choosers] = links.indices[chosen[firsts]]
    host_of = np.where(is_host | ~is_small, nodes, host_of)

    # Nodes with no link pair up, or there would never be fewer of them.
    alone = np.flatnonzero((degrees == 0) & is_small)
    host_of[alone[1::2]] = alone[:-1:2]
    return np.asarray(np.cumsum(host_of == nodes)[host_of] - 1)


def _merged(graph: _Graph, cluster_of: Ints) -> _Graph:
    """With a node for each cluster."""
    nodes = len(cluster_of)
    members = sparse.csr_array((np.ones(nodes, dtype=np.int32), cluster_of, np.arange(nodes + 1)))
    gather = members.T.tocsr()
    links = gather @ graph.links @ members
    rows = np.arange(links.shape[0], dtype=np.int32).repeat(np.diff(links.indptr))
    links.data[links.indices == rows] = 0
    links.eliminate_zeros()
    return _Graph(links, gather @ graph.sizes)


def _improved(graph: _Graph, splits: Ints, wanted: int, swings: _Swings) -> Ints:
    people = int(graph.sizes.sum())
    swing = swings.first * 2 * min(wanted, people - wanted)
    least_swing = people / min(len(graph.sizes), 1000)
    while abs(swing) >= least_swing:
        splits = _filled(graph, splits, wanted + int(swing))
        swing *= -swings.decay
    return _filled(graph, splits, wanted)


def _filled(graph: _Graph, splits: Ints, wanted: int) -> Ints:
    """With `wanted` people on the first side, by moving those across whose move cuts the fewest links.

    All of them go the same way, so no move can spoil another.
    """
    stop_if_asked()
    links, sizes = graph
    filled = splits.copy()
    for split in filled:
        excess = int(sizes @ (split > 0)) - wanted
        leaving = 1 if excess > 0 else -1
        movers = np.flatnonzero(split == leaving)
        costs = leaving * (links @ split)[movers] / sizes[movers]
        movers = movers[costs.argsort(kind="stable")]
        moved_so_far = sizes[movers].cumsum() - sizes[movers] / 2
        split[movers[: moved_so_far.searchsorted(abs(excess))]] = -leaving
    return filled


def _best(graph: _Graph, splits: Ints, count: int) -> Ints:
    """Those with the fewest links across."""
    kept_together = np.array([split.astype(np.int64) @ (graph.links @ split) for split in splits])
    return splits[np.argsort(-kept_together, kind="stable")[:count]]
