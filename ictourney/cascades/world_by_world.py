"""Cascades one world at a time, on the same worlds. This wins where a node is reached in few of them.

The bits are transposed, so that one word says which of 64 arcs are live in one world.
"""

from typing import Any

import numpy as np

from ictourney.cascades.coins import uniform
from ictourney.cascades.compiling import kernel
from ictourney.cascades.lanes import WORDS, WORLDS, load, lowest_bit, repeat, store
from ictourney.cascades.wiring import Wiring
from ictourney.cascades.worlds_at_once import draw_arcs
from ictourney.runtime.arrays import Ints

# Arcs are drawn into a buffer of this many rows, plus one node's, which stays in the cache.
BUFFER_ROWS = 512
_ALL, _ONE = np.uint64(2**64 - 1), np.uint64(1)


@kernel
def _transpose(rows: Ints, top: int) -> None:
    """Flip 64 rows about the diagonal, in each word at once, by swapping ever smaller corners."""
    size, mask = 32, np.uint64(2**32 - 1)
    while size:
        for start in range(top, top + 64, 2 * size):
            for row in range(start, start + size):
                upper, lower = load(rows, row), load(rows, row + size)
                swapped = ((upper >> repeat(size)) ^ lower) & repeat(mask)
                store(rows, row, upper ^ (swapped << repeat(size)))
                store(rows, row + size, lower ^ swapped)
        size >>= 1
        mask ^= mask << np.uint64(size)


@kernel
def draw_by_world(wiring: Wiring, key: Any, buffer: Ints, live: Ints) -> None:
    """Bit `a % 64` of `live[w % 64 * tiles + a // 64, w // 64]` is arc `a` in world `w`."""
    starts, tiles, nodes = wiring.starts, len(live) // 64, len(wiring.starts) - 1
    done = node = 0  # tiles written, and nodes drawn
    while node < nodes:
        first = node
        while node < nodes and starts[node] - 64 * done < BUFFER_ROWS:
            node += 1
        draw_arcs(wiring, buffer, key, first, node, starts[first] - 64 * done)
        held = starts[node] - 64 * done
        full = held // 64 if node < nodes else (held + 63) // 64
        for tile in range(full):
            _transpose(buffer, 64 * tile)
            for row in range(64):
                store(live, row * tiles + done + tile, load(buffer, 64 * tile + row))
        for row in range(64 * full, held):
            store(buffer, row - 64 * full, load(buffer, row))
        done += full


@kernel
def run_worlds(
    wiring: Wiring, live: Ints, width: int, seeds: Ints, bounds: Ints, unit_of: Ints
) -> tuple[Ints, Ints]:
    """The nodes reached by `[seed set, world]`; or, if `unit_of` is not empty, the units and their hits by
    set.
    """
    starts, targets, tiles = wiring.starts, wiring.targets, len(live) // 64
    nodes, sets = len(starts) - 1, len(bounds) - 1
    seen, queue = np.zeros(nodes, dtype=np.bool_), np.empty(nodes + 1, dtype=np.uint32)
    counts, hits, used = np.zeros((sets, WORLDS), dtype=np.int64), np.empty(1 << 16, dtype=np.uint32), 0
    for turn in range(WORLDS):
        world = _world_at(turn)
        arcs = live[turn // WORDS * tiles :, turn % WORDS]
        for index in range(sets if world < width else 0):
            size = _cascade(starts, targets, arcs, seeds[bounds[index] : bounds[index + 1]], seen, queue)
            if len(unit_of):
                if used + size > len(hits):
                    hits = _grown(hits, used, 2 * (used + size))
                size = _note_hits(queue[:size], unit_of, world, hits[used:])
                used += size
            counts[index, world] = size
    return counts, _by_set(hits[:used], counts)


@kernel
def _world_at(turn: int) -> int:
    """Worlds that share cache lines run one after another."""
    return turn % WORDS * 64 + turn // WORDS


@kernel
def _cascade(starts: Ints, targets: Ints, arcs: Ints, seeds: Ints, seen: Ints, queue: Ints) -> int:
    head = tail = 0
    for seed in seeds:
        queue[tail] = seed
        tail += not seen[seed]
        seen[seed] = True
    while head < tail:
        node = queue[np.uint64(head)]
        head += 1
        first, last = np.uint64(starts[node]), np.uint64(starts[node + _ONE])
        word, last_word = first >> np.uint64(6), last >> np.uint64(6)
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


@kernel
def _note_hits(reached: Ints, unit_of: Ints, world: int, hits: Ints) -> int:
    size = 0
    for node in reached:
        hits[np.uint64(size)] = unit_of[node] * WORLDS + world
        size += unit_of[node] >= 0
    return size


@kernel
def _grown(hits: Ints, used: int, size: int) -> Ints:
    grown = np.empty(size, dtype=np.uint32)
    for place in range(used):
        grown[place] = hits[place]
    return grown


@kernel
def _by_set(hits: Ints, counts: Ints) -> Ints:
    ordered, places, read = np.empty_like(hits), np.zeros(len(counts) + 1, dtype=np.int64), 0
    for index in range(len(counts)):
        places[index + 1] = places[index] + counts[index].sum()
    for turn in range(WORLDS if len(hits) else 0):
        for index in range(len(counts)):
            size = counts[index, _world_at(turn)]
            source, target = hits[read : read + size], ordered[places[index] :]
            for place in range(size):
                target[place] = source[place]
            places[index], read = places[index] + size, read + size
    return ordered


@kernel
def pilot(wiring: Wiring, seeds: Ints, bounds: Ints, runs: int, most: int) -> tuple[float, float, float]:
    """The nodes that a plain cascade reaches, and the arcs that it scans and fires, on average.

    It starts no run once it has reached `most` nodes in all.
    """
    starts, targets, low, high = wiring
    seen_in, queue = np.zeros(len(starts), dtype=np.int32), np.empty(len(starts) + len(seeds), dtype=np.int64)
    state, nodes, arcs, fired, run = np.uint64(0), 0, 0, 0, 0
    while run < runs and nodes < most:
        run += 1
        index, head, tail = run * 7919 % (len(bounds) - 1), 0, 0
        for seed in seeds[bounds[index] : bounds[index + 1]]:
            queue[tail], seen_in[seed], tail = seed, run, tail + 1
        while head < tail:
            for arc in range(starts[queue[head]], starts[queue[head] + 1]):
                luck, state = uniform(state)
                if luck * 2.0**64 < (high[arc] - low[arc] if len(low) else high[arc]):
                    fired += 1
                    if seen_in[targets[arc]] != run:
                        queue[tail], seen_in[targets[arc]], tail = targets[arc], run, tail + 1
                arcs += 1
            head += 1
        nodes += tail
    return nodes / run, arcs / run, fired / run
