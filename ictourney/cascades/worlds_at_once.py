"""Cascades in 512 worlds at once. Bit `w` of a node's row says whether world `w` has reached it."""

from typing import Any, NamedTuple

import numpy as np

from ictourney.cascades.coins import draws_below, flip, open_stream
from ictourney.cascades.compiling import kernel
from ictourney.cascades.lanes import WORDS, WORLDS, any_set, load, lowest_bit, repeat, store
from ictourney.cascades.wiring import Wiring
from ictourney.runtime.arrays import Ints

UNDRAWN = -1
_UNSEEN, _WAITING, _DONE = 0, 1, 2


class Scratch(NamedTuple):
    """One thread's memory. `live` and `slots` last for a batch, the rest for one cascade."""

    live: Ints  # a row for each arc drawn so far: the worlds in which it fires
    slots: Ints  # where a node's arcs start in `live`; the last entry counts the rows in use
    wanted: Ints  # one row: the worlds of this batch that count
    reached: Ints
    state: Ints
    queue: Ints
    touched: Ints


@kernel
def draw_arcs(wiring: Wiring, live: Ints, key: Any, first_node: Any, last_node: Any, slot: int) -> None:
    """Draw the arcs out of a range of nodes into the rows from `slot` on.

    Streams are keyed by node, so a world is the same whichever cascade comes to it first.
    """
    starts, targets, low, high = wiring
    shift = slot - starts[first_node]
    for node in range(first_node, last_node):
        if len(low):
            for arc in range(starts[node], starts[node + 1]):
                shared = open_stream(key, np.int64(targets[arc]))
                store(live, arc + shift, draws_below(shared, high[arc]) & ~draws_below(shared, low[arc]))
        else:
            stream = open_stream(key, node)
            for arc in range(starts[node], starts[node + 1]):
                fires, stream = flip(stream, high[np.uint64(arc)])
                store(live, arc + shift, fires)


@kernel
def _cascade(wiring: Wiring, scratch: Scratch, key: Any, seeds: Ints) -> int:
    """Fill `reached`, list the nodes reached in any world in `touched`, and count them."""
    starts, targets = wiring.starts, wiring.targets
    live, slots, wanted, reached, state, queue, touched = scratch
    wrap = len(queue) - 1
    head = tail = found = 0
    for seed in seeds:
        if state[seed] == _UNSEEN:
            store(reached, seed, load(wanted, 0))
            state[seed] = _WAITING
            queue[tail] = touched[found] = seed
            tail, found = tail + 1, found + 1
    while head < tail:
        node = np.int64(queue[head & wrap])
        head += 1
        state[node] = _DONE
        first, last = starts[node], starts[node + 1]
        if slots[node] == UNDRAWN:
            slots[node] = slots[-1]
            slots[-1] += last - first
            draw_arcs(wiring, live, key, node, node + 1, slots[node])
        told, shift = load(reached, node), slots[node] - first
        for arc in range(first, last):
            friend = targets[np.uint64(arc)]
            before = load(reached, friend)
            news = told & load(live, arc + shift) & ~before
            if any_set(news):
                store(reached, friend, before | news)
                if state[friend] != _WAITING:
                    touched[found] = friend
                    found += state[friend] == _UNSEEN
                    state[friend] = _WAITING
                    queue[tail & wrap] = friend
                    tail += 1
    return found


@kernel
def _forget(scratch: Scratch, found: int) -> None:
    reached, state = scratch.reached, scratch.state
    for node in scratch.touched[:found]:
        store(reached, node, repeat(0))
        state[node] = _UNSEEN


@kernel
def count_reached(
    wiring: Wiring, scratch: Scratch, key: Any, seeds: Ints, bounds: Ints, digits: Ints, totals: Ints
) -> None:
    """For each seed set and world, add the nodes reached to `totals`.

    The 512 counts are kept side by side in binary, a row of `digits` for each power of two.
    """
    reached = scratch.reached
    for index in range(len(bounds) - 1):
        found = _cascade(wiring, scratch, key, seeds[bounds[index] : bounds[index + 1]])
        top = 0
        for node in scratch.touched[:found]:
            carry, power = load(reached, node), 0
            while any_set(carry):
                digit = load(digits, power)
                store(digits, power, digit ^ carry)
                carry, power = digit & carry, power + 1
            top = max(top, power)
        for power in range(top):
            for word in range(WORDS):
                for bit in range(64):
                    digit = np.int64(digits[power, word] >> np.uint64(bit)) & 1
                    totals[index, 64 * word + bit] += digit << power
            store(digits, power, repeat(0))
        _forget(scratch, found)


@kernel
def list_hits(wiring: Wiring, scratch: Scratch, key: Any, seeds: Ints, unit_of: Ints) -> Ints:
    """A hit, `unit * WORLDS + world`, for each unit and each world in which the seeds reach it."""
    reached = scratch.reached
    found = _cascade(wiring, scratch, key, seeds)
    size = 0
    for node in scratch.touched[:found]:
        if unit_of[node] >= 0:
            for word in range(WORDS):
                bits = reached[node, word]
                while bits:
                    bits &= bits - np.uint64(1)
                    size += 1
    hits = np.empty(size, dtype=np.uint32)
    size = 0
    for node in scratch.touched[:found]:
        if unit_of[node] >= 0:
            for word in range(WORDS):
                bits = reached[node, word]
                while bits:
                    hits[size] = unit_of[node] * WORLDS + 64 * word + lowest_bit(bits)
                    bits &= bits - np.uint64(1)
                    size += 1
    _forget(scratch, found)
    return hits
