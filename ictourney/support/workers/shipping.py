"""What travels to a worker once, and how a task runs there."""

import pickle
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol

import cloudpickle

import ictourney
from ictourney.support.errors import InputError
from ictourney.support.memo import Memo

# Takes the shared value, a task, and the worker's own memo.
Work = Callable[[Any, Any, Memo], Any]


class Executor(Protocol):
    slots: int

    def submit(self, task: Any) -> Future[Any]: ...

    def wait(self, future: Future[Any]) -> Any:
        """The task's value, or a clear error if the workers are gone."""


class _SameVersion:
    """Refuses to be unpickled by a worker with another version, which may give other numbers."""

    def __reduce__(self) -> tuple[Callable[[], None], tuple[()]]:
        ours = ictourney.__version__

        def require() -> None:  # nested, so that it travels whole, even to a version that lacks it
            if (theirs := ictourney.__version__) != ours:
                raise ictourney.InputError(
                    f"A worker has ictourney {theirs}, and this is version {ours}. Install the same "
                    "one on every worker."
                )

        return require, ()


class Parcel:
    """The work and its shared value, pickled by this program for its own workers."""

    def __init__(self, packed: bytes) -> None:
        self.packed = packed
        self._opened = threading.local()  # a Dask worker may run several tasks at once

    def __reduce__(self) -> tuple[type["Parcel"], tuple[bytes]]:
        return Parcel, (self.packed,)

    def __sizeof__(self) -> int:
        return len(self.packed)

    def run(self, task: Any) -> Any:
        """The task's value. An `InputError` is returned, and not raised, so that the caller gets it whole."""
        if not hasattr(self._opened, "contents"):
            try:
                self._opened.contents = (*pickle.loads(self.packed)[1:], Memo())
            except InputError as error:
                return error
            except (ImportError, AttributeError) as error:
                return InputError(
                    f"A worker lacks some of your code ({error}). Install it there, or give it as FILE.py."
                )
        work, shared, memo = self._opened.contents
        try:
            return work(shared, task, memo)
        except InputError as error:
            return InputError(str(error))  # without its cause, whose class the caller may not have


def pack(work: Work, shared: Any) -> bytes:
    return pickled((_SameVersion(), work, shared))


def pickled(value: Any) -> bytes:
    """Users' classes go by value if another process could not import them."""
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:  # a user's object decides what pickling raises
        raise InputError(
            f"A strategy, design or consumer cannot be sent to a worker ({error}). "
            "Open files and connections inside its methods, or use one worker."
        ) from None
