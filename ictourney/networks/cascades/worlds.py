"""Batches of worlds. Each is drawn once, as bits, and every seed set runs on it."""

import threading
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from ictourney.networks.cascades import world_by_world, worlds_at_once
from ictourney.networks.cascades.arc_draws import BUFFER_ROWS, draw_by_world, start_batch
from ictourney.networks.cascades.costs import CascadeSize, Cost, cost_of_batch, pilot
from ictourney.networks.cascades.lanes import WORLDS, rows_of_lanes
from ictourney.networks.cascades.wiring import Wiring
from ictourney.support.arrays import Ints

Seeds = tuple[int, ...]


def batch_widths(worlds: int) -> list[int]:
    """The number of worlds in each batch. Only the last may be short."""
    return [min(WORLDS, worlds - start) for start in range(0, worlds, WORLDS)]


class Worlds:
    """Runs cascades on one network. Threads may share it, since each gets its own scratch memory.

    It runs a batch's worlds all at once, or one by one. The answers are the same, so the choice only saves
    time.
    """

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._local = threading.local()
        self._pilots: dict[tuple[Seeds, ...], CascadeSize] = {}

    def totals(self, key: np.uint64, seed_sets: Sequence[Seeds], width: int = WORLDS) -> Ints:
        """`[seed set, world]`: the nodes reached in the batch with this key."""
        seeds, bounds = end_to_end(seed_sets)
        if self._goes_world_by_world(seed_sets, width):
            totals = world_by_world.count_reached(self._wiring, self.by_world(key), width, seeds, bounds)
        else:
            totals = worlds_at_once.count_reached(self._wiring, self._start_batch(width), key, seeds, bounds)
        return totals[:, :width]

    def hits(
        self, key: np.uint64, seed_sets: Sequence[Seeds], unit_of: Ints, width: int = WORLDS
    ) -> Iterator[Ints]:
        """Each seed set's hits, in no set order. Read them all before starting another batch."""
        wiring = self._wiring
        if self._goes_world_by_world(seed_sets, width):
            live = self.by_world(key)
            yield from world_by_world.list_hits(wiring, live, width, *end_to_end(seed_sets), unit_of)
        else:
            scratch = self._start_batch(width)
            for seeds in seed_sets:
                yield worlds_at_once.list_hits(wiring, scratch, key, np.array(seeds, dtype=np.int64), unit_of)

    def by_world(self, key: np.uint64) -> Ints:
        """Every arc of the batch, as `draw_by_world` lays them out, until this thread draws again."""
        live = self._scratch().live
        if not hasattr(self._local, "buffer"):
            widest = int(np.diff(self._wiring.starts).max())
            self._local.buffer = rows_of_lanes(BUFFER_ROWS + widest + 64)
        draw_by_world(self._wiring, key, self._local.buffer, live)
        return live

    def cost(self, seed_sets: Sequence[Seeds], width: int = WORLDS) -> Cost:
        """What a batch of these seed sets would take, each way."""
        sets = tuple(seed_sets)
        if sets and len(self._wiring.targets) and sets not in self._pilots:
            self._pilots[sets] = pilot(self._wiring, *end_to_end(sets))
        size = self._pilots.get(sets, CascadeSize())
        return cost_of_batch(self._wiring, size, len(sets), sum(map(len, sets)), width)

    def _goes_world_by_world(self, seed_sets: Sequence[Seeds], width: int) -> bool:
        cost = self.cost(seed_sets, width)
        return cost.world_by_world < cost.at_once

    def _start_batch(self, width: int) -> worlds_at_once.Scratch:
        scratch = self._scratch()
        start_batch(scratch.slots, scratch.wanted, width)
        return scratch

    def _scratch(self) -> worlds_at_once.Scratch:
        """This thread's memory. Both ways of running draw their arcs into its `live`."""
        if not hasattr(self._local, "scratch"):
            nodes = len(self._wiring.starts) - 1
            # An odd number of tiles keeps their rows from crowding into one set of the cache.
            tiles = len(self._wiring.targets) // 64 + 1 | 1
            self._local.scratch = worlds_at_once.Scratch.of(nodes, rows_of_lanes(64 * tiles, np.empty))
        scratch: worlds_at_once.Scratch = self._local.scratch
        return scratch


def end_to_end(seed_sets: Sequence[Seeds]) -> tuple[Ints, Ints]:
    """All seeds in one array, and where each set starts."""
    seeds = np.fromiter(chain.from_iterable(seed_sets), dtype=np.int64)
    bounds = np.cumsum([0, *map(len, seed_sets)])
    return seeds, bounds
