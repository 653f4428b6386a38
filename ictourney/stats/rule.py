"""The one rule by which every job chooses among its options, as `docs/reference/decision.md` states it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ictourney.stats.estimates import Estimate, Figure
from ictourney.stats.setup_means import luck_of
from ictourney.support.arrays import Floats

NEGLIGIBLE_SHARE = 0.0025  # of the sales at stake
EQUALLY_GAMED = 0.01  # shares of play that differ by no more than this count as equal


class Candidate(NamedTuple):
    name: str
    losses: Floats  # [setup]. Less is better, so money that is earned counts as a negative loss
    gamed: float
    is_trial: bool = True
    folds: Floats = np.zeros(1)  # its mean loss in each share of the rounds, for `luck_of`


class Yardstick(NamedTuple):
    """How a gap between two options is measured."""

    estimate: Callable[..., Estimate]  # from the gap in each setup, and the keyword `luck`
    negligible: float  # in the unit of that estimate

    def gap(self, worse: Candidate, better: Candidate) -> Figure:
        return self.estimate(worse.losses - better.losses, luck=luck_of(worse.folds - better.folds)).at()

    def matters(self, gap: Figure) -> bool:
        """Whether the gap is both beyond the simulation's error and large enough to care about."""
        return gap.is_clearly_positive and gap.value >= self.negligible


class Choice(NamedTuple):
    name: str
    close: list[str]  # the leader and those close to it, the best figure first. The chosen one is among them


def choose(candidates: Sequence[Candidate], yardstick: Yardstick) -> Choice | None:
    """Among the leader and those close to it: no trial, then the least gamed, then the best figure."""
    if not candidates:
        return None
    # Names break exact ties, so that the order in which options were listed never matters.
    by_figure = sorted(candidates, key=lambda one: (one.losses.mean(), one.name))
    leader = by_figure[0]
    close = [one for one in by_figure if not yardstick.matters(yardstick.gap(one, leader))]

    simplest = [one for one in close if not one.is_trial] or close
    least_gamed = min(one.gamed for one in simplest)
    fairest = [one for one in simplest if one.gamed <= least_gamed + EQUALLY_GAMED]
    return Choice(fairest[0].name, [one.name for one in close])
