"""Stopping threads. Python interrupts only its main thread, so the others must ask whether to go on."""

import threading

_here = threading.local()


class Abandoned(BaseException):
    """Ends the work of a thread whose result nobody waits for. No `except Exception` may swallow it."""


def stop_this_thread_on(stop: threading.Event) -> None:
    _here.stop = stop


def is_stoppable() -> bool:
    return hasattr(_here, "stop")


def stop_if_asked() -> None:
    """Call this in any loop that may run for more than a moment. `progress.track` does."""
    stop = getattr(_here, "stop", None)
    if stop is not None and stop.is_set():
        raise Abandoned
