"""The chance that the first of two agents wins, with a tie shared: exactly, and in large samples."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.special import gammaln, ndtr, pdtr, xlogy

from ictourney.model.scenario.load import ScenarioSource
from ictourney.stats import scores
from ictourney.support.arrays import Floats
from ictourney.support.errors import InputError
from ictourney.theory.game import Entries, Game, Profile, difference_variance

# The chances that the first agent is behind, level and ahead.
Odds = tuple[float, float, float]

# Past this expected total, a Skellam law is normal to better than a millionth.
_NORMAL_FROM = 1e6
_MOST_PAIRS = 2_500_000


def exact_win_probability(
    scenario: ScenarioSource, profile: Profile = None, design: str | None = None
) -> float | None:
    """Give the chance that the first of two agents wins, from the normal or Skellam law.

    `profile` names an action for each agent (by default the natural ones), and `design` one of the
    scenario's. It is None where a transform leaves no closed form.

    >>> round(ictourney.theory.exact_win_probability("paper-2a", ["wild", "only"]), 3)
    0.228
    """
    game = _two_agents(scenario, design)
    return exact_win(game, game.entries(profile))


def large_sample_win_probability(
    scenario: ScenarioSource, profile: Profile = None, design: str | None = None
) -> float | None:
    """Give the paper's approximation to `exact_win_probability`, which takes the same arguments.

    It is Phi of the difference in score over its deviation, or None where the transform has no slope.

    >>> round(ictourney.theory.large_sample_win_probability("paper-2a", ["wild", "only"]), 3)
    0.228
    """
    game = _two_agents(scenario, design)
    return large_sample_win(game, game.entries(profile))


def _two_agents(scenario: ScenarioSource, design: str | None) -> Game:
    game = Game.load(scenario, design)
    if len(game.agents) != 2:
        raise InputError(
            f"{game.scenario.source}: win probabilities have closed forms for two agents. Use compare."
        )
    return game


def large_sample_win(game: Game, entries: Entries) -> float | None:
    mean, covariance = game.score(entries)
    if not (np.isfinite(mean).all() and np.isfinite(covariance).all()):
        return None
    variances = difference_variance(covariance, 0, 1)
    if game.rules.combine == "majority":
        return _majority(
            _normal_odds(pair[0], pair[1], variance) for pair, variance in zip(mean, variances, strict=True)
        )
    return _majority([_normal_odds(mean[:, 0].sum(), mean[:, 1].sum(), variances.sum())])


def exact_win(game: Game, entries: Entries) -> float | None:
    """The chance that the first of two agents wins, or None where we have no closed form."""
    # Cells are equal, so a design that has theory ranks two agents by their total outcomes.
    means, variances = ((part * game.counts).sum(axis=1) for part in game.unit_moments(entries))
    transform = game.rules.transform
    is_normal = game.scenario.market.kind == "normal"
    is_single = game.rules.traits.is_fixed
    if game.rules.combine == "sum" and len(means) > 1:
        if transform is not scores.identity:
            can_sum = is_single and not is_normal and len(means) == 2 and transform is scores.signed_sqrt
            return _two_root_blocks(means) if can_sum else None
        means = means.sum(axis=0, keepdims=True)
        variances = variances.sum(axis=0, keepdims=True)
    if transform is scores.negative_reciprocal and is_normal:
        return _majority(map(_reciprocal_odds, means, variances)) if variances.all() else None
    keeps_order = (scores.identity, scores.signed_sqrt, *([scores.negative_reciprocal] if is_single else []))
    if transform not in keeps_order:
        return None
    if is_normal:
        return _majority(
            _normal_odds(pair[0], pair[1], variance.sum())
            for pair, variance in zip(means, variances, strict=True)
        )
    return _majority(_skellam_odds(*pair) for pair in means)


def _majority(blocks: Iterable[Odds]) -> float:
    lead = np.ones(1)
    for odds in blocks:
        lead = np.convolve(lead, odds)
    level = len(lead) // 2
    return float(np.clip(lead[level + 1 :].sum() + lead[level] / 2, 0, 1))


def _normal_odds(first: float, second: float, variance: float) -> Odds:
    if variance <= 0:
        is_level = math.isclose(first, second, rel_tol=1e-11)
        return (0, 1, 0) if is_level else (float(first < second), 0, float(first > second))
    ahead = float(ndtr((first - second) / math.sqrt(variance)))
    return 1 - ahead, 0, ahead


def _reciprocal_odds(means: Floats, variances: Floats) -> Odds:
    """-1/x keeps the order of two numbers of one sign, and reverses it otherwise."""
    first, second = ndtr(means / np.sqrt(variances))  # the chances of being positive
    ahead = _normal_odds(means[0], means[1], variances.sum())[2] - first * (1 - second) + (1 - first) * second
    return 1 - ahead, 0, ahead


def _likely_counts(mean: float) -> tuple[Floats, Floats]:
    reach = 8 * math.sqrt(mean) + 16
    counts = np.arange(max(0, math.floor(mean - reach)), math.ceil(mean + reach), dtype=np.float64)
    return counts, np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1))


def _skellam_odds(first: float, second: float) -> Odds:
    """Summed directly, since scipy's Skellam law is undefined at a zero rate."""
    if min(first, second) > _NORMAL_FROM:
        behind, not_ahead = ndtr((np.array([-0.5, 0.5]) - first + second) / math.sqrt(first + second))
        return behind, not_ahead - behind, 1 - not_ahead
    if second > first:
        return _skellam_odds(second, first)[::-1]
    counts, chances = _likely_counts(second)
    not_ahead = float(chances @ pdtr(counts, first))
    behind = float(chances @ np.where(counts > 0, pdtr(np.maximum(counts - 1, 0), first), 0))
    return behind, not_ahead - behind, 1 - not_ahead


def _two_root_blocks(means: Floats) -> float | None:
    """Table 2 with the square root, by listing each agent's pairs of totals."""
    if (16 * np.sqrt(means) + 32).prod(axis=0).max() > _MOST_PAIRS:
        return None
    laws = []
    for own in means.T:
        (first, first_chances), (second, second_chances) = map(_likely_counts, own)
        totals = np.add.outer(np.sqrt(first), np.sqrt(second)).ravel()
        order = np.argsort(totals)
        laws.append((totals[order], np.outer(first_chances, second_chances).ravel()[order]))
    (ours, our_chances), (theirs, their_chances) = laws
    below = np.r_[0, np.cumsum(their_chances)]
    beaten, matched = (below[np.searchsorted(theirs, ours + slack)] for slack in (-1e-10, 1e-10))
    return min(float(our_chances @ (beaten + matched) / 2), 1.0)
