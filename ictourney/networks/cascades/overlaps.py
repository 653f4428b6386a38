"""Which candidates reach each unit in each world, found in one walk from all of them at once.

A patch is a set of units that the same candidates, its holders, reach in one world. A seed set covers whole
patches, and there are far fewer of them than there are hits of single candidates.

A place is a node's turn in the walk, and the candidates come first. A junction is a candidate, or a node
that several live arcs lead to. Any other node has the holders of the nearest junction above it, so holders
are worked out for junctions alone.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ictourney.networks.cascades.arc_draws import where_drawn, world_at
from ictourney.networks.cascades.coins import CERTAIN, scramble
from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.inlining import inlined
from ictourney.networks.cascades.lanes import (
    WORDS,
    WORLDS,
    any_set,
    load,
    lowest_bit,
    repeat,
    rows_of_lanes,
    store,
)
from ictourney.networks.cascades.wiring import Wiring
from ictourney.support.arrays import Ints

_NO_ROOM = -1
_ONE = np.uint64(1)
_TOP = np.uint64(1 << 63)
_ALL = np.uint64(2**64 - 1)


class Patches(NamedTuple):
    holders: Ints  # [word, patch]: bit `c % 64` of word `c // 64` says whether candidate `c` reaches it
    worlds: Ints  # [patch]
    sizes: Ints  # [patch]: its units
    hits: Ints  # patch by patch, each `unit * worlds + world`

    @classmethod
    def with_room(cls, candidates: int, hits: int) -> "Patches":
        holders = np.empty((-(-candidates // 64), hits), dtype=np.uint64)
        return cls(holders, *(np.empty(hits, dtype=np.uint32) for _ in range(3)))

    @classmethod
    def joined(cls, batches: Sequence["Patches"]) -> "Patches":
        return cls(*(np.concatenate(parts, axis=-1) for parts in zip(*batches, strict=True)))

    def first(self, count: int) -> "Patches":
        sizes = self.sizes[:count]
        return Patches(self.holders[:, :count], self.worlds[:count], sizes, self.hits[: sizes.sum()])


class Batch(NamedTuple):
    """How to number a batch's worlds, and which of their hits to keep."""

    first_world: int  # its first world's number among all batches
    all_worlds: int
    thinning_key: np.uint64
    keep: np.uint64  # the share of hits to keep, as a 64-bit fraction


