"""Turning an exception in a user's code into one message that points at their line."""

import os
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from ictourney.support.errors import InputError, PluginError, clipped
from ictourney.support.plugins.neighbours import Neighbours

_LIBRARIES = (
    f"{Path(__file__).parents[2]}{os.sep}",
    *map(sysconfig.get_path, ("stdlib", "purelib")),
    "<frozen",
)


@contextmanager
def blamed_on(culprit: str, file: str | None = None) -> Iterator[None]:
    try:
        yield
    except PluginError:
        raise
    except (Exception, SystemExit) as error:
        what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise PluginError(f"{culprit} raised an error{_place(error, file)}. {clipped(what, 600)}") from error


Guard = Callable[[], AbstractContextManager[None]]
_guard: ContextVar[Guard] = ContextVar("guard", default=nullcontext)


@contextmanager
def each_call_within(guard: Guard) -> Iterator[None]:
    """Put a guard, such as a time limit, round every call of a plug-in's code."""
    token = _guard.set(guard)
    try:
        yield
    finally:
        _guard.reset(token)


class UsersCode(NamedTuple):
    """Where a plug-in was written. Every call of its code goes through `called`."""

    file: str | None = None
    neighbours: Neighbours | None = None  # if it was given as a file

    @contextmanager
    def called(self, culprit: str) -> Iterator[None]:
        importable = self.neighbours.importable() if self.neighbours else nullcontext()
        guard = _guard.get()
        # What this call leads to, such as a design's code in a rehearsal, is part of it.
        with guard(), each_call_within(nullcontext), importable, blamed_on(culprit, self.file):
            yield


def _place(error: BaseException, file: str | None) -> str:
    if isinstance(error, SyntaxError) and error.filename == file:
        return f" at {file}, line {error.lineno}"
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename == file]
    own = own or [frame for frame in frames if not frame.filename.startswith(_LIBRARIES)]
    return f" at {own[-1].filename}, line {own[-1].lineno}" if own else ""
