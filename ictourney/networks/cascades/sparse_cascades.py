"""Small cascades that draw only the arcs that fire, so their cost does not depend on the network's size.

`strikes` says how. Draws are keyed by node and world, so seed sets share their worlds. These are not the
worlds of `arc_draws`.

An *arrival* is one word. From the top down it holds a node, a world, and a bit for each seed set that has
just got there. A *strike* is the arrival that sends it, with its number among that arrival's strikes on top.
"""

from typing import Any, NamedTuple

import numpy as np

from ictourney.networks.cascades.coins import GOLDEN, scramble, uniform
from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.inlining import inlined
from ictourney.networks.cascades.lanes import (
    WORDS,
    WORLDS,
    lowest_bit,
    prefetch,
    repeat,
    store_at,
    word_numbers,
)
from ictourney.networks.cascades.strikes import (
    CHANCES,
    FIRST_UNLIKELY,
    LARGEST_MEAN,
    LIKELY_ARCS,
    SLOT_WORDS,
    SPAN_WORDS,
    TARGET,
    UNLIKELY_ARCS,
    Strikes,
)
from ictourney.support.arrays import Floats, Ints

SETS_AT_ONCE = 8
NO_ROOM = -1
_WORLDS_AT_ONCE = 16  # their marks fill a quarter of a cache line for each node
_ARRIVALS_AT_ONCE = 256

_NUMBER_SHIFT = 40
_NODE_SHIFT = 17
_WORLD_SHIFT = 8
_SET_BITS = (1 << _WORLD_SHIFT) - 1
_WORLD_AND_SET_BITS = (1 << _NODE_SHIFT) - 1

# Multiplying by the first and masking with the second moves bit i of four to bit 16 i.
_FAN_OUT = 0x0000_2000_4000_8001
_LOWEST_BITS = 0x0001_0001_0001_0001

_HALF = np.uint64(32)
_LOW_HALF = 2**32 - 1
_ONE = np.uint64(1)


class Scratch(NamedTuple):
    """One thread's memory."""

    arrivals: Ints  # the answer, and the queue of the walk
    marks: Ints  # [node * _WORLDS_AT_ONCE + world]: the sets that have got there; zeros between calls
    states: Ints  # a random word for each arrival in hand
    senders: Ints  # [strike]
    aims: Ints  # [strike]: where it may land, which each step narrows down

    @classmethod
    def with_room(cls, nodes: int, arrivals: int) -> "Scratch":
        return cls(
            arrivals=np.empty(arrivals, dtype=np.int64),
            marks=np.zeros(nodes * _WORLDS_AT_ONCE, dtype=np.uint8),
            states=np.empty(_ARRIVALS_AT_ONCE, dtype=np.uint64),
            senders=np.empty(arrivals, dtype=np.int64),
            aims=np.empty(arrivals, dtype=np.int64),
        )


@kernel
def list_arrivals(strikes: Strikes, scratch: Scratch, key: Any, seeds: Ints, sets: Ints, width: int) -> Any:
    """List where up to eight seed sets get in a batch of worlds, and count the arrivals.

    `sets` holds each seed's bits. After an answer of `NO_ROOM`, the scratch is of no more use.
    """
    spans, means, slots = strikes
    arrivals, marks, states, senders, aims = scratch
    room = np.uint64(len(arrivals))
    head = tail = np.uint64(0)
    for first_world in range(0, width, _WORLDS_AT_ONCE):
        first_arrival = tail
        if tail + np.uint64(len(seeds) * _WORLDS_AT_ONCE) >= room:
            return NO_ROOM
        for world in range(first_world, min(first_world + _WORLDS_AT_ONCE, width)):
            for index in range(len(seeds)):
                arrival = seeds[index] << _NODE_SHIFT | world << _WORLD_SHIFT | sets[index]
                arrivals[tail] = arrival
                marks[_mark_of(arrival)] = arrival & _SET_BITS
                tail += _ONE

        # Short loops with no branch that luck decides run several times as fast as one plain one.
        while head < tail:
            taken = min(tail - head, np.uint64(_ARRIVALS_AT_ONCE))
            count = _list_strikes(spans, means, key, arrivals, head, taken, states, senders, aims)
            if count == NO_ROOM or tail + np.uint64(count) >= room:
                return NO_ROOM
            _land_strikes(slots, marks, key, senders, aims, count)
            for strike in range(count):  # keep the arrivals that bring a new set
                mark = _mark_of(aims[strike])
                sets_before = np.int64(marks[mark])
                news = aims[strike] & ~sets_before
                marks[mark] = sets_before | news
                arrivals[tail] = news
                tail += np.uint64(news & _SET_BITS != 0)
            head += taken

        for place in range(first_arrival, tail):
            marks[_mark_of(arrivals[place])] = 0
    return np.int64(tail)


