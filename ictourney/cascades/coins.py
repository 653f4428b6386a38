"""Biased coins for 512 worlds at once, from streams that any thread can restart by key."""

from typing import Any

import numpy as np

from ictourney.cascades.compiling import kernel
from ictourney.cascades.lanes import WORDS, Lanes, any_set, repeat, word_numbers
from ictourney.runtime.arrays import Floats, Ints

Stream = tuple[Lanes, Lanes, Lanes, Lanes]

# The constants of SplitMix64.
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_A = np.uint64(0xBF58476D1CE4E5B9)
_MIX_B = np.uint64(0x94D049BB133111EB)
CERTAIN = np.uint64(2**64 - 1)
# After this many bits, 512 draws are rarely all settled, so testing sooner would only cost time.
_BITS_BEFORE_TESTING = 10


def as_fractions(probabilities: Floats) -> Ints:
    """Probabilities as 64-bit binary fractions, with `CERTAIN` for 1."""
    below_one = probabilities < 1
    return np.where(below_one, (np.where(below_one, probabilities, 0) * 2.0**64).astype(np.uint64), CERTAIN)


@kernel
def scramble(word: Any) -> Any:
    word = (word ^ (word >> np.uint64(30))) * _MIX_A
    word = (word ^ (word >> np.uint64(27))) * _MIX_B
    return word ^ (word >> np.uint64(31))


@kernel
def _scramble_lanes(words: Lanes) -> Lanes:
    words = (words ^ (words >> repeat(30))) * repeat(_MIX_A)
    words = (words ^ (words >> repeat(27))) * repeat(_MIX_B)
    return words ^ (words >> repeat(31))


@kernel
def open_stream(key: Any, node: Any) -> Stream:
    """Eight SFC64 generators, seeded by SplitMix64 from the batch's key and the node."""
    place = repeat(key) + (repeat(node * 3 * WORDS) + word_numbers()) * repeat(GOLDEN)
    step = repeat(WORDS) * repeat(GOLDEN)
    return (
        _scramble_lanes(place),
        _scramble_lanes(place + step),
        _scramble_lanes(place + step + step),
        repeat(1),
    )


@kernel
def flip(stream: Stream, fraction: Any) -> tuple[Lanes, Stream]:
    """The worlds whose uniform draw is below the fraction, and the stream after it.

    Draws are compared from the top bit down. Each bit settles half of the open worlds, so about
    eleven random bits a world give the exact answer.
    """
    if fraction == CERTAIN:
        return ~repeat(0), stream
    a, b, c, counter = stream
    below, unsettled = repeat(0), ~repeat(0)
    for position in range(64):
        bits = a + b + counter
        counter = counter + repeat(1)
        a, b, c = b ^ (b >> repeat(11)), c + (c << repeat(3)), ((c << repeat(24)) | (c >> repeat(40))) + bits
        digit = repeat(np.int64(fraction << np.uint64(position)) >> 63)
        below = below | (unsettled & digit & ~bits)
        unsettled = unsettled & ~(digit ^ bits)
        if position >= _BITS_BEFORE_TESTING and not any_set(unsettled):
            break
    return below, (a, b, c, counter)
