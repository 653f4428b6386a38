"""CyNetDiff and PyNetIM, set up on the very arrays that ictourney read."""

import array
from typing import Any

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
