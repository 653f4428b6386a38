"""The search for blocking moves beside brute force, on small worlds. Benchmarks use this too."""

from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np

import ictourney


class WinRates(NamedTuple):
    """Against a natural rival, on the worlds that are scored."""

    natural: float
    found: float  # by best-response
    best: float  # of all the actions that spend the budget


def search_and_brute_force(case, pool, budget, effort, design="two-group"):
    rng = np.random.default_rng(case)
    network = nx.watts_strogatz_graph(120, 4, 0.05, seed=case)
    members = rng.permutation(120).tolist()
    every_action = {
        f"set-{number}": {"seeds": list(seeds)}
        for number, seeds in enumerate(combinations(members[:pool], budget))
    }
    searcher = {
        "budget": budget,
        "pool": members[:pool],
        "actions": every_action,
        "strategies": [{"use": "best-response", "effort": effort}],
    }
    scenario = {
        "market": {
            "kind": "network",
            "network": network,
            "probability": 0.6,
            "rivalry": "first-come",
            "rate": 2,
            "worlds": 2048,
        },
        "agents": [searcher, {"budget": budget, "pool": members[pool : pool + budget + 2]}],
        "strategies": [],
        "designs": [design],
        "decision": {"setups": 0},
    }
    result = ictourney.compare(scenario, rounds=2048, random_seed=case)
    wins = result.win_rates.query("agent == 'a'").set_index("profile").win_rate
    best = max(wins[f"{name},natural"] for name in every_action)
    return WinRates(wins["natural,natural"], wins["best-response,natural"], best)
