"""Campaigns that race: the kernel beside NetMax, the cost of a whole comparison, and the search."""

import statistics
import sys
from functools import partial
from pathlib import Path

import numpy as np
from common import Report, Usage, command, fastest
from peers import netmax_races

import ictourney
from ictourney.networks.cascades.lanes import WORLDS
from ictourney.networks.cascades.races import Race, RaceWorlds
from ictourney.networks.cascades.wiring import wire

_BATCHES = 8
_PEER_RACES = 200


def race_kernel(report: Report) -> None:
    """Two campaigns of five well-connected seeds, on one core. Drawing the worlds is included."""
    cases = [("ego-Facebook", "weighted-cascade"), ("LastFM Asia", "weighted-cascade"), ("CA-GrQc", 0.2)]
    for name, probability in cases:
        network = report.network(name, probability=probability)
        best_connected = np.argsort(-np.diff(network.starts), kind="stable")[:200]
        seeds = np.random.default_rng(0).choice(best_connected, 10, replace=False).tolist()
        race = (tuple(seeds[:5]), tuple(seeds[5:]))
        ours, our_means = fastest(partial(_mean_taken, network, race))
        run = netmax_races(network, race)
        theirs, taken = fastest(lambda run=run: np.array([run() for _ in range(_PEER_RACES)]), 1)

        worlds = _BATCHES * WORLDS
        errors = taken.std(axis=0, ddof=1) * np.sqrt(1 / _PEER_RACES + 1 / worlds)
        gap = np.max(abs(taken.mean(axis=0) - our_means) / errors)
        ratio = (theirs / _PEER_RACES) / (ours / worlds)
        report.check(
            ratio > 1 and gap < 4,
            f"{name}, {probability}: {worlds / ours:,.0f} races a second, {ratio:,.0f} times NetMax's; "
            f"the answers are {gap:.1f} standard errors apart",
        )


def _mean_taken(network: ictourney.Network, race: Race) -> np.ndarray:
    runner = RaceWorlds(wire(network, "independent-cascade"), len(race))
    every_node = np.arange(len(network.nodes), dtype=np.int32)
    counts = np.zeros((1, len(race), len(every_node)), dtype=np.int32)
    for key in np.random.default_rng(0).integers(2**64, size=_BATCHES, dtype=np.uint64):
        runner.add_counts(key, [race], every_node, WORLDS, counts)
    return counts[0].sum(axis=1) / (_BATCHES * WORLDS)


def race_cost(report: Report) -> None:
    """`compare` as a whole process. The two take turns, and the median run counts."""
    for name, flags in {"default": [], "ego-Facebook": ["--network", report.path("ego-Facebook")]}.items():
        settings = [("--set", f"market.rivalry={rivalry}") for rivalry in ("first-come", "none")]
        turns = [[command("compare", *flags, *setting) for setting in settings] for _ in range(4)]
        by_setting = zip(*turns[1:], strict=True)  # the first turn may compile
        racing, alone = (Usage(*map(statistics.median, zip(*runs, strict=True))) for runs in by_setting)
        times = racing.seconds / alone.seconds
        memory = racing.memory / alone.memory
        report.check(
            times <= 4 and memory <= 2,
            f"{name}: {racing.seconds:.1f} s, or {times:.1f} times as long as without the race (at most 4); "
            f"{racing.memory:.0f} MiB, or {memory:.1f} times (at most 2)",
        )


def blocking(report: Report) -> None:
    """The search for blocking moves against brute force, on small worlds."""
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    from blocking import search_and_brute_force

    for design in ("two-group", "single-test-set"):  # 1,140 actions spend the budget
        cases = np.array([search_and_brute_force(100 + case, 20, 3, 400, design) for case in range(20)])
        natural, found, best = cases.T
        close = int((best - found <= 0.02).sum())
        report.check(
            close >= 18,
            f"{design}: within 2 points in {close} of 20 cases. On average it gains "
            f"{100 * (found - natural).mean():.1f} points, "
            f"and brute force {100 * (best - natural).mean():.1f}",
        )
