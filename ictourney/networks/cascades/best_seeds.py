"""Influence maximisation over a whole network."""

import math
from typing import Any

import numpy as np

from ictourney.networks.cascades.reverse import ReverseSets, inbound
from ictourney.networks.cascades.wiring import INDEPENDENT_CASCADE
from ictourney.networks.read import as_network
from ictourney.support import limits
from ictourney.support.randomness import Streams

# Sampling stops once the average seed covers this many sets: its gain is then known to about 2%.
_SETS_PER_SEED = 2000
_FEWEST_SETS = 40_000
_MOST_CHUNKS = 160


def best_seeds(
    network: Any,
    count: int,
    random_seed: int = 0,
    *,
    diffusion: str = INDEPENDENT_CASCADE,
    threads: int | None = None,
) -> list[str]:
    """Give the ids of the `count` nodes that together spread furthest.

    The other arguments are those of `spread`. The method is greedy cover of reverse-reachable sets.

    >>> import networkx as nx
    >>> ictourney.best_seeds(ictourney.read_network(nx.star_graph(9), probability=0.3), 1)
    ['0']
    """
    network = as_network(network)
    limits.require_whole(count, "The number of seeds", 1, len(network.nodes))
    limits.require_whole(random_seed, "random_seed", 0, 2**128)
    nodes = np.arange(len(network.nodes))
    sets = ReverseSets(inbound(network, diffusion), nodes, nodes, Streams(random_seed).child("best"), threads)
    wanted = max(_SETS_PER_SEED * count, _FEWEST_SETS)
    chunks = 2
    while True:
        sets.grow_to(chunks)
        chosen, covered = sets.cover(count, np.ones(len(nodes)))
        if covered >= wanted or chunks == _MOST_CHUNKS:
            return [network.nodes[node] for node in chosen]
        chunks = min(math.ceil(1.2 * chunks * wanted / covered), _MOST_CHUNKS)
