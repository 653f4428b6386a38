"""From a path to text: unpack, say what a wrong kind of file is, and decode."""

import codecs
import gzip
import hashlib
import io
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

from ictourney.inputs import limits
from ictourney.inputs.errors import InputError, suggestion

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WRONG_KINDS = (
    (rb"version https://git-lfs", "a Git LFS pointer, not the data. Run `git lfs pull` to fetch it"),
    (rb"\x80[\x02-\x05]", "a Python pickle, which is never opened. Save the data as CSV or GraphML"),
    (rb"\xd0\xcf\x11\xe0", "an old Excel or Word file. Save it as .xlsx or CSV"),
    (rb"%PDF-", "a PDF. Save the data as CSV"),
    (rb"PK\x03\x04", "a zip archive. Unpack it and give the file inside"),
    (rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd", "packed, and not by gzip. Unpack it first"),
    (rb"(?s).{257}ustar[\x00 ]", "a tar archive. Unpack it and give the file inside"),
    (rb"PAR1\x15", "a Parquet file. Save it as CSV"),
)
_WEB_PAGE = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body)[\s>]", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""")
# Measured on edge lists: the cells and arrays made from a file peak at about this many times its size.
_MEMORY_PER_BYTE = 24


@dataclass(frozen=True)
class File:
    """The bytes of a file, unpacked if it was gzipped."""

    name: str
    data: bytes
    stored: bytes

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.stored).hexdigest()

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04") and b"xl/workbook" in self.data

    def text(self, encoding: str | None = None) -> tuple[str, list[str]]:
        """The text with LF line ends, and what had to be assumed to get it."""
        for pattern, kind in _WRONG_KINDS:
            if re.match(pattern, self.data):
                raise InputError(f"{self.name}: this file is {kind}.")
        text, notes = self._decode(encoding)
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise InputError(f"{self.name}, line {line}: this is binary data, not text. Save it as CSV.")
        if _WEB_PAGE.match(text[:2000]):
            raise InputError(f"{self.name}: this file is an HTML page, not the data. Download the raw file.")
        if not text or text.isspace():
            raise InputError(f"{self.name}: the file is empty. Save or download it again.")
        if "\r" in text:
            text = re.sub("\r+\n", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")
            text = text.replace("\r", "\n")
        # Joined files carry marks in the middle, and DOS tools end a file with Ctrl-Z.
        return text.replace("\ufeff", "").removesuffix("\x1a"), notes

    def _decode(self, encoding: str | None) -> tuple[str, list[str]]:
        encoding = self._marked_encoding() or encoding or self._evident_encoding()
        try:
            if encoding:
                return self.data.decode(encoding), []
            try:
                return self.data.decode(), []
            except UnicodeDecodeError:
                # UTF-8 accents too, so no one encoding fits; or whole words that are not Western.
                if re.search(rb"\xc3[\xa0-\xbc]|[\x80-\xff]{4}", self.data):
                    raise
                return self.data.decode("cp1252"), ["not UTF-8, so read as Windows-1252 (option: encoding)"]
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{self.name}, line {line}: this is not {encoding or 'UTF-8'} text. "
                "Save the file as UTF-8, or name its code page with the encoding option."
            ) from None
        except (LookupError, UnicodeError):
            raise InputError(f"{self.name}: {encoding} is not an encoding. Try utf-8 or cp1252.") from None

    def _marked_encoding(self) -> str | None:
        return next((name for mark, name in _MARKS if self.data.startswith(mark)), None)

    def _evident_encoding(self) -> str | None:
        start = self.data[:400]
        for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if high_bytes.count(0) > len(start) / 8 and high_bytes.count(0) > 0.9 * start.count(0):
                return name
        declared = _DECLARED_ENCODING.match(start)
        return declared[1].decode() if declared else None


def read_file(path: str | Path) -> File:
    name = str(path)
    try:
        with Path(path).expanduser().open("rb") as stream:
            _require_size(name, Path(path).expanduser().stat().st_size)
            stored = _read_within_limit(name, stream)
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file. {_similar_file(Path(path))}") from None
    except IsADirectoryError:
        raise InputError(f"{name}: this is a folder. Give a file inside it.") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read ({error}). Check the path and its permissions.") from None
    if not stored.startswith(b"\x1f\x8b"):
        return File(name, stored, stored)
    try:
        return File(name, _read_within_limit(name, gzip.GzipFile(fileobj=io.BytesIO(stored))), stored)
    except (EOFError, OSError, zlib.error):
        raise InputError(f"{name}: this gzip file is truncated or damaged. Download it again.") from None


def _read_within_limit(name: str, stream: io.BufferedIOBase) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(1 << 26):
        size += len(piece)
        _require_size(name, size)
        pieces.append(piece)
    return b"".join(pieces)


def _require_size(name: str, size: int) -> None:
    if size > limits.MOST_FILE_BYTES:
        raise InputError(
            f"{name}: the file is over the limit of {limits.MOST_FILE_BYTES >> 20:,} MiB, "
            "counted after decompression. Use a part of it."
        )
    limits.require_memory(size * _MEMORY_PER_BYTE, name, "Use a part of the file.")


def _similar_file(path: Path) -> str:
    try:
        hint = suggestion(path.name, [entry.name for entry in path.parent.iterdir()])
    except OSError:
        hint = ""
    return hint if hint.startswith("Did you mean") else "Check the path."
