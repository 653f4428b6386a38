"""Tables from which a node draws only those of its arcs that fire.

Let each arc be struck a Poisson number of times with the mean -log(1 - p), and fire if it is struck at all.
Then a node needs one draw for its number of strikes, and one to place each, by Walker's alias method.

That would waste strikes on a *likely* arc, one with p over a half. It is always struck once, and may then
miss, which leads back to its own node.
"""

from typing import NamedTuple

import numpy as np

from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.inlining import inlined
from ictourney.networks.cascades.lanes import rows_of_lanes
from ictourney.networks.cascades.wiring import Wiring
from ictourney.support.arrays import Floats, Ints

LARGEST_MEAN = 30.0  # of one Poisson draw by inversion

# A span is a cache line of 32-bit words about one node.
SPAN_WORDS = 16
FIRST_UNLIKELY = 0  # the slot of its first unlikely arc; the likely ones come just before
UNLIKELY_ARCS = 1
LIKELY_ARCS = 2
CHANCES = 4  # from here on: the chances that the unlikely arcs are struck at most 0, 1, 2... times in all

# There is a slot for each arc. A strike on it draws a 32-bit fraction.
SLOT_WORDS = 3
THRESHOLD = 0
TARGET = 1  # the node reached by a draw below the threshold
ALIAS = 2  # the node reached by any other


class Strikes(NamedTuple):
    spans: Ints  # [node * SPAN_WORDS + word]
    means: Floats  # [node]: the mean number of strikes on its unlikely arcs
    slots: Ints  # [slot * SLOT_WORDS + word]


def strikes_of(wiring: Wiring) -> Strikes:
    """The tables for an independent cascade."""
    nodes = len(wiring.starts) - 1
    widest = int(np.diff(wiring.starts).max())
    spans = rows_of_lanes(nodes).view(np.uint32)
    means = np.empty(nodes)
    slots = np.empty((len(wiring.targets), SLOT_WORDS), dtype=np.uint32)
    shares = np.empty(widest)
    order = np.empty(widest, dtype=np.int64)
    _fill_tables(wiring.starts, wiring.targets, wiring.high, spans, means, slots, shares, order)
    return Strikes(spans.reshape(-1), means, slots.reshape(-1))


@kernel
def _fill_tables(
    starts: Ints,
    targets: Ints,
    fractions: Ints,
    spans: Ints,
    means: Floats,
    slots: Ints,
    shares: Floats,
    order: Ints,
) -> None:
    """Fill `spans[node, word]`, `means[node]` and `slots[slot, word]`. The last two arrays are scratch."""
    for node in range(len(spans)):
        # Likely arcs take the node's slots from the front, and unlikely ones from the back.
        first = starts[node]
        last = starts[node + 1]
        likely = unlikely = 0
        mean = 0.0
        for arc in range(first, last):
            chance = fractions[arc] * 2.0**-64
            target = targets[arc]
            if chance > 0.5:
                slot = first + likely
                threshold = np.int64(fractions[arc] >> np.uint64(32))
                alias = target if chance == 1 else node
                likely += 1
            else:
                slot = last - 1 - unlikely
                threshold = np.int64(0)
                alias = target
                share = -np.log1p(-chance)
                shares[unlikely] = share
                mean += share
                unlikely += 1
            slots[slot, THRESHOLD] = threshold
            slots[slot, TARGET] = target
            slots[slot, ALIAS] = alias
        spans[node, FIRST_UNLIKELY] = first + likely
        spans[node, UNLIKELY_ARCS] = unlikely
        spans[node, LIKELY_ARCS] = likely
        means[node] = mean

        # Poisson's distribution function. It is all zeros if the mean is too large for it.
        term = np.exp(-mean) * (mean < LARGEST_MEAN)
        total = 0.0
        for times in range(SPAN_WORDS - CHANCES):
            total += term
            term = term * mean / (times + 1)
            spans[node, CHANCES + times] = total * 2.0**32 if total < 1 else 2.0**32 - 1

        if mean:
            _pair_slots(slots, last - 1, unlikely, mean, shares, order)


@inlined
def _pair_slots(slots: Ints, last_slot: int, count: int, total: float, shares: Floats, order: Ints) -> None:
    """Set thresholds and aliases by Vose's method, so that strikes reach arcs in proportion to `shares`.

    Share `i` belongs to the slot `last_slot - i`.
    """
    # Slots with too little go to the front of `order`, and the others to its back.
    light = 0
    heavy = count
    for place in range(count):
        share = shares[place] * (count / total)
        shares[place] = share
        if share < 1:
            order[light] = place
            light += 1
        else:
            heavy -= 1
            order[heavy] = place

    # Fill each light slot from the first heavy one, which may then turn light itself.
    done = 0
    while done < heavy < count:
        small = order[done]
        large = order[heavy]
        slots[last_slot - small, THRESHOLD] = np.uint32(shares[small] * 2.0**32)
        slots[last_slot - small, ALIAS] = slots[last_slot - large, TARGET]
        shares[large] -= 1 - shares[small]
        done += 1
        heavy += shares[large] < 1
