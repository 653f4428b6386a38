"""Make up the shop of the manual: its customers, who knows whom, its orders, and two trials.

python examples/make_shop.py
"""

import shutil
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

# The sealed trial of the marketer's guide, with its quotes, and what each vendor really adds in a week.
FIRST_DAY, START = "2026-01-05", "2026-08-03"
TERMS = {"margin": 0.4, "horizon": 60, "length": 4, "trial_cost": 1000}
QUOTES = [
    {"name": "Vendor A", "adds": [1000, 7000], "fee": 600, "start_fee": 1000},
    {"name": "Vendor B", "adds": [500, 8000], "fee": 200, "commission": 0.1},
]
ADDS = {"Vendor A": 5500, "Vendor B": 2500}
SPILLOVER = 0.2
MEAN_ORDER = 60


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


def dated_orders(rates: pd.Series, first_day: str, weeks: int, rng: np.random.Generator) -> pd.DataFrame:
    """`rates` has each customer's orders in a week. Some charges fail."""
    buyers = rates.index.repeat(rng.poisson(rates * weeks))
    days = pd.Timestamp(first_day) + pd.to_timedelta(rng.integers(7 * weeks, size=len(buyers)), "D")
    orders = pd.DataFrame({"Date": days, "Customer": buyers}).sort_values("Date", kind="stable")
    orders["Status"] = rng.choice(["paid", "failed"], len(orders), p=[0.98, 0.02])
    return orders.assign(Total=rng.gamma(4, MEAN_ORDER / 4, len(orders)).round(2), Currency="EUR")


def sealed_trial(ids: np.ndarray, rng: np.random.Generator) -> None:
    rates = pd.Series(rng.gamma(1.5, 0.1, len(ids)), ids)
    past = dated_orders(rates, FIRST_DAY, 30, rng)
    past.to_csv(SHOP / "past-orders.csv", index=False)
    shop = TERMS | {"orders": past, "reading": {"where": ["Status!=failed"]}}
    made = ictourney.assign({"title": "spring", "shop": shop, "vendors": QUOTES}, start=START, random_seed=0)
    shutil.rmtree(SHOP / "sealed", ignore_errors=True)
    made.save(SHOP / "sealed")

    own = made.private.set_index("unit").agent.map(ADDS)
    added = (own + SPILLOVER * (sum(ADDS.values()) - own)) / len(own) / MEAN_ORDER
    dated_orders(rates.add(added, fill_value=0), START, 4, rng).to_csv(SHOP / "new-orders.csv", index=False)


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
    sealed_trial(ids, rng)


if __name__ == "__main__":
    main()
