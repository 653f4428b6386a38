"""Cascades one world at a time, in the same worlds as `worlds_at_once`.

This wins where a node is reached in few of them. In every function here, `live` is what `draw_by_world`
drew, and the seed sets lie end to end in `seeds` and start at `bounds`.
"""

import numpy as np

from ictourney.networks.cascades.arc_draws import where_drawn, world_at
from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.inlining import inlined
from ictourney.networks.cascades.lanes import WORLDS, lowest_bit
from ictourney.networks.cascades.wiring import Wiring
from ictourney.support.arrays import Bools, Ints

_ALL = np.uint64(2**64 - 1)
_ONE = np.uint64(1)
_NO_UNITS = np.empty(0, dtype=np.int32)
_FIRST_ROOM = 1 << 16  # hits


def count_reached(wiring: Wiring, live: Ints, width: int, seeds: Ints, bounds: Ints) -> Ints:
    """`[seed set, world]`: the nodes reached."""
    counts, _ = _run_batch(wiring, live, width, seeds, bounds, _NO_UNITS)
    return counts


def list_hits(wiring: Wiring, live: Ints, width: int, seeds: Ints, bounds: Ints, unit_of: Ints) -> list[Ints]:
    """For each seed set, a hit, `unit * WORLDS + world`, for each unit and world that it reaches."""
    counts, hits = _run_batch(wiring, live, width, seeds, bounds, unit_of)
    sizes = counts.sum(axis=1)
    ends = sizes.cumsum()
    by_set = np.empty_like(hits)
    _sort_by_set(hits, counts, ends - sizes, by_set)
    return np.split(by_set, ends[:-1])


def _run_batch(
    wiring: Wiring, live: Ints, width: int, seeds: Ints, bounds: Ints, unit_of: Ints
) -> tuple[Ints, Ints]:
    """The `counts` and `hits` of `_run_worlds` for a whole batch, with as much room as the hits need."""
    nodes = len(wiring.starts) - 1
    seen = np.zeros(nodes, dtype=np.bool_)
    queue = np.empty(nodes + 1, dtype=np.uint32)
    counts = np.zeros((len(bounds) - 1, WORLDS), dtype=np.int64)
    hits = np.empty(_FIRST_ROOM, dtype=np.uint32)
    turn = used = 0
    while True:
        turn, used = _run_worlds(
            wiring, live, width, seeds, bounds, unit_of, seen, queue, counts, hits, turn, used
        )
        if turn == WORLDS:
            return counts, hits[:used]
        roomier = np.empty(4 * len(hits), dtype=np.uint32)
        roomier[:used] = hits[:used]
        hits = roomier


@kernel
def _run_worlds(
    wiring: Wiring,
    live: Ints,
    width: int,
    seeds: Ints,
    bounds: Ints,
    unit_of: Ints,
    seen: Bools,
    queue: Ints,
    counts: Ints,
    hits: Ints,
    first_turn: int,
    used: int,
) -> tuple[int, int]:
    """Fill `counts[seed set, world]` with the units reached, and add their hits after the `used` ones.

    If `unit_of` is empty, it counts nodes and lists no hits. It stops early if `hits` is full, and returns
    the `first_turn` and `used` from which to go on.
    """
    starts = wiring.starts
    targets = wiring.targets
    for turn in range(first_turn, WORLDS):
        world = world_at(turn)
        if world >= width:
            continue
        first_row, last_row, column = where_drawn(live, turn)
        arcs = live[first_row:last_row, column]
        used_before = used
        for index in range(len(bounds) - 1):
            size = _cascade(starts, targets, arcs, seeds[bounds[index] : bounds[index + 1]], seen, queue)
            if len(unit_of):
                if used + size > len(hits):
                    return turn, used_before
                size = _note_hits(queue[:size], unit_of, world, hits[used:])
                used += size
            counts[index, world] = size
    return WORLDS, used


@inlined
def _cascade(starts: Ints, targets: Ints, arcs: Ints, seeds: Ints, seen: Bools, queue: Ints) -> int:
    """List in `queue` the nodes that the seeds reach along one world's `arcs`, and count them.

    `seen` starts and ends all false. Every node met is written, but only a new one moves the tail, which
    saves a branch that luck decides.
    """
    head = tail = 0
    for seed in seeds:
        queue[tail] = seed
        tail += not seen[seed]
        seen[seed] = True
    while head < tail:
        node = queue[np.uint64(head)]
        head += 1
        first = np.uint64(starts[node])
        last = np.uint64(starts[node + _ONE])
        word = first >> np.uint64(6)
        last_word = last >> np.uint64(6)
        fired = arcs[word] & (_ALL << (first & np.uint64(63)))
        while True:
            if word == last_word:
                fired &= ~(_ALL << (last & np.uint64(63)))
            while fired:
                friend = targets[(word << np.uint64(6)) + np.uint64(lowest_bit(fired))]
                fired &= fired - _ONE
                queue[np.uint64(tail)] = friend
                tail += not seen[friend]
                seen[friend] = True
            if word == last_word:
                break
            word += _ONE
            fired = arcs[word]
    for node in queue[:tail]:
        seen[node] = False
    return tail


@inlined
def _note_hits(reached: Ints, unit_of: Ints, world: int, hits: Ints) -> int:
    """Write a hit for each reached node that is a unit, and count them."""
    size = 0
    for node in reached:
        hits[np.uint64(size)] = unit_of[node] * WORLDS + world
        size += unit_of[node] >= 0
    return size


@kernel
def _sort_by_set(hits: Ints, counts: Ints, places: Ints, by_set: Ints) -> None:
    """Copy hits that come world by world into `by_set`, where each set's begin at its entry of `places`."""
    read = 0
    for turn in range(WORLDS):
        for index in range(len(counts)):
            size = counts[index, world_at(turn)]
            write = places[index]
            for step in range(size):
                by_set[np.uint64(write + step)] = hits[np.uint64(read + step)]
            places[index] += size
            read += size
