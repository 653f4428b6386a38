"""Expected reach, measured in folds of worlds so that its own error can be carried along."""

import threading
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ictourney.networks.cascades import sparse_cascades, sums
from ictourney.networks.cascades.sparse_worlds import SparseWorlds
from ictourney.networks.cascades.worlds import Seeds, Worlds, batch_widths
from ictourney.support.arrays import Ints
from ictourney.support.progress import track
from ictourney.support.randomness import Streams
from ictourney.support.threads import in_threads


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
    if not seed_sets:
        return []
    if isinstance(runner, Worlds):
        return count_hits(
            lambda key, width: runner.hits(key, seed_sets, unit_of, width),
            len(seed_sets),
            int(unit_of.max()) + 1,
            worlds,
            folds,
            streams,
        )
    counts = []
    for start in range(0, len(seed_sets), sparse_cascades.SETS_AT_ONCE):
        some = seed_sets[start : start + sparse_cascades.SETS_AT_ONCE]
        counts += _count_sparse(runner, some, unit_of, worlds, folds, streams)
    return counts


def count_hits(
    hits_in_batch: Callable[[np.uint64, int], Iterable[Ints]],
    campaigns: int,
    units: int,
    worlds: int,
    folds: int,
    streams: Streams,
) -> list[Ints]:
    """`count_reach` for any campaigns whose hits can be listed, given the key and the width of a batch."""
    dtype = np.uint16 if fits_16_bits(worlds, folds) else np.int32
    counts: list[Ints] = [np.zeros((folds, units), dtype=dtype) for _ in range(campaigns)]
    lock = threading.Lock()

    def count_batch(key: np.uint64, width: int) -> None:
        for hits, total in zip(hits_in_batch(key, width), counts, strict=True):
            with lock:
                sums.add_by_fold(hits, total)

    _in_every_batch(count_batch, worlds, streams)
    return counts


def _count_sparse(
    runner: SparseWorlds, seed_sets: Sequence[Seeds], unit_of: Ints, worlds: int, folds: int, streams: Streams
) -> list[Ints]:
    """`count_reach` for up to eight sets, which run together. A word holds four sets' counts."""
    units = int(unit_of.max()) + 1
    words = -(-len(seed_sets) // 4)
    packed = np.zeros((units + 1, folds, words), dtype=np.int64)
    lock = threading.Lock()

    def count_batch(key: np.uint64, width: int) -> None:
        arrivals = runner.arrivals(key, seed_sets, width)
        with lock:
            sparse_cascades.add_by_unit(arrivals, unit_of, packed)

    _in_every_batch(count_batch, worlds, streams)
    by_set = packed[:-1].view(np.uint16).T  # [set, fold, unit]
    return [counts.copy() for counts in by_set[: len(seed_sets)]]


def _in_every_batch(count_batch: Callable[[np.uint64, int], None], worlds: int, streams: Streams) -> None:
    """Call the function with each batch's key and width, in threads."""
    widths = batch_widths(worlds)
    counting = in_threads(lambda batch: count_batch(streams.word(batch), widths[batch]), range(len(widths)))
    for _ in track(counting, "Measuring reach", len(widths)):
        pass
