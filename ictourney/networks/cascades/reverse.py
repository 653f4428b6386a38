"""Reverse-reachable sets: for a random root and world, the nodes whose word would get to the root.

A seed set reaches the root exactly when it meets that set, so choosing seeds is covering sets
(Borgs, Brautbar, Chayes and Lucier, 2014).
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ictourney.networks.cascades.coins import uniform
from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.inlining import inlined
from ictourney.networks.cascades.wiring import LINEAR_THRESHOLD, arcs_by_target, require_diffusion
from ictourney.networks.network import Network
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.randomness import Streams
from ictourney.support.threads import in_threads

# A chunk ends after about this many steps, however large its sets are.
_STEPS_PER_CHUNK = 1 << 18


class Inbound(NamedTuple):
    """A network's arcs in order of target."""

    starts: Ints  # [node + 1]: the arcs into a node run from its entry to the next
    sources: Ints  # [arc]
    weights: Floats  # [arc]: probabilities; under linear threshold, their running totals
    highest: Floats  # [node]: the highest probability into it
    stride: Floats  # [node]: 1 / log(1 - highest), which turns a uniform draw into a geometric one
    single: bool  # linear threshold: at most one arc into a node is live


class _Sample(NamedTuple):
    """The sets that hold a candidate. Roots and candidates go by their places in `ReverseSets`."""

    roots: Ints  # [set]
    sizes: Ints  # [set]: the candidates in it
    members: Ints  # those candidates, set by set


def inbound(network: Network, diffusion: str) -> Inbound:
    require_diffusion(network, diffusion)
    order, starts, running = arcs_by_target(network)
    highest = np.zeros(len(network.nodes))
    np.maximum.at(highest, network.targets, network.probabilities)
    with np.errstate(divide="ignore"):
        stride = 1 / np.log1p(-highest)
    single = diffusion == LINEAR_THRESHOLD
    weights = running if single else network.probabilities[order]
    return Inbound(starts, network.sources[order], weights, highest, stride, single)


@dataclass
class ReverseSets:
    """A sample that can grow. `roots` and `candidates` are nodes."""

    arcs: Inbound
    roots: Ints
    candidates: Ints
    streams: Streams
    threads: int | None = None

    def __post_init__(self) -> None:
        self._candidate_of = np.full(len(self.arcs.highest), -1, dtype=np.int32)
        self._candidate_of[self.candidates] = np.arange(len(self.candidates))
        nothing = np.empty(0, dtype=np.int32)
        self._sample = _Sample(nothing, nothing, nothing)
        self.chunks = 0

    def grow_to(self, chunks: int) -> None:
        drawn = list(in_threads(self._draw_chunk, range(self.chunks, chunks), self.threads))
        self._sample = _Sample(*map(np.concatenate, zip(self._sample, *drawn, strict=True)))
        self.chunks = chunks

    def cover(self, picks: int, root_values: Floats) -> tuple[Ints, float]:
        """The greedy picks in order, and the total value of the sets that they cover."""
        set_roots, sizes, members = self._sample
        bounds = np.r_[0, np.cumsum(sizes, dtype=np.int64)]
        values = root_values[set_roots]

        gains = np.zeros(len(self.candidates))
        starts = np.zeros(len(self.candidates) + 2, dtype=np.int64)
        sets_of = np.empty(len(members), dtype=np.int32)
        _index_by_candidate(bounds, members, values, gains, starts, sets_of)

        is_covered = np.zeros(len(values), dtype=np.bool_)
        chosen = np.empty(picks, dtype=np.int64)
        total = _pick_greedily(bounds, members, values, gains, starts, sets_of, is_covered, chosen)
        return self.candidates[chosen], total

    def _draw_chunk(self, chunk: int) -> _Sample:
        """The sets from the random stream with this number."""
        nodes = len(self._candidate_of)
        seen_in = np.zeros(nodes, dtype=np.int32)
        queue = np.empty(nodes, dtype=np.int32)
        found = _Sample(
            roots=np.empty(_STEPS_PER_CHUNK, dtype=np.int32),
            sizes=np.empty(_STEPS_PER_CHUNK, dtype=np.int32),
            members=np.empty(_STEPS_PER_CHUNK + nodes, dtype=np.int32),
        )
        state = self.streams.word(chunk)
        sets, members = _draw_sets(self.arcs, self.roots, self._candidate_of, state, seen_in, queue, found)
        return _Sample(found.roots[:sets].copy(), found.sizes[:sets].copy(), found.members[:members].copy())


