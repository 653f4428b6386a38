"""Which candidates reach each unit in each world, found in one walk from all of them at once.

A patch is a set of units that the same candidates reach in one world. A seed set covers whole patches, and
there are far fewer of them than there are hits of single candidates.
"""

from typing import Any, NamedTuple

import numpy as np

from ictourney.cascades.coins import scramble
from ictourney.cascades.compiling import kernel
from ictourney.cascades.lanes import WORDS, WORLDS, any_set, load, lowest_bit, repeat, rows_of_lanes, store
from ictourney.cascades.wiring import Wiring
from ictourney.runtime.arrays import Ints

NO_ROOM = -1
_ONE, _TOP, _ALL = np.uint64(1), np.uint64(1 << 63), np.uint64(2**64 - 1)


class Patches(NamedTuple):
    holders: Ints  # [word, patch]: bit `c % 64` of word `c // 64` says whether candidate `c` reaches it
    worlds: Ints
    sizes: Ints
    hits: Ints  # patch by patch, each `unit * worlds + world`

    @classmethod
    def with_room(cls, candidates: int, hits: int) -> "Patches":
        holders = np.empty((-(-candidates // 64), hits), dtype=np.uint64)
        return cls(holders, *(np.empty(hits, dtype=np.uint32) for _ in range(3)))


class Walk(NamedTuple):
    """One thread's memory for one world. A place is a node's turn in the walk, and candidates come first."""

    place_of: Ints  # by node, from 1; 0 if it was not reached
    nodes: Ints  # by place, as the next three are
    parents: Ints
    is_junction: Ints  # a candidate, or a node that several live arcs lead to
    junctions: Ints  # the number of the nearest junction at or above it, whose holders it shares
    fired: Ints  # [2, arc]: the live arcs out of one level, and the places that they leave
    links: Ints  # [2, link]: arcs that lead to a junction
    holders: Ints  # for each junction, a row of lanes for every 512 candidates

    @classmethod
    def of(cls, wiring: Wiring, candidates: int) -> "Walk":
        nodes, arcs = len(wiring.starts) + 1, len(wiring.targets) + 4
        by_node = [np.zeros(nodes, dtype=np.uint32) for _ in range(5)]
        by_arc = [np.empty((2, arcs), dtype=np.uint32) for _ in range(2)]
        return cls._make([*by_node, *by_arc, rows_of_lanes(nodes * -(-candidates // WORLDS), np.empty)])


@kernel
def find_patches(
    wiring: Wiring, live: Ints, walk: Walk, candidates: Ints, unit_of: Ints, batch: Any, found: Patches
) -> int:
    """Fill `found` from worlds that `world_by_world.draw_by_world` drew, and count the patches.

    `batch` holds the first world's number, the number of worlds in all, and a key and a fraction that say
    which hits to keep.
    """
    first_world, worlds, key, keep = batch
    tiles, blocks = len(live) // 64, (len(candidates) + WORLDS - 1) // WORLDS
    place_of, nodes, junction_of, holders = walk.place_of, walk.nodes, walk.junctions, walk.holders
    owners, ends = np.empty(len(nodes), dtype=np.uint32), np.empty(len(nodes), dtype=np.uint32)
    kept = np.empty((2, len(nodes)), dtype=np.uint32)
    patches = used = 0
    for turn in range(WORLDS):
        world = turn % WORDS * 64 + turn // WORDS
        arcs = live[turn // WORDS * tiles : (turn // WORDS + 1) * tiles, turn % WORDS]
        reached, joins = _walk(wiring, arcs, walk, candidates)
        junctions = _contract(walk, len(candidates), reached, joins, owners)
        _flow(walk, len(candidates), junctions, joins + junctions - len(candidates), blocks)
        # A junction that nobody new reaches joins the patch above it.
        for junction in range(junctions):
            differs, above = junction < len(candidates), owners[junction]
            for block in range(blocks):
                differs |= any_set(
                    load(holders, junction * blocks + block) ^ load(holders, above * blocks + block)
                )
            owners[junction], ends[junction] = junction if differs else owners[above], 0
        size = 0
        for place in range(reached):
            node = nodes[place]
            unit, owner = unit_of[node], owners[junction_of[place]]
            counts = unit >= 0
            if keep != _ALL:
                counts &= scramble(key + np.uint64(unit * WORLDS + world)) <= keep
            kept[0, np.uint64(size)], kept[1, np.uint64(size)], place_of[node] = unit, owner, 0
            ends[owner] += counts
            size += counts
        if used + size >= len(found.hits):
            return NO_ROOM
        for junction in range(junctions):
            count, patch = ends[junction], np.uint64(patches)
            for word in range(len(found.holders)):
                found.holders[word, patch] = holders[junction * blocks + word // WORDS, word % WORDS]
            found.worlds[patch], found.sizes[patch], ends[junction] = first_world + world, count, used
            patches, used = patches + (count > 0), used + count
        for place in range(size):
            found.hits[ends[kept[1, place]]] = kept[0, place] * worlds + first_world + world
            ends[kept[1, place]] += 1
    return patches


@kernel
def _walk(wiring: Wiring, arcs: Ints, walk: Walk, candidates: Ints) -> tuple[Any, Any]:
    """Visit level by level, with next to no branch that luck decides. Counts the nodes and the links."""
    starts, targets, last_word = wiring.starts, wiring.targets, np.uint64(len(arcs) - 1)
    place_of, nodes, parents, is_junction, _, fired, links, _ = walk
    for place in range(len(candidates)):
        nodes[place], place_of[candidates[place]] = candidates[place], place + 1
    head, tail, joins = np.uint64(0), np.uint64(len(candidates)), np.uint64(0)
    while head < tail:
        count = np.uint64(0)
        for place in range(head, tail):
            first, last = np.uint64(starts[nodes[place]]), np.uint64(starts[nodes[place] + _ONE])
            while first < last:
                word, shift = first >> np.uint64(6), first & np.uint64(63)
                after = arcs[min(word + _ONE, last_word)] << _ONE << (np.uint64(63) - shift)
                width = min(last - first, np.uint64(64))
                bits = (arcs[word] >> shift | after) & (_ALL >> (np.uint64(64) - width))
                while True:
                    for _ in range(3):
                        fired[0, count], fired[1, count] = first + np.uint64(lowest_bit(bits | _TOP)), place
                        count += np.uint64(bits != 0)
                        bits &= bits - _ONE
                    if not bits:
                        break
                first += width
        head = tail
        for arc in range(count):
            friend, source = targets[fired[0, arc]], fired[1, arc]
            is_new = np.uint64(place_of[friend] == 0)
            place = place_of[friend] + is_new * (tail + _ONE) - _ONE
            nodes[tail], parents[tail], place_of[friend] = friend, source, place + _ONE
            links[0, joins], links[1, joins], is_junction[place] = source, place, _ONE - is_new
            tail, joins = tail + is_new, joins + _ONE - is_new
    return np.int64(tail), np.int64(joins)


@kernel
def _contract(walk: Walk, candidates: int, reached: int, joins: int, above: Ints) -> Any:
    """Number the junctions, note the one above each, and make `links` run between them. Counts them."""
    parents, is_junction, junction_of, links = walk.parents, walk.is_junction, walk.junctions, walk.links
    for place in range(candidates):
        junction_of[place] = above[place] = place
    count = np.uint64(candidates)
    for place in range(np.uint64(candidates), np.uint64(reached)):
        above[count] = inherited = junction_of[parents[place]]
        junction_of[place] = inherited + is_junction[place] * (count - inherited)
        count += is_junction[place]
    for link in range(joins):
        links[0, link], links[1, link] = junction_of[links[0, link]], junction_of[links[1, link]]
    for junction in range(candidates, np.int64(count)):
        link = joins + junction - candidates
        links[0, link], links[1, link] = above[junction], junction
    return np.int64(count)


@kernel
def _flow(walk: Walk, candidates: int, junctions: int, count: int, blocks: int) -> None:
    """Pass each candidate's bit along the links until nothing changes."""
    holders, links, joins = walk.holders, walk.links, count - junctions + candidates
    for row in range(junctions * blocks):
        store(holders, row, repeat(0))
    for own in range(candidates):
        holders[own * blocks + own // WORLDS, own // 64 % WORDS] = _ONE << np.uint64(own % 64)
    for block in range(blocks):
        while True:
            news = repeat(0)
            for first, last in ((joins, count), (np.int64(0), joins)):  # down the walk's own arcs first
                for link in range(first, last):
                    source, target = links[0, link] * blocks + block, links[1, link] * blocks + block
                    told, before = load(holders, source), load(holders, target)
                    store(holders, target, told | before)
                    news = news | (told & ~before)
            if not any_set(news):
                break
