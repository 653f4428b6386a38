"""Oracles in plain Python, and small cases that several test files share."""

import signal
from collections import Counter, defaultdict
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import ictourney

KILL = getattr(signal, "SIGKILL", signal.SIGTERM)  # on Windows, SIGTERM cannot be caught either
ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
BRIDGE = REFERENCE / "bridge.toml"
ONE_SHOT = REFERENCE / "bridge-one-shot.toml"
SMALL = {
    "market.network.nodes": 300,
    "market.worlds": 512,
    "agents.a.budget": 3,
    "agents.b.budget": 2,
    "rounds": 640,
}
SMALL_FLAGS = [part for key, value in SMALL.items() for part in ("--set", f"{key}={value}")]
TABLES = ("designs", "win_rates", "deviations", "actions", "decision")


def arcs_of(network):
    ids = network.nodes
    arcs = zip(network.sources, network.targets, network.probabilities, strict=True)
    return {(ids[source], ids[target]): float(chance) for source, target, chance in arcs}


def reachable(live_arcs, seeds):
    friends = {}
    for source, target in live_arcs:
        friends.setdefault(source, []).append(target)
    reached, waiting = set(seeds), list(seeds)
    while waiting:
        for friend in friends.get(waiting.pop(), []):
            if friend not in reached:
                reached.add(friend)
                waiting.append(friend)
    return reached


def plain_cascade(arcs, seeds, rng):
    return reachable([arc for arc, chance in arcs.items() if rng.random() < chance], seeds)


def plain_threshold(arcs, seeds, rng):
    """Linear threshold as it is defined, with thresholds and no live edges."""
    thresholds = {target: rng.random() for _, target in arcs}
    active = set(seeds)
    while True:
        pressure = dict.fromkeys(thresholds, 0.0)
        for (source, target), weight in arcs.items():
            pressure[target] += weight * (source in active)
        new = {node for node in thresholds if pressure[node] > thresholds[node]} - active
        if not new:
            return active
        active |= new


def every_world(arcs):
    """Each set of live arcs, with its probability."""
    for fired in product((False, True), repeat=len(arcs)):
        chance = np.prod([p if live else 1 - p for p, live in zip(arcs.values(), fired, strict=True)])
        yield [arc for arc, live in zip(arcs, fired, strict=True) if live], chance


def graph_of(arcs):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(((*arc, chance) for arc, chance in arcs.items()), weight="probability")
    return graph


def network_of(arcs):
    return ictourney.read_network(graph_of(arcs), probability="column")


def error_of(table, low="low", high="high"):
    return (table[high] - table[low]) / (2 * 1.96)


def assert_matches_reference(result, name):
    expected = pd.read_csv(REFERENCE / "expected.csv").query("scenario == @name")
    both = expected.merge(result.win_rates, on=["design", "profile", "agent"], suffixes=("_expected", ""))
    assert len(both) == len(expected) > 0
    # The reference is good to 0.002, which is about two of its standard errors.
    assert ((both.win_rate - both.win_rate_expected).abs() <= 4 * np.hypot(error_of(both), 0.001)).all()


def tables_of(result, tables=TABLES):
    """The rows of each table of a `Result`, or of its JSON. Empty ones would all be equal, so they fail."""
    data = result if isinstance(result, dict) else result.to_dict()
    empty = [table for table in tables if not data[table]]
    assert not empty, f"{empty} have no rows. For a decision, mark the test with decision_setups."
    return {table: data[table] for table in tables}


def assert_same_tables(first, second, tables=TABLES):
    assert tables_of(first, tables) == tables_of(second, tables)


def assert_covers_95(covered, most=1.0):
    """Of independent trials, within 3.5 standard errors of 95%; or up to `most`, for cautious intervals."""
    slack = 3.5 * np.sqrt(0.95 * 0.05 / len(covered))
    assert 0.95 - slack <= np.mean(covered) <= min(0.95 + slack, most)


def exact_race(live_arcs, seeds):
    """For each campaign, the chance that each node takes it, with every tie followed each way."""
    chances = [Counter() for _ in seeds]

    def go_on(taken, heard, chance):
        if not heard:
            for node, campaign in taken.items():
                chances[campaign][node] += chance
            return
        ways = list(product(*heard.values()))
        for picks in ways:
            fresh = dict(zip(heard, picks, strict=True))
            hearing = defaultdict(set)
            for source, target in live_arcs:
                if source in fresh and target not in taken and target not in fresh:
                    hearing[target].add(fresh[source])
            go_on(taken | fresh, hearing, chance / len(ways))

    seeded = defaultdict(set)
    for campaign, own in enumerate(seeds):
        for node in own:
            seeded[node].add(campaign)
    go_on({}, seeded, 1.0)
    return chances


def exact_race_over_worlds(arcs, seeds):
    chances = [Counter() for _ in seeds]
    for live, chance in every_world(arcs):
        for total, in_world in zip(chances, exact_race(live, seeds), strict=True):
            total.update({node: chance * share for node, share in in_world.items()})
    return chances
