"""Expected reach, measured in folds of worlds so that its own error can be carried along."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from ictourney.cascades import sparse_cascades, sums
from ictourney.cascades.sparse_worlds import SparseWorlds
from ictourney.cascades.worlds import Seeds, Worlds, batch_widths
from ictourney.runtime.arrays import Ints
from ictourney.runtime.progress import track
from ictourney.runtime.randomness import Streams
from ictourney.runtime.threads import in_threads


def fits_16_bits(worlds: int, folds: int) -> bool:
    """Sparse worlds count in no more."""
    return worlds < folds * (2**16 - 1)


def count_reach(
    runner: Worlds | SparseWorlds,
    seed_sets: Sequence[Seeds],
    unit_of: Ints,
    worlds: int,
    folds: int,
    streams: Streams,
) -> list[Ints]:
    """For each seed set, `counts[fold, unit]`: the worlds of that fold in which it reaches that unit."""
    units, lock = int(unit_of.max()) + 1, threading.Lock()

    def in_every_batch(count: Callable[[np.uint64, int], None]) -> None:
        batches = list(enumerate(batch_widths(worlds))) if seed_sets else []
        counting = in_threads(lambda batch: count(streams.word(batch[0]), batch[1]), batches)
        for _ in track(counting, "Measuring reach", len(batches)):
            pass

    def together(sparse: SparseWorlds, some: Sequence[Seeds]) -> list[Ints]:
        by_unit = np.zeros((units + 1, folds, -(-len(some) // 4)), dtype=np.int64)

        def count(key: np.uint64, width: int) -> None:
            arrivals = sparse.arrivals(key, some, width)
            with lock:
                sparse_cascades.add_by_unit(arrivals, unit_of, by_unit)

        in_every_batch(count)
        return [own.copy() for own in by_unit[:-1].view(np.uint16).T[: len(some)]]

    if isinstance(runner, SparseWorlds):
        starts = range(0, len(seed_sets), sparse_cascades.SETS_AT_ONCE)
        return [
            own
            for at in starts
            for own in together(runner, seed_sets[at : at + sparse_cascades.SETS_AT_ONCE])
        ]
    counts = [
        np.zeros((folds, units), dtype=np.uint16 if fits_16_bits(worlds, folds) else np.int32)
        for _ in seed_sets
    ]

    def one_by_one(key: np.uint64, width: int) -> None:
        for hits, total in zip(runner.hits(key, seed_sets, unit_of, width), counts, strict=True):
            with lock:
                sums.add_by_fold(hits, total)

    in_every_batch(one_by_one)
    return counts
