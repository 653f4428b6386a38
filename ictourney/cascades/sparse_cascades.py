"""Small cascades that draw only the arcs that fire, so their cost does not depend on the network's size.

Let each arc be struck a Poisson number of times with the mean -log(1 - p), and fire if it is struck at all.
Then a node needs one draw for its number of strikes, and one to place each, by Walker's alias method. Draws
are keyed by node and world, so seed sets share their worlds. These are not the worlds of `worlds_at_once`.
"""

from typing import Any, NamedTuple

import numpy as np

from ictourney.cascades.coins import GOLDEN, scramble, uniform
from ictourney.cascades.compiling import kernel
from ictourney.cascades.lanes import (
    WORDS,
    WORLDS,
    lowest_bit,
    prefetch,
    repeat,
    rows_of_lanes,
    store_at,
    word_numbers,
)
from ictourney.cascades.wiring import Wiring
from ictourney.runtime.arrays import Floats, Ints

SETS_AT_ONCE = 8
NO_ROOM = -1
# An arrival is one word: a node, a world, and a bit for each seed set that has just got there.
NODE_SHIFT, WORLD_SHIFT = 17, 8
WORLDS_AT_ONCE = 16  # their marks fill a quarter of a cache line for each node
_ARRIVALS_AT_ONCE = 256
_NUMBER_SHIFT = 40  # a strike is an arrival with its number above it
_SPAN, _CHANCES = 16, 4  # the words of a node's span, and the first that is a chance
_LARGEST_MEAN = 30.0  # of one Poisson draw by inversion
_FAN_OUT, _LOWEST_BITS = 0x0000_2000_4000_8001, 0x0001_0001_0001_0001  # bit i goes to bit 16 i
_HALF, _LOW_HALF, _ONE = np.uint64(32), np.uint64(2**32 - 1), np.uint64(1)


class Strikes(NamedTuple):
    """A node's arcs, those more likely than not first. They are always struck once, and may then miss."""

    # A cache line for each node: where its unlikely arcs start, how many they are, how many likely ones
    # come before, and as 32-bit fractions the chances that those others are struck at most 0, 1, 2... times.
    spans: Ints
    means: Floats  # by node: the mean number of those strikes
    slots: Ints  # [slot, 3]: a 32-bit fraction, the node reached by a draw below it, and that by any other


def strikes_of(wiring: Wiring) -> Strikes:
    nodes = len(wiring.starts) - 1
    found = Strikes(
        rows_of_lanes(nodes).view(np.uint32),
        np.empty(nodes),
        np.empty((len(wiring.targets), 3), dtype=np.uint32),
    )
    lay_out(wiring, found, int(np.diff(wiring.starts).max()))
    return found


@kernel
def lay_out(wiring: Wiring, found: Strikes, widest: int) -> None:
    starts, targets, _, high = wiring
    spans, means, slots = found
    shares, order = np.empty(widest), np.empty(widest, dtype=np.int64)
    for node in range(len(spans)):
        first, last, likely, rest, mean = starts[node], starts[node + 1], 0, 0, 0.0
        for arc in range(first, last):
            chance, target = high[arc] * 2.0**-64, targets[arc]
            if chance > 0.5:
                slot, likely = first + likely, likely + 1
                slots[slot, 0], slots[slot, 2] = high[arc] >> _HALF, target if chance == 1 else node
            else:
                slot, shares[rest] = last - 1 - rest, -np.log1p(-chance)
                slots[slot, 0], slots[slot, 2], mean, rest = 0, target, mean + shares[rest], rest + 1
            slots[slot, 1] = target
        spans[node, 0], spans[node, 1], spans[node, 2] = first + likely, rest, likely
        means[node], term, total = mean, np.exp(-mean) * (mean < _LARGEST_MEAN), 0.0
        for times in range(_SPAN - _CHANCES):
            total, term = total + term, term * mean / (times + 1)
            spans[node, _CHANCES + times] = min(total * 2.0**32, 2.0**32 - 1)
        # Vose's pairing: slots with too little, from the front of `order`, are filled from those at its back.
        light, heavy = 0, rest
        for place in range(rest if mean else 0):
            shares[place] *= rest / mean
            if shares[place] < 1:
                order[light], light = place, light + 1
            else:
                order[heavy - 1], heavy = place, heavy - 1
        done = 0
        while done < heavy < rest:
            small, large = order[done], order[heavy]
            slots[last - 1 - small, 0] = np.uint32(shares[small] * 2.0**32)
            slots[last - 1 - small, 2] = slots[last - 1 - large, 1]
            shares[large] -= 1 - shares[small]
            done, heavy = done + 1, heavy + (shares[large] < 1)


