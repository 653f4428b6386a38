"""Local worker processes."""

import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from ictourney.inputs.errors import WorkerError
from ictourney.runtime.threads import THREADS_VARIABLE, thread_count
from ictourney.workers.shipping import Parcel

_parcel: Parcel  # in a worker


def _start(folder: Path, lifeline: Connection, threads: int) -> None:
    global _parcel

    def leave_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=leave_with_parent, daemon=True).start()
    os.environ[THREADS_VARIABLE] = str(threads)
    with suppress(FileNotFoundError):  # the parent has given up already
        (folder / "started").touch()
        _parcel = Parcel((folder / "parcel").read_bytes())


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
        return self.pool.submit(_run, task)

    def wait(self, future: Future[Any]) -> Any:
        return future.result()


@contextmanager
def local_executor(packed: bytes, workers: int) -> Iterator[LocalExecutor]:
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    # By file: a large argument would block the parent for ever if the worker died while starting.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "parcel").write_bytes(packed)
        threads = max(1, thread_count() // workers)
        pool = ProcessPoolExecutor(workers, context, _start, (folder, lifeline, threads))
        try:
            yield LocalExecutor(pool, workers)
        except BrokenProcessPool:
            if (folder / "started").exists():
                raise WorkerError(
                    "A worker process died: it ran out of memory, was killed, or a plug-in ended it. "
                    "Try fewer workers."
                ) from None
            raise WorkerError(
                "The worker processes could not start. Each one imports your script, "
                "so save it as a file and "
                'put the call to ictourney under `if __name__ == "__main__":`.'
            ) from None
        finally:
            held.close()  # ends every worker, busy or not
            pool.shutdown(cancel_futures=True)
            lifeline.close()
