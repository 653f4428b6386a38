"""Local worker processes."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.synchronize import Lock
from typing import Any, NamedTuple

from ictourney.support.errors import WorkerError
from ictourney.support.threads import THREADS_VARIABLE, result_of, thread_count
from ictourney.support.workers.shipping import Parcel

_MOST_ON_WINDOWS = 61  # which cannot wait for more processes at once

_parcel: Parcel  # in a worker


class _Lines(NamedTuple):
    """A worker's ends of the pipes to its parent."""

    life: Connection  # closes when the parent ends, however it does
    parcels: Connection  # a copy for each worker
    turn: Lock  # to take one
    started: Connection


def _start(lines: _Lines, threads: int) -> None:
    """Runs first in each worker. It ties the worker's life to its parent's, and takes the parcel."""
    global _parcel

    def leave_with_parent() -> None:
        with suppress(EOFError, OSError):
            lines.life.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=leave_with_parent, daemon=True).start()
    os.environ[THREADS_VARIABLE] = str(threads)
    with suppress(EOFError, OSError), lines.turn:  # unless the parent has given up already
        lines.started.send_bytes(b"")
        _parcel = Parcel(lines.parcels.recv_bytes())


def _send(packed: bytes, copies: int, parcels: Connection) -> None:
    """In a thread of its own, since a large parcel would block the parent for ever if a worker died early."""
    with suppress(OSError), parcels:
        for _ in range(copies):
            parcels.send_bytes(packed)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A process that starts now inherits this, and so prints no traceback if Ctrl-C comes while it loads."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def _run(task: Any) -> Any:
    return _parcel.run(task)


def stop_if_rerun_by_worker() -> None:
    """A script without a guard runs again in each new worker. Leave quietly, and let the parent explain."""
    if getattr(multiprocessing.current_process(), "_inheriting", False):
        os._exit(1)


@dataclass
class LocalExecutor:
    pool: ProcessPoolExecutor
    slots: int

    def submit(self, task: Any) -> Future[Any]:
        with _ctrl_c_held_back():  # a task may start a worker
            return self.pool.submit(_run, task)

    def wait(self, future: Future[Any]) -> Any:
        return result_of(future)


@contextmanager
def local_executor(packed: bytes, workers: int) -> Iterator[LocalExecutor]:
    """Fresh processes that each get a copy of the `packed` parcel. All are ended on leaving."""
    if sys.platform == "win32":
        workers = min(workers, _MOST_ON_WINDOWS)
    context = multiprocessing.get_context("spawn")
    life, held = context.Pipe(duplex=False)
    parcels, to_workers = context.Pipe(duplex=False)
    from_workers, started = context.Pipe(duplex=False)
    lines = _Lines(life, parcels, context.Lock(), started)
    threading.Thread(target=_send, args=(packed, workers, to_workers), daemon=True).start()
    pool = ProcessPoolExecutor(workers, context, _start, (lines, max(1, thread_count() // workers)))
    try:
        yield LocalExecutor(pool, workers)
    except BrokenProcessPool:
        if from_workers.poll():
            raise WorkerError(
                "A worker process died: it ran out of memory, was killed, or a plug-in ended it. "
                "Try fewer workers."
            ) from None
        raise WorkerError(
            "The worker processes could not start. Each one imports your script, so save it as a file and "
            'put the call to ictourney under `if __name__ == "__main__":`.'
        ) from None
    finally:
        # One that is still loading, or stuck in compiled code, would not notice its lifeline close.
        for process in list(pool._processes.values()):
            process.kill()
        held.close()
        pool.shutdown(cancel_futures=True)
        for end in (life, parcels, from_workers, started):
            end.close()
