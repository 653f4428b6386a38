"""Which arcs are live in each world of a batch, laid out by arc or by world."""

from typing import Any

import numpy as np

from ictourney.networks.cascades.coins import draws_below, flip, open_stream
from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.inlining import inlined
from ictourney.networks.cascades.lanes import WORDS, WORLDS, load, repeat, store
from ictourney.networks.cascades.wiring import Wiring
from ictourney.support.arrays import Ints

# Arcs are drawn into a buffer of this many rows, plus one node's, which stays in the cache.
BUFFER_ROWS = 512
_UNDRAWN = -1


@inlined
def draw_arcs(
    starts: Ints, targets: Ints, low: Ints | None, high: Ints, live: Ints, key: Any, node: Any, slot: int
) -> None:
    """Draw the arcs out of a node into the rows of `live` from `slot` on, with a bit for each world.

    The first four arguments are a `Wiring`. They come apart, so that a `low` of None drops a branch from the
    compiled code. Streams are keyed by node, so a world is the same whichever cascade comes to it first.
    """
    first = starts[node]
    last = starts[node + 1]
    shift = slot - first
    if low is None:
        stream = open_stream(key, node)
        for arc in range(first, last):
            fires, stream = flip(stream, high[np.uint64(arc)])
            store(live, arc + shift, fires)
    else:
        for arc in range(first, last):
            shared = open_stream(key, np.int64(targets[arc]))
            store(live, arc + shift, draws_below(shared, high[arc]) & ~draws_below(shared, low[arc]))


def start_batch(slots: Ints, wanted: Ints, width: int) -> None:
    """Forget the arcs that `drawn_from` has drawn, and set the first `width` worlds in the row `wanted`."""
    slots[:-1] = _UNDRAWN
    slots[-1] = 0
    wanted[0] = np.packbits(np.arange(WORLDS) < width, bitorder="little").view("<u8")


@inlined
def drawn_from(wiring: Wiring, live: Ints, slots: Ints, key: Any, node: Any) -> Any:
    """The row of `live` at which the node's arcs start. They are drawn when they are first asked for.

    `slots` keeps that row for each node, and last the number of rows in use.
    """
    starts, targets, low, high = wiring
    if slots[node] == _UNDRAWN:
        slots[node] = slots[-1]
        slots[-1] += starts[node + 1] - starts[node]
        draw_arcs(starts, targets, low, high, live, key, node, slots[node])
    return slots[node]


@kernel
def draw_by_world(wiring: Wiring, key: Any, buffer: Ints, live: Ints) -> None:
    """Draw every arc, so that one word says which of 64 arcs are live in one world.

    A tile is 64 arcs. Bit `a % 64` of `live[w % 64 * tiles + a // 64, w // 64]` is arc `a` in world `w`.
    """
    starts, targets, low, high = wiring
    tiles = len(live) // 64
    nodes = len(starts) - 1
    tiles_done = 0
    for node in range(nodes):
        draw_arcs(starts, targets, low, high, buffer, key, node, starts[node] - 64 * tiles_done)
        rows_held = starts[node + 1] - 64 * tiles_done
        is_last = node == nodes - 1
        if rows_held < BUFFER_ROWS and not is_last:
            continue
        # Write out the tiles that are ready, and move the other rows to the top of the buffer.
        ready = (rows_held + 63 * is_last) // 64
        for tile in range(ready):
            _transpose(buffer, 64 * tile)
            for row in range(64):
                store(live, row * tiles + tiles_done + tile, load(buffer, 64 * tile + row))
        for row in range(64 * ready, rows_held):
            store(buffer, row - 64 * ready, load(buffer, row))
        tiles_done += ready


@inlined
def world_at(turn: int) -> int:
    """The order in which to visit worlds, so that those that share cache lines come one after another."""
    return turn % WORDS * 64 + turn // WORDS


@inlined
def where_drawn(live: Ints, turn: int) -> tuple[int, int, int]:
    """`live[first:last, word]` holds the arcs of this turn's world. Gives `first`, `last` and `word`."""
    tiles = len(live) // 64
    first = turn // WORDS * tiles
    return first, first + tiles, turn % WORDS


@inlined
def _transpose(rows: Ints, top: int) -> None:
    """Flip 64 rows about the diagonal, in each word at once, by swapping ever smaller corners."""
    size = 32
    mask = np.uint64(2**32 - 1)
    while size:
        for start in range(top, top + 64, 2 * size):
            for row in range(start, start + size):
                upper = load(rows, row)
                lower = load(rows, row + size)
                swapped = ((upper >> repeat(size)) ^ lower) & repeat(mask)
                store(rows, row, upper ^ (swapped << repeat(size)))
                store(rows, row + size, lower ^ swapped)
        size >>= 1
        mask ^= mask << np.uint64(size)
