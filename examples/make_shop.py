"""Make up the shop of the marketer's guide: its customers, who knows whom, a trial and its orders.

python examples/make_shop.py
"""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import ictourney

SHOP = Path(__file__).parent / "shop"
TOWNS = ("East", "West")
IN_A_TOWN = 1000
LINKS_ACROSS = 400
# The orders that a customer makes in the eight weeks of the trial, on average.
ORDERS = {"Vendor A": 1.9, "Vendor B": 1.5}


def friendships(ids: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Each town has a few people with many friends, and some links lead from one town to the other."""
    pairs = []
    for town in range(len(TOWNS)):
        graph = nx.powerlaw_cluster_graph(IN_A_TOWN, 4, 0.2, seed=town)
        pairs += list(np.array(graph.edges) + town * IN_A_TOWN)
    pairs += list(rng.integers(IN_A_TOWN, size=(LINKS_ACROSS, 2)) + np.array([0, IN_A_TOWN]))
    return pd.DataFrame(ids[np.array(pairs)], columns=["customer", "friend"]).drop_duplicates()


def export(assigned: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """As shops write it: a line for each item, with the order's total on each, and some failed charges."""
    buyers = assigned.unit.repeat(rng.poisson(assigned.agent.map(ORDERS)))
    orders = pd.DataFrame({"Customer": rng.permutation(buyers)})
    orders.insert(0, "Order", range(5001, 5001 + len(orders)))
    orders["Status"] = rng.choice(["paid", "failed"], len(orders), p=[0.95, 0.05])
    orders["Total"] = rng.gamma(4, 15, len(orders)).round(2)
    return orders.loc[orders.index.repeat(rng.integers(1, 3, len(orders)))]


def main() -> None:
    rng = np.random.default_rng(0)
    ids = np.array([f"C{number:04}" for number in range(1, len(TOWNS) * IN_A_TOWN + 1)])
    customers = pd.DataFrame({"id": ids, "town": np.repeat(TOWNS, IN_A_TOWN)})
    assigned = ictourney.assign(customers, list(ORDERS), "two-group", group="town", random_seed=0).private
    (SHOP / "assignment").mkdir(parents=True, exist_ok=True)
    customers.to_csv(SHOP / "customers.csv", index=False)
    friendships(ids, rng).to_csv(SHOP / "friends.csv", index=False)
    assigned.to_csv(SHOP / "assignment/private-assignment.csv", index=False)
    export(assigned, rng).to_csv(SHOP / "orders.csv", index=False)


if __name__ == "__main__":
    main()
