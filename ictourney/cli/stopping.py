"""How a command ends on Ctrl-C or SIGTERM."""

import functools
import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any, NoReturn

from ictourney.cli.output import say


class _Terminated(KeyboardInterrupt):
    """SIGTERM unwinds a job just as Ctrl-C does."""


def _terminate(*_: object) -> NoReturn:
    raise _Terminated


def stoppable(command: Callable[..., None]) -> Callable[..., None]:
    """Whoever holds a folder adds a note to the interrupt, which says what that folder now holds."""

    @functools.wraps(command)
    def run(**values: Any) -> None:
        is_main = threading.current_thread() is threading.main_thread()
        earlier = signal.signal(signal.SIGTERM, _terminate) if is_main else None
        try:
            command(**values)
        except KeyboardInterrupt as stop:
            say(f"Stopped. {getattr(stop, '__notes__', ['Nothing was saved.'])[-1]}")
            _leave(128 + (signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT))
        finally:
            if earlier is not None:
                signal.signal(signal.SIGTERM, earlier)

    return run


def _leave(status: int) -> NoReturn:
    """Python would wait for a thread that is still compiling, or inside a long kernel."""
    is_busy = any(
        not thread.daemon for thread in threading.enumerate() if thread is not threading.main_thread()
    )
    if is_busy and sys.stdout is sys.__stdout__:  # the process is ours
        os._exit(status)
    sys.exit(status)
