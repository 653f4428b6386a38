"""The limits on one call of an entry's code, kept inside the entry's own process."""

import faulthandler
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from numba.core import event

from ictourney.cascades.compiling import is_ours


class Clock(event.Listener):  # type: ignore[misc]
    """Ends the process when a call runs over its time. It stands still while our kernels compile.

    `faulthandler` does the waiting, since its thread needs no GIL and so also stops an entry that is stuck in
    compiled code. It leaves the line at which the entry stood in `last_words`, as it does after a crash.
    """

    def __init__(self, seconds: float, last_words: IO[bytes]) -> None:
        self._seconds = seconds
        self._last_words = last_words
        self._left: float | None = None  # during a call
        self._since = 0.0
        self._compiling = 0
        faulthandler.enable(last_words)
        event.register("numba:compile", self)

    @contextmanager
    def running(self) -> Iterator[None]:
        self._left = self._seconds
        self._start()
        try:
            yield
        finally:
            self._stop()
            self._left = None

    def on_start(self, started: Any) -> None:
        if is_ours(started):
            self._compiling += 1
            if self._compiling == 1:
                self._stop()

    def on_end(self, ended: Any) -> None:
        if is_ours(ended):
            self._compiling -= 1
            if self._compiling == 0:
                self._start()

    def _start(self) -> None:
        if self._left is not None:
            self._since = time.monotonic()
            faulthandler.dump_traceback_later(max(self._left, 1e-3), file=self._last_words, exit=True)

    def _stop(self) -> None:
        if self._left is not None:
            faulthandler.cancel_dump_traceback_later()
            self._left -= time.monotonic() - self._since


@contextmanager
def memory_limited(most_bytes: float) -> Iterator[None]:
    """An entry that hoards memory then gets a `MemoryError`, before the system kills somebody else."""
    if sys.platform == "win32" or most_bytes == float("inf"):
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_DATA)
    with suppress(ValueError, OSError):  # the system has a lower limit already
        resource.setrlimit(resource.RLIMIT_DATA, (int(most_bytes), before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)
