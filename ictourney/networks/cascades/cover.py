"""What a seed set covers, and what each candidate would add to it: sums over patches."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.lanes import lowest_bit
from ictourney.networks.cascades.overlaps import Patches
from ictourney.networks.cascades.worlds import Seeds
from ictourney.support.arrays import Ints

# Whose side a unit is on.
OWN = 1
RIVAL = 2

_LOW_HALF = 2**32 - 1
_PADDING = 16  # rows a power of two apart would crowd into one set of the cache
_CHUNK = 1024  # patches


class _Gains(NamedTuple):
    """What each candidate would add to the base. The last row is what the base covers."""

    times: Ints  # [patch]: the seeds of the base that reach it
    sided: Ints  # [patch]: its own units in the low half of a word, and its rivals' units in the high half
    by_world: Ints  # [candidate + 1, world]
    by_side: Ints  # [candidate + 1], in halves like `sided`


class Cover:
    """An index from a candidate to its patches, and from a patch to its candidates.

    The base is the seed set that candidates would join. It keeps each candidate's gains over the last base,
    so a sum costs only what changed since.
    """

    _base: set[int]
    _gains: _Gains

    def __init__(self, candidates: Sequence[int], worlds: int, patches: Patches) -> None:
        self.place_of = {node: place for place, node in enumerate(candidates)}
        self._worlds = worlds
        self._patches = patches
        self._bounds = np.zeros(len(patches.sizes) + 1, dtype=np.uint32)  # where each patch's hits start
        np.cumsum(patches.sizes, out=self._bounds[1:])
        self._patches_of: dict[int, Ints] = {}
        self._lock = threading.Lock()
        self._sides_key = ""

    @property
    def nbytes(self) -> int:
        gains = 4 * self._worlds * len(self.place_of)
        return sum(part.nbytes for part in self._patches) + 20 * len(self._bounds) + gains

    @property
    def size(self) -> int:
        """The hits of all candidates, one by one."""
        holders = np.bitwise_count(self._patches.holders).sum(axis=0, dtype=np.uint16)
        return int(np.einsum("p,p->", holders, self._patches.sizes, dtype=np.int64))

    def hits(self, seeds: Seeds) -> Ints:
        """The distinct hits of a set of candidates."""
        is_covered = np.zeros(len(self._bounds), dtype=bool)
        for seed in seeds:
            is_covered[self._held_by(seed)] = True
        covered = np.flatnonzero(is_covered)
        found = np.empty(self._patches.sizes.take(covered).sum(), dtype=np.uint32)
        _gather_hits(covered, self._bounds, self._patches.hits, found)
        return found

    def sums(self, base: Seeds, sides: Ints, sides_key: str) -> Ints:
        """Rows for the base plus each candidate, and last for the base alone.

        Columns: the hits, the sum over worlds of their squares, and the hits on own and on rival units.
        """
        with self._lock:
            if sides_key != self._sides_key:
                self._start(sides, sides_key)
            for seed in set(base) - self._base:
                self._change_base(seed, 1)
            for seed in self._base - set(base):
                self._change_base(seed, -1)
            self._base = set(base)
            totals = np.empty((len(self.place_of) + 1, 4), dtype=np.int64)
            _fill_totals(self._gains.by_world, self._gains.by_side, totals)
            return totals

    def _start(self, sides: Ints, sides_key: str) -> None:
        """Begin again with an empty base, to which each candidate would add all of its patches."""
        patches = len(self._patches.sizes)
        rows = len(self.place_of) + 1
        self._base = set()
        self._sides_key = sides_key
        self._gains = _Gains(
            times=np.zeros(patches, dtype=np.int32),
            sided=np.empty(patches, dtype=np.int64),
            by_world=np.zeros((rows, self._worlds + _PADDING), dtype=np.int32),
            by_side=np.zeros(rows, dtype=np.int64),
        )
        world_bits = self._worlds.bit_length() - 1
        _count_by_side(self._bounds, self._patches.hits, sides, world_bits, self._gains.sided)
        self._offer(np.arange(patches, dtype=np.uint32), 1)

    def _change_base(self, seed: int, step: int) -> None:
        """A seed joins the base (1) or leaves it (-1). Only the patches that it alone reaches change."""
        held = self._held_by(seed)
        changed = np.empty(len(held) + 1, dtype=np.uint32)
        count = _recount_base(held, step, self._patches.worlds, self._patches.sizes, *self._gains, changed)
        self._offer(changed[:count], -step)

    def _offer(self, chosen: Ints, sign: int) -> None:
        """Add these patches to the gains of the candidates that reach them (1), or take them away (-1)."""
        holders, worlds, sizes, _ = self._patches
        _, sided, by_world, by_side = self._gains
        pending = np.empty(_CHUNK + 1, dtype=np.uint32)
        pending_bits = np.empty(_CHUNK + 1, dtype=np.uint64)
        _add_to_gains(chosen, sign, holders, worlds, sizes, sided, by_world, by_side, pending, pending_bits)

    def _held_by(self, seed: int) -> Ints:
        """The patches that a candidate reaches."""
        if seed not in self._patches_of:
            word, bit = divmod(self.place_of[seed], 64)
            found = np.empty(len(self._bounds), dtype=np.uint32)
            count = _list_with_bit(self._patches.holders[word], np.uint64(bit), found)
            self._patches_of[seed] = found[:count].copy()
        return self._patches_of[seed]


@kernel
def _list_with_bit(words: Ints, bit: np.uint64, found: Ints) -> np.uint64:
    """List in `found` the words that have this bit set, and count them."""
    count = np.uint64(0)
    for patch in range(len(words)):
        found[count] = patch
        count += words[patch] >> bit & np.uint64(1)
    return count


@kernel
def _gather_hits(patches: Ints, bounds: Ints, hits: Ints, found: Ints) -> None:
    size = np.uint64(0)
    for patch in patches:
        for place in range(np.uint64(bounds[patch]), np.uint64(bounds[patch + 1])):
            found[size] = hits[place]
            size += np.uint64(1)


@kernel
def _count_by_side(bounds: Ints, hits: Ints, sides: Ints, world_bits: int, sided: Ints) -> None:
    """Fill `sided`, in one loop over all hits. A loop for each patch would end where no processor guesses."""
    patch = np.uint64(0)
    total = np.int64(0)
    for place in range(len(hits)):
        side = np.int64(sides[np.uint64(hits[place] >> world_bits)])
        total += (side & OWN) + ((side & RIVAL) << 31)
        sided[patch] = total
        ends_patch = place + 1 == bounds[patch + np.uint64(1)]
        patch += np.uint64(ends_patch)
        total *= 1 - ends_patch


@kernel
def _recount_base(
    held: Ints,
    step: int,
    worlds: Ints,
    sizes: Ints,
    times: Ints,
    sided: Ints,
    by_world: Ints,
    by_side: Ints,
    changed: Ints,
) -> np.uint64:
    """Update the base's row as a seed with these patches joins or leaves.

    List in `changed` the patches that the base gains or loses, and count them.
    """
    count = np.uint64(0)
    for patch in held:
        times[patch] += step
        changed[count] = patch
        count += np.uint64(times[patch] == (step > 0))
    for place in range(count):
        patch = changed[place]
        by_world[-1, worlds[patch]] += step * sizes[patch]
        by_side[-1] += step * sided[patch]
    return count


@kernel
def _add_to_gains(
    chosen: Ints,
    sign: int,
    holders: Ints,
    worlds: Ints,
    sizes: Ints,
    sided: Ints,
    by_world: Ints,
    by_side: Ints,
    pending: Ints,
    pending_bits: Ints,
) -> None:
    """Add `sign` times each chosen patch to the rows of its holders.

    A loop over each patch's bits would end where no processor can guess. So each pass takes one bit from
    every pending patch, and keeps those that have any left.
    """
    for start in range(0, len(chosen), _CHUNK):
        stop = min(start + _CHUNK, len(chosen))
        for word in range(len(holders)):
            count = np.uint64(0)
            for index in range(start, stop):
                patch = chosen[np.uint64(index)]
                bits = holders[word, patch]
                pending[count] = patch
                pending_bits[count] = bits
                count += np.uint64(bits != 0)
            while count:
                left = np.uint64(0)
                for place in range(count):
                    patch = pending[place]
                    bits = pending_bits[place]
                    candidate = np.uint64(64 * word + lowest_bit(bits))
                    by_world[candidate, worlds[patch]] += sign * sizes[patch]
                    by_side[candidate] += sign * sided[patch]
                    other_bits = bits & (bits - np.uint64(1))
                    pending[left] = patch
                    pending_bits[left] = other_bits
                    left += np.uint64(other_bits != 0)
                count = left


@kernel
def _fill_totals(by_world: Ints, by_side: Ints, totals: Ints) -> None:
    """Fill `totals` as `Cover.sums` describes, from the gains."""
    rows, worlds = by_world.shape
    base = rows - 1
    for row in range(rows):
        is_candidate = row < base
        hits = squares = np.int64(0)
        for world in range(worlds):
            gain = by_world[row, world] if is_candidate else 0
            reached = np.int64(np.int32(by_world[base, world] + gain))  # 32 bits multiply faster
            hits += reached
            squares += reached * reached
        both_sides = by_side[base] + by_side[row] * is_candidate
        totals[row, 0] = hits
        totals[row, 1] = squares
        totals[row, 2] = both_sides & _LOW_HALF
        totals[row, 3] = both_sides >> 32
