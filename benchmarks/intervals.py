"""How often the decision's intervals hold the truth, with few setups and with many."""

from dataclasses import replace

import numpy as np
from common import Report

from ictourney.play.options import prepare
from ictourney.stats.decision import Decision
from ictourney.stats.setup_means import ENOUGH_SETUPS
from ictourney.support.memo import Memo
from ictourney.tournaments.decision import decision_of
from ictourney.tournaments.plan.search import play_decision

_POOL = 600  # setups, whose figures stand for the truth
_RUNS = 500
_FIGURES = ("loss", "saves", "hires_best", "gamed", "loss_tenfold")


def coverage(report: Report) -> None:
    """Each run draws its setups from one large pool, with replacement."""
    for name, network in (("default", None), ("CA-GrQc", report.path("CA-GrQc"))):
        study = prepare(None, {"network": network, "overrides": {"decision.setups": _POOL}})
        pool = decision_of(study, play_decision(study, Memo(), [1, 10]))
        for setups in (8, ENOUGH_SETUPS, 24):
            shares = _shares_covered(pool, setups)
            line = f"{name}, {setups} setups: {shares.mean():.1%} on average, and {shares.min():.1%} at worst"
            if setups < ENOUGH_SETUPS:  # there the output warns
                print(f"     {line}")
            else:
                report.check(shares.min() >= 0.95 - 3.5 * np.sqrt(0.95 * 0.05 / _RUNS), line)


def _shares_covered(pool: Decision, setups: int) -> np.ndarray:
    """For each figure of each design that is not exact, the share of runs whose interval holds the pool's."""
    truth, low, high = _figures(pool).T
    rng = np.random.default_rng(0)
    covered = []
    for _ in range(_RUNS):
        _, lows, highs = _figures(_subset(pool, rng.integers(pool.setups, size=setups))).T
        covered.append((lows <= truth) & (truth <= highs))
    return np.mean(covered, axis=0)[low < high]


def _figures(decision: Decision) -> np.ndarray:
    return np.array([getattr(row, name) for row in decision.rows()[:-1] for name in _FIGURES])


def _subset(pool: Decision, setups: np.ndarray) -> Decision:
    options = [
        option._replace(
            outcomes=[option.outcomes[setup] for setup in setups],
            tenfold=[option.tenfold[setup] for setup in setups],
        )
        for option in pool.options
    ]
    return replace(pool, options=options)
