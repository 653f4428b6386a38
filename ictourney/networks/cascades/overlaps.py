"""Which candidates reach each unit in each world, found in one walk from all of them at once.

A patch is a set of units that the same candidates, its holders, reach in one world. A seed set covers whole
patches, and there are far fewer of them than there are hits of single candidates.

A place is a node's turn in the walk, and the candidates come first. A join is a live arc to a node that the
walk has reached before. A junction is a candidate, or a node that a join leads to. Any other node has the
holders of the nearest junction above it, so holders are worked out for junctions alone.

`_fill_patches` lists the steps. A branch that luck decides is slow, so they have next to none: each always
writes the next entry of a list, and then counts that entry only if it belongs there.
"""

import math
from collections.abc import Sequence
from functools import partial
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

_Count = Any  # an np.uint64. Add only unsigned numbers to it, or numba may make it a float

_NO_ROOM = -1
_ZERO = np.uint64(0)
_ONE = np.uint64(1)
_BITS = np.uint64(64)  # in a word
_TOP = np.uint64(1 << 63)
_ALL = np.uint64(2**64 - 1)


class Patches(NamedTuple):
    holders: Ints  # [word, patch]: bit `c % 64` of word `c // 64` says whether candidate `c` reaches it
    worlds: Ints  # [patch]
    sizes: Ints  # [patch]: its units
    hits: Ints  # patch by patch, each `unit * worlds + world`

    @classmethod
    def with_room(cls, candidates: int, hits: int) -> "Patches":
        holders = np.empty((math.ceil(candidates / 64), hits), dtype=np.uint64)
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


class _Walk(NamedTuple):
    """The nodes that any candidate reaches in one world, and how."""

    nodes: Ints  # [place]
    parents: Ints  # [place]: the place from which it was first reached
    is_junction: Ints  # [place], for those after the candidates
    join_sources: Ints  # [join]: the place that it leaves
    join_targets: Ints  # [join]: the place that it leads to
    place_of: Ints  # [node]: its place plus 1, or 0 if it is not reached. All are 0 between walks
    fired_arcs: Ints  # the live arcs out of one level
    fired_sources: Ints  # the place that each of those leaves


class _Junctions(NamedTuple):
    """The same world with only its junctions, numbered in the order of the walk.

    Link `j` leads to junction `j` from the nearest above it, or to a candidate from itself. The joins follow.
    """

    nearest: Ints  # [place]: the junction at it, or else the nearest above it
    link_sources: Ints  # [link]: the junction that passes word on
    link_targets: Ints  # [link]: the junction that hears it
    holders: Ints  # [junction, word]: a bit for each candidate. Eight words are a block, or row of lanes


class _Draft(NamedTuple):
    """The same world's patches before they are written. Each is known by its owner, its first junction."""

    owners: Ints  # [junction]: the owner of its patch
    sizes: Ints  # [owner]: its hits that are kept
    next_hits: Ints  # [owner]: where in `Patches.hits` its next hit goes
    hit_units: Ints  # [kept hit]
    hit_owners: Ints  # [kept hit]


def find_patches(
    wiring: Wiring, live: Ints, candidates: Ints, unit_of: Ints, batch: Batch, room: int
) -> Patches:
    """The patches in worlds that `draw_by_world` drew. `room` is a guess at the number of their hits."""
    scratch = _scratch(wiring, len(candidates))
    while True:
        found = Patches.with_room(len(candidates), room)
        count = _fill_patches(
            wiring.starts, wiring.targets, live, candidates, unit_of, batch, *scratch, found
        )
        if count != _NO_ROOM:
            return found.first(count)
        room *= 2


def _scratch(wiring: Wiring, candidates: int) -> tuple[_Walk, _Junctions, _Draft]:
    """One thread's memory, which serves world after world. Lists have room for entries that do not count."""
    nodes = len(wiring.starts) + 1
    blocks = math.ceil(candidates / WORLDS)
    by_node = partial(np.zeros, nodes, dtype=np.uint32)
    by_arc = partial(np.empty, len(wiring.targets) + 4, dtype=np.uint32)
    by_link = partial(np.empty, len(wiring.targets) + candidates + 1, dtype=np.uint32)
    walk = _Walk(
        nodes=by_node(),
        parents=by_node(),
        is_junction=by_node(),
        join_sources=by_arc(),
        join_targets=by_arc(),
        place_of=by_node(),
        fired_arcs=by_arc(),
        fired_sources=by_arc(),
    )
    junctions = _Junctions(
        nearest=by_node(),
        link_sources=by_link(),
        link_targets=by_link(),
        holders=rows_of_lanes(nodes * blocks, np.empty).reshape(nodes, blocks * WORDS),
    )
    draft = _Draft(
        owners=by_node(), sizes=by_node(), next_hits=by_node(), hit_units=by_node(), hit_owners=by_node()
    )
    return walk, junctions, draft


