"""Reverse-reachable sets: for a random root and world, the nodes whose word would get to the root.

A seed set reaches the root exactly when it meets that set, so choosing seeds is covering sets
(Borgs, Brautbar, Chayes and Lucier, 2014).
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ictourney.cascades.coins import uniform
from ictourney.cascades.compiling import kernel
from ictourney.cascades.wiring import LINEAR_THRESHOLD, arcs_by_target, require_diffusion
from ictourney.networks.network import Network
from ictourney.runtime.arrays import Floats, Ints
from ictourney.runtime.randomness import Streams
from ictourney.runtime.threads import in_threads

# A chunk ends after about this many steps, however large its sets are.
_STEPS_PER_CHUNK = 1 << 18


class Inbound(NamedTuple):
    starts: Ints
    sources: Ints
    weights: Floats  # under linear threshold, running totals
    highest: Floats  # of the probabilities into each node
    stride: Floats  # 1 / log(1 - highest), which turns a uniform draw into a geometric one
    single: bool  # linear threshold: at most one arc into a node is live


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


@kernel
def _sample(arcs: Inbound, roots: Ints, candidate_of: Ints, state: Any) -> tuple[Ints, Ints, Ints]:
    """The root and size of each set that holds a candidate, and those candidates end to end."""
    starts, sources, weights, highest, stride, single = arcs
    nodes = len(starts) - 1
    seen_in, queue = np.zeros(nodes, dtype=np.int32), np.empty(nodes, dtype=np.int32)
    members = np.empty(_STEPS_PER_CHUNK + nodes, dtype=np.int32)
    set_roots, sizes = np.empty(_STEPS_PER_CHUNK, dtype=np.int32), np.empty(_STEPS_PER_CHUNK, dtype=np.int32)
    steps = drawn = kept = used = 0
    while steps < _STEPS_PER_CHUNK:
        drawn += 1
        luck, state = uniform(state)
        root = min(int(luck * len(roots)), len(roots) - 1)
        queue[0], seen_in[roots[root]] = roots[root], drawn
        head, tail, before = 0, 1, used
        while head < tail:
            node = queue[head]
            head += 1
            if candidate_of[node] >= 0:
                members[used] = candidate_of[node]
                used += 1
            arc, last = starts[node], starts[node + 1]
            while arc < last and highest[node] > 0:
                luck, state = uniform(state)
                if single:
                    arc += np.searchsorted(weights[arc:last], luck)
                else:  # jump to the next arc that would fire at the highest probability
                    arc += int(min(np.log(luck) * stride[node], float(nodes)))
                if arc >= last:
                    break
                fires = single or weights[arc] == highest[node]
                if not fires:
                    luck, state = uniform(state)
                    fires = luck * highest[node] < weights[arc]
                if fires and seen_in[sources[arc]] != drawn:
                    seen_in[sources[arc]], queue[tail] = drawn, sources[arc]
                    tail += 1
                arc = last if single else arc + 1
        steps += tail
        if used > before:
            set_roots[kept], sizes[kept] = root, used - before
            kept += 1
    return set_roots[:kept].copy(), sizes[:kept].copy(), members[:used].copy()


@kernel
def _cover(bounds: Ints, members: Ints, values: Floats, candidates: int, picks: int) -> tuple[Ints, float]:
    """Greedy cover with every gain kept exact, so it holds for negative values too, as lazy greedy does
    not.
    """
    gains, starts = np.zeros(candidates), np.zeros(candidates + 2, dtype=np.int64)
    for index in range(len(values)):
        for place in range(bounds[index], bounds[index + 1]):
            gains[members[place]] += values[index]
            starts[members[place] + 2] += 1
    for candidate in range(candidates):
        starts[candidate + 2] += starts[candidate + 1]
    sets_of = np.empty(len(members), dtype=np.int32)
    for index in range(len(values)):
        for place in range(bounds[index], bounds[index + 1]):
            sets_of[starts[members[place] + 1]] = index
            starts[members[place] + 1] += 1
    covered, chosen, total = np.zeros(len(values), dtype=np.bool_), np.empty(picks, dtype=np.int64), 0.0
    for pick in range(picks):
        best = 0
        for candidate in range(candidates):
            if gains[candidate] > gains[best]:
                best = candidate
        chosen[pick], total = best, total + gains[best]
        for index in sets_of[starts[best] : starts[best + 1]]:
            if not covered[index]:
                covered[index] = True
                for place in range(bounds[index], bounds[index + 1]):
                    gains[members[place]] -= values[index]
        gains[best] = -np.inf
    return chosen, total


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
        self._parts: list[Ints] = [np.empty(0, dtype=np.int32)] * 3
        self.chunks = 0

    def grow_to(self, chunks: int) -> None:
        def sample(chunk: int) -> tuple[Ints, Ints, Ints]:
            return _sample(self.arcs, self.roots, self._candidate_of, self.streams.word(chunk))

        drawn = list(in_threads(sample, range(self.chunks, chunks), self.threads))
        self._parts = [np.concatenate(pieces) for pieces in zip(self._parts, *drawn, strict=True)]
        self.chunks = chunks

    def cover(self, picks: int, root_values: Floats) -> tuple[Ints, float]:
        """The greedy picks in order, and the total value of the sets that they cover."""
        set_roots, sizes, members = self._parts
        bounds = np.r_[0, np.cumsum(sizes, dtype=np.int64)]
        chosen, total = _cover(bounds, members, root_values[set_roots], len(self.candidates), picks)
        return self.candidates[chosen], total
