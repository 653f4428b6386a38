"""Each agent's statistic, as the design defines it, its score, and a lottery among the scores.

Given gamma, every statistic is a weighted sum of cell means, and `uncertainty.py` gives its error.
"""

import math
import secrets
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ictourney.field.orders.reading import Rows
from ictourney.field.score.cells import Cells
from ictourney.field.score.request import Request
from ictourney.field.score.uncertainty import Uncertainty
from ictourney.model.designs.base import Outcomes
from ictourney.model.designs.rules import Rules, Ruling
from ictourney.model.designs.two_group import HIGHEST_ESTIMATED_GAMMA, estimated_gamma, group_weights, unmixed
from ictourney.stats import scores
from ictourney.stats.estimates import LEVEL, Estimate
from ictourney.stats.rows import Row
from ictourney.support import limits
from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError
from ictourney.support.randomness import Streams

DRAWS = 8000
ENDS = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
# The correction for spillover divides by 1 - gamma. If that is unknown by this factor, it says little.
_WIDEST_USEFUL = 3


@dataclass(frozen=True)
class Method:
    rules: Rules  # for its transform and its rule over blocks
    gamma: float  # 0 where the statistic is the plain mean
    base_rate: float
    by_size: bool  # whether blocks and groups are weighed into a mean per unit

    @property
    def follows_sales(self) -> bool:
        """Whether the top score always belongs to the agent whose customers bought most."""
        return self.rules.transform is scores.identity and self.rules.combine == "sum"


class Redrawn(NamedTuple):
    gamma: Floats  # [draw, 1]
    estimates: Floats  # [draw, agent]