@kernel
def _fill_patches(
    starts: Ints,
    targets: Ints,
    live: Ints,
    candidates: Ints,
    unit_of: Ints,
    batch: Batch,
    walk: _Walk,
    junctions: _Junctions,
    draft: _Draft,
    found: Patches,
) -> Any:
    """Fill `found` world by world, and count the patches."""
    candidate_count = np.uint64(len(candidates))
    blocks = np.uint64(junctions.holders.shape[1] // WORDS)
    patches = hits = _ZERO
    for turn in range(WORLDS):
        world = world_at(turn)
        first_row, last_row, column = where_drawn(live, turn)
        arcs = live[first_row:last_row, column]

        reached, joins = _walk(starts, targets, arcs, candidates, candidate_count, walk)
        junction_count, links = _contract(walk, junctions, candidate_count, reached, joins)
        _pass_on_holders(junctions, candidate_count, junction_count, links, blocks)
        _merge_alike(junctions, draft, candidate_count, junction_count, blocks)
        kept = _keep_hits(walk.nodes, junctions.nearest, draft, unit_of, batch, world, reached)
        if hits + kept >= len(found.hits):
            return _NO_ROOM
        world_of_all = batch.first_world + world
        patches = _write_patches(junctions.holders, draft, found, world_of_all, junction_count, patches, hits)
        _write_hits(draft, found.hits, world_of_all, batch.all_worlds, kept)
        hits += kept
    return np.int64(patches)


@inlined
def _walk(
    starts: Ints, targets: Ints, arcs: Ints, candidates: Ints, candidate_count: _Count, walk: _Walk
) -> tuple[_Count, _Count]:
    """Visit level by level. Count the nodes reached, and the joins."""
    nodes, parents, is_junction, join_sources, join_targets, place_of, fired_arcs, fired_sources = walk
    last_word = np.uint64(len(arcs) - 1)
    for place in range(candidate_count):
        nodes[place] = candidates[place]
        place_of[nodes[place]] = place + _ONE
    head = joins = _ZERO
    tail = candidate_count
    while head < tail:
        # List the live arcs out of this level, 64 arcs at a time.
        fired = _ZERO
        for place in range(head, tail):
            node = nodes[place]
            first = np.uint64(starts[node])
            last = np.uint64(starts[node + _ONE])
            while first < last:
                word = first // _BITS
                shift = first % _BITS
                next_word = word + np.uint64(word < last_word)
                from_next_word = arcs[next_word] << _ONE << (_BITS - _ONE - shift)
                width = last - first if last - first < _BITS else _BITS  # `min` is slow to compile
                bits = (arcs[word] >> shift | from_next_word) & (_ALL >> (_BITS - width))
                while True:
                    for _ in range(3):
                        fired_arcs[fired] = first + np.uint64(lowest_bit(bits | _TOP))
                        fired_sources[fired] = place
                        fired += np.uint64(bits != 0)
                        bits &= bits - _ONE
                    if not bits:
                        break
                first += width

        # Follow them. Each leads to a node of the next level, or is a join.
        head = tail
        for arc in range(fired):
            friend = targets[fired_arcs[arc]]
            source = fired_sources[arc]
            known_place = place_of[friend]
            is_new = np.uint64(known_place == 0)
            place = known_place + is_new * (tail + _ONE) - _ONE
            nodes[tail] = friend
            parents[tail] = source
            place_of[friend] = place + _ONE
            join_sources[joins] = source
            join_targets[joins] = place
            is_junction[place] = _ONE - is_new
            tail += is_new
            joins += _ONE - is_new

    # Leave no mark for the next world's walk.
    for place in range(tail):
        place_of[nodes[place]] = 0
    return tail, joins


@inlined
def _contract(
    walk: _Walk, junctions: _Junctions, candidate_count: _Count, reached: _Count, joins: _Count
) -> tuple[_Count, _Count]:
    """Number the junctions, and link them. Count both."""
    nearest, link_sources, link_targets, _ = junctions
    junction_count = _ZERO
    for place in range(reached):
        if place < candidate_count:
            above = np.uint64(place)
            is_junction = _ONE
        else:
            above = np.uint64(nearest[walk.parents[place]])
            is_junction = np.uint64(walk.is_junction[place])
        link_sources[junction_count] = above
        link_targets[junction_count] = junction_count
        nearest[place] = above + is_junction * (junction_count - above)
        junction_count += is_junction

    links = junction_count
    for join in range(joins):
        link_sources[links] = nearest[walk.join_sources[join]]
        link_targets[links] = nearest[walk.join_targets[join]]
        links += _ONE
    return junction_count, links


@inlined
def _pass_on_holders(
    junctions: _Junctions, candidate_count: _Count, junction_count: _Count, links: _Count, blocks: _Count
) -> None:
    """Pass each candidate's bit along the links until nothing changes."""
    _, link_sources, link_targets, holders = junctions
    for row in range(junction_count * blocks):
        store(holders, row, repeat(0))
    for own in range(candidate_count):
        holders[own, own // _BITS] = _ONE << own % _BITS
    for block in range(blocks):
        while True:
            news = repeat(0)
            for link in range(candidate_count, links):  # a link from itself tells a candidate nothing
                told = load(holders, link_sources[link] * blocks + block)
                target = link_targets[link] * blocks + block
                before = load(holders, target)
                store(holders, target, told | before)
                news = news | (told & ~before)
            if not any_set(news):
                break


@inlined
def _merge_alike(
    junctions: _Junctions, draft: _Draft, candidate_count: _Count, junction_count: _Count, blocks: _Count
) -> None:
    """A junction that nobody new reaches belongs to the patch above it. Any other owns a new, empty patch."""
    holders = junctions.holders
    owners = draft.owners
    for junction in range(junction_count):
        above = junctions.link_sources[junction]
        differs = junction < candidate_count
        for block in range(blocks):
            own = load(holders, junction * blocks + block)
            differs |= any_set(own ^ load(holders, above * blocks + block))
        owners[junction] = junction if differs else owners[above]
        draft.sizes[junction] = 0


@inlined
def _keep_hits(
    nodes: Ints, nearest: Ints, draft: _Draft, unit_of: Ints, batch: Batch, world: int, reached: _Count
) -> _Count:
    """List the units reached, or the batch's share of them, and measure their patches. Count them."""
    owners, sizes, _, hit_units, hit_owners = draft
    kept = _ZERO
    for place in range(reached):
        unit = unit_of[nodes[place]]
        owner = owners[nearest[place]]
        is_kept = unit >= 0
        if batch.keep != CERTAIN:
            is_kept &= scramble(batch.thinning_key + np.uint64(unit * WORLDS + world)) <= batch.keep
        hit_units[kept] = unit
        hit_owners[kept] = owner
        sizes[owner] += is_kept
        kept += np.uint64(is_kept)
    return kept


@inlined
def _write_patches(
    holders: Ints,
    draft: _Draft,
    found: Patches,
    world: int,
    junction_count: _Count,
    patches: _Count,
    hits: _Count,
) -> _Count:
    """Add the patches that are not empty, and set room aside for their hits. Count all patches so far.

    `patches` and `hits` count those of earlier worlds.
    """
    patch_holders, patch_worlds, patch_sizes, _ = found
    for junction in range(junction_count):
        size = draft.sizes[junction]
        for word in range(len(patch_holders)):
            patch_holders[word, patches] = holders[junction, word]
        patch_worlds[patches] = world
        patch_sizes[patches] = size
        draft.next_hits[junction] = hits
        patches += np.uint64(size > 0)
        hits += size
    return patches


@inlined
def _write_hits(draft: _Draft, hits: Ints, world: int, all_worlds: int, kept: _Count) -> None:
    """Put each hit in the room that its patch left."""
    _, _, next_hits, hit_units, hit_owners = draft
    for hit in range(kept):
        owner = hit_owners[hit]
        hits[next_hits[owner]] = hit_units[hit] * all_worlds + world
        next_hits[owner] += 1
