"""Whether a run had enough worlds to meet the rare, large cascades that can decide a mean."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ictourney.networks.network import Network
from ictourney.support import limits
from ictourney.support.arrays import Bools

# An event that never happened in n worlds may still have a chance of up to 3 / n.
_UNSEEN = 3
_ENOUGH_SIGHTINGS = 30
_FEWEST_WORLDS = 1000  # with fewer, a run cannot show how long its own tail is
_WORLDS_FOR_SKEW = 25  # times the squared skewness: Cochran's rule for Student's interval
_NEGLIGIBLE = 0.01  # of the mean


class Sizes(NamedTuple):
    """What a run saw of one seed set's cascades."""

    worlds: int
    mean: float
    margin: float  # of Student's interval
    skewness: float


class Doubt(NamedTuple):
    low: float  # what the mean may be, for all that the run can tell
    high: float
    worlds_needed: int


def doubt_about(network: Network, seeds: Sequence[int], seen: Sizes) -> Doubt | None:
    """None if Student's interval can be trusted."""
    unseen = min(_UNSEEN / seen.worlds, 1)
    most = float(len(network.nodes))
    if seen.margin:
        if unseen * (most - seen.mean) <= seen.margin:
            return None  # in so small a network, no missed cascade could matter
        least = seen.mean - seen.margin
        needed = max(
            _FEWEST_WORLDS, _WORLDS_FOR_SKEW * seen.skewness**2, _worlds_for_long_shots(network, seeds, seen)
        )
    else:
        # A user's own consumers may stop short even of those whom the standard ones are sure to reach.
        fewest = min(_reached(network, seeds, network.probabilities >= 1), seen.mean)
        most = _reached(network, seeds, network.probabilities > 0)
        least = seen.mean - unseen * (seen.mean - fewest)
        needed = _UNSEEN * (most - fewest) / (_NEGLIGIBLE * seen.mean) if most > fewest else 0
    if seen.worlds >= needed:
        return None
    high = seen.mean + max(seen.margin, unseen * (most - seen.mean))
    # A short run understates what it needs, so ask for twice that, as a round number.
    enough = 2 ** math.ceil(math.log2(2 * needed))
    return Doubt(least, high, min(enough, limits.MOST_WORLDS))


def _worlds_for_long_shots(network: Network, seeds: Sequence[int], seen: Sizes) -> float:
    """A seed's unlikely edge to a hub may never have fired, and then no figure of the run shows it."""
    starts = network.starts
    chances = network.probabilities
    arcs = np.concatenate([np.arange(starts[seed], starts[seed + 1]) for seed in seeds])
    needed = 0.0
    for arc in arcs[chances[arcs] * seen.worlds < _UNSEEN].tolist():
        friend = network.targets[arc]
        onwards = chances[starts[friend] : starts[friend + 1]].sum()
        if chances[arc] * (1 + onwards) > seen.margin / 2:
            needed = max(needed, _ENOUGH_SIGHTINGS / chances[arc])
    return needed


def _reached(network: Network, seeds: Sequence[int], is_open: Bools) -> int:
    """How many nodes the seeds reach along these arcs."""
    from scipy import sparse
    from scipy.sparse.csgraph import breadth_first_order

    size = len(network.nodes)  # and the number of one more node, which leads to every seed
    sources = np.r_[network.sources[is_open], [size] * len(seeds)].astype(np.int32)
    targets = np.r_[network.targets[is_open], seeds].astype(np.int32)
    arcs = sparse.csr_array((np.ones(len(sources)), (sources, targets)), (size + 1, size + 1))
    return len(breadth_first_order(arcs, size, return_predecessors=False)) - 1
