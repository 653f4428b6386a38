"""Batches of worlds. Each is drawn once, as bits, and every seed set runs on it."""

import math
import threading
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ictourney.cascades import world_by_world, worlds_at_once
from ictourney.cascades.lanes import WORLDS, rows_of_lanes
from ictourney.cascades.wiring import Wiring
from ictourney.runtime.arrays import Ints

Seeds = tuple[int, ...]

_PILOT_RUNS = 24
_ARCS_IN_CACHE = 400_000
# One at a time, all the sets' hits are held at once.
_MOST_HITS_HELD, _MOST_ARRIVALS_HELD = 30_000_000, 20_000_000
_NO_UNITS = np.empty(0, dtype=np.int32)


class Cost(NamedTuple):
    abreast: float
    singly: float
    skipping: float


def batch_widths(worlds: int) -> list[int]:
    return [min(WORLDS, worlds - start) for start in range(0, worlds, WORLDS)]


class Worlds:
    """Runs cascades on one network. Threads may share it, since each gets its own scratch memory.

    There are two kernels. They give the same answers, so the choice between them only saves time.
    """

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._local = threading.local()
        self._pilots: dict[tuple[Seeds, ...], tuple[float, float, float]] = {}

    def totals(self, key: np.uint64, seed_sets: Sequence[Seeds], width: int = WORLDS) -> Ints:
        """Nodes reached, by seed set and world, in the batch with this key."""
        if self._goes_singly(seed_sets, width):
            return self._singly(key, seed_sets, _NO_UNITS, width)[0][:, :width]
        totals = np.zeros((len(seed_sets), WORLDS), dtype=np.int64)
        worlds_at_once.count_reached(
            self._wiring, self._start(width), key, *_flat(seed_sets), rows_of_lanes(32), totals
        )
        return totals[:, :width]

    def hits(
        self, key: np.uint64, seed_sets: Sequence[Seeds], unit_of: Ints, width: int = WORLDS
    ) -> Iterator[Ints]:
        """Each seed set's hits, in no set order. Read them all before starting another batch."""
        if self._goes_singly(seed_sets, width):
            counts, hits = self._singly(key, seed_sets, unit_of, width)
            yield from np.split(hits, counts.sum(axis=1).cumsum()[:-1])
            return
        scratch = self._start(width)
        for seeds in seed_sets:
            yield worlds_at_once.list_hits(
                self._wiring, scratch, key, np.array(seeds, dtype=np.int64), unit_of
            )

    def by_world(self, key: np.uint64) -> Ints:
        """Every arc of the batch, as `draw_by_world` lays them out, until this thread draws again."""
        live = self._scratch().live
        if not hasattr(self._local, "buffer"):
            widest = int(np.diff(self._wiring.starts).max())
            self._local.buffer = rows_of_lanes(world_by_world.BUFFER_ROWS + widest + 64)
        world_by_world.draw_by_world(self._wiring, key, self._local.buffer, live)
        return live

    def cost(self, seed_sets: Sequence[Seeds], width: int = WORLDS) -> Cost:
        """Rough nanoseconds for a batch, fitted to the benchmarks."""
        sets, nodes, arcs = tuple(seed_sets), len(self._wiring.starts) - 1, len(self._wiring.targets)
        if sets and arcs and sets not in self._pilots:
            self._pilots[sets] = world_by_world.pilot(self._wiring, *_flat(sets), _PILOT_RUNS, nodes)
        reached, scanned, fired = self._pilots.get(sets, (0, 0, 0))
        if not scanned:
            return Cost(0, math.inf, math.inf)
        # Abreast, seeds are visited once, worlds share their other visits, and only the arcs of visited
        # nodes are drawn.
        passed_on = max(width * (reached - sum(map(len, sets)) / len(sets)), 1)
        visits = len(sets) / (3 / passed_on + 1 / (6 * nodes))
        per_visit = (60 + 3 * scanned / reached) * (2 if arcs > _ARCS_IN_CACHE else 1)
        steps = len(sets) * width * (reached + fired)
        return Cost(
            15 * nodes + visits * per_visit + 10 * min(arcs, visits * scanned / reached),
            35 * arcs + 9 * steps if steps < 2 * _MOST_HITS_HELD else math.inf,
            10 * steps if width * reached < _MOST_ARRIVALS_HELD else math.inf,
        )

    def _goes_singly(self, seed_sets: Sequence[Seeds], width: int) -> bool:
        cost = self.cost(seed_sets, width)
        return cost.singly < cost.abreast

    def _singly(
        self, key: np.uint64, seed_sets: Sequence[Seeds], unit_of: Ints, width: int
    ) -> tuple[Ints, Ints]:
        return world_by_world.run_worlds(self._wiring, self.by_world(key), width, *_flat(seed_sets), unit_of)

    def _start(self, width: int) -> worlds_at_once.Scratch:
        scratch = self._scratch()
        scratch.slots[:-1], scratch.slots[-1] = worlds_at_once.UNDRAWN, 0
        scratch.wanted[0] = np.packbits(np.arange(WORLDS) < width, bitorder="little").view("<u8")
        return scratch

    def _scratch(self) -> worlds_at_once.Scratch:
        if not hasattr(self._local, "scratch"):
            nodes = len(self._wiring.starts) - 1
            # An odd number of tiles keeps their rows from crowding into one set of the cache.
            tiles = len(self._wiring.targets) // 64 + 1 | 1
            self._local.scratch = worlds_at_once.Scratch(
                live=rows_of_lanes(64 * tiles, np.empty),
                slots=np.empty(nodes + 1, dtype=np.int64),
                wanted=rows_of_lanes(1),
                reached=rows_of_lanes(nodes),
                state=np.zeros(nodes, dtype=np.uint8),
                queue=np.empty(1 << nodes.bit_length(), dtype=np.uint32),
                touched=np.empty(nodes + 1, dtype=np.uint32),
            )
        scratch: worlds_at_once.Scratch = self._local.scratch
        return scratch


def _flat(seed_sets: Sequence[Seeds]) -> tuple[Ints, Ints]:
    """All seeds end to end, and where each set starts."""
    return np.fromiter(chain.from_iterable(seed_sets), dtype=np.int64), np.cumsum([0, *map(len, seed_sets)])
