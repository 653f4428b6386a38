"""The one way in which every job writes its files: all of them, or none.

Files are made in a subfolder whose name says that it is unfinished, and only then moved into place. A
journal lists what moves. So a save that is stopped can be undone: at once, or after a kill by the next run.
"""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from ictourney.support.errors import InputError

UNFINISHED = "UNFINISHED-ictourney-save"
_README = (
    b"ictourney was stopped while it saved here, so the files beside this folder may be incomplete.\n"
    b"Run the job again. It first puts back what was here before, and removes this folder.\n"
)
_JOURNAL = "journal.json"
_OUR_PARTS = {"README.txt", "new", "old", _JOURNAL, f"{_JOURNAL}.draft"}
_PARTIAL = re.compile(r"\.(.+)\.\d+\.partial")  # as version 0.2.0 and earlier left them


def json_bytes(data: object) -> bytes:
    return json.dumps(data, allow_nan=False).encode() + b"\n"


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


def write_files(
    folder: Path, files: Mapping[str, bytes], replaced: Sequence[str] = (), secret: Collection[str] = ()
) -> None:
    """The caller holds the folder's lock, and has cleared it.

    The `replaced` files leave in their order, and the new ones then arrive in reverse order. So a file that
    is first in both is there only while all the others are whole. Only their owner can read `secret` files.
    """
    work = folder / UNFINISHED
    try:
        folder.mkdir(parents=True, exist_ok=True)
        work.mkdir(0o700)
        (work / "README.txt").write_bytes(_README)
        for name, content in files.items():
            _write(work / "new" / name, content, name in secret)
        journal = {"new": {name: _digest(content) for name, content in files.items()}, "old": list(replaced)}
        _write(work / f"{_JOURNAL}.draft", json_bytes(journal))
        (work / f"{_JOURNAL}.draft").replace(work / _JOURNAL)

        for name in replaced:
            _move(folder / name, work / "old" / name)
        for name in reversed(list(files)):
            _move(work / "new" / name, folder / name)
        (work / _JOURNAL).unlink()  # from here on, the save counts as done
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}), so nothing was saved. Make room, or choose "
            "another folder with --out."
        ) from None
    finally:
        with suppress(OSError):
            try:
                _undo(folder)
            except KeyboardInterrupt:  # even Ctrl-C waits for so small a job
                _undo(folder)
                raise


def clear_leftovers(folder: Path, is_ours: re.Pattern[str]) -> None:
    """Undo a save that was killed. The caller holds the lock, so no live run owns what is here."""
    work = folder / UNFINISHED
    is_plain_folder = work.is_dir() and not work.is_symlink()
    holds_only_ours = is_plain_folder and {path.name for path in work.iterdir()} <= _OUR_PARTS
    if os.path.lexists(work) and not holds_only_ours:
        raise InputError(
            f"{work}: this holds files that are not ictourney's. Move them, or use another folder."
        )
    try:
        _undo(folder)
        for path in folder.glob(".*.partial"):
            if (found := _PARTIAL.fullmatch(path.name)) and is_ours.fullmatch(found[1]):
                path.unlink()
    except OSError as error:
        raise InputError(
            f"{folder}: an unfinished save cannot be undone ({error.strerror}). Use another folder."
        ) from None


def _undo(folder: Path) -> None:
    """Each step can be repeated, in case this is killed too. A file that was changed since is left alone."""
    work = folder / UNFINISHED
    if not work.is_dir():
        return
    if (work / _JOURNAL).exists():
        journal = json.loads((work / _JOURNAL).read_bytes())
        for name, digest in journal["new"].items():
            has_moved = (
                _stays_within(name) and not (work / "new" / name).exists() and (folder / name).is_file()
            )
            if has_moved and _digest((folder / name).read_bytes()) == digest:
                _move(folder / name, work / "new" / name)
        for name in filter(_stays_within, reversed(journal["old"])):
            if not os.path.lexists(folder / name):
                _move(work / "old" / name, folder / name)
        (work / _JOURNAL).unlink()
    shutil.rmtree(work)


def _stays_within(name: str) -> bool:
    """A folder may have been sent on, so its journal is not trusted."""
    return not Path(name).anchor and ".." not in Path(name).parts


def _write(path: Path, content: bytes, is_secret: bool = False) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(0o600 if is_secret else 0o666)
    path.write_bytes(content)
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _move(source: Path, target: Path) -> None:
    if os.path.lexists(source):
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
