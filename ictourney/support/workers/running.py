"""Choose an executor, and keep it fed."""

from collections import deque
from collections.abc import Generator, Sequence
from contextlib import AbstractContextManager
from typing import Any

from ictourney.support import limits
from ictourney.support.errors import InputError
from ictourney.support.memo import Memo
from ictourney.support.threads import in_threads
from ictourney.support.workers.cluster import cluster_executor
from ictourney.support.workers.local import local_executor, stop_if_rerun_by_worker
from ictourney.support.workers.shipping import Executor, Work, pack

# Tasks in hand for each slot: enough that no worker idles, and few enough that results do not pile up.
_AHEAD = 8


def require_workers(workers: int, scheduler: str | None) -> None:
    stop_if_rerun_by_worker()
    limits.require_whole(workers, "workers", 1, limits.MOST_WORKERS)
    if scheduler is not None and workers > 1:
        raise InputError(
            "workers starts local processes, and scheduler uses a cluster's. Give one of the two."
        )


def run_tasks(
    work: Work,
    shared: Any,
    tasks: Sequence[Any],
    workers: int,
    scheduler: str | None,
    memo: Memo,
    threaded: bool = False,
) -> Generator[Any, None, None]:
    """The value of each task, in order. Closing the generator stops the workers."""
    if not tasks or (workers == 1 and scheduler is None):
        yield from in_threads(lambda task: work(shared, task, memo), tasks, None if threaded else 1, _AHEAD)
        return
    opening: AbstractContextManager[Executor]
    if scheduler is None:
        opening = local_executor(pack(work, shared), min(workers, len(tasks)))
    else:
        opening = cluster_executor(pack(work, shared), scheduler)
    with opening as executor:
        waiting = deque(tasks)
        running = deque[Any]()
        while waiting or running:
            while waiting and len(running) < _AHEAD * executor.slots:
                running.append(executor.submit(waiting.popleft()))
            value = executor.wait(running.popleft())
            if isinstance(value, InputError):
                raise value
            yield value
