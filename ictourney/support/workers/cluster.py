"""An existing Dask cluster."""

import logging
import sys
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from ictourney.support.errors import InputError, WorkerError, clipped
from ictourney.support.workers.shipping import Parcel

CONNECT_SECONDS = 10
# How long a cluster may have no workers before we give up on it.
PATIENCE_SECONDS = 45
_POLL_SECONDS = 1  # which is also how long Ctrl-C may go unheard


class ClusterExecutor:
    def __init__(self, client: Any, packed: bytes, address: str) -> None:
        self._client = client
        self._address = address
        self._await_workers()
        _require_same_python(client, address)
        # A task, and not scattered data: each worker fetches it once, and it outlives any of them.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._parcel = client.submit(Parcel, packed, key=f"ictourney-parcel-{uuid.uuid4().hex}")

    def submit(self, task: Any) -> Any:
        return self._client.submit(Parcel.run, self._parcel, task, key=f"ictourney-{uuid.uuid4().hex}")

    def wait(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                if future.status == "error":
                    raise
                self._await_workers()

    def _await_workers(self) -> None:
        if self._client.status != "running":
            raise CancelledError
        try:
            self._client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
        except TimeoutError:
            raise WorkerError(
                f"The Dask cluster at {self._address} has no workers. Start one with: "
                f"dask worker {self._address}"
            ) from None
        self.slots = max(1, sum(self._client.nthreads().values()))


def _require_same_python(client: Any, address: str) -> None:
    """Code travels in a form that only the same Python can run. Another would crash, or blame the code."""
    versions = client.get_versions()
    ours = ".".join(map(str, sys.version_info[:2]))
    for machine in (versions["scheduler"], *versions["workers"].values()):
        theirs = ".".join(machine["host"]["python"].split(".")[:2])
        if theirs != ours:
            raise InputError(
                f"The Dask cluster at {address} runs Python {theirs}, and this is Python {ours}. Use the "
                "same one for the scheduler, the workers and ictourney."
            )


@contextmanager
def cluster_executor(packed: bytes, address: str) -> Iterator[ClusterExecutor]:
    """Run a job's tasks on the Dask scheduler at this address."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            'A scheduler needs its extra. In the ictourney folder, run: pip install ".[cluster]"'
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mismatched versions")  # we refuse those that matter
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, AssertionError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({clipped(str(error), 120)}). "
            "Check the address, or start one with: dask scheduler"
        ) from None
    # The client logs a traceback for each failure that we go on to explain.
    levels = {log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))}
    for log in levels:
        log.setLevel(logging.CRITICAL)
    try:
        yield ClusterExecutor(client, packed, address)
    except KilledWorker:
        raise WorkerError(
            "One task killed several Dask workers in turn. Check that they have enough memory, "
            "and this version of ictourney."
        ) from None
    except (CancelledError, OSError) as error:
        raise WorkerError(
            f"The Dask scheduler at {address} was lost ({type(error).__name__}). Restart it, "
            "and run the same command again."
        ) from None
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECT_SECONDS)
        for log, level in levels.items():
            log.setLevel(level)
