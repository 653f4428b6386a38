"""Each agent's estimate in a real trial, and the winner's lead over each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betaincinv, stdtrit

from ictourney.analysis.estimates import LEVEL, Estimate
from ictourney.designs import scores
from ictourney.designs.base import Outcomes
from ictourney.designs.rules import Rules, Ruling
from ictourney.designs.two_group import estimated_gamma, group_weights, unmixed
from ictourney.field.scoring.cells import Cells
from ictourney.field.scoring.uncertainty import Uncertainty
from ictourney.runtime.arrays import Floats

_DRAWS = 8000
_ENDS = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]


@dataclass(frozen=True)
class Method:
    rules: Rules  # for its transform and its rule over blocks
    gamma: float  # 0 where the statistic is the plain mean
    base_rate: float
    by_size: bool  # whether blocks and groups are weighed into a mean per unit


class Estimates:
    """Given gamma, every statistic is a weighted sum of cell means."""

    def __init__(self, cells: Cells, method: Method) -> None:
        self._cells = cells
        self._method = method
        self._agents = len(cells.agents)
        self.uncertainty = Uncertainty(cells)
        self.has_holdout = bool(cells.assigned[..., -1].any())
        # Groups are weighted by the units assigned, so that missing outcomes do not shift the weights.
        groups = group_weights(Outcomes.from_cells(cells.means, cells.assigned))
        sizes = cells.assigned.sum(axis=(1, 2))
        self._groups = groups[..., None] / (groups.shape[1] if method.by_size else 1)
        self._blocks = sizes / sizes.sum() if method.by_size else np.ones(len(sizes))
        self._by_block = (self._groups * (cells.means - method.base_rate)).sum(axis=1)  # [block, arm]
        self._pooled = self._blocks @ self._by_block
        self.gamma = (
            float(estimated_gamma(self._pooled[None, :-1], self._pooled[-1:])[0])
            if self.has_holdout
            else method.gamma
        )
        self._unmixing = np.eye(self._agents, self._agents + 1)
        if self.gamma < 1:
            self._unmixing[:, :-1] = unmixed(np.eye(self._agents), self.gamma, 0)
        own = self._by_block[:, :-1]
        self.statistics = unmixed(own, self.gamma, method.base_rate) if self.gamma < 1 else own

    @cached_property
    def ruling(self) -> Ruling:
        ruling = self._method.rules.judge(self.statistics[None])
        if self._method.rules.combine == "majority":
            return ruling
        weighed = ruling.scores * self._blocks[:, None]
        return ruling._replace(wins=scores.winners(weighed, "sum"), scores=weighed)

    @cached_property
    def standings(self) -> Floats:
        return np.asarray(scores.standings(self.ruling.scores, self._method.rules.combine)[0])

    def estimates(self) -> Estimate | None:
        value = self._blocks @ self.statistics
        if self.has_holdout:
            return _spanning(value, self._redrawn[1])
        return self.uncertainty.interval(value, self._weights(self._unmixing)) if self.gamma < 1 else None

    def gamma_estimate(self) -> Estimate:
        return _spanning(np.array([self.gamma]), self._redrawn[0])

    def contrast(self, winner: int) -> Estimate:
        """The winner's lead in plain sales, which needs neither gamma nor the base rate."""
        arms = np.eye(self._agents, self._agents + 1)
        return self.uncertainty.interval(
            self._pooled[winner] - self._pooled[:-1], self._weights(arms[winner] - arms)
        )

    def leads(self, winner: int) -> Estimate:
        """The winner's lead in score over each agent."""
        rules = self._method.rules
        with np.errstate(invalid="ignore"):  # two scores of minus infinity have no difference
            lead = self.standings[winner] - self.standings
        if rules.combine == "majority":
            return self._blocks_won(winner, lead)
        if self.has_holdout and rules.transform is scores.identity:
            redrawn = _spanning(lead, self._redrawn[1][:, [winner]] - self._redrawn[1])
            plain = self.contrast(winner).low  # the lead is this over 1 - gamma, so the two agree on the sign
            return redrawn._replace(
                low=np.where(plain > 0, np.maximum(redrawn.low, plain), np.minimum(redrawn.low, plain))
            )
        slopes = _transform_slopes(rules.transform, self.statistics, self._errors_by_block)
        weights = self._weights(self._unmixing) * slopes.T[:, :, None, None]
        return self.uncertainty.interval(lead, weights[winner] - weights)

    def _weights(self, of_arms: Floats) -> Floats:
        """From `[output, arm]` to `[output, block, group, arm]`."""
        return np.asarray(of_arms[:, None, None] * (self._groups * self._blocks[:, None, None]))

    @cached_property
    def _variances_by_block(self) -> Floats:
        return np.asarray((self._groups**2 * self.uncertainty.by_cell()).sum(axis=1)[:, :-1])

    @property
    def _errors_by_block(self) -> Floats:
        return np.asarray(np.sqrt(self._variances_by_block @ self._unmixing[:, :-1].T ** 2))

    @cached_property
    def _redrawn(self) -> tuple[Floats, Floats]:
        """Gamma and the estimates, with the arms redrawn. They are ratios, so their error is lopsided."""
        arms = np.eye(self._agents + 1)
        count = self._agents + 1
        error = self.uncertainty.error(self._weights((arms[:, None] + arms).reshape(-1, count)))
        sums = error.variance.reshape(count, count)
        if np.isnan(sums).any():
            return np.full((1, 1), np.nan), np.full((1, self._agents), np.nan)
        values, vectors = np.linalg.eigh((sums - sums.diagonal()[:, None] / 4 - sums.diagonal() / 4) / 2)
        noise = (
            np.random.default_rng(0).standard_normal((_DRAWS // 2, count))
            * np.sqrt(values.clip(0))
            @ vectors.T
        )
        widening = stdtrit(error.freedom.min(), _ENDS[1]) / stdtrit(1e6, _ENDS[1])
        drawn = self._pooled + widening * np.r_[noise, -noise]
        gamma = estimated_gamma(drawn[:, :-1], drawn[:, -1])[:, None]
        return gamma, unmixed(drawn[:, :-1], gamma, 0)

    def _blocks_won(self, winner: int, lead: Floats) -> Estimate:
        """A count has no slope, so redraw each block. Blocks too small for that get a sign test."""
        if np.isnan(self._variances_by_block).any():
            own = self.ruling.scores[0]
            won = (own[:, [winner]] > own).sum(axis=0)
            lost = (own[:, [winner]] < own).sum(axis=0)
            low = betaincinv(won, lost + 1, _ENDS[0])
            high = betaincinv(won + 1, lost, _ENDS[1])
            ends = (2 * np.nan_to_num(end, nan=default) - 1 for end, default in ((low, 0), (high, 1)))
            return Estimate(lead, *(end * (won + lost) for end in ends))
        rng = np.random.default_rng(0)
        won = np.zeros((_DRAWS // 2, self._agents))
        for centre, variances in zip(self.statistics, self._variances_by_block, strict=True):
            noise = rng.standard_normal(won.shape) * np.sqrt(variances)
            won += scores.highest(self._method.rules.transform(centre + noise @ self._unmixing[:, :-1].T))
        return Estimate(lead, *np.quantile(won[:, [winner]] - won, _ENDS, axis=0))


def _spanning(value: Floats, draws: Floats) -> Estimate:
    low, high = np.quantile(draws, _ENDS, axis=0)
    return Estimate(value, np.minimum(low, value), np.maximum(high, value))


def _transform_slopes(transform: scores.Transform, statistics: Floats, errors: Floats) -> Floats:
    """Secants over one standard error, which exist at a root's zero too. NaN near the reciprocal's pole."""
    if transform is scores.identity:
        return np.ones_like(statistics)
    with np.errstate(all="ignore"):
        secants = (transform(statistics + errors) - transform(statistics - errors)) / (2 * errors)
    is_near_pole = (transform is scores.negative_reciprocal) & (np.abs(statistics) <= 2 * errors)
    return np.where(is_near_pole, np.nan, np.where(errors == 0, 0, secants))
