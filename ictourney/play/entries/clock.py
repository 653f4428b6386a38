"""The limits on one call of an entry's code. They are kept inside the entry's own process."""

import faulthandler
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from numbers import Real
from os import _exit  # the real one, since `serving` replaces that in `os`
from types import FrameType
from typing import IO, Any, NoReturn

from numba.core import event

from ictourney.networks.cascades.compiling import is_ours
from ictourney.support.errors import InputError

TIMEOUT = "Timeout"  # as `faulthandler` starts its own last words
_USUAL_SECONDS = 10.0
_MOST_SECONDS = 86_400
_GRACE_SECONDS = 0.5


def checked_time_limit(seconds: object) -> float:
    if seconds is None:
        return _USUAL_SECONDS
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < float(seconds) <= _MOST_SECONDS:
        raise InputError(
            f"The time limit is {seconds!r}. Give seconds above 0, and at most {_MOST_SECONDS:,}."
        )
    return float(seconds)


class Clock(event.Listener):  # type: ignore[misc]
    """Ends the process when a call runs over its time. It stands still while our kernels compile.

    It leaves the line at which the entry stood in `last_words`, as `faulthandler` does after a crash.

    There are two alarms. The first is a Python thread, which holds the GIL and so reads frames that stand
    still. It cannot ring while an entry is stuck in compiled code, so `faulthandler`'s own thread rings a
    little later. That one needs no GIL, but may lose the line, or crash, if Python is running meanwhile.
    """

    def __init__(self, seconds: float, last_words: IO[bytes]) -> None:
        self._seconds = seconds
        self._last_words = last_words
        self._left: float | None = None  # during a call
        self._since = 0.0
        self._compiling = 0
        self._entry_thread = threading.get_ident()
        self._alarm: threading.Timer | None = None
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
        if self._left is None:
            return
        self._since = time.monotonic()
        seconds = max(self._left, 0)
        faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, file=self._last_words, exit=True)
        self._alarm = threading.Timer(seconds, self._ring)
        self._alarm.start()

    def _stop(self) -> None:
        if self._left is None:
            return
        if self._alarm:
            self._alarm.cancel()
        faulthandler.cancel_dump_traceback_later()
        self._left -= time.monotonic() - self._since

    def _ring(self) -> NoReturn:
        """Write the last words in `faulthandler`'s own form, so that the league reads one form only."""
        frame: FrameType | None = sys._current_frames()[self._entry_thread]
        lines = [TIMEOUT]
        while frame:
            lines.append(
                f'File "{frame.f_code.co_filename}", line {_line_of(frame)} in {frame.f_code.co_name}'
            )
            frame = frame.f_back
        self._last_words.write("\n".join(lines).encode("ascii", "backslashreplace"))
        self._last_words.flush()
        _exit(1)


def _line_of(frame: FrameType) -> int:
    """A loop's jump back may belong to no line, and that is just where Python lets another thread run."""
    passed = [line for start, _, line in frame.f_code.co_lines() if line and start <= frame.f_lasti]
    return passed[-1] if passed else frame.f_code.co_firstlineno


@contextmanager
def memory_limited(most_bytes: float) -> Iterator[None]:
    """An entry that hoards memory then gets a `MemoryError`, before the system kills somebody else."""
    if sys.platform == "win32":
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
