"""Markets of sure seeds and gambles, whose win rates have a closed form. Benchmarks use them too."""

from itertools import combinations, product

import networkx as nx
import numpy as np
from scipy.special import ndtr

import ictourney

RATE, GAMMA, LEAD = 20, 0.5, 0.2


def scenario_of(seeds, underdog, leader, budget, units):
    """`seeds` maps each to its sure share of the units, its chance of a hit, and the share of a hit."""
    graph, names = nx.DiGraph(), [f"u{number}" for number in range(units)]
    for seed, (sure, chance, share) in seeds.items():
        edges = [(seed, unit, sure) for unit in names if sure]
        edges += [(seed, f"{seed}-hub", chance), *((f"{seed}-hub", unit, share) for unit in names)] * bool(
            chance
        )
        graph.add_weighted_edges_from(edges, "probability")
    nx.set_node_attributes(graph, {unit: place % 2 for place, unit in enumerate(names)}, "town")
    market = {"kind": "network", "network": graph, "probability": "column", "groups": {"attribute": "town"}}
    return {
        "market": market | {"rate": RATE, "waves": 1, "worlds": 512},
        "designs": ["two-group"],
        "agents": [{"budget": budget, "pool": underdog}, {"budget": 1, "pool": leader}],
    }


def win_rate(seeds, action, units):
    """Against a leader who reaches the share LEAD, by the normal approximation given which gambles hit."""
    total = 0
    for hits in product((0, 1), repeat=len(action)):
        chance, missed = 1, 1
        for seed, hit in zip(action, hits, strict=True):
            sure, odds, share = seeds[seed]
            chance, missed = chance * (odds if hit else 1 - odds), missed * (1 - sure) * (1 - hit * share)
        own, spread = 1 - missed, (1 + GAMMA**2) * RATE**2
        variance = spread * (own * (1 - own) + LEAD * (1 - LEAD)) + (1 + GAMMA) * RATE * (own + LEAD)
        total += chance * ndtr((1 - GAMMA) * RATE * (own - LEAD) / np.sqrt(variance / (units / 2)))
    return total


def random_case(rng, pool, budget):
    """Mostly steady seeds, some jackpots, and a few gambles in between, of which some pay only together."""
    steady, seeds = rng.uniform(0.6, 0.85) * LEAD / budget, {}
    for number, kind in enumerate(rng.permutation([0] * (pool - 12) + [1] * 6 + [2] * 3 + [3] * 3)):
        seeds[f"s{number}"] = [
            (steady * rng.uniform(0.9, 1), 0, 0),
            (0, rng.uniform(0.02, 0.05), 1),
            (0, rng.uniform(0.05, 0.25), rng.uniform(0.22, 0.4)),
            (0, rng.uniform(0.35, 0.55), rng.uniform(0.12, 0.15)),
        ][kind]
    return seeds


def shortfall_of_search(number, pool, budget, units, effort):
    """The win rate of the best action, by brute force, less that of the one that best-response finds."""
    seeds = random_case(np.random.default_rng(number), pool, budget)
    scenario = scenario_of(seeds | {"strong": (LEAD, 0, 0)}, list(seeds), ["strong"], budget, units)
    scenario["agents"][0]["strategies"] = [{"use": "best-response", "effort": effort}]
    found = ictourney.run(scenario | {"strategies": []}, rounds=1, random_seed=number).actions.seeds[1]
    best = max(win_rate(seeds, action, units) for action in combinations(seeds, budget))
    return best - win_rate(seeds, found, units)
