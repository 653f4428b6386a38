"""How a command ends on Ctrl-C or SIGTERM."""

import functools
import os
import signal
import sys
import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, NoReturn

from ictourney.cli.output import say

_SECONDS_TO_RETURN = 0.05  # from a destructor or a callback, to code that an interrupt can unwind


class _Terminated(KeyboardInterrupt):
    """SIGTERM unwinds a job just as Ctrl-C does."""


def _terminate(*_: object) -> NoReturn:
    raise _Terminated


def _signal_of(stop: KeyboardInterrupt) -> signal.Signals:
    return signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT


def stoppable(command: Callable[..., None]) -> Callable[..., None]:
    """Whoever holds a folder adds a note to the interrupt, which says what that folder now holds."""

    @functools.wraps(command)
    def run(**values: Any) -> None:
        is_main = threading.current_thread() is threading.main_thread()  # no other hears signals
        with _hearing_signals() if is_main else nullcontext():
            try:
                command(**values)
            except KeyboardInterrupt as stop:
                say(f"Stopped. {getattr(stop, '__notes__', ['Nothing was saved.'])[-1]}")
                _leave(128 + _signal_of(stop))

    return run


@contextmanager
def _hearing_signals() -> Iterator[None]:
    """SIGTERM raises an interrupt too, and no interrupt is lost.

    One that is raised in a destructor or in a callback from C has nowhere to go, so Python would print it and
    carry on. The compiler of kernels has many of both.
    """

    def send_again(lost: "sys.UnraisableHookArgs") -> None:
        if isinstance(lost.exc_value, KeyboardInterrupt):
            # Sent at once, it would be raised in this hook, and be lost for good.
            threading.Timer(_SECONDS_TO_RETURN, interrupt_main, [_signal_of(lost.exc_value)]).start()
        else:
            earlier_hook(lost)

    earlier_hook = sys.unraisablehook
    earlier_handler = signal.signal(signal.SIGTERM, _terminate)
    sys.unraisablehook = send_again
    try:
        yield
    finally:
        sys.unraisablehook = earlier_hook
        if earlier_handler is not None:  # None stands for one that was not set from Python
            signal.signal(signal.SIGTERM, earlier_handler)


def _leave(status: int) -> NoReturn:
    """Python would wait for a thread that is still compiling, or inside a long kernel."""
    is_busy = any(
        not thread.daemon for thread in threading.enumerate() if thread is not threading.main_thread()
    )
    if is_busy and sys.stdout is sys.__stdout__:  # the process is ours
        os._exit(status)
    sys.exit(status)
