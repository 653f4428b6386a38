"""How long each way of running cascades would take, judged from a few plain ones."""

import math
from typing import NamedTuple

import numpy as np

from ictourney.networks.cascades.coins import uniform
from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.wiring import Wiring
from ictourney.support.arrays import Ints

_PILOT_RUNS = 24
_ARCS_IN_CACHE = 400_000
_MOST_HITS_HELD = 30_000_000  # world by world, all the sets' hits are held at once
_MOST_ARRIVALS_HELD = 20_000_000


class CascadeSize(NamedTuple):
    """Means over the pilot's cascades."""

    reached: float = 0  # nodes
    scanned: float = 0  # arcs out of those nodes
    fired: float = 0  # of those arcs


class Cost(NamedTuple):
    """Rough nanoseconds for a batch, fitted to the benchmarks. Infinity rules a way out."""

    at_once: float
    world_by_world: float
    sparse: float


def pilot(wiring: Wiring, seeds: Ints, bounds: Ints) -> CascadeSize:
    """Run a few cascades from the seed sets, which lie end to end in `seeds` and start at `bounds`."""
    starts, targets, low, high = wiring
    chances = high if low is None else high - low
    seen_in = np.zeros(len(starts), dtype=np.int32)
    queue = np.empty(len(starts) + len(seeds), dtype=np.int64)
    runs, reached, scanned, fired = _run_pilot(starts, targets, chances, seeds, bounds, seen_in, queue)
    return CascadeSize(reached / runs, scanned / runs, fired / runs)


def cost_of_batch(wiring: Wiring, size: CascadeSize, sets: int, seeds: int, width: int) -> Cost:
    """For this many seed sets, with this many seeds in all, in `width` worlds."""
    reached, scanned, fired = size
    if not scanned:
        return Cost(0, math.inf, math.inf)
    nodes = len(wiring.starts) - 1
    arcs = len(wiring.targets)

    # With all worlds at once, seeds are visited once, worlds share their other visits, and only the arcs of
    # visited nodes are drawn.
    passed_on = max(width * (reached - seeds / sets), 1)
    visits = sets / (3 / passed_on + 1 / (6 * nodes))
    per_visit = (60 + 3 * scanned / reached) * (2 if arcs > _ARCS_IN_CACHE else 1)
    arcs_drawn = min(arcs, visits * scanned / reached)
    at_once = 15 * nodes + visits * per_visit + 10 * arcs_drawn

    # The other two ways take a step for each node reached and each arc fired.
    steps = sets * width * (reached + fired)
    world_by_world = 35 * arcs + 9 * steps if steps < 2 * _MOST_HITS_HELD else math.inf
    sparse = 10 * steps if width * reached < _MOST_ARRIVALS_HELD else math.inf
    return Cost(at_once, world_by_world, sparse)


@kernel
def _run_pilot(
    starts: Ints, targets: Ints, chances: Ints, seeds: Ints, bounds: Ints, seen_in: Ints, queue: Ints
) -> tuple[int, int, int, int]:
    """Count the runs, and in all of them the nodes reached, the arcs scanned and the arcs fired.

    It starts no run once it has reached as many nodes as the network has. `seen_in[node]` is the last run
    that reached the node.
    """
    state = np.uint64(0)
    run = reached = scanned = fired = 0
    while run < _PILOT_RUNS and reached < len(starts) - 1:
        run += 1
        index = run * 7919 % (len(bounds) - 1)  # a prime stride, to sample the sets
        head = tail = 0
        for place in range(bounds[index], bounds[index + 1]):
            queue[tail] = seeds[place]
            seen_in[seeds[place]] = run
            tail += 1
        while head < tail:
            node = queue[head]
            head += 1
            for arc in range(starts[node], starts[node + 1]):
                scanned += 1
                luck, state = uniform(state)
                if luck * 2.0**64 < chances[arc]:
                    fired += 1
                    friend = targets[arc]
                    if seen_in[friend] != run:
                        seen_in[friend] = run
                        queue[tail] = friend
                        tail += 1
        reached += tail
    return run, reached, scanned, fired
