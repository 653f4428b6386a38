"""From a path to text: unpack, say what a wrong kind of file is, and decode."""

import codecs
import difflib
import hashlib
import re
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from ictourney.support.errors import InputError
from ictourney.support.tables.archives import is_workbook, read_within_limit, require_size, unpacked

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
    (rb"7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a", "packed in a way that we cannot read. Unpack it first"),
    (rb"RD[AXB]\d\n|X\n\0\0\0", "R data. Save it with write.csv, or igraph's write_graph"),
    (rb"SQLite format 3", "an SQLite database. Export the table as CSV"),
    (
        rb"MATLAB \d|\x89HDF|\x93NUMPY|ARROW1|\$FL[23]@",
        "a MATLAB, HDF5, NumPy, Arrow or SPSS file. Save it as CSV",
    ),
    (rb"PAR1\x15|<stata_dta>|PK\x03\x04", "a table, and not text. Give a text file here"),
)
_WEB_PAGE = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body)[\s>]", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""")
# Marks a file that ships with ictourney, so that a saved result names no folder of this install.
BUNDLED = "bundled:"


@dataclass(frozen=True)
class File:
    """The bytes of a file, unpacked."""

    name: str
    data: bytes
    stored: bytes
    suffix: str = ""  # of the innermost name

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.stored).hexdigest()

    @property
    def is_workbook(self) -> bool:
        return is_workbook(self.data)

    @property
    def frame_kind(self) -> str | None:
        if self.data.startswith(b"PAR1\x15") or (
            self.data.startswith(b"PAR1") and self.data.endswith(b"PAR1")
        ):
            return "Parquet"
        return "Stata" if re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0", self.data) else None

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
        """The text, and a note if its encoding was a guess. A byte-order mark overrules `encoding`."""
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
    """A path may go on into an archive, as in `data.zip/edges.csv`."""
    name = str(path)
    member = None
    try:
        place = locate(name)
        if archive := next((folder for folder in place.parents if folder.is_file()), None):
            member = place.relative_to(archive).as_posix()
            place = archive
        with place.open("rb") as stream:
            size = place.stat().st_size
            require_size(name, size)
            stored = read_within_limit(name, stream, size)
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file. {_similar_file(Path(path))}") from None
    except IsADirectoryError:
        raise InputError(f"{name}: this is a folder. Give a file inside it.") from None
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{name}: cannot be read ({error}). Check the path and its permissions.") from None
    data, inner = unpacked(name, stored, member)
    return File(name, data, stored, Path(inner).suffix.lower())


def locate(name: str) -> Path:
    if name.startswith(BUNDLED):
        return Path(str(resources.files("ictourney.scenarios"))) / Path(name.removeprefix(BUNDLED)).name
    return Path(name).expanduser()


def _similar_file(path: Path) -> str:
    try:
        neighbours = [entry.name for entry in path.parent.iterdir()]
    except OSError:
        neighbours = []
    nearest = difflib.get_close_matches(path.name, neighbours, n=1)
    return f"Did you mean {nearest[0]}?" if nearest else "Check the path."
