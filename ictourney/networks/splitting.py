"""Splitting a network into equal parts with few links between them.

It is the multilevel method of Hendrickson and Leland (1995). People are merged into clusters again and again,
the few clusters that are left are split, and that split is improved on the way back to single people.

The libraries that install everywhere draw from C++'s own generators, so each platform gets other parts from
them. Here every sum is of whole numbers and every sort is stable, so all platforms agree.

For more than two parts, each half is halved again. All the *pieces* of one such round are halved at once,
since numpy takes hardly longer for them all than for one. A *split* has 1 for each node on the first side of
its piece, and -1 for the others. `splits[try, node]` holds several.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from ictourney.networks.network import Network
from ictourney.support.arrays import Ints
from ictourney.support.threads import stop_if_asked

Links: TypeAlias = "sparse.csr_array[Any, tuple[int, int]]"

_FEWEST_CLUSTERS = 64  # in each piece
_LEAST_SHRINKING = 0.9
_THOROUGH_RUNS = 4
_MOST_THOROUGH_ARCS = 1_000_000
_TRIES = 8  # at splitting the fewest clusters. The best two go on through the next levels


class _Graph(NamedTuple):
    links: Links  # symmetric: the number of links between two nodes. None joins two pieces
    sizes: Ints  # [node]: its people
    piece_of: Ints  # [node]
    people: Ints  # [piece]

    def pieces_in(self, tries: int) -> Ints:
        """`[try, node]`: its piece, where each try's pieces are numbered on from those of the one before."""
        return self.piece_of + len(self.people) * np.arange(tries)[:, None]

    def by_piece(self, values: Ints) -> Ints:
        """`[try, piece]`: the sums of `values[try, node]`."""
        sums = np.bincount(self.pieces_in(len(values)).ravel(), values.ravel())
        return sums.astype(np.int64).reshape(len(values), -1)

    def loyalties(self, splits: Ints) -> Ints:
        """`[try, node]`: its links to its own side, less those to the other."""
        return np.asarray(splits * (self.links @ splits.T).T)


class _Swings(NamedTuple):
    """Sides are improved by moving too many people across, then too many back, and fewer each time."""

    first: float  # as a share of a piece's people
    decay: float


_FROM_RANDOM = _Swings(0.4, 0.7)
_FROM_COARSER = _Swings(0.1, 0.6)


def split_network(network: Network, parts: int, is_thorough: bool) -> Ints:
    """`[node]`: its part. Their sizes differ by one at most."""
    nodes = len(network.nodes)
    ones = np.ones(len(network.targets), dtype=np.int32)
    arcs = sparse.csr_array((ones, network.targets, network.starts), (nodes, nodes))
    links = arcs + arcs.T if network.directed else arcs
    runs = _THOROUGH_RUNS if is_thorough and len(ones) < _MOST_THOROUGH_ARCS else 1
    rng = np.random.default_rng(0)

    piece_of = np.zeros(nodes, dtype=np.int64)
    parts_in = np.array([parts])  # [piece]: the parts that it is still to become
    while len(parts_in) < parts:
        graph = _Graph(_within(links, piece_of), np.ones(nodes, np.int64), piece_of, np.bincount(piece_of))
        first_parts = parts_in // 2
        wanted = graph.people * first_parts // parts_in
        found = [_halved(graph, wanted, 1, rng) for _ in range(runs)]
        (split,) = _best(graph, np.concatenate(found), 1)

        # Each side is a piece of the next round. One that was a single part has nobody on its first side.
        sides, piece_of = np.unique(2 * piece_of + (split < 0), return_inverse=True)
        parts_in = np.column_stack([first_parts, parts_in - first_parts]).ravel()[sides]
    return piece_of


def _within(links: Links, piece_of: Ints) -> Links:
    """Without the links between pieces."""
    if not piece_of.any():
        return links
    kept = links.copy()
    kept.data[piece_of[links.indices] != piece_of.repeat(np.diff(links.indptr))] = 0
    kept.eliminate_zeros()
    return kept