@inlined
def _list_strikes(
    spans: Ints,
    means: Floats,
    key: Any,
    arrivals: Ints,
    head: Any,
    taken: Any,
    states: Ints,
    senders: Ints,
    aims: Ints,
) -> Any:
    """List the strikes of `taken` arrivals from `head` on, and count them; or give `NO_ROOM`.

    Strikes on likely arcs get negative numbers. An aim holds the node's number of unlikely arcs in its high
    half, and the first one's slot in its low half.
    """
    for turn in range(taken):
        arrival = arrivals[head + turn]
        states[turn] = scramble(key + np.uint64(arrival >> _WORLD_SHIFT) * GOLDEN)
        prefetch(spans, np.uint64((arrival >> _NODE_SHIFT) * SPAN_WORDS))

    count = np.uint64(0)
    for turn in range(taken):
        arrival = arrivals[head + turn]
        span = np.uint64((arrival >> _NODE_SHIFT) * SPAN_WORDS)
        luck = np.uint32(states[turn] >> _HALF)
        drawn = np.uint32(0)
        for word in range(CHANCES, SPAN_WORDS):
            drawn = np.uint32(drawn + (luck >= spans[span + np.uint64(word)]))
        if drawn == SPAN_WORDS - CHANCES:  # beyond the table
            drawn = np.uint32(_poisson(means[arrival >> _NODE_SHIFT], states[turn]))

        likely = np.int64(spans[span + np.uint64(LIKELY_ARCS)])
        unlikely = np.int64(spans[span + np.uint64(UNLIKELY_ARCS)])
        aim = unlikely << 32 | np.int64(spans[span + np.uint64(FIRST_UNLIKELY)])
        end = count + np.uint64(drawn + likely)
        if end + np.uint64(WORDS) > np.uint64(len(senders)):
            return NO_ROOM

        # Write eight strikes at a time. The next arrival writes over those that are too many.
        numbered = repeat(arrival - (likely << _NUMBER_SHIFT)) + (word_numbers() << repeat(_NUMBER_SHIFT))
        while True:
            store_at(senders, count, numbered)
            store_at(aims, count, repeat(aim))
            numbered = numbered + repeat(WORDS << _NUMBER_SHIFT)
            count += np.uint64(WORDS)
            if count >= end:
                break
        count = end
    return np.int64(count)


@inlined
def _land_strikes(slots: Ints, marks: Ints, key: Any, senders: Ints, aims: Ints, count: int) -> None:
    """Turn each strike's aim into the arrival that it causes."""
    # Pick a slot for the aim's high half, and for its low half a fraction to meet the slot's threshold.
    for strike in range(count):
        sender = senders[strike]
        aim = aims[strike]
        draw = scramble(~key + np.uint64(sender >> _WORLD_SHIFT) * GOLDEN)
        any_unlikely = np.int64((draw >> _HALF) * (np.uint64(aim) >> _HALF) >> _HALF)
        offset = sender >> _NUMBER_SHIFT if sender < 0 else any_unlikely
        first_word = SLOT_WORDS * ((aim & _LOW_HALF) + offset)
        aims[strike] = first_word << 32 | np.int64(draw) & _LOW_HALF
        prefetch(slots, np.uint64(first_word))

    # Go to the slot's target, or to its alias in the next word.
    for strike in range(count):
        slot = np.uint64(aims[strike]) >> _HALF
        takes_alias = np.uint32(aims[strike]) >= slots[slot]
        friend = slots[slot + np.uint64(TARGET + takes_alias)]
        arrival = np.int64(friend) << _NODE_SHIFT | senders[strike] & _WORLD_AND_SET_BITS
        aims[strike] = arrival
        prefetch(marks, _mark_of(arrival))


@inlined
def _mark_of(arrival: Any) -> Any:
    return np.uint64((arrival >> _NODE_SHIFT) * _WORLDS_AT_ONCE + (arrival >> _WORLD_SHIFT) % _WORLDS_AT_ONCE)


@inlined
def _poisson(mean: float, state: Any) -> int:
    """A draw by inversion, from the same luck as the chances of a span. A large mean is drawn in pieces."""
    luck: float = np.float64(state >> np.uint64(11)) * 2.0**-53
    pieces = np.int64(mean / LARGEST_MEAN) + 1
    mean_of_piece = mean / pieces
    chance_of_none = np.exp(-mean_of_piece)
    total = 0
    for _ in range(pieces):
        term = chance_of_none
        count = 0
        while luck >= term > 0:
            luck -= term
            count += 1
            term *= mean_of_piece / count
        total += count
        luck, state = uniform(state)
    return total


@kernel
def add_by_world(arrivals: Ints, totals: Ints) -> None:
    """Count arrivals into `totals[set, world]`."""
    for arrival in arrivals:
        world = np.uint64(arrival >> _WORLD_SHIFT & WORLDS - 1)
        sets = np.uint64(arrival & _SET_BITS)
        while sets:
            totals[np.uint64(lowest_bit(sets)), world] += 1
            sets &= sets - _ONE


def add_by_unit(arrivals: Ints, unit_of: Ints, counts: Ints) -> None:
    """Count arrivals into `counts[unit, fold, word]`, whose last row takes the nodes that are no units.

    A word holds the counts of four sets, in 16 bits each.
    """
    places = np.empty(_ARRIVALS_AT_ONCE, dtype=np.uint64)
    _add_by_unit(arrivals, unit_of, counts.shape, counts.reshape(-1), places)


@kernel
def _add_by_unit(arrivals: Ints, unit_of: Ints, shape: tuple[int, ...], counts: Ints, places: Ints) -> None:
    """`counts` is flat. Places are found for many arrivals first, so that their cache lines load together."""
    rows, folds, words = shape
    for start in range(0, len(arrivals), _ARRIVALS_AT_ONCE):
        taken = min(len(arrivals) - start, _ARRIVALS_AT_ONCE)
        for turn in range(taken):
            arrival = arrivals[np.uint64(start + turn)]
            unit = np.int64(unit_of[np.uint64(arrival >> _NODE_SHIFT)])
            row = unit + (unit < 0) * rows
            fold = arrival >> _WORLD_SHIFT & folds - 1
            place = np.uint64((row * folds + fold) * words)
            places[turn] = place
            prefetch(counts, place)
        for turn in range(taken):
            arrival = arrivals[np.uint64(start + turn)]
            place = places[turn]
            counts[place] += (arrival & 15) * _FAN_OUT & _LOWEST_BITS
            if words > 1:
                counts[place + _ONE] += (arrival >> 4 & 15) * _FAN_OUT & _LOWEST_BITS
