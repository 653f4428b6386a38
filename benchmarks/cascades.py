"""Cascades beside CyNetDiff and PyNetIM."""

from functools import partial
from statistics import geometric_mean

import networkx as nx
import numpy as np
import pandas as pd
from common import NETWORKS, Report, fastest
from peers import cynetdiff_model, cynetdiff_spreads, pynetim_graph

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
    ours, table = fastest(partial(ictourney.spread, network, ids, WORLDS, diffusion=diffusion, threads=1), 9)
    theirs, spreads = fastest(
        partial(cynetdiff_spreads, model, sets, WORLDS), 9 if ours < 0.005 else 3 if ours < 0.02 else 1
    )
    return ours, theirs, largest_gap(table, spreads)


def largest_gap(table: pd.DataFrame, spreads: list[float], worlds: int = WORLDS) -> float:
    """`table` is ours, from `worlds`. The peer's error follows from it, and has a floor for rare events."""
    error = np.sqrt(1 + worlds / WORLDS) * np.maximum((table.high - table.spread) / 1.96, 3 / worlds)
    return float(np.max(np.abs(table.spread - spreads) / error))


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
                ratios[-1] >= 3 and singles[-1] >= 2 and gap < 4.5,
                f"{name:12} {probability!s:16} {1000 * ours:6.1f} ms {ratios[-1]:6.1f}x  "
                f"one set {singles[-1]:5.1f}x  gap {gap:.1f} SE",
            )
    for probability in ("weighted-cascade", 0.01):
        large = ictourney.read_network(nx.barabasi_albert_graph(30_000, 5, seed=1), probability=probability)
        one, their_one, gap = race(large, 1)
        line = f"30,000 nodes {probability!s:16} one set {their_one / one:5.1f}x  gap {gap:.1f} SE"
        report.check(their_one / one >= 2 and gap < 4.5, line)
    mean = geometric_mean(ratios)
    report.check(mean >= 15, f"geometric mean {mean:.1f}x CyNetDiff; one set {geometric_mean(singles):.1f}x")


def pynetim(report: Report) -> None:
    """For the record: it has no target."""
    from pynetim import IndependentCascadeModel

    for name in list(NETWORKS)[:5]:
        network = report.network(name)
        (sets, ids), graph = random_sets(network), pynetim_graph(network)
        models = [IndependentCascadeModel(graph, set(seeds)) for seeds in sets]
        ours = fastest(partial(ictourney.spread, network, ids, WORLDS, threads=1))[0]
        theirs, spreads = fastest(
            lambda models=models: [one.run_monte_carlo_diffusion(WORLDS, 1) for one in models], 1
        )
        # A short run can miss the rare giant cascade, and then understates its own error.
        gap = largest_gap(ictourney.spread(network, ids, 32 * WORLDS), spreads, 32 * WORLDS)
        report.check(gap < 4.5, f"{name:12} weighted cascade {theirs / ours:6.1f}x PyNetIM  gap {gap:.1f} SE")


def threshold(report: Report) -> None:
    for name in ("ego-Facebook", "Wiki-Vote", "LastFM Asia"):
        ours, theirs, gap = race(report.network(name), 20, "linear-threshold")
        one, their_one, _ = race(report.network(name), 1, "linear-threshold")
        line = f"{name:12} linear threshold {theirs / ours:6.1f}x  one set {their_one / one:5.1f}x"
        report.check(their_one / one >= 2 and gap < 4.5, f"{line}  gap {gap:.1f} SE")


def threads(report: Report) -> None:
    for name in ("ego-Facebook", "GitHub"):
        network = report.network(name)
        work = partial(ictourney.spread, network, random_sets(network)[1], 8192)
        (one, first), (two, second) = (fastest(partial(work, threads=count)) for count in (1, 2))
        report.show(f"{name}: two threads are {one / two:.2f} times as fast as one")
        report.check(first.equals(second), f"{name}: both give the same result")


def seeds(report: Report) -> None:
    from pynetim import IMMAlgorithm

    for name, options in (("NetHEPT", {"directed": True, "probability": "column"}), ("ego-Facebook", {})):
        network = report.network(name, **options)
        graph = pynetim_graph(network)
        ours, chosen = fastest(partial(ictourney.best_seeds, network, 50, threads=1))
        theirs, picked = fastest(lambda graph=graph: IMMAlgorithm(graph, "IC", 0.1, random_seed=0).run(50), 1)
        table = ictourney.spread(network, [chosen, [network.nodes[node] for node in picked]], 50_000)
        found, peer = (f"{row.spread:.1f} ±{row.high - row.spread:.1f}" for row in table.itertuples())
        line = f"{name}: {found} in {ours:.2f} s; IMM {peer} in {theirs:.2f} s"
        report.check(table.spread[0] >= 0.99 * table.spread[1] and ours < theirs, line)
