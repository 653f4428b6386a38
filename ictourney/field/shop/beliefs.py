"""What the vendors may add, before and after a trial, and what that earns.

`docs/reference/shop.md` states the model. An *arm* is a vendor's customers, or the holdout, which comes last.
Only differences between arms tell anything, since all of them share the season and the spillover.
"""

from itertools import count, islice
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri, softmax

from ictourney.field.shop.quotes import Quotes
from ictourney.support.arrays import Floats
from ictourney.support.randomness import Streams
from ictourney.tournaments.appraise.worth import NINE_IN_TEN

_MOST_POINTS = 128
FOLDS = 16
_DRAWS_IN_A_FOLD = 8192


class Terms(NamedTuple):
    """Each array is `[vendor]`."""

    means: Floats  # of what it adds in a week
    deviations: Floats
    kept: Floats  # the share of that which the shop keeps
    fees: Floats
    start_fees: Floats  # that are still to pay
    spillover: tuple[float, float]

    @classmethod
    def of(cls, quotes: Quotes) -> "Terms":
        vendors = quotes.vendors
        low, high = np.array([vendor.adds for vendor in vendors]).T
        return cls(
            means=(low + high) / 2,
            deviations=(high - low) / (2 * ndtri(NINE_IN_TEN[1])),
            kept=np.array([quotes.shop.margin - vendor.commission for vendor in vendors]),
            fees=np.array([vendor.fee for vendor in vendors]),
            start_fees=np.array([0.0 if vendor.current else vendor.start_fee for vendor in vendors]),
            spillover=(quotes.shop.spillover[0], quotes.shop.spillover[1]),
        )

    def alone(self, adds: Floats) -> Floats:
        """From `[..., vendor]`, what a week earns with each vendor, and last with nobody."""
        earned = self.kept * adds - self.fees
        return np.concatenate([earned, np.zeros((*earned.shape[:-1], 1))], axis=-1)


def even_draws(dimensions: int, streams: Streams) -> Floats:
    """`[draw, dimension]`, from 0 to 1, and spread more evenly than random draws are.

    These are Richtmyer's points: the multiples of the square roots of primes, without their whole parts. Each
    fold shifts them at random, so that the folds are independent, and show the error. (scipy has Sobol's
    points, but importing those takes longer than a whole appraisal.)
    """
    primes = (number for number in count(2) if all(number % factor for factor in range(2, number)))
    steps = np.sqrt(list(islice(primes, dimensions)))
    shifts = streams.generator("shifts").random((FOLDS, 1, dimensions))
    points = (np.arange(_DRAWS_IN_A_FOLD)[:, None] * steps + shifts) % 1
    return np.asarray(1 - abs(2 * points - 1)).reshape(-1, dimensions)  # folded, so that the ends join up


class Evidence:
    """How the gaps between the arms' means follow from what the vendors add.

    `scale` turns what a vendor adds in a week into an arm's mean, and `errors` has each mean's standard
    error. The range of the spillover is tried at `fewest_points` or more, by Gauss and Legendre's rule.
    """

    def __init__(self, terms: Terms, scale: float, errors: Floats, fewest_points: int) -> None:
        self._terms = terms
        # Narrow ranges and a large trial pin the spillover down, and the points must then lie closer.
        lowest, highest = terms.spillover
        blur = np.hypot((1 - highest) * terms.deviations, errors.min() / scale)
        sharpness = (highest - lowest) * (abs(terms.means) / blur).max()
        points = min(fewest_points + int(2 * sharpness), _MOST_POINTS) if lowest < highest else 1
        nodes, weights = np.polynomial.legendre.leggauss(points)
        gammas = np.interp(nodes, (-1, 1), terms.spillover)
        self._weights = weights / weights.sum()  # [gamma]

        arms = np.eye(len(errors))
        self._gaps = arms[:-1] - arms[-1]  # [gap, arm]: each arm less the last
        of_vendors = self._gaps[:, : len(terms.means)]
        self._slopes = scale * (1 - gammas)[:, None, None] * of_vendors  # [gamma, gap, vendor]
        self._prior = np.diag(terms.deviations**2)
        by_luck = (self._gaps * errors**2) @ self._gaps.T
        self._spread = self._slopes @ self._prior @ self._slopes.mT + by_luck  # [gamma, gap, gap]
        self._precision = np.linalg.inv(self._spread)

    def posterior(self, means: Floats) -> "Posterior":
        """`means` is `[trial, arm]`, for any number of trials."""
        surprises, misfits = self._surprises(means)
        log_weights = np.log(self._weights) - np.linalg.slogdet(self._spread)[1] / 2
        gains = self._prior @ self._slopes.mT @ self._precision  # [gamma, vendor, gap]
        return Posterior(
            weights=softmax(log_weights[:, None] - misfits / 2, axis=0),
            centres=self._terms.means + surprises @ gains.mT,
            covariances=self._prior - gains @ self._slopes @ self._prior,
        )

    def rarity(self, means: Floats) -> float:
        """How often the shop's own ranges would give one trial's `means`, or something further out."""
        _, misfits = self._surprises(means[None])
        return float(self._weights @ chdtrc(len(self._gaps), misfits[:, 0]))

    def _surprises(self, means: Floats) -> tuple[Floats, Floats]:
        """The gaps less those expected, as `[gamma, trial, gap]`, and their squared size in errors."""
        expected = self._slopes @ self._terms.means
        surprises = means @ self._gaps.T - expected[:, None]
        return surprises, np.einsum("gtc,gtc->gt", surprises @ self._precision, surprises)


class Posterior(NamedTuple):
    """A mixture of normal distributions, one for each value of the spillover."""

    weights: Floats  # [gamma, trial]
    centres: Floats  # [gamma, trial, vendor]
    covariances: Floats  # [gamma, vendor, vendor]

    @property
    def means(self) -> Floats:
        """`[trial, vendor]`."""
        return np.asarray(np.einsum("gt,gtv->tv", self.weights, self.centres))

    def draws(self, streams: Streams) -> Floats:
        """`[draw, vendor]`, after the first trial."""
        even = even_draws(1 + self.centres.shape[2], streams)
        parts = np.searchsorted(self.weights[:-1, 0].cumsum(), even[:, 0])
        values, vectors = np.linalg.eigh(self.covariances)
        roots = vectors * np.sqrt(values.clip(0))[:, None]
        spread = np.einsum("dvw,dw->dv", roots[parts], ndtri(even[:, 1:]))
        return np.asarray(self.centres[parts, 0] + spread)


def shares_of_the_best(earnings: Floats) -> Floats:
    """`[draw, option]`. Options that earn the same share a draw."""
    is_best = earnings >= earnings.max(axis=1, keepdims=True)
    return np.asarray(is_best / is_best.sum(axis=1, keepdims=True))
