"""Cascades in 512 worlds at once. Bit `w` of a node's row says whether world `w` has reached it."""

from typing import Any, NamedTuple

import numpy as np

from ictourney.networks.cascades.arc_draws import drawn_from
from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.inlining import inlined
from ictourney.networks.cascades.lanes import (
    WORDS,
    WORLDS,
    any_set,
    count_bits,
    load,
    lowest_bit,
    repeat,
    rows_of_lanes,
    store,
)
from ictourney.networks.cascades.wiring import Wiring
from ictourney.support.arrays import Ints

_UNSEEN = 0
_WAITING = 1
_DONE = 2
_ONE = np.uint64(1)


class Scratch(NamedTuple):
    """One thread's memory. `live`, `slots` and `wanted` last for a batch, the rest for one cascade."""

    live: Ints  # a row for each arc drawn so far: the worlds in which it fires
    slots: Ints  # [node + 1]: where a node's arcs start in `live`; the last entry counts the rows in use
    wanted: Ints  # one row: the worlds of this batch that count
    reached: Ints  # a row for each node
    state: Ints  # [node]: unseen, waiting or done
    queue: Ints  # a ring of the nodes that wait; its length is a power of two
    touched: Ints  # the nodes reached in any world

    @classmethod
    def of(cls, nodes: int, live: Ints) -> "Scratch":
        return cls(
            live=live,
            slots=np.empty(nodes + 1, dtype=np.int64),
            wanted=rows_of_lanes(1),
            reached=rows_of_lanes(nodes),
            state=np.zeros(nodes, dtype=np.uint8),
            queue=np.empty(1 << nodes.bit_length(), dtype=np.uint32),
            touched=np.empty(nodes + 1, dtype=np.uint32),
        )


def count_reached(wiring: Wiring, scratch: Scratch, key: np.uint64, seeds: Ints, bounds: Ints) -> Ints:
    """`[seed set, world]`: the nodes reached. The sets lie end to end in `seeds`, and start at `bounds`."""
    totals = np.zeros((len(bounds) - 1, WORLDS), dtype=np.int64)
    _count_reached(wiring, scratch, key, seeds, bounds, rows_of_lanes(32), totals)
    return totals


def list_hits(wiring: Wiring, scratch: Scratch, key: np.uint64, seeds: Ints, unit_of: Ints) -> Ints:
    """A hit, `unit * WORLDS + world`, for each unit and each world in which the seeds reach it."""
    found, hit_count = _count_hits(wiring, scratch, key, seeds, unit_of)
    hits = np.empty(hit_count, dtype=np.uint32)
    _take_hits(scratch.touched[:found], scratch.reached, scratch.state, unit_of, hits)
    return hits


@inlined
def _cascade(wiring: Wiring, scratch: Scratch, key: Any, seeds: Ints) -> Any:
    """Fill `reached`, list the nodes reached in any world in `touched`, and count them.

    A node waits in the queue again whenever a new world reaches it. Its arcs are drawn at its first visit.
    """
    starts, targets, _, _ = wiring
    live, slots, wanted, reached, state, queue, touched = scratch
    wrap = np.uint64(len(queue) - 1)
    head = tail = found = np.uint64(0)
    for seed in seeds:
        if state[seed] == _UNSEEN:
            store(reached, seed, load(wanted, 0))
            state[seed] = _WAITING
            queue[tail] = touched[found] = seed
            tail += _ONE
            found += _ONE
    while head < tail:
        node = np.int64(queue[head & wrap])
        head += _ONE
        state[node] = _DONE
        first = starts[node]
        last = starts[node + 1]
        told = load(reached, node)
        shift = drawn_from(wiring, live, slots, key, node) - first
        for arc in range(first, last):
            friend = targets[np.uint64(arc)]
            before = load(reached, friend)
            news = told & load(live, arc + shift) & ~before
            if any_set(news):
                store(reached, friend, before | news)
                if state[friend] != _WAITING:
                    touched[found] = friend
                    found += np.uint64(state[friend] == _UNSEEN)
                    state[friend] = _WAITING
                    queue[tail & wrap] = friend
                    tail += _ONE
    return np.int64(found)


@kernel
def _count_reached(
    wiring: Wiring, scratch: Scratch, key: Any, seeds: Ints, bounds: Ints, digits: Ints, totals: Ints
) -> None:
    """Add the nodes reached to `totals[seed set, world]`.

    The 512 counts are kept side by side in binary, a row of `digits` for each power of two.
    """
    reached = scratch.reached
    state = scratch.state
    for index in range(len(bounds) - 1):
        found = _cascade(wiring, scratch, key, seeds[bounds[index] : bounds[index + 1]])
        powers_used = 0
        for node in scratch.touched[:found]:
            powers_used = max(powers_used, _add_in_binary(digits, load(reached, node)))
            store(reached, node, repeat(0))
            state[node] = _UNSEEN
        for power in range(powers_used):
            for word in range(WORDS):
                for bit in range(64):
                    digit = np.int64(digits[power, word] >> np.uint64(bit)) & 1
                    totals[index, 64 * word + bit] += digit << power
            store(digits, power, repeat(0))


@inlined
def _add_in_binary(digits: Ints, carry: Any) -> int:
    """Add 1 to the count of each world whose bit is set, and say how many rows of digits that took."""
    power = 0
    while any_set(carry):
        digit = load(digits, power)
        store(digits, power, digit ^ carry)
        carry = digit & carry
        power += 1
    return power


@kernel
def _count_hits(wiring: Wiring, scratch: Scratch, key: Any, seeds: Ints, unit_of: Ints) -> tuple[int, int]:
    """Run a cascade and leave it in `scratch`. Count the nodes that it touched, and its hits."""
    reached = scratch.reached
    touched = scratch.touched
    found = _cascade(wiring, scratch, key, seeds)
    hit_count = 0
    for place in range(found):
        node = touched[place]
        if unit_of[node] >= 0:
            for word in range(WORDS):
                hit_count += count_bits(reached[node, word])
    return found, hit_count


@kernel
def _take_hits(touched: Ints, reached: Ints, state: Ints, unit_of: Ints, hits: Ints) -> None:
    """Fill `hits` from the last cascade, and clear it away for the next."""
    size = 0
    for node in touched:
        unit = unit_of[node]
        if unit >= 0:
            for word in range(WORDS):
                bits = reached[node, word]
                while bits:
                    hits[size] = unit * WORLDS + 64 * word + lowest_bit(bits)
                    bits &= bits - _ONE
                    size += 1
        store(reached, node, repeat(0))
        state[node] = _UNSEEN