def _halved(graph: _Graph, wanted: Ints, count: int, rng: np.random.Generator) -> Ints:
    """So many splits, with `wanted[piece]` people on the first side, as nearly as the nodes' sizes allow."""
    nodes = len(graph.sizes)
    fewest = _FEWEST_CLUSTERS * len(graph.people)
    cluster_of = _clusters(graph, rng) if nodes > fewest else np.arange(nodes)
    if cluster_of.max() + 1 >= _LEAST_SHRINKING * nodes:
        splits = 2 * rng.integers(2, size=(_TRIES, nodes), dtype=np.int32) - 1
        return _best(graph, _improved(graph, splits, wanted, _FROM_RANDOM), count)
    coarser = _halved(_merged(graph, cluster_of), wanted, count if nodes > 8 * fewest else 2, rng)
    balanced = _filled(graph, coarser[:, cluster_of], wanted)
    improved = _improved(graph, balanced, wanted, _FROM_COARSER)
    return _best(graph, np.concatenate([improved, balanced]), count)


def _clusters(graph: _Graph, rng: np.random.Generator) -> Ints:
    """`[node]`: its cluster. A random third are hosts, and each other node joins its closest host, if any."""
    links, sizes, piece_of, people = graph
    nodes = np.arange(len(sizes))
    degrees = np.diff(links.indptr)
    is_small = sizes * _FEWEST_CLUSTERS < 4 * people[piece_of]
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

    # A piece's nodes with no link pair up, or there would never be fewer of them.
    alone = np.flatnonzero((degrees == 0) & is_small)
    alone = alone[piece_of[alone].argsort(kind="stable")]
    hosts = alone[:-1:2]
    guests = alone[1::2]
    host_of[guests] = np.where(piece_of[hosts] == piece_of[guests], hosts, guests)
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
    piece_of = np.empty(links.shape[0], dtype=np.int64)
    piece_of[cluster_of] = graph.piece_of
    return _Graph(links, gather @ graph.sizes, piece_of, graph.people)


def _improved(graph: _Graph, splits: Ints, wanted: Ints, swings: _Swings) -> Ints:
    swing = swings.first * 2 * np.minimum(wanted, graph.people - wanted)
    least_swing = graph.people / np.minimum(np.bincount(graph.piece_of), 1000)
    while (abs(swing) >= least_swing).any():
        splits = _filled(graph, splits, wanted + swing.astype(np.int64))
        swing *= -swings.decay
    return _filled(graph, splits, wanted)


def _filled(graph: _Graph, splits: Ints, wanted: Ints) -> Ints:
    """With `wanted[piece]` people on the first side, by moving those across whose move cuts the fewest links.

    In a piece all of them go the same way, so no move can spoil another.
    """
    stop_if_asked()
    is_first = splits > 0
    on_first_side = graph.by_piece(graph.sizes * is_first)
    excess = on_first_side - wanted  # [try, piece]

    # The nodes of each side that is too full queue up, cheapest first. All the queues stand in one line.
    movers = np.flatnonzero(is_first == (excess > 0)[:, graph.piece_of])  # each is try * nodes + node
    queues = graph.pieces_in(len(splits)).take(movers)
    costs = (graph.loyalties(splits) / graph.sizes).take(movers)
    order = np.lexsort((costs, queues))
    movers = movers[order]

    # A node crosses if more than half of its people stand within the excess, from the start of its queue.
    lengths = np.where(excess > 0, on_first_side, graph.people - on_first_side).ravel()
    starts = lengths.cumsum() - lengths
    sizes = graph.sizes.take(movers, mode="wrap")
    middles = sizes.cumsum() - sizes / 2
    crosses = middles < (starts + abs(excess).ravel())[queues[order]]
    filled = splits.flatten()
    filled[movers[crosses]] *= -1
    return filled.reshape(splits.shape)


def _best(graph: _Graph, splits: Ints, count: int) -> Ints:
    """In each piece, those with the fewest links across."""
    kept_together = graph.by_piece(graph.loyalties(splits))
    best_tries = np.argsort(-kept_together, axis=0, kind="stable")[:count]  # [rank, piece]
    return np.take_along_axis(splits, best_tries[:, graph.piece_of], axis=0)
