"""Cascades beside CyNetDiff and PyNetIM."""

from functools import partial
from statistics import geometric_mean

import numpy as np
from common import NETWORKS, Report, fastest
from peers import cynetdiff_model, cynetdiff_spreads

import ictourney

WORLDS = 1024


def random_sets(network: ictourney.Network) -> tuple[list[list[int]], list[list[str]]]:
    rng = np.random.default_rng(0)
    sets = [rng.choice(len(network.nodes), 10, replace=False).tolist() for _ in range(20)]
    return sets, [[network.nodes[node] for node in seeds] for seeds in sets]


def race(
    network: ictourney.Network, count: int, diffusion: str = "independent-cascade"
) -> tuple[float, float, float]:
    """Our seconds, CyNetDiff's, and the largest gap between the answers in standard errors."""
    sets, ids = (both[:count] for both in random_sets(network))
    model = cynetdiff_model(network, threshold=diffusion == "linear-threshold")
    ours, table = fastest(partial(ictourney.spread, network, ids, WORLDS, diffusion=diffusion, threads=1), 5)
    theirs, spreads = fastest(partial(cynetdiff_spreads, model, sets, WORLDS), 3 if ours < 0.02 else 1)
    # Both sides have about the same error, and a rare event can leave ours at nothing.
    error = np.sqrt(2) * np.maximum((table.high - table.spread) / 1.96, 3 / WORLDS)
    return ours, theirs, float(np.max(np.abs(table.spread - spreads) / error))


def cascades(report: Report) -> None:
    ratios, singles = [], []
    for name in list(NETWORKS)[:5]:
        for probability in ("weighted-cascade", 0.01, 0.1):
            network = report.network(name, probability=probability)
            ours, theirs, gap = race(network, 20)
            one, their_one, _ = race(network, 1)
            ratios.append(theirs / ours)
            singles.append(their_one / one)
            report.check(
                ratios[-1] >= 3 and gap < 4.5,
                f"{name:12} {probability!s:16} {1000 * ours:6.1f} ms {ratios[-1]:6.1f}x  "
                f"one set {singles[-1]:5.1f}x  gap {gap:.1f} SE",
            )
    mean = geometric_mean(ratios)
    report.check(mean >= 10, f"geometric mean {mean:.1f}x CyNetDiff; one set {geometric_mean(singles):.1f}x")
