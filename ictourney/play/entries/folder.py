"""Which entries a folder holds. This only reads files, and runs none."""

import ast
import hashlib
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib.util import decode_source
from pathlib import Path
from typing import NamedTuple

from ictourney.play.entries.forfeits import Forfeit
from ictourney.play.entries.platforms import Student
from ictourney.support.errors import InputError, listing

_NOTEBOOK = "This is a notebook. Copy the strategy into a file that ends in .py, and hand that in."
_ARCHIVE = "This is an archive. Unpack it here, so that its .py file or its folder can be read."
_CURES = {".ipynb": _NOTEBOOK} | dict.fromkeys((".zip", ".tar", ".gz", ".tgz", ".7z", ".rar"), _ARCHIVE)
_WRONG_ENDING = "Its name does not end in .py. Save it as plain text, with that ending."
_WRONG_ENCODING = "It is not saved as UTF-8, so Python cannot read it. Save it again with the encoding UTF-8."


@dataclass(frozen=True)
class Code:
    """A Python file, and what can be told about it without running it."""

    path: Path
    data: bytes

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @cached_property
    def text(self) -> str | None:
        """None unless it is in an encoding that Python itself reads."""
        try:
            return None if b"\0" in self.data else decode_source(self.data)
        except (SyntaxError, ValueError, LookupError):
            return None

    @cached_property
    def imports(self) -> set[str]:
        """The top-level names. A file with a syntax error is searched word by word."""
        if self._nodes is None:
            lines = [
                line.replace(",", " ").replace(".", " ").split() for line in (self.text or "").splitlines()
            ]
            return {word for words in lines if "import" in words for word in words}
        names = [alias.name for node in self._nodes if isinstance(node, ast.Import) for alias in node.names]
        for node in self._nodes:
            if isinstance(node, ast.ImportFrom):  # which has no module in `from . import tools`
                names += [node.module] if node.module else [alias.name for alias in node.names]
        return {name.partition(".")[0] for name in names}

    @cached_property
    def may_define_strategy(self) -> bool:
        """Only running it can tell for sure, since a class may inherit all that it needs."""
        if self._nodes is None:
            return b"Strategy" in self.data.replace(b"\0", b"")
        classes = [node for node in self._nodes if isinstance(node, ast.ClassDef)]
        is_from_ours = bool(classes) and b"ictourney.strategies" in self.data
        return is_from_ours or any(map(_looks_like_strategy, classes))

    @cached_property
    def _nodes(self) -> list[ast.AST] | None:
        try:
            with warnings.catch_warnings(action="ignore"):  # about a student's escapes, say
                return None if self.text is None else list(ast.walk(ast.parse(self.text)))
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            return None


class Origin(NamedTuple):
    """Where a copy in a student's scratch folder came from."""

    file: str  # from the folder or zip of all entries
    name: str  # of an entry that is made of it
    places: Sequence[tuple[int, int]] = ()  # if it is a notebook's, each line's cell and its line there

    @classmethod
    def of(cls, file: str) -> "Origin":
        top, slash, _ = file.partition("/")
        return cls(file.rstrip("/"), top if slash else _stem(Path(top)))


class Author(NamedTuple):
    student: Student
    is_late: bool | None
    origins: Mapping[str, Origin]  # by the copy's path from the folder of all entries


@dataclass(frozen=True)
class Entry:
    """One file or subfolder. It has its `code`, or else a `forfeit` that needs no run to show."""

    path: Path
    code: Code | None = None
    forfeit: Forfeit | None = None
    is_imported: bool = False  # by another entry, so that it may be only a helper
    author: Author | None = None  # if a learning platform named its files

    @classmethod
    def of(
        cls, path: Path, code: Code | Forfeit, is_imported: bool = False, author: Author | None = None
    ) -> "Entry":
        if isinstance(code, Forfeit):
            return cls(path, None, code, is_imported, author)
        return cls(path, code, Forfeit(_WRONG_ENCODING) if code.text is None else None, is_imported, author)

    @property
    def file(self) -> str:
        """Its main file, from the folder or zip of all entries."""
        return self.origin().file

    @property
    def wanted_name(self) -> str:
        if self.author:
            return self.origin().name
        return self.path.name if self.path.is_dir() else _stem(self.path)

    def origin(self, file: str | None = None) -> Origin:
        """Of a file that ran, by default of its main one."""
        file = file or (self.code.path if self.code else self.path).relative_to(self.path.parent).as_posix()
        origins = self.author.origins if self.author else {}
        return origins.get(file) or Origin.of(file)


@dataclass
class Submissions:
    given: str  # the folder or zip, as the user wrote it
    folder: Path  # in which the entries run
    entries: list[Entry] = field(default_factory=list)  # in order of file name
    left_out: list[str] = field(default_factory=list)  # files that cannot be meant as entries
    skipped: list[str] = field(default_factory=list)  # strategies in files whose names start with _
    notes: list[str] = field(default_factory=list)
    hash_of_zip: str | None = None

    @property
    def hashes(self) -> dict[str, str]:
        if self.hash_of_zip:
            return {self.given: self.hash_of_zip}
        return {str(Path(self.given, one.file)): one.code.sha256 for one in self.entries if one.code}


