"""Expected reach, measured in folds of worlds so that its own error can be carried along."""

import threading
from collections.abc import Sequence

import numpy as np

from ictourney.cascades import sums
from ictourney.cascades.worlds import Seeds, Worlds, batch_widths
from ictourney.runtime.arrays import Ints
from ictourney.runtime.progress import track
from ictourney.runtime.randomness import Streams
from ictourney.runtime.threads import in_threads


def count_reach(
    runner: Worlds, seed_sets: Sequence[Seeds], unit_of: Ints, worlds: int, folds: int, streams: Streams
) -> list[Ints]:
    """For each seed set, `counts[fold, unit]`: the worlds of that fold in which it reaches that unit."""
    counts = [np.zeros((folds, int(unit_of.max()) + 1), dtype=np.int32) for _ in seed_sets]
    locks = [threading.Lock() for _ in seed_sets]

    def count(batch: tuple[int, int]) -> None:
        found = runner.hits(streams.word(batch[0]), seed_sets, unit_of, batch[1])
        for hits, total, lock in zip(found, counts, locks, strict=True):
            with lock:
                sums.add_by_fold(hits, total)

    batches = list(enumerate(batch_widths(worlds))) if seed_sets else []
    for _ in track(in_threads(count, batches), "Measuring reach", len(batches)):
        pass
    return counts
