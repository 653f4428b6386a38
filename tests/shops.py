"""Made-up shops, whose customers differ as real ones do, and trials in them."""

import numpy as np
import pandas as pd

FIRST_DAY = pd.Timestamp("2026-01-05")
START = "2026-06-22"  # after 24 weeks
MEAN_ORDER = 40


def orders_of(rates, weeks, first_day, rng):
    """`rates` has each customer's orders in a week, by her id."""
    buyers = rates.index.repeat(rng.poisson(rates * weeks))
    days = pd.Timestamp(first_day) + pd.to_timedelta(rng.integers(7 * weeks, size=len(buyers)), "D")
    amounts = rng.gamma(3, MEAN_ORDER / 3, len(buyers)).round(2)
    orders = pd.DataFrame({"customer": buyers, "date": days.strftime("%Y-%m-%d"), "amount": amounts})
    return orders.sort_values("date", ignore_index=True)


RATES = pd.Series(np.random.default_rng(0).gamma(2, 0.2, 600), [f"id{unit}x" for unit in range(600)])
PAST = orders_of(RATES, 24, FIRST_DAY, np.random.default_rng(1))
VENDORS = [
    {"name": "Acme", "adds": [500, 3500], "fee": 300, "start_fee": 500},
    {"name": "Bolt", "adds": [200, 4000], "fee": 250, "commission": 0.05},
]


def trial(vendors=VENDORS, **shop):
    usual = {"orders": PAST, "margin": 0.5, "horizon": 60, "length": 8, "currency": "EUR"}
    return {"shop": usual | shop, "vendors": vendors}


def trial_orders(made, adds, rng, gamma=0.0, weeks=8):
    """`adds` has what each vendor would add in a week if it had every customer."""
    arms = made.private.set_index("unit").agent
    own = arms.map(adds).fillna(0)
    added = (own + gamma * (sum(adds.values()) - own)) / len(arms) / MEAN_ORDER
    return orders_of((RATES[arms.index] + added).clip(lower=0), weeks, START, rng)


def write_trial(write, **shop):
    """As files: spring.toml and its past orders."""
    write("past.csv", PAST.to_csv(index=False))
    lines = ["[shop]", 'orders = "past.csv"', "margin = 0.5", "horizon = 60", "length = 8"]
    lines += [f"{key} = {value}" for key, value in shop.items()]
    for vendor in VENDORS:
        lines += ["[[vendors]]", *(f"{key} = {value!r}" for key, value in vendor.items())]
    return write("spring.toml", "\n".join(lines))
