"""Unpacking, within the limit on size."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any, cast

from ictourney.support import limits
from ictourney.support.errors import InputError, listing, suggestion

_STARTS = {"zip": rb"PK\x03\x04", "gzip": rb"\x1f\x8b", "bz2": rb"BZh\d(1AY|\x17rE)", "xz": rb"\xfd7zXZ"}
_DECOMPRESSORS: dict[str, Callable[[], Any]] = {"bz2": bz2.BZ2Decompressor, "xz": lzma.LZMADecompressor}
DAMAGE = (
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_PIECE = 1 << 26  # bytes
_ASIDE = re.compile(
    r"(?i)__macosx/.*|(.*/)?(\..*|(readme|licen[cs]e|citation|meta)(\..*)?|thumbs\.db|desktop\.ini)"
)
_DOCUMENTS = {
    "content.xml": "an OpenDocument file",
    "word/document.xml": "a Word file",
    "xl/workbook.bin": "a binary Excel file",
}
_MOST_LAYERS = 4
# Measured on edge lists: the cells and arrays made from a file peak at about this many times its size.
_MEMORY_PER_BYTE = 24


def unpacked(name: str, data: bytes, member: str | None) -> tuple[bytes, str]:
    """The innermost file, and its own name. `member` picks one from an archive of several."""
    inner = name
    for _ in range(_MOST_LAYERS):
        kind = _kind_of(data)
        if kind is None or (kind == "zip" and member is None and is_workbook(data)):
            break
        try:
            if kind in ("zip", "tar"):
                data, inner = _from_archive(name, data, kind, member)
                member = None
            else:
                data = _decompressed(name, data, kind)
                inner = re.sub(r"(?i)\.(gz|bz2|xz)$", "", inner)
        except InputError:
            raise
        except DAMAGE:
            raise InputError(
                f"{name}: this {kind} file is truncated, damaged or locked. Download it again, or "
                "unpack it yourself."
            ) from None
    if member is not None:
        raise InputError(
            f"{name}: there is no such file, since that is no folder or archive. Check the path."
        )
    return data, inner


def _kind_of(data: bytes) -> str | None:
    if data[257:262] == b"ustar" and b"\0" in data[:257] and not re.match(_STARTS["zip"], data):
        return "tar"
    return next((kind for kind, start in _STARTS.items() if re.match(start, data)), None)


def _decompressed(name: str, data: bytes, kind: str) -> bytes:
    """Every stream of the file. `bz2.open` and `lzma.open` stop silently at one that they cannot read."""
    if kind == "gzip":
        return read_within_limit(name, cast(IO[bytes], gzip.open(io.BytesIO(data))))
    pieces = []
    size = 0
    while data:
        stream = _DECOMPRESSORS[kind]()
        while not stream.eof:
            if stream.needs_input and not data:
                raise EOFError
            pieces.append(stream.decompress(data, _PIECE))
            data = b""
            size += len(pieces[-1])
            require_size(name, size)
        data = stream.unused_data.lstrip(b"\0")  # streams may be padded
    return b"".join(pieces)


def is_workbook(data: bytes) -> bool:
    try:
        return (
            data.startswith(b"PK\x03\x04")
            and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
        )
    except (zipfile.BadZipFile, ValueError, OSError, RuntimeError):
        return b"xl/workbook" in data  # a damaged one, which its own reader explains


def _from_archive(name: str, data: bytes, kind: str, wanted: str | None) -> tuple[bytes, str]:
    """The file that is `wanted`, or else the only one that holds data, and its name."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) if kind == "zip" else tarfile.open(fileobj=io.BytesIO(data))
    ) as archive:
        opener: Callable[[str], Any]
        if isinstance(archive, zipfile.ZipFile):
            names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
            opener = archive.open
        else:
            names = [entry.name for entry in archive if entry.isfile()]
            opener = archive.extractfile
            next_header = data[archive.offset : archive.offset + tarfile.BLOCKSIZE]
            if any(next_header):  # it stopped at a broken one
                raise tarfile.ReadError
        for document in set(_DOCUMENTS) & set(names):
            raise InputError(f"{name}: this is {_DOCUMENTS[document]}. Save the data as .xlsx or CSV.")
        if wanted is None:
            found = [one for one in names if not _ASIDE.fullmatch(one.removeprefix("./"))] or names
        else:
            exact = [one for one in names if PurePosixPath(one) == PurePosixPath(wanted)]
            found = exact[-1:] or [one for one in names if PurePosixPath(one).name == wanted]
        if not found:
            raise InputError(f"{name}: the archive holds no such file. {suggestion(wanted or '', names)}")
        if len(found) > 1:
            path = name.removesuffix(f"/{wanted}")
            raise InputError(
                f"{path}: this archive holds {listing(found, 6)}. Name one, as in {path}/{found[0]}."
            )
        return read_within_limit(name, cast(IO[bytes], opener(found[0]))), found[0]


def read_within_limit(name: str, stream: IO[bytes], expected_size: int = 0) -> bytes:
    """What no memory could hold is still counted, since a larger machine would not help past the limit."""
    most_kept = limits.machine_memory() / _MEMORY_PER_BYTE
    pieces = []
    size = 0
    at_once = max(_PIECE, expected_size) if expected_size <= most_kept else _PIECE  # one piece needs no copy
    while piece := stream.read(at_once):
        size += len(piece)
        require_size(name, size)
        if size <= most_kept:
            pieces.append(piece)
    limits.require_memory(size * _MEMORY_PER_BYTE, name, "Use a part of the file.")
    return b"".join(pieces)


def require_size(name: str, size: int) -> None:
    if size > limits.MOST_FILE_BYTES:
        raise InputError(
            f"{name}: the file is over the limit of {limits.MOST_FILE_BYTES >> 20:,} MiB "
            f"({limits.MOST_FILE_BYTES / 2**30:.2g} GiB), counted after decompression. Use a part of it."
        )