class _Scratch(NamedTuple):
    """One thread's memory for one world."""

    place_of: Ints  # [node]: its place plus 1, or 0 if it was not reached
    nodes: Ints  # [place]
    parents: Ints  # [place]: the place from which it was first reached
    is_junction: Ints  # [place]
    junction_of: Ints  # [place]: the number of the nearest junction at or above it
    owners: Ints  # [junction]: first the junction above it, and then the one whose patch it joins
    ends: Ints  # [junction]: first the size of its patch, and then where its next hit goes
    kept: Ints  # [2, hit]: the unit, and the junction that owns it
    fired: Ints  # [2, arc]: the live arcs out of one level, and the places that they leave
    links: Ints  # [2, link]: the two ends of each arc that leads to a junction
    holders: Ints  # for each junction, a block, or row of lanes, for every 512 candidates

    @classmethod
    def of(cls, wiring: Wiring, candidates: int) -> "_Scratch":
        nodes = len(wiring.starts) + 1
        arcs = len(wiring.targets) + 4
        by_node = [np.zeros(nodes, dtype=np.uint32) for _ in range(7)]
        pairs = [np.empty((2, size), dtype=np.uint32) for size in (nodes, arcs, arcs)]
        holders = rows_of_lanes(nodes * -(-candidates // WORLDS), np.empty)
        return cls._make([*by_node, *pairs, holders])


def find_patches(
    wiring: Wiring, live: Ints, candidates: Ints, unit_of: Ints, batch: Batch, room: int
) -> Patches:
    """The patches in worlds that `draw_by_world` drew. `room` is a guess at the number of their hits."""
    scratch = _Scratch.of(wiring, len(candidates))
    while True:
        found = Patches.with_room(len(candidates), room)
        count = _fill_patches(wiring.starts, wiring.targets, live, scratch, candidates, unit_of, batch, found)
        if count != _NO_ROOM:
            return found.first(count)
        room *= 2


@kernel
def _fill_patches(
    starts: Ints,
    targets: Ints,
    live: Ints,
    scratch: _Scratch,
    candidates: Ints,
    unit_of: Ints,
    batch: Batch,
    found: Patches,
) -> int:
    """Fill `found` world by world, and count the patches."""
    place_of, nodes, parents, is_junction, junction_of, owners, ends, kept, fired, links, holders = scratch
    patch_holders, patch_worlds, patch_sizes, hits = found
    first_world, all_worlds, thinning_key, keep = batch
    sources = len(candidates)
    blocks = (sources + WORLDS - 1) // WORLDS
    patches = hits_used = 0
    for turn in range(WORLDS):
        world = world_at(turn)

        # Find who holds each junction.
        first_row, last_row, column = where_drawn(live, turn)
        arcs = live[first_row:last_row, column]
        reached, joins = _walk(
            starts, targets, arcs, candidates, place_of, nodes, parents, is_junction, fired, links
        )
        junctions = _contract(parents, is_junction, junction_of, owners, links, sources, reached, joins)
        _flow(holders, links, sources, junctions, joins, blocks)

        # A junction that nobody new reaches joins the patch above it.
        for junction in range(junctions):
            above = owners[junction]
            differs = junction < sources
            for block in range(blocks):
                own = load(holders, junction * blocks + block)
                differs |= any_set(own ^ load(holders, above * blocks + block))
            owners[junction] = junction if differs else owners[above]
            ends[junction] = 0

        # List the hits to keep, and measure the patches.
        size = 0
        for place in range(reached):
            node = nodes[place]
            unit = unit_of[node]
            owner = owners[junction_of[place]]
            is_kept = unit >= 0
            if keep != CERTAIN:
                is_kept &= scramble(thinning_key + np.uint64(unit * WORLDS + world)) <= keep
            kept[0, np.uint64(size)] = unit
            kept[1, np.uint64(size)] = owner
            place_of[node] = 0
            ends[owner] += is_kept
            size += is_kept
        if hits_used + size >= len(hits):
            return _NO_ROOM

        # Write the patches, each over the last if that was empty, and then their hits.
        for junction in range(junctions):
            patch_size = ends[junction]
            patch = np.uint64(patches)
            for word in range(len(patch_holders)):
                patch_holders[word, patch] = holders[junction * blocks + word // WORDS, word % WORDS]
            patch_worlds[patch] = first_world + world
            patch_sizes[patch] = patch_size
            ends[junction] = hits_used
            patches += patch_size > 0
            hits_used += patch_size
        for hit in range(size):
            owner = kept[1, hit]
            hits[ends[owner]] = kept[0, hit] * all_worlds + first_world + world
            ends[owner] += 1
    return patches


@inlined
def _walk(
    starts: Ints,
    targets: Ints,
    arcs: Ints,
    candidates: Ints,
    place_of: Ints,
    nodes: Ints,
    parents: Ints,
    is_junction: Ints,
    fired: Ints,
    links: Ints,
) -> tuple[Any, Any]:
    """Visit level by level. Count the nodes reached, and the joins: arcs to a node that was reached before.

    Next to no branch is decided by luck. Each list is always written, and grows only if the entry counts.
    """
    last_word = np.uint64(len(arcs) - 1)
    for index in range(len(candidates)):
        nodes[index] = candidates[index]
        place_of[candidates[index]] = index + 1
    head = joins = np.uint64(0)
    tail = np.uint64(len(candidates))
    while head < tail:
        # List the live arcs out of this level, 64 arcs at a time.
        count = np.uint64(0)
        for place in range(head, tail):
            node = nodes[place]
            first = np.uint64(starts[node])
            last = np.uint64(starts[node + _ONE])
            while first < last:
                word = first >> np.uint64(6)
                shift = first & np.uint64(63)
                from_next_word = arcs[min(word + _ONE, last_word)] << _ONE << (np.uint64(63) - shift)
                width = min(last - first, np.uint64(64))
                bits = (arcs[word] >> shift | from_next_word) & (_ALL >> (np.uint64(64) - width))
                while True:
                    for _ in range(3):
                        fired[0, count] = first + np.uint64(lowest_bit(bits | _TOP))
                        fired[1, count] = place
                        count += np.uint64(bits != 0)
                        bits &= bits - _ONE
                    if not bits:
                        break
                first += width

        # Follow them. Each leads to a node of the next level, or is a join.
        head = tail
        for arc in range(count):
            friend = targets[fired[0, arc]]
            source = fired[1, arc]
            known_place = place_of[friend]
            is_new = np.uint64(known_place == 0)
            place = known_place + is_new * (tail + _ONE) - _ONE
            nodes[tail] = friend
            parents[tail] = source
            place_of[friend] = place + _ONE
            links[0, joins] = source
            links[1, joins] = place
            is_junction[place] = _ONE - is_new
            tail += is_new
            joins += _ONE - is_new
    return np.int64(tail), np.int64(joins)


@inlined
def _contract(
    parents: Ints,
    is_junction: Ints,
    junction_of: Ints,
    above: Ints,
    links: Ints,
    candidates: int,
    reached: int,
    joins: int,
) -> Any:
    """Number the junctions, note the one above each, and make `links` run between them. Count them.

    After the joins, `links` gets a link down to each junction that is no candidate.
    """
    for place in range(candidates):
        junction_of[place] = above[place] = place
    count = np.uint64(candidates)
    for place in range(np.uint64(candidates), np.uint64(reached)):
        above[count] = inherited = junction_of[parents[place]]
        junction_of[place] = inherited + is_junction[place] * (count - inherited)
        count += is_junction[place]
    for link in range(joins):
        links[0, link] = junction_of[links[0, link]]
        links[1, link] = junction_of[links[1, link]]
    for junction in range(candidates, np.int64(count)):
        link = joins + junction - candidates
        links[0, link] = above[junction]
        links[1, link] = junction
    return np.int64(count)


@inlined
def _flow(holders: Ints, links: Ints, candidates: int, junctions: int, joins: int, blocks: int) -> None:
    """Pass each candidate's bit along the links until nothing changes."""
    all_links = joins + junctions - candidates
    for row in range(junctions * blocks):
        store(holders, row, repeat(0))
    for own in range(candidates):
        holders[own * blocks + own // WORLDS, own // 64 % WORDS] = _ONE << np.uint64(own % 64)
    for block in range(blocks):
        while True:
            news = repeat(0)
            for first, last in ((joins, all_links), (np.int64(0), joins)):  # down the walk's own arcs first
                for link in range(first, last):
                    told = load(holders, links[0, link] * blocks + block)
                    target = links[1, link] * blocks + block
                    before = load(holders, target)
                    store(holders, target, told | before)
                    news = news | (told & ~before)
            if not any_set(news):
                break