def read_folder(given: str, folder: Path) -> Submissions:
    """Each file or subfolder is one entry."""
    found = Submissions(given, folder)
    paths = _visible(folder)
    codes = {path: _read(path) for path in paths if _is_python(path)}
    stems = {path.stem for path in codes} | {path.name for path in paths if path.is_dir()}
    for path in paths:
        importers = (code for other, code in codes.items() if other != path and isinstance(code, Code))
        is_imported = any(_stem(path) in code.imports for code in importers)
        if path in codes:
            found.entries.append(Entry.of(path, codes[path], is_imported))
        elif path.is_dir() and not (path / "result.json").exists():  # which our own --out wrote
            found.entries.append(Entry.of(path, main_file(path), is_imported))
        elif (cure := _cure_for(path)) and _stem(path) not in stems:
            found.entries.append(Entry(path, forfeit=Forfeit(cure)))
        else:
            found.left_out.append(path.name)
    found.skipped = _skipped_strategies(folder)
    found.entries = [entry for entry in found.entries if not _is_surely_helper(entry)]
    return found


def require_entries(found: Submissions) -> Submissions:
    if not found.entries:
        others = f", only {listing(found.left_out, 4)}" if found.left_out else ""
        raise InputError(
            f"{found.given}: this holds no entry{others}. Put in a .py file or a subfolder for each, "
            "with a name that does not start with _ or a dot."
        )
    return found


def _skipped_strategies(folder: Path) -> list[str]:
    codes = [_read(path) for path in sorted(folder.glob("_*")) if _is_python(path)]
    return [code.path.name for code in codes if isinstance(code, Code) and code.may_define_strategy]


def _is_surely_helper(entry: Entry) -> bool:
    """If a helper is broken, that shows in the entry that imports it."""
    if not entry.is_imported or (entry.code and entry.code.may_define_strategy):
        return False
    # A student's math.py or random.py only seems to be imported, since the library comes first.
    return entry.wanted_name not in sys.stdlib_module_names


def main_file(subfolder: Path) -> Code | Forfeit:
    """The one file that defines a strategy, at any depth, since unpacking an archive often adds a level."""
    try:
        files = list(_files_under(subfolder)) or sorted(subfolder.glob("_*.py"))
    except OSError as error:
        return _unreadable(error)
    read = [_read(path) for path in files if _is_python(path)]
    codes = [code for code in read if isinstance(code, Code)]
    if len(codes) < len(read):
        return next(fault for fault in read if isinstance(fault, Forfeit))
    if not codes:
        for path in files:
            if cure := _cure_for(path):
                return Forfeit(cure, path.relative_to(subfolder.parent).as_posix())
        return Forfeit("This folder holds no .py file. Put the file with the strategy in it.")

    candidates = [code for code in codes if code.may_define_strategy] or codes
    imported = {name for code in codes for name in code.imports - {code.path.stem}}
    mains = [code for code in candidates if code.path.stem not in imported] or candidates
    if len(mains) > 1:
        paths = (code.path.relative_to(subfolder).as_posix() for code in mains)
        names = listing((path.replace(".ipynb.py", ".ipynb") for path in paths), 4)
        return Forfeit(f"It is not clear which file should play: {names}. Keep a strategy in one file only.")
    return mains[0]


def _files_under(folder: Path) -> Iterator[Path]:
    for path in _visible(folder):
        if not path.is_dir():
            yield path
        elif not path.is_symlink() and not (path / "pyvenv.cfg").exists():  # a loop; an environment
            yield from _files_under(path)


def _visible(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith(("_", ".")))


def _is_python(path: Path) -> bool:
    return path.suffix.lower() == ".py" and not path.is_dir()


def _read(path: Path) -> Code | Forfeit:
    try:
        return Code(path, path.read_bytes())
    except OSError as error:
        return _unreadable(error)


def _unreadable(error: OSError) -> Forfeit:
    return Forfeit(f"It cannot be read ({error.strerror}). Copy it into the folder again.")


def _cure_for(path: Path) -> str | None:
    """For a file that is probably a student's work in the wrong form."""
    if ".py" in (suffix.lower() for suffix in path.suffixes[:-1]):
        return _CURES.get(path.suffix.lower(), _WRONG_ENDING)
    return _CURES.get(path.suffix.lower())


def _stem(path: Path) -> str:
    """Without the ending, or the two endings of `mine.py.txt` and `mine.tar.gz`."""
    inner = Path(path.stem)
    return inner.stem if inner.suffix.lower() in (".py", ".tar") else path.stem


def _looks_like_strategy(node: ast.ClassDef) -> bool:
    has_choose = any(isinstance(member, ast.FunctionDef) and member.name == "choose" for member in node.body)
    bases = [ast.unparse(base) for base in node.bases]
    return has_choose or any(base.endswith("Strategy") for base in bases)
