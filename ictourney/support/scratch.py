"""Temporary folders that outlast no run for long, even one that is killed."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = "ictourney-scratch-"
_LOCK = "in-use.lock"  # the system frees it when its process ends, however that ends


@contextmanager
def scratch_folder() -> Iterator[Path]:
    _clear_abandoned()
    with (
        tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as folder,
        FileLock(Path(folder) / _LOCK),
    ):
        yield Path(folder)


def _clear_abandoned() -> None:
    for lock in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_LOCK}"):
        if lock.is_symlink() or lock.parent.is_symlink():
            continue
        with suppress(OSError):  # it is in use, or is another user's
            with FileLock(lock, blocking=False):
                pass
            shutil.rmtree(lock.parent)
