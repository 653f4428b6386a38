"""Poisson draws by inversion, so that one random number gives close draws for close means."""

import numpy as np
from scipy.special import ndtr, ndtri, pdtr

from ictourney.support.arrays import Floats

_SMALL_MEAN = 8.0
# Above this, doubles cannot tell one count's probability from the next, and the expansion is exact enough.
_HUGE_MEAN = 1e9


def poisson_quantile(mean: Floats, luck: Floats, is_rough: bool = False) -> Floats:
    """The Poisson quantile at the probability of each standard normal `luck`.

    Rough draws take a third of the time. Fewer than one in a hundred of them is off, and then by one.
    """
    expand = _roughly if is_rough else _by_expansion
    if mean.min(initial=np.inf) >= _SMALL_MEAN:
        return expand(mean, luck)  # not broadcast, since many means share each luck
    mean, luck = np.broadcast_arrays(mean, luck)
    small = mean < _SMALL_MEAN
    counts = np.empty(mean.shape)
    counts[small] = _by_summing(mean[small], ndtr(luck[small]))
    counts[~small] = expand(mean[~small], luck[~small])
    return counts


def poisson_by_unit(mean: Floats, level: Floats) -> Floats:
    """The same at uniform `level`s, for arrays in which most means are small."""
    from ictourney.networks.cascades.sums import LARGEST_INVERTED, invert_poisson

    mean = np.ascontiguousarray(np.broadcast_to(mean, level.shape))
    counts = np.empty(level.shape)
    has_large_means = invert_poisson(
        mean.reshape(-1), np.ascontiguousarray(level).reshape(-1), counts.reshape(-1)
    )
    if has_large_means:
        large = mean > LARGEST_INVERTED
        counts[large] = _by_expansion(mean[large], ndtri(np.maximum(level[large], 1e-300)))
    return counts


def _by_summing(mean: Floats, level: Floats) -> Floats:
    """Add up the chances of 0, 1, 2 and so on, until they pass the level."""
    counts = np.zeros(len(mean))
    term = np.exp(-mean)
    left = level - term
    for count in range(1, 64):
        above = left > 1e-15
        if not above.any():
            break
        counts += above
        term *= mean / count
        left -= term
    return counts


def _expansion(mean: Floats, luck: Floats) -> Floats:
    """The normal expansion of Giles (2016). Its whole part is nearly always the count."""
    root = np.sqrt(mean)
    square = luck * luck
    return np.asarray(mean + root * luck + (1 / 3 + square / 6) - luck * (1 / 36 + square / 72) / root)


def _roughly(mean: Floats, luck: Floats) -> Floats:
    return np.asarray(np.floor(np.maximum(_expansion(mean, luck), 0)))


def _by_expansion(mean: Floats, luck: Floats) -> Floats:
    """With an exact look wherever Giles's bound on the error allows two counts."""
    guess = _expansion(mean, luck)
    square = luck * luck
    bound = (1 / 40 + square * (1 / 80 + square / 160)) / mean
    counts = np.floor(guess + bound)
    is_unsure = ((guess - bound < counts) | (square > 9)) & (mean < _HUGE_MEAN)
    if is_unsure.any():
        places = np.unravel_index(np.flatnonzero(is_unsure), counts.shape)
        mean, luck = (own[places] for own in np.broadcast_arrays(mean, luck))
        counts[places] = _walk(np.maximum(counts[places], 0), mean, ndtr(luck))
    return counts


def _walk(counts: Floats, mean: Floats, level: Floats) -> Floats:
    """Step each count up, and then down, until it is the first whose cumulative chance reaches the level."""
    level = np.minimum(level, 1 - 1e-15)
    for step in (1, -1):
        moving = np.arange(len(counts))
        while len(moving):
            here = counts[moving]
            if step > 0:
                moving = moving[pdtr(here, mean[moving]) < level[moving]]
            else:
                moving = moving[(here > 0) & (pdtr(np.maximum(here - 1, 0), mean[moving]) >= level[moving])]
            counts[moving] += step
    return counts
