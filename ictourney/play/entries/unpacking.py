"""Listing the files of a zip or a folder, and copying them out, within limits."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ictourney.support.errors import InputError, clipped
from ictourney.support.tables.archives import DAMAGE

_CLUTTER = re.compile(r"(?:^|/)(?:\.[^/]*|__MACOSX|__pycache__|site-packages|Thumbs\.db|desktop\.ini)(?:/|$)")
_LEAVES = re.compile(r"^/|^[A-Za-z]:/|(?:^|/)\.\.(?:/|$)")
_NOT_ON_WINDOWS = re.compile(r'(?i)[<>:"|?*\x00-\x1f]|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))')
_NAME_IS_UTF_8 = 0x800
_SAFE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others unpack past their stated size


class Limit(NamedTuple):
    files: int
    mebibytes: int


FOR_A_CLASS = Limit(files=20_000, mebibytes=1024)
FOR_A_STUDENT = Limit(files=2_000, mebibytes=100)  # in one zip of her own


class Packed(NamedTuple):
    path: str  # with / between its parts, and at the end if it is a folder
    size: int
    read: Callable[[], bytes]

    @property
    def is_folder(self) -> bool:
        return self.path.endswith("/")


def files_in_zip(name: str, source: Path | bytes, limit: Limit) -> list[Packed]:
    """Only the zip's table of contents is read here, so a bad one is refused at once."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
    except DAMAGE:
        raise _damaged(name) from None
    files = []
    for member in archive.infolist():
        path = _path_of(member)
        if _LEAVES.search(path):
            raise InputError(
                f'{name}: the path "{clipped(path)}" leads out of this zip, so nothing was unpacked. '
                "Make the zip again from one folder."
            )
        if path and not _CLUTTER.search(path):
            files.append(Packed(path, member.file_size, partial(_read_member, name, archive, member)))
    require_within(limit, files, name)
    return files


def _path_of(member: zipfile.ZipInfo) -> str:
    path = member.filename
    if not member.flag_bits & _NAME_IS_UTF_8:  # a Mac writes UTF-8 without saying so
        with suppress(UnicodeError):
            path = path.encode("cp437").decode()
    return path.replace("\\", "/").removeprefix("./")


def _read_member(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in _SAFE_METHODS:
        raise InputError(f"{name}: this zip is packed by an unusual method. Make it again as a plain zip.")
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except DAMAGE:
        raise _damaged(name) from None


def _damaged(name: str) -> InputError:
    return InputError(f"{name}: this zip is cut short, damaged or locked. Download or make it again.")


def files_in_folder(folder: Path, start: str = "") -> Iterator[Packed]:
    """Links to folders are not followed, and a result that `--out` wrote there is left out."""
    for path in sorted(folder.iterdir()):
        if _CLUTTER.search(path.name) or (not start and (path / "result.json").exists()):
            continue
        if path.is_file():
            yield Packed(start + path.name, path.stat().st_size, path.read_bytes)
        elif path.is_dir() and not path.is_symlink():
            yield Packed(f"{start}{path.name}/", 0, bytes)
            yield from files_in_folder(path, f"{start}{path.name}/")


def require_within(limit: Limit, files: Sequence[Packed], name: str) -> None:
    if len(files) > limit.files or sum(file.size for file in files) > limit.mebibytes << 20:
        raise InputError(
            f"{name}: unpacked, this is over the limit of {limit.files:,} files or {limit.mebibytes:,} MiB. "
            "Leave out data, videos and environments."
        )


def copy_out(content: bytes, folder: Path, path: str) -> Path:
    """Gives its place, and overwrites nothing. A name that Windows forbids is changed on every platform."""
    target = folder.joinpath(*(_NOT_ON_WINDOWS.sub("-", part) for part in path.split("/") if part))
    target.parent.mkdir(parents=True, exist_ok=True)
    if not target.exists():
        target.write_bytes(content)
    return target
