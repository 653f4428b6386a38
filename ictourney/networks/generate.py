"""Generated networks. Nodes are numbered from 0."""

import numpy as np

from ictourney.networks.build import Listing, build_network, distinct_keys
from ictourney.networks.network import Network
from ictourney.networks.options import ReadOptions
from ictourney.support.arrays import Ints

# Popularity follows a Pareto law with this tail, as in many social networks.
_POPULARITY_TAIL = 2.0


def generate_network(
    generator: str,
    *,
    nodes: int,
    degree: float,
    communities: int,
    mixing: float,
    rewiring: float,
    options: ReadOptions,
    rng: np.random.Generator,
) -> Network:
    edges = round(nodes * degree / 2)
    if generator == "communities":
        pairs = _communities(nodes, edges, communities, mixing, rng)
    else:
        import networkx as nx

        seed = int(rng.integers(2**63))
        half = max(1, round(degree / 2))
        if generator == "scale-free":
            graph = nx.barabasi_albert_graph(nodes, half, seed=seed)
        elif generator == "small-world":
            graph = nx.watts_strogatz_graph(nodes, min(2 * half, nodes), rewiring, seed=seed)
        else:
            graph = nx.gnm_random_graph(nodes, edges, seed=seed)
        pairs = np.array(list(graph.edges), dtype=np.int64).reshape(-1, 2)
    if options.directed:
        pairs = rng.permuted(pairs, axis=1)
    ids = [str(node) for node in range(nodes)]
    listing = Listing(f"A made-up network ({generator})", ids, pairs[:, 0], pairs[:, 1], directed=False)
    return build_network(listing, options)


def _communities(nodes: int, edges: int, communities: int, mixing: float, rng: np.random.Generator) -> Ints:
    """A degree-corrected block model: hubs, and a share `mixing` of the edges between communities."""
    bounds = np.linspace(0, nodes, communities + 1).astype(np.int64)
    popularity = np.minimum(1 + rng.pareto(_POPULARITY_TAIL, nodes), np.sqrt(nodes))
    cumulative = np.r_[0, np.cumsum(popularity)]

    def members(community: Ints) -> Ints:
        low = cumulative[bounds[community]]
        high = cumulative[bounds[community + 1]]
        found: Ints = np.searchsorted(cumulative, rng.uniform(low, high), side="right").clip(1, nodes) - 1
        return found

    first = rng.integers(communities, size=edges)
    step = rng.integers(1, max(communities, 2), size=edges) * (rng.random(edges) < mixing)
    pairs = np.sort(np.column_stack([members(first), members((first + step) % communities)]), axis=1)
    keys = distinct_keys(pairs[pairs[:, 0] != pairs[:, 1]] @ np.array([nodes, 1]))
    return np.column_stack(np.divmod(keys, nodes))
