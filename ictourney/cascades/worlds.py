"""Batches of worlds. Each is drawn once, as far as cascades go, and every seed set runs on it."""

import threading
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from ictourney.cascades import kernels
from ictourney.cascades.lanes import WORLDS, rows_of_lanes
from ictourney.cascades.wiring import Wiring
from ictourney.runtime.arrays import Ints

Seeds = tuple[int, ...]


def batch_widths(worlds: int) -> list[int]:
    return [min(WORLDS, worlds - start) for start in range(0, worlds, WORLDS)]


class Worlds:
    """Runs cascades on one network. Threads may share it, since each gets its own scratch memory."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._local = threading.local()

    def totals(self, key: np.uint64, seed_sets: Sequence[Seeds], width: int = WORLDS) -> Ints:
        """Nodes reached, by seed set and world, in the batch with this key."""
        totals = np.zeros((len(seed_sets), WORLDS), dtype=np.int64)
        seeds = np.fromiter(chain.from_iterable(seed_sets), dtype=np.int64)
        bounds = np.cumsum([0, *map(len, seed_sets)])
        kernels.count_reached(self._wiring, self._start(width), key, seeds, bounds, rows_of_lanes(32), totals)
        return totals[:, :width]

    def hits(
        self, key: np.uint64, seed_sets: Sequence[Seeds], unit_of: Ints, width: int = WORLDS
    ) -> Iterator[Ints]:
        """Each seed set's hits in the batch with this key. Read them all before starting another batch."""
        scratch = self._start(width)
        for seeds in seed_sets:
            yield kernels.list_hits(self._wiring, scratch, key, np.array(seeds, dtype=np.int64), unit_of)

    def _start(self, width: int) -> kernels.Scratch:
        if not hasattr(self._local, "scratch"):
            nodes = len(self._wiring.starts) - 1
            self._local.scratch = kernels.Scratch(
                live=rows_of_lanes(len(self._wiring.targets), np.empty),
                slots=np.empty(nodes + 1, dtype=np.int64),
                wanted=rows_of_lanes(1),
                reached=rows_of_lanes(nodes),
                state=np.zeros(nodes, dtype=np.uint8),
                queue=np.empty(1 << nodes.bit_length(), dtype=np.uint32),
                touched=np.empty(nodes + 1, dtype=np.uint32),
            )
        scratch: kernels.Scratch = self._local.scratch
        scratch.slots[:-1], scratch.slots[-1] = kernels.UNDRAWN, 0
        scratch.wanted[0] = np.packbits(np.arange(WORLDS) < width, bitorder="little").view("<u8")
        return scratch
