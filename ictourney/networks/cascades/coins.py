"""Biased coins for 512 worlds at once, from streams that any thread can restart by key."""

from typing import Any

import numpy as np

from ictourney.networks.cascades.inlining import inlined
from ictourney.networks.cascades.lanes import WORDS, Lanes, any_set, below, repeat, word_numbers
from ictourney.support.arrays import Floats, Ints

Stream = tuple[Lanes, Lanes]

# The constants of SplitMix64.
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_A = np.uint64(0xBF58476D1CE4E5B9)
_MIX_B = np.uint64(0x94D049BB133111EB)
CERTAIN = np.uint64(2**64 - 1)
# After this many bits, about one world in each word of 64 is still unsettled.
_SHARED_BITS = 6


def as_fractions(probabilities: Floats) -> Ints:
    """Probabilities as 64-bit binary fractions, with `CERTAIN` for 1."""
    below_one = probabilities < 1
    return np.where(below_one, (np.where(below_one, probabilities, 0) * 2.0**64).astype(np.uint64), CERTAIN)


@inlined
def scramble(word: Any) -> Any:
    """Turn a 64-bit word into one that looks random, as SplitMix64 does."""
    word = (word ^ (word >> np.uint64(30))) * _MIX_A
    word = (word ^ (word >> np.uint64(27))) * _MIX_B
    return word ^ (word >> np.uint64(31))


@inlined
def _scramble_lanes(words: Lanes) -> Lanes:
    words = (words ^ (words >> repeat(30))) * repeat(_MIX_A)
    words = (words ^ (words >> repeat(27))) * repeat(_MIX_B)
    return words ^ (words >> repeat(31))


@inlined
def open_stream(key: Any, node: Any) -> Stream:
    """Eight xoroshiro128+ generators, seeded by SplitMix64 from the batch's key and the node."""
    place = repeat(key) + (repeat(node * 2 * WORDS) + word_numbers()) * repeat(GOLDEN)
    return _scramble_lanes(place), _scramble_lanes(place + repeat(WORDS) * repeat(GOLDEN))


@inlined
def fair_coins(stream: Stream) -> tuple[Lanes, Stream]:
    """One step of xoroshiro128+: 512 random bits, and the stream after them."""
    a, b = stream
    mixed = a ^ b
    first = ((a << repeat(24)) | (a >> repeat(40))) ^ mixed ^ (mixed << repeat(16))
    second = (mixed << repeat(37)) | (mixed >> repeat(27))
    return a + b, (first, second)


@inlined
def _compare_bit(
    heads: Lanes, unsettled: Lanes, bits: Lanes, fraction: Any, position: int
) -> tuple[Lanes, Lanes]:
    """Each world's draw meets the fraction from the top bit down, and is settled where they first differ."""
    digit = repeat(np.int64(fraction << np.uint64(position)) >> 63)
    return heads | (unsettled & digit & ~bits), unsettled & ~(digit ^ bits)


@inlined
def flip(stream: Stream, fraction: Any) -> tuple[Lanes, Stream]:
    """A coin for each world, with exactly this chance of heads, and the stream after them.

    The coins are independent, and take about nine random bits each.
    """
    if fraction == CERTAIN:
        return ~repeat(0), stream
    heads = repeat(0)
    unsettled = ~repeat(0)
    for position in range(_SHARED_BITS):
        bits, stream = fair_coins(stream)
        heads, unsettled = _compare_bit(heads, unsettled, bits, fraction, position)
    # The few worlds left each get a whole word. Three turns nearly always do, so the test is predictable.
    rest_of_fraction = repeat(fraction << np.uint64(_SHARED_BITS))
    turns = 0
    while turns < 3 or any_set(unsettled):
        words, stream = fair_coins(stream)
        others = unsettled & (unsettled + ~repeat(0))  # all but the lowest of each word
        heads = heads | (unsettled & ~others & below(words, rest_of_fraction))
        unsettled = others
        turns += 1
    return heads, stream


@inlined
def draws_below(stream: Stream, fraction: Any) -> Lanes:
    """Like `flip`, but one stream gives the same uniform draws whatever the fraction."""
    if fraction == CERTAIN:
        return ~repeat(0)
    heads = repeat(0)
    unsettled = ~repeat(0)
    for position in range(64):
        bits, stream = fair_coins(stream)
        heads, unsettled = _compare_bit(heads, unsettled, bits, fraction, position)
        if position >= 10 and not any_set(unsettled):
            break
    return heads


@inlined
def uniform(state: Any) -> tuple[float, Any]:
    """One draw between 0 and 1 by SplitMix64, and the next state."""
    state += GOLDEN
    return (np.float64(scramble(state) >> np.uint64(11)) + 0.5) * 2.0**-53, state