@kernel
def _draw_sets(
    arcs: Inbound, roots: Ints, candidate_of: Ints, state: Any, seen_in: Ints, queue: Ints, found: _Sample
) -> tuple[int, int]:
    """Fill `found` by walking back from random roots, and count its sets and its members.

    `seen_in[node]` is the last walk that came to the node.
    """
    starts, sources, weights, highest, stride, single = arcs
    set_roots, sizes, members = found
    nodes = len(starts) - 1
    steps = walk = sets = used = 0
    while steps < _STEPS_PER_CHUNK:
        walk += 1
        luck, state = uniform(state)
        root = min(int(luck * len(roots)), len(roots) - 1)
        queue[0] = roots[root]
        seen_in[roots[root]] = walk
        head = 0
        tail = 1
        used_before = used
        while head < tail:
            node = queue[head]
            head += 1
            if candidate_of[node] >= 0:
                members[used] = candidate_of[node]
                used += 1
            arc = starts[node]
            last = starts[node + 1]
            while arc < last and highest[node] > 0:
                luck, state = uniform(state)
                if single:
                    arc = _first_at_least(weights, arc, last, luck)
                else:  # jump to the next arc that would fire at the highest probability
                    arc += np.int64(min(np.log(luck) * stride[node], np.float64(nodes)))
                if arc >= last:
                    break
                fires = single or weights[arc] == highest[node]
                if not fires:
                    luck, state = uniform(state)
                    fires = luck * highest[node] < weights[arc]
                if fires and seen_in[sources[arc]] != walk:
                    seen_in[sources[arc]] = walk
                    queue[tail] = sources[arc]
                    tail += 1
                arc = last if single else arc + 1
        steps += tail
        if used > used_before:
            set_roots[sets] = root
            sizes[sets] = used - used_before
            sets += 1
    return sets, used


@inlined
def _first_at_least(rising: Floats, low: int, high: int, level: float) -> int:
    """The first place from `low` to `high` whose entry is at least the level, or else `high`."""
    while low < high:
        middle = (low + high) >> 1
        if rising[np.uint64(middle)] < level:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _index_by_candidate(
    bounds: Ints, members: Ints, values: Floats, gains: Floats, starts: Ints, sets_of: Ints
) -> None:
    """Add up the value of each candidate's sets in `gains`, and list them in `sets_of` by a counting sort.

    Those of candidate `c` end up from `starts[c]` to `starts[c + 1]`.
    """
    for index in range(len(values)):
        for place in range(bounds[index], bounds[index + 1]):
            gains[members[place]] += values[index]
            starts[members[place] + 2] += 1
    for candidate in range(len(gains)):
        starts[candidate + 2] += starts[candidate + 1]
    for index in range(len(values)):
        for place in range(bounds[index], bounds[index + 1]):
            sets_of[starts[members[place] + 1]] = index
            starts[members[place] + 1] += 1


@kernel
def _pick_greedily(
    bounds: Ints,
    members: Ints,
    values: Floats,
    gains: Floats,
    starts: Ints,
    sets_of: Ints,
    is_covered: Bools,
    chosen: Ints,
) -> float:
    """Fill `chosen`, each time with the candidate that gains most, and give the value covered.

    Every gain is kept exact, so this holds for negative values too, as lazy greedy does not.
    """
    total = 0.0
    for pick in range(len(chosen)):
        best = 0
        for candidate in range(len(gains)):
            if gains[candidate] > gains[best]:
                best = candidate
        chosen[pick] = best
        total += gains[best]
        for entry in range(starts[best], starts[best + 1]):
            index = sets_of[entry]
            if not is_covered[index]:
                is_covered[index] = True
                for place in range(bounds[index], bounds[index + 1]):
                    gains[members[place]] -= values[index]
        gains[best] = -np.inf
    return total
