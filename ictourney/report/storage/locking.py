"""One run at a time in a folder. The system drops the lock when its holder dies, so none goes stale."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from ictourney.support.errors import InputError

_held: ContextVar[frozenset[Path]] = ContextVar("held", default=frozenset())


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder, and takes it away again if it stays empty."""
    place = folder.resolve()
    if place in _held.get():
        yield
        return
    missing = [path for path in (place, *place.parents) if not path.exists()]
    with ExitStack() as undo:
        try:
            import fcntl

            place.mkdir(parents=True, exist_ok=True)
            handle = os.open(place, os.O_RDONLY)
            undo.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{folder}: another run is writing here. Wait for it, or choose another folder with --out."
            ) from None
        except (ImportError, OSError):  # Windows, or a file system without locks
            pass
        undo.callback(_held.reset, _held.set(_held.get() | {place}))
        undo.callback(_remove_empty, missing)
        yield


def _remove_empty(folders: list[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()