class Estimates:
    def __init__(self, cells: Cells, method: Method) -> None:
        self.method = method
        self.agents = len(cells.agents)
        self.uncertainty = Uncertainty(cells)
        self.has_holdout = bool(cells.assigned[..., -1].any())

        # Groups are weighted by the units assigned, so that missing outcomes do not shift the weights.
        groups = group_weights(Outcomes.from_cells(cells.means, cells.assigned))
        sizes = cells.assigned.sum(axis=(1, 2))
        self._groups = groups[..., None] / (groups.shape[1] if method.by_size else 1)  # [block, group, 1]
        self._blocks = sizes / sizes.sum() if method.by_size else np.ones(len(sizes))
        by_block = (self._groups * (cells.means - method.base_rate)).sum(axis=1)  # [block, arm]
        self.pooled: Floats = self._blocks @ by_block  # [arm]

        self.gamma = method.gamma
        if self.has_holdout:
            self.gamma = float(estimated_gamma(self.pooled[None, :-1], self.pooled[-1:])[0])
        # At gamma = 1 the campaigns cannot be told apart, and the sums stay as they are.
        self.unmixing = np.eye(self.agents, self.agents + 1)  # [agent, arm]
        self.statistics = by_block[:, :-1]  # [block, agent]
        if self.gamma < 1:
            self.unmixing[:, :-1] = unmixed(np.eye(self.agents), self.gamma, 0)
            self.statistics = unmixed(self.statistics, self.gamma, method.base_rate)

    @cached_property
    def ruling(self) -> Ruling:
        ruling = self.method.rules.judge(self.statistics[None])
        if self.method.rules.combine == "majority":
            return ruling
        weighed = ruling.scores * self._blocks[:, None]
        return ruling._replace(wins=scores.winners(weighed, "sum"), scores=weighed)

    @cached_property
    def standings(self) -> Floats:
        """`[agent]`: its score."""
        return np.asarray(scores.standings(self.ruling.scores, self.method.rules.combine)[0])

    @cached_property
    def ranking(self) -> list[int]:
        """The agents, the winner first."""
        return list(np.lexsort((-self.standings, -self.ruling.wins[0])).tolist())

    @property
    def is_tied(self) -> bool:
        return bool(self.ruling.wins[0].max() < 1)

    @property
    def total_weight(self) -> float:
        """What a pooled figure is divided by, to give one for each unit."""
        return float(self._blocks @ self._groups.sum(axis=(1, 2)))

    @cached_property
    def estimates(self) -> Estimate:
        value = self._blocks @ self.statistics
        if self.has_holdout:
            return spanning(value, self.redrawn.estimates)
        if self.gamma == 1:
            return Estimate.undefined((self.agents,))
        return self.uncertainty.interval(value, self.weights(self.unmixing))

    @property
    def gamma_estimate(self) -> Estimate:
        return spanning(np.array([self.gamma]), self.redrawn.gamma)

    @property
    def knows_gamma(self) -> bool:
        """Whether it was stated, or the holdout pins it down."""
        if not self.has_holdout:
            return True
        gamma = self.gamma_estimate.at(0)
        return gamma.value < HIGHEST_ESTIMATED_GAMMA and 1 - gamma.low <= _WIDEST_USEFUL * (1 - gamma.high)

    def weights(self, of_arms: Floats) -> Floats:
        """From `[output, arm]` to `[output, block, group, arm]`."""
        return np.asarray(of_arms[:, None, None] * (self._groups * self._blocks[:, None, None]))

    @cached_property
    def variances_by_block(self) -> Floats:
        """`[block, agent]`: of its weighted sum of cell means, before any unmixing."""
        return np.asarray((self._groups**2 * self.uncertainty.by_cell()).sum(axis=1)[:, :-1])

    @cached_property
    def redrawn(self) -> Redrawn:
        """Gamma and the estimates, with the arms redrawn. They are ratios, so their error is lopsided."""
        arms = self.agents + 1
        sums_of_two = (np.eye(arms)[:, None] + np.eye(arms)).reshape(-1, arms)
        error = self.uncertainty.error(self.weights(sums_of_two))
        of_sums = error.variance.reshape(arms, arms)
        if np.isnan(of_sums).any():
            return Redrawn(np.full((1, 1), np.nan), np.full((1, self.agents), np.nan))
        variances = of_sums.diagonal() / 4
        covariances = (of_sums - variances[:, None] - variances) / 2

        values, vectors = np.linalg.eigh(covariances)
        normals = np.random.default_rng(0).standard_normal((DRAWS // 2, arms))
        noise = normals * np.sqrt(values.clip(0)) @ vectors.T
        as_students = stdtrit(error.freedom.min(), ENDS[1]) / stdtrit(1e6, ENDS[1])
        drawn = self.pooled + as_students * np.r_[noise, -noise]
        gamma = estimated_gamma(drawn[:, :-1], drawn[:, -1])[:, None]
        return Redrawn(gamma, unmixed(drawn[:, :-1], gamma, 0))


def spanning(value: Floats, draws: Floats) -> Estimate:
    low, high = np.quantile(draws, ENDS, axis=0)
    return Estimate(value, np.minimum(low, value), np.maximum(high, value))


def as_designed(units: Rows, request: Request) -> Rows:
    """Only a design that splits groups is compared within them. Otherwise they are just homes."""
    is_within_groups = request.private is None or request.private.traits.splits_groups
    return units if is_within_groups else units.without_labels("group")


def method_for(units: Rows, request: Request) -> Method:
    if not is_split(units, request):
        return Method(request.rules, gamma=0, base_rate=0, by_size=request.by_size)
    needs_gamma = request.rules.transform is not scores.identity or request.lottery is not None
    if needs_gamma and request.holdout_label is None and request.gamma in (None, 1):
        raise InputError(
            "With groups, a transform or a lottery needs a known gamma below 1. Give gamma or a holdout."
        )
    return Method(request.rules, request.gamma or 0.0, request.base_rate or 0.0, request.by_size)


def is_split(units: Rows, request: Request) -> bool:
    """Whether each agent's customers are a fair sample of all, so that spillover can be corrected for."""
    private = request.private
    return (
        "group" in units.labels
        or request.holdout_label is not None
        or bool(private and private.traits.ignores_groups)
    )


def drawn_lottery(cells: Cells, method: Method, request: Request) -> Row | None:
    """By the statistic that a simulation has, so that a scale means the same in both."""
    scale = request.lottery
    if scale is None:
        return None
    if not (isinstance(scale, Real) and 0 < scale < math.inf):
        raise InputError(f"The lottery's scale cannot be {scale!r}. Give a number above 0.")
    if method.rules.combine == "majority" or method.rules.transform is scores.negative_reciprocal:
        raise InputError('A lottery needs finite, summed scores. Use combine "sum" and another transform.')
    random_seed = secrets.randbits(32) if request.random_seed is None else request.random_seed
    limits.require_whole(random_seed, "random_seed", 0, 2**128)

    # A simulation sums over blocks and groups. A design without groups multiplies by the agents instead.
    factor = len(cells.agents) if request.private and request.private.traits.ignores_groups else 1
    statistics = factor * Estimates(cells, replace(method, by_size=False)).statistics
    ruling = replace(method.rules, scale=float(scale)).judge(statistics[None])
    drawn = Streams(random_seed).generator("lottery").choice(len(cells.agents), p=ruling.wins[0])
    return {
        "scale": float(scale),
        "chances": dict(zip(cells.agents, ruling.wins[0].tolist(), strict=True)),
        "clipped": bool(ruling.clipped[0]),
        "random_seed": int(random_seed),
        "winner": cells.agents[drawn],
    }
