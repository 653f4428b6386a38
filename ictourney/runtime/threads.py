"""Threads for kernels that release the GIL. Results come back in order, so their number changes nothing."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Output = TypeVar("Output")

THREADS_VARIABLE = "ICTOURNEY_THREADS"
# Each thread holds a batch of worlds, so more would cost memory for little gain.
MOST_BY_DEFAULT = 8
_here = threading.local()


def thread_count() -> int:
    for variable in (THREADS_VARIABLE, "NUMBA_NUM_THREADS"):
        setting = os.environ.get(variable, "")
        if setting.isdecimal() and int(setting) > 0:
            return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_BY_DEFAULT)


def in_threads(
    work: Callable[[Item], Output], items: Iterable[Item], threads: int | None = None, ahead: int = 1
) -> Iterator[Output]:
    """Like `map`, but at most `ahead` items for each thread ahead of the caller, so results do not pile up.

    Work that is already in one of these threads starts no more.
    """
    threads = 1 if getattr(_here, "is_pooled", False) else threads or thread_count()
    if threads == 1 or (isinstance(items, Sized) and len(items) < 2):
        yield from map(work, items)
        return
    with ThreadPoolExecutor(threads, initializer=setattr, initargs=(_here, "is_pooled", True)) as pool:
        running: deque[Future[Output]] = deque()
        try:
            for item in items:
                running.append(pool.submit(work, item))
                if len(running) > ahead * threads:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
