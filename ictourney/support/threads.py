"""Threads for kernels that release the GIL. Results come back in order, so their number changes nothing.

Python interrupts only its main thread, so the others must ask whether to go on, by `stop_if_asked`.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

Item = TypeVar("Item")
Output = TypeVar("Output")

THREADS_VARIABLE = "ICTOURNEY_THREADS"
# Each thread holds a batch of worlds, so more would cost memory for little gain.
MOST_BY_DEFAULT = 8
_NAP_SECONDS = 0.1
_PATIENCE_SECONDS = 1  # for threads that were asked to stop. One that is compiling cannot hear that

_here = threading.local()  # in a thread of `in_threads`, its `stop` is the event that asks it to stop


class Abandoned(BaseException):
    """Ends the work of a thread whose result nobody waits for. No `except Exception` may swallow it."""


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

    Work that is already in one of these threads starts no more. If the caller stops, so does the work.
    """
    threads = 1 if _is_stoppable() else threads or thread_count()
    if threads == 1 or (isinstance(items, Sized) and len(items) < 2):
        for item in items:
            stop_if_asked()
            yield work(item)
        return
    stop = threading.Event()
    pool = ThreadPoolExecutor(threads, initializer=_stop_this_thread_on, initargs=(stop,))
    running: deque[Future[Output]] = deque()
    try:
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > ahead * threads:
                yield _next_result(running)
        while running:
            yield _next_result(running)
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)
        if not wait([one for one in running if not one.cancelled()], _PATIENCE_SECONDS).not_done:
            pool.shutdown()


def result_of(future: Future[Output]) -> Output:
    """A signal does not always wake a thread that waits, so this wakes now and then to hear of one."""
    while not wait([future], _NAP_SECONDS).done and not future.cancelled():
        pass
    return future.result()


def _next_result(running: deque[Future[Output]]) -> Output:
    """It stays in the queue until it is done, so that a stop knows to wait for it."""
    result = result_of(running[0])
    running.popleft()
    return result


def _stop_this_thread_on(stop: threading.Event) -> None:
    _here.stop = stop


def _is_stoppable() -> bool:
    return hasattr(_here, "stop")


def stop_if_asked() -> None:
    """Call this in any loop that may run for more than a moment. `progress.track` does."""
    stop = getattr(_here, "stop", None)
    if stop is not None and stop.is_set():
        raise Abandoned
