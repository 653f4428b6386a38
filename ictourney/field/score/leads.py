"""The winner's lead over each agent, and how sure that is. Every array here is `[agent]`."""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincinv, stdtr, stdtrit

from ictourney.field.score.estimates import DRAWS, ENDS, Estimates, spanning
from ictourney.field.score.uncertainty import shifts_for_skew
from ictourney.stats import scores
from ictourney.stats.estimates import Estimate
from ictourney.support.arrays import Floats


class Tested(NamedTuple):
    interval: Estimate  # at the level that was asked for
    confidence: Floats  # one-sided, that the lead is above 0
    ignoring_skew: Floats  # the same by Welch's interval alone


class Leads:
    """`level` is that of the intervals by which a lead is clear."""

    def __init__(self, found: Estimates, level: float) -> None:
        self._found = found
        self._level = level
        self._winner = found.ranking[0]
        with np.errstate(invalid="ignore"):  # two scores of minus infinity have no difference
            self._in_score = found.standings[self._winner] - found.standings

        # The lead in plain sales needs neither gamma nor the base rate.
        arms = np.eye(found.agents, found.agents + 1)
        self._in_sales = found.pooled[self._winner] - found.pooled[:-1]
        self._sales_weights = found.weights(arms[self._winner] - arms)
        self.per_unit = self._tested(
            self._in_sales / found.total_weight, self._sales_weights / found.total_weight
        )
        self.in_score, self._test = self._of_scores()

    @property
    def confidence(self) -> Floats:
        return self._test.confidence

    @property
    def unclear(self) -> list[int]:
        """The agents over which the lead is not clear."""
        return self._short_of_level(self._test.confidence)

    @property
    def is_clear(self) -> bool:
        return not self.unclear and not self._found.is_tied

    @property
    def is_clear_but_for_skew(self) -> bool:
        return bool(self.unclear) and not self._short_of_level(self._test.ignoring_skew)

    def _short_of_level(self, confidence: Floats) -> list[int]:
        return [agent for agent in self._found.ranking[1:] if not confidence[agent] > (1 + self._level) / 2]

    def _of_scores(self) -> tuple[Estimate, Tested]:
        """The lead in score with its 95% interval, and the test that decides."""
        found = self._found
        rules = found.method.rules
        if rules.combine == "majority":
            interval, confidence = (
                self._by_signs() if np.isnan(found.variances_by_block).any() else self._by_draws()
            )
            return interval, Tested(interval, confidence, confidence)
        if found.has_holdout and rules.transform is scores.identity:
            return self._with_estimated_gamma(), self.per_unit

        errors = np.sqrt(found.variances_by_block @ found.unmixing[:, :-1].T ** 2)
        slopes = _transform_slopes(rules.transform, found.statistics, errors)  # [block, agent]
        of_scores = found.weights(found.unmixing) * slopes.T[:, :, None, None]
        weights = of_scores[self._winner] - of_scores
        interval = found.uncertainty.interval(self._in_score, weights)
        if rules.transform is scores.identity:
            return interval, self.per_unit
        test = self._tested(self._in_score, weights)
        if found.has_holdout:  # a transform must not make gamma's error into a lead
            confidence = np.minimum(test.confidence, self.per_unit.confidence)
            test = Tested(
                test.interval, confidence, np.minimum(test.ignoring_skew, self.per_unit.ignoring_skew)
            )
        return interval, test

    def _tested(self, lead: Floats, weights: Floats) -> Tested:
        """Welch's interval, widened on one side where skewed sales call for that."""
        error = self._found.uncertainty.error(weights)
        errors = np.sqrt(error.variance)
        quantiles = np.asarray(stdtrit(error.freedom, (1 + self._level) / 2), dtype=np.float64)
        shifts = shifts_for_skew(self._found.uncertainty, weights, quantiles)
        below = quantiles - np.minimum(shifts, 0)
        above = quantiles + np.maximum(shifts, 0)
        with np.errstate(invalid="ignore", divide="ignore"):
            sizes = np.where(lead == 0, 0, lead / errors)
        return Tested(
            Estimate(lead, lead - below * errors, lead + above * errors),
            confidence=stdtr(error.freedom, sizes * quantiles / below),
            ignoring_skew=stdtr(error.freedom, sizes),
        )

    def _with_estimated_gamma(self) -> Estimate:
        """The lead is that in sales over 1 - gamma, so the two intervals must agree on its sign."""
        estimates = self._found.redrawn.estimates
        redrawn = spanning(self._in_score, estimates[:, [self._winner]] - estimates)
        plain = self._found.uncertainty.interval(self._in_sales, self._sales_weights).low
        return redrawn._replace(
            low=np.where(plain > 0, np.maximum(redrawn.low, plain), np.minimum(redrawn.low, plain))
        )

    def _by_draws(self) -> tuple[Estimate, Floats]:
        """A count of blocks won has no slope, so each block is redrawn."""
        found = self._found
        rng = np.random.default_rng(0)
        won = np.zeros((DRAWS // 2, found.agents))
        for centre, variances in zip(found.statistics, found.variances_by_block, strict=True):
            noise = rng.standard_normal(won.shape) * np.sqrt(variances)
            won += scores.highest(found.method.rules.transform(centre + noise @ found.unmixing[:, :-1].T))
        leads = won[:, [self._winner]] - won
        return Estimate(self._in_score, *np.quantile(leads, ENDS, axis=0)), (leads > 0).mean(axis=0)

    def _by_signs(self) -> tuple[Estimate, Floats]:
        """For blocks that are too small to redraw: a sign test, with Clopper and Pearson's interval."""
        by_block = self._found.ruling.scores[0]
        won = (by_block[:, [self._winner]] > by_block).sum(axis=0)
        lost = (by_block[:, [self._winner]] < by_block).sum(axis=0)
        lowest_share = np.nan_to_num(betaincinv(won, lost + 1, ENDS[0]), nan=0)
        highest_share = np.nan_to_num(betaincinv(won + 1, lost, ENDS[1]), nan=1)
        low, high = ((2 * share - 1) * (won + lost) for share in (lowest_share, highest_share))
        confidence = np.where(won > 0, 1 - betainc(np.maximum(won, 1), lost + 1, 0.5), 0)
        return Estimate(self._in_score, low, high), confidence


def _transform_slopes(transform: scores.Transform, statistics: Floats, errors: Floats) -> Floats:
    """Secants over one standard error, which exist at a root's zero too. NaN near the reciprocal's pole."""
    if transform is scores.identity:
        return np.ones_like(statistics)
    with np.errstate(all="ignore"):
        secants = (transform(statistics + errors) - transform(statistics - errors)) / (2 * errors)
    is_near_pole = (transform is scores.negative_reciprocal) & (np.abs(statistics) <= 2 * errors)
    return np.where(is_near_pole, np.nan, np.where(errors == 0, 0, secants))
