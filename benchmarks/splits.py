"""Cutting a network into groups, beside METIS."""

import tracemalloc
from functools import partial

import numpy as np
import pymetis
from common import Report, fastest
from scipy import sparse

import ictourney
from ictourney.networks.generate import generate_network
from ictourney.networks.groups import balanced_split
from ictourney.networks.options import ReadOptions

_MOST_CUT = 1.25  # times that of METIS


def splits(report: Report) -> None:
    for name in ("ego-Facebook", "CA-GrQc", "LastFM Asia", "GitHub"):
        _compare(report, name, report.network(name))
    for nodes in (10**5, 10**6):
        _compare(report, f"{10 * nodes:,} edges", _two_towns(nodes))


def _two_towns(nodes: int) -> ictourney.Network:
    shape = {"nodes": nodes, "degree": 20, "communities": 2, "mixing": 0.05, "rewiring": 0}
    return generate_network("communities", **shape, options=ReadOptions(), rng=np.random.default_rng(0))


def _compare(report: Report, name: str, network: ictourney.Network) -> None:
    size = len(network.nodes)
    arcs = sparse.csr_array((np.ones(len(network.targets)), network.targets, network.starts), (size, size))
    links = arcs + arcs.T
    peer = partial(pymetis.part_graph, 2, pymetis.CSRAdjacency(links.indptr, links.indices))
    their_seconds, (_, their_parts) = fastest(peer, 1)
    split = partial(balanced_split, network, 2, is_thorough=True)
    our_seconds, grouping = fastest(split, 1)

    tracemalloc.start()
    split()
    memory = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()

    both = grouping.of_node, np.array(their_parts)
    our_cut, their_cut = (np.mean(parts[network.sources] != parts[network.targets]) for parts in both)
    our_gap, their_gap = (np.ptp(np.bincount(parts)) for parts in both)
    report.check(
        our_cut <= _MOST_CUT * their_cut and our_gap <= 1,
        f"{name}: {our_cut:.2%} of links cut against {their_cut:.2%}; sizes {our_gap} apart against "
        f"{their_gap}; {our_seconds:.2f} s against {their_seconds:.2f} s; {memory:.0f} MiB",
    )