@kernel
def arrive(
    strikes: Strikes, key: Any, seeds: Ints, sets: Ints, width: int, marks: Ints, struck: Ints, arrivals: Ints
) -> Any:
    """List where up to eight seed sets get in a batch of worlds, and count the arrivals.

    `sets` holds each seed's bits. `marks` is `[node, world]`, and starts and ends as zeros.
    """
    spans, slots, marked = strikes.spans.reshape(-1), strikes.slots.reshape(-1), marks.reshape(-1)
    states, senders, aims = np.empty(_ARRIVALS_AT_ONCE, dtype=np.uint64), struck[0], struck[1]
    head = tail = np.uint64(0)
    for start in range(0, width, WORLDS_AT_ONCE):
        begun = tail
        if tail + np.uint64(len(seeds) * WORLDS_AT_ONCE) >= np.uint64(len(arrivals)):
            return NO_ROOM
        for world in range(start, min(start + WORLDS_AT_ONCE, width)):
            for index in range(len(seeds)):
                arrivals[tail] = seeds[index] << NODE_SHIFT | world << WORLD_SHIFT | sets[index]
                marks[seeds[index], world % WORLDS_AT_ONCE], tail = sets[index], tail + _ONE
        # Short loops with no branch that luck decides run several times as fast as one plain one.
        while head < tail:
            taken, count = min(tail - head, np.uint64(_ARRIVALS_AT_ONCE)), np.uint64(0)
            for taker in range(taken):
                states[taker] = scramble(key + np.uint64(arrivals[head + taker] >> WORLD_SHIFT) * GOLDEN)
                prefetch(spans, np.uint64(arrivals[head + taker] >> NODE_SHIFT) * np.uint64(_SPAN))
            for taker in range(taken):  # list the strikes, numbered so that those on likely arcs are negative
                arrival, luck = arrivals[head + taker], np.uint32(states[taker] >> _HALF)
                span, drawn = np.uint64(arrival >> NODE_SHIFT) * np.uint64(_SPAN), np.uint32(0)
                for word in range(_CHANCES, _SPAN):
                    drawn = np.uint32(drawn + (luck >= spans[span + np.uint64(word)]))
                if drawn == _SPAN - _CHANCES:
                    drawn = np.uint32(_poisson(strikes.means[arrival >> NODE_SHIFT], states[taker]))
                likely = np.int64(spans[span + np.uint64(2)])
                times, sender = np.uint64(drawn + likely), arrival - (likely << _NUMBER_SHIFT)
                aim = np.int64(spans[span]) | np.int64(spans[span + _ONE]) << 32
                if count + times + np.uint64(WORDS) > np.uint64(len(senders)):
                    return NO_ROOM
                numbered, end = repeat(sender) + (word_numbers() << repeat(_NUMBER_SHIFT)), count + times
                while True:
                    store_at(senders, count, numbered)
                    store_at(aims, count, repeat(aim))
                    numbered, count = numbered + repeat(WORDS << _NUMBER_SHIFT), count + np.uint64(WORDS)
                    if count >= end:
                        break
                count = end
            if tail + count >= np.uint64(len(arrivals)):
                return NO_ROOM
            for turn in range(count):  # pick a slot, and a fraction to meet its own
                draw = scramble(~key + np.uint64(senders[turn] >> WORLD_SHIFT) * GOLDEN)
                other = np.int64((draw >> _HALF) * (np.uint64(aims[turn]) >> _HALF) >> _HALF)
                offset = senders[turn] >> _NUMBER_SHIFT if senders[turn] < 0 else other
                aims[turn] = 3 * ((aims[turn] & 2**32 - 1) + offset) << 32 | np.int64(draw & _LOW_HALF)
                prefetch(slots, np.uint64(aims[turn]) >> _HALF)
            for turn in range(count):
                slot = np.uint64(aims[turn]) >> _HALF
                friend = slots[slot + _ONE + np.uint64(np.uint32(aims[turn]) >= slots[slot])]
                aims[turn] = np.int64(friend) << NODE_SHIFT | senders[turn] & (1 << NODE_SHIFT) - 1
                prefetch(marked, _mark_of(aims[turn]))
            for turn in range(count):
                arrival = aims[turn]
                before = marked[_mark_of(arrival)]
                marked[_mark_of(arrival)], arrivals[tail] = before | arrival, arrival & ~np.int64(before)
                tail += np.uint64(arrival & ~np.int64(before) & 0xFF != 0)
            head += taken
        for turn in range(begun, tail):
            marked[_mark_of(arrivals[turn])] = 0
    return np.int64(tail)


