"""How far the agents' campaigns go after the same customers."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ictourney.stats.samples import Sample


def overlap(reaches: Sequence[Sample]) -> Sample:
    """The overlap of the pair that overlaps most. Each agent has `[unit]`: its chance of reaching it alone.

    A pair's overlap is the number of units that both reach, over the mean of the numbers that each reaches.
    """
    pairs = [_overlap_of_pair(first, second) for first, second in combinations(reaches, 2)]
    return max(pairs, key=lambda pair: float(pair.mean))


def _overlap_of_pair(first: Sample, second: Sample) -> Sample:
    """By the delta method: each fold stands for the ratio plus its own pull on the ratio."""
    first_mean = first.mean
    second_mean = second.mean
    both = first_mean @ second_mean
    each = (first_mean.sum() + second_mean.sum()) / 2
    if each == 0:
        return Sample(np.zeros(len(first.sizes)), first.sizes)
    ratio = both / each
    both_by_fold = first.folds @ second_mean + second.folds @ first_mean - both
    each_by_fold = (first.folds.sum(axis=1) + second.folds.sum(axis=1)) / 2
    return Sample(ratio + (both_by_fold - ratio * each_by_fold) / each, first.sizes)
