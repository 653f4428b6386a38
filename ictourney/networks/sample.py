"""A part of a network that is small enough to draw."""

from collections.abc import Iterable

import numpy as np

from ictourney.networks.network import Network
from ictourney.support.arrays import Ints

MOST_NODES = 450
_MOST_EDGES = 2500


def sample_around(
    network: Network, centres: Iterable[int], rng: np.random.Generator
) -> tuple[list[int], Ints]:
    """The centres and nodes near them, and the edges among those as pairs of places in that list."""
    chosen = dict.fromkeys(range(len(network.nodes)) if len(network.nodes) <= MOST_NODES else centres)
    order = list(chosen)
    # Steps from nodes already chosen keep the sample in few pieces.
    for attempt in range(20 * MOST_NODES):
        if len(order) >= min(MOST_NODES, len(network.nodes)):
            break
        node = order[rng.integers(len(order))] if order else 0
        friends = network.targets[network.starts[node] : network.starts[node + 1]]
        is_stuck = attempt > 10 * MOST_NODES or not order
        if is_stuck:
            found = int(rng.integers(len(network.nodes)))
        else:
            found = int(rng.choice(friends)) if len(friends) else node
        if found not in chosen:
            chosen[found] = None
            order.append(found)
    place = np.full(len(network.nodes), -1)
    place[order] = np.arange(len(order))
    ends = np.column_stack([place[network.sources], place[network.targets]])
    edges = np.unique(np.sort(ends[(ends >= 0).all(axis=1)], axis=1), axis=0)
    return order, rng.permutation(edges)[:_MOST_EDGES]
