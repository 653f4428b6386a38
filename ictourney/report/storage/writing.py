"""The one way in which every job writes its files: all of them, or none.

Files are made in a subfolder whose name says that it is unfinished, and only then moved into place. A
journal lists what moves. So a save that is stopped can be undone: at once, or after a kill by the next run.
"""

import errno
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
_LOCK = ".ictourney.lock"  # the system frees it when its process ends, however that ends
_JOURNAL = "journal.json"
_OUR_PARTS = {"README.txt", "new", "old", "secret", _JOURNAL, f"{_JOURNAL}.draft"}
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
    from filelock import FileLock, Timeout  # slow to import, and a run that saves nothing needs no lock

    missing = [path for path in (place, *place.parents) if not path.exists()]
    with ExitStack() as undo:
        undo.callback(_remove_empty, missing)
        try:
            place.mkdir(parents=True, exist_ok=True)
            undo.enter_context(FileLock(place / _LOCK, timeout=0))
            undo.callback(_remove_lock, place / _LOCK)
        except Timeout:
            raise InputError(
                f"{folder}: another run is writing here. Wait for it, or choose another folder with --out."
            ) from None
        except (NotImplementedError, OSError):  # a file system without locks, or a folder that is read-only
            pass
        undo.callback(_held.reset, _held.set(_held.get() | {place}))
        yield


def _remove_lock(path: Path) -> None:
    """While we still hold it. Windows refuses that, and there filelock removes the file itself."""
    with suppress(OSError):
        path.unlink()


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
        work.mkdir()
        (work / "README.txt").write_bytes(_README)
        for name, content in files.items():
            if name in secret:
                _write_secret(work / "new" / name, content, work / "secret")
            else:
                _write(work / "new" / name, content)
        journal = {"new": {name: _digest(content) for name, content in files.items()}, "old": list(replaced)}
        _write(work / f"{_JOURNAL}.draft", json_bytes(journal))
        (work / f"{_JOURNAL}.draft").replace(work / _JOURNAL)

        for name in replaced:
            _move(folder / name, work / "old" / name)
        for name in reversed(list(files)):
            _move(work / "new" / name, folder / name)
        (work / _JOURNAL).unlink()  # from here on, the save counts as done
    except OSError as error:
        raise InputError(_why_not_saved(folder, error)) from None
    finally:
        with suppress(OSError):
            try:
                _undo(folder)
            except KeyboardInterrupt:  # even Ctrl-C waits for so small a job
                _undo(folder)
                raise


def _why_not_saved(folder: Path, error: OSError) -> str:
    if isinstance(error, PermissionError) and error.filename2:  # as when Windows is to move an open file
        return (
            f"{folder}: {Path(error.filename).name} cannot be replaced, so nothing was saved. If it is open "
            "in another program, such as Excel, close it. Or choose another folder with --out."
        )
    cure = "Make room, or choose" if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) else "Choose"
    return (
        f"{folder}: cannot be written ({error.strerror}), so nothing was saved. {cure} another folder "
        "with --out."
    )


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


def _write_secret(path: Path, content: bytes, vault: Path) -> None:
    """On Windows a file gets its readers from the folder that it is made in, and keeps them as it moves."""
    vault.mkdir(0o700, exist_ok=True)
    (vault / path.name).touch(0o600)
    _write(vault / path.name, content)
    _move(vault / path.name, path)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _move(source: Path, target: Path) -> None:
    if os.path.lexists(source):
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
