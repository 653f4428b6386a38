"""A shop's trial on real orders: how long its appraisal takes, and whether replays bear its figures out."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import Report, command
from scipy.stats import norm

import ictourney

_START, _END = "2017-10-02", "2017-11-26"
_WEEKS = 8
_REPLAYS = 600
_MARGIN = 0.5
_VENDORS = [
    {"name": "a", "adds": [1000, 9000], "fee": 1200},
    {"name": "b", "adds": [0, 11000], "fee": 900, "commission": 0.1},
    {"name": "c", "adds": [3000, 6000], "fee": 1000},
]


def _orders(report: Report) -> Path:
    return report.data / "shops" / "grocery-orders.csv.gz"


def shop_speed(report: Report) -> None:
    """Whole processes. The large shop has 65 copies of each household."""
    real = pd.read_csv(_orders(report))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        copies = (real.assign(customer=real.customer + 10_000 * copy) for copy in range(65))
        pd.concat(copies).sort_values("date", kind="stable")[: 10**7].to_csv(
            folder / "large.csv", index=False
        )
        for name, orders, most in (("real", _orders(report), 5), ("ten-million", "large.csv", 30)):
            command("new", "trial", name, "--orders", orders, folder=folder)
            seconds, memory, _ = min(command("appraise", f"{name}.toml", folder=folder) for _ in range(3))
            line = f"{name} orders: {seconds:.1f} s (at most {most}), and {memory:.0f} MiB (at most 2,048)"
            report.check(seconds <= most and memory <= 2048, line)


def shop_replays(report: Report) -> None:
    """Each replay splits the households anew, and adds to what they really bought in the next eight weeks."""
    for name, vendors, holdout in (
        ("two vendors", _VENDORS[:2], False),
        ("three and a holdout", _VENDORS, True),
    ):
        with tempfile.TemporaryDirectory() as scratch:
            past = Path(scratch, "past.csv")
            _split(_orders(report))[0].to_csv(past, index=False)
            shop = {"orders": past, "margin": _MARGIN, "horizon": 60, "length": _WEEKS, "holdout": holdout}
            trial = {"shop": shop, "vendors": vendors}
            options = ictourney.appraise(trial, lengths=_WEEKS).options.set_index("option")
            with ProcessPoolExecutor() as pool:
                replays = list(pool.map(partial(_replay, _orders(report), trial), range(_REPLAYS)))
        clear, covered, best = np.mean(replays, axis=0)
        margins = 1.96 * np.std(replays, axis=0, ddof=1) / np.sqrt(_REPLAYS)
        told = [
            f"{share:.1%} ±{100 * margin:.1f}"
            for share, margin in zip((clear, covered, best), margins, strict=True)
        ]
        forecast = options.hires_best[f"trial:{_WEEKS}{'+holdout' * holdout}"]
        report.check(clear <= 0.05 + margins[0], f"{name}: equal vendors are called clear in {told[0]}")
        report.check(abs(covered - 0.9) <= 0.03, f"{name}: the range of adds holds the truth in {told[1]}")
        report.check(
            abs(best - forecast) <= 0.05, f"{name}: the best is hired in {told[2]}, for {forecast:.1%}"
        )


@cache
def _split(orders: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The orders before the trial, and those of its weeks."""
    every = pd.read_csv(orders, dtype={"customer": str})
    return every[every.date < _START], every[every.date.between(_START, _END)]


def _replay(orders: Path, trial: dict, number: int) -> tuple[bool, float, bool]:
    """Whether equal vendors are called clear, how many ranges hold, and whether the best is hired."""
    rng = np.random.default_rng(number)
    vendors = pd.DataFrame(trial["vendors"]).set_index("name").fillna(0)
    low, high = np.array(vendors.adds.tolist()).T
    adds = pd.Series(rng.normal((low + high) / 2, (high - low) / (2 * norm.ppf(0.95))), vendors.index)
    gamma = rng.uniform(0, 0.5)
    made = ictourney.assign(trial, start=_START, random_seed=number)

    equal = ictourney.score(_with_lifts(orders, made, 0 * adds + adds.mean(), gamma, rng), assignment=made)
    money = ictourney.score(_with_lifts(orders, made, adds, gamma, rng), assignment=made).money
    is_covered = (money.adds_p05[:-1] <= adds.to_numpy()) & (adds.to_numpy() <= money.adds_p95[:-1])
    earned = [*((_MARGIN - vendors.commission) * adds - vendors.fee), 0]
    return equal.decisive, is_covered.mean(), money.recommended[np.argmax(earned)]


def _with_lifts(
    orders: Path, made: ictourney.Assignment, adds: pd.Series, gamma: float, rng: np.random.Generator
) -> pd.DataFrame:
    """Each arm's lift is made of its customers' past orders. A loss is made of such orders, paid back."""
    past, real = _split(orders)
    parts = [real]
    for arm, customers in made.lists.items():
        own = adds.get(arm, 0)
        lift = _WEEKS * (own + gamma * (adds.sum() - own)) * len(customers) / len(made.private)
        theirs = past[past.customer.isin(customers.unit)]
        drawn = theirs.sample(rng.poisson(abs(lift) / theirs.amount.mean()), replace=True, random_state=rng)
        days = real.date.sample(len(drawn), replace=True, random_state=rng).to_numpy()
        parts.append(drawn.assign(date=days, amount=np.sign(lift) * drawn.amount))
    return pd.concat(parts, ignore_index=True)