@kernel
def _mark_of(arrival: Any) -> Any:
    return np.uint64((arrival >> NODE_SHIFT) * WORLDS_AT_ONCE + (arrival >> WORLD_SHIFT) % WORLDS_AT_ONCE)


@kernel
def _poisson(mean: float, state: Any) -> int:
    """By inversion, from the same luck as the chances of a span."""
    luck, pieces, total = float(state >> np.uint64(11)) * 2.0**-53, int(mean / _LARGEST_MEAN) + 1, 0
    mean /= pieces
    none = np.exp(-mean)
    for _ in range(pieces):
        term, count = none, 0
        while luck >= term > 0:
            luck, count = luck - term, count + 1
            term *= mean / count
        total += count
        luck, state = uniform(state)
    return total


@kernel
def add_by_world(arrivals: Ints, totals: Ints) -> None:
    """Count arrivals into `totals[set, world]`."""
    for arrival in arrivals:
        world, sets = np.uint64(arrival >> WORLD_SHIFT & WORLDS - 1), np.uint64(arrival & 0xFF)
        while sets:
            totals[np.uint64(lowest_bit(sets)), world] += 1
            sets &= sets - _ONE


@kernel
def add_by_unit(arrivals: Ints, unit_of: Ints, counts: Ints) -> None:
    """Count arrivals into `counts[unit, fold, word]`, whose last row takes the nodes that are no units.

    A word holds the counts of four sets, in 16 bits each.
    """
    _, folds, words = counts.shape
    flat, places = counts.reshape(-1), np.empty(_ARRIVALS_AT_ONCE, dtype=np.uint64)
    for start in range(0, len(arrivals), _ARRIVALS_AT_ONCE):
        some = arrivals[start : start + _ARRIVALS_AT_ONCE]
        for turn in range(len(some)):
            unit = np.int64(unit_of[np.uint64(some[turn] >> NODE_SHIFT)])
            places[turn] = (
                (unit + (unit < 0) * len(counts)) * folds + (some[turn] >> WORLD_SHIFT & folds - 1)
            ) * words
            prefetch(flat, places[turn])
        for turn in range(len(some)):
            flat[places[turn]] += (some[turn] & 15) * _FAN_OUT & _LOWEST_BITS
            if words > 1:
                flat[places[turn] + _ONE] += (some[turn] >> 4 & 15) * _FAN_OUT & _LOWEST_BITS
