"""CyNetDiff, PyNetIM and NetMax, set up on the very arrays that ictourney read."""

import array
import random
from typing import Any

import networkx as nx
import numpy as np

import ictourney


def cynetdiff_model(network: ictourney.Network, threshold: bool = False) -> Any:
    from cynetdiff.models import IndependentCascadeModel, LinearThresholdModel

    starts = array.array("I", network.starts[:-1].tolist())
    targets = array.array("I", network.targets.tolist())
    weights = array.array("f", network.probabilities.tolist())
    if threshold:
        return LinearThresholdModel(starts, targets, influence=weights, rng=1)
    if np.ptp(network.probabilities) == 0:  # its faster form
        return IndependentCascadeModel(starts, targets, activation_prob=weights[0], rng=1)
    return IndependentCascadeModel(starts, targets, activation_probs=weights, rng=1)


def cynetdiff_spreads(model: Any, seed_sets: list[list[int]], worlds: int) -> list[float]:
    """Its loop over cascades stays in compiled code this way, which is the fastest that it offers."""
    return [model.compute_marginal_gains(seeds, [], worlds)[0] for seeds in seed_sets]


def pynetim_graph(network: ictourney.Network) -> Any:
    import pynetim

    arcs = list(zip(network.sources.tolist(), network.targets.tolist(), strict=True))
    return pynetim.IMGraph(arcs, weights=network.probabilities.tolist(), directed=True, renumber=False)


def netmax_races(network: ictourney.Network, race: tuple[tuple[int, ...], ...]) -> Any:
    """A function that runs one race, and gives the number of nodes that each campaign takes."""
    import netmax.influence_maximization  # noqa: F401  # its other modules load only after this one
    from netmax.agent import Agent
    from netmax.diffusion_models import IndependentCascade
    from netmax.endorsement_policies import Random

    graph = nx.DiGraph(inf_prob=None)
    graph.add_nodes_from(range(len(network.nodes)), status="INACTIVE")
    arcs = zip(
        network.sources.tolist(), network.targets.tolist(), network.probabilities.tolist(), strict=True
    )
    graph.add_weighted_edges_from(arcs, weight="p")
    agents = [Agent(str(place), len(seeds), place) for place, seeds in enumerate(race)]
    for agent, seeds in zip(agents, race, strict=True):
        agent.seed = list(seeds)
    model = IndependentCascade(Random(graph))
    random.seed(0)  # NetMax draws from the global generator

    def run() -> list[int]:
        taken = model.activate(graph, agents)
        return [len(taken[agent.name]) for agent in agents]

    return run
