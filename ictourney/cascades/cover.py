"""What a seed set covers, and what each candidate would add to it: sums over patches."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ictourney.cascades.compiling import kernel
from ictourney.cascades.lanes import lowest_bit
from ictourney.cascades.overlaps import Patches
from ictourney.cascades.worlds import Seeds
from ictourney.runtime.arrays import Ints

OWN, RIVAL = 1, 2
_LOW_HALF = 2**32 - 1
_PADDING = 16  # rows a power of two apart would crowd into one set of the cache
_CHUNK = 1024


class _Gains(NamedTuple):
    """What each candidate would add. The last row is what the base covers."""

    times: Ints  # by patch: the seeds of the base that reach it
    sided: Ints  # by patch: its own units in the low half of a word, and its rivals' units in the high half
    by_world: Ints  # [candidate, world]
    by_side: Ints  # by candidate, in halves like `sided`


class Cover:
    """An index from a candidate to its patches, and from a patch to its candidates.

    It keeps each candidate's gains over the last base, so a sum costs only what changed since.
    """

    _base: set[int]
    _gains: _Gains

    def __init__(self, candidates: Sequence[int], worlds: int, patches: Patches) -> None:
        self.place_of = {node: place for place, node in enumerate(candidates)}
        self._worlds, self._patches = worlds, patches
        self._bounds = np.zeros(len(patches.sizes) + 1, dtype=np.uint32)
        np.cumsum(patches.sizes, out=self._bounds[1:])
        self._patches_of: dict[int, Ints] = {}
        self._lock, self._sides_key = threading.Lock(), ""

    @property
    def nbytes(self) -> int:
        gains = 4 * self._worlds * len(self.place_of)
        return sum(part.nbytes for part in self._patches) + 20 * len(self._bounds) + gains

    def hits(self, seeds: Seeds) -> Ints:
        is_covered = np.zeros(len(self._bounds), dtype=bool)
        for seed in seeds:
            is_covered[self._held_by(seed)] = True
        return _gather(np.flatnonzero(is_covered), self._bounds, self._patches.hits)

    def sums(self, base: Seeds, sides: Ints, sides_key: str) -> Ints:
        """For the base plus each candidate, and last for the base alone: hits, their squares by world, and
        hits on own and on rival units.
        """
        with self._lock:
            if sides_key != self._sides_key:
                self._start(sides, sides_key)
            for step, seeds in ((1, set(base) - self._base), (-1, self._base - set(base))):
                for seed in seeds:
                    _recount(self._held_by(seed), step, self._patches, self._gains)
            self._base = set(base)
            return _totals(self._gains)

    def _start(self, sides: Ints, sides_key: str) -> None:
        count, rows = len(self._patches.sizes), len(self.place_of) + 1
        self._base, self._sides_key = set(), sides_key
        self._gains = _Gains(
            np.zeros(count, dtype=np.int32),
            _sided_sizes(self._bounds, self._patches.hits, sides, self._worlds.bit_length() - 1),
            np.zeros((rows, self._worlds + _PADDING), dtype=np.int32),
            np.zeros(rows, dtype=np.int64),
        )
        _add(np.arange(count, dtype=np.uint32), 1, self._patches, self._gains)

    def _held_by(self, seed: int) -> Ints:
        if seed not in self._patches_of:
            word, bit = divmod(self.place_of[seed], 64)
            self._patches_of[seed] = _holding(self._patches.holders[word], np.uint64(bit))
        return self._patches_of[seed]


@kernel
def _holding(words: Ints, bit: np.uint64) -> Ints:
    found, count = np.empty(len(words) + 1, dtype=np.uint32), np.uint64(0)
    for patch in range(len(words)):
        found[count] = patch
        count += words[patch] >> bit & np.uint64(1)
    return found[:count].copy()


@kernel
def _gather(patches: Ints, bounds: Ints, hits: Ints) -> Ints:
    size = 0
    for patch in patches:
        size += bounds[patch + 1] - bounds[patch]
    found, size = np.empty(size, dtype=np.uint32), 0
    for patch in patches:
        for place in range(bounds[patch], bounds[patch + 1]):
            found[size] = hits[place]
            size += 1
    return found


@kernel
def _sided_sizes(bounds: Ints, hits: Ints, sides: Ints, shift: int) -> Ints:
    sized, patch, total = np.empty(len(bounds) - 1, dtype=np.int64), np.uint64(0), np.int64(0)
    for place in range(len(hits)):
        side = np.int64(sides[np.uint64(hits[place] >> shift)])
        sized[patch] = total = total + (side & OWN) + ((side & RIVAL) << 31)
        ends = place + 1 == bounds[patch + np.uint64(1)]
        patch, total = patch + np.uint64(ends), total * (1 - ends)
    return sized


@kernel
def _recount(held: Ints, step: int, patches: Patches, gains: _Gains) -> None:
    """A seed with these patches joins the base, or leaves it. Only those that it alone reaches change."""
    times, sided, by_world, by_side = gains
    changed, count = np.empty(len(held) + 1, dtype=np.uint32), np.uint64(0)
    for patch in held:
        times[patch] += step
        changed[count] = patch
        count += np.uint64(times[patch] == (step > 0))
    for patch in changed[:count]:
        by_world[-1, patches.worlds[patch]] += step * patches.sizes[patch]
        by_side[-1] += step * sided[patch]
    _add(changed[:count], -step, patches, gains)


@kernel
def _add(chosen: Ints, sign: int, patches: Patches, gains: _Gains) -> None:
    """Add the chosen patches to the gains of the candidates that reach them, or take them away."""
    holders, worlds, sizes, _ = patches
    _, sided, by_world, by_side = gains
    # A loop over each patch's bits would end where no processor can guess. So each pass takes one bit from
    # every word that has any left.
    held, bits = np.empty(_CHUNK + 1, dtype=np.uint32), np.empty(_CHUNK + 1, dtype=np.uint64)
    for start in range(0, len(chosen), _CHUNK):
        for word in range(len(holders)):
            count = np.uint64(0)
            for patch in chosen[start : start + _CHUNK]:
                own = holders[word, patch]
                held[count], bits[count] = patch, own
                count += np.uint64(own != 0)
            while count:
                left = np.uint64(0)
                for place in range(count):
                    patch, own = held[place], bits[place]
                    candidate, rest = np.uint64(64 * word + lowest_bit(own)), own & (own - np.uint64(1))
                    by_world[candidate, worlds[patch]] += sign * sizes[patch]
                    by_side[candidate] += sign * sided[patch]
                    held[left], bits[left] = patch, rest
                    left += np.uint64(rest != 0)
                count = left


@kernel
def _totals(gains: _Gains) -> Ints:
    by_world, by_side = gains.by_world, gains.by_side
    sums, base = np.empty((len(by_world), 4), dtype=np.int64), by_world[-1]
    for row in range(len(by_world)):
        own, is_added = by_world[row], row < len(by_world) - 1
        total = squares = np.int64(0)
        for world in range(len(base)):
            reached = np.int64(np.int32(base[world] + (own[world] if is_added else 0)))
            total, squares = total + reached, squares + reached * reached
        both = by_side[-1] + by_side[row] * is_added
        sums[row, 0], sums[row, 1], sums[row, 2], sums[row, 3] = total, squares, both & _LOW_HALF, both >> 32
    return sums
