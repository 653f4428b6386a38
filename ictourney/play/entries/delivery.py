"""What a learning platform delivers, sorted into a scratch folder for each student."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ictourney.play.entries import unpacking
from ictourney.play.entries.folder import (
    Author,
    Code,
    Entry,
    Origin,
    Submissions,
    main_file,
    read_folder,
    require_entries,
)
from ictourney.play.entries.forfeits import Forfeit
from ictourney.play.entries.notebooks import script_in
from ictourney.play.entries.platforms import HandedIn, Student, recognise
from ictourney.play.entries.unpacking import Packed
from ictourney.support.errors import InputError, listing
from ictourney.support.scratch import scratch_folder

_WHAT_TO_HAND_IN = "Hand in a .py file or a notebook, as it is or in one zip."


@contextmanager
def opened_submissions(source: str | os.PathLike[str]) -> Iterator[Submissions]:
    """The entries in a zip or a folder. A plain folder is read where it is, and all else from a copy."""
    given = os.fspath(source)
    try:
        files = _delivered(given)
    except OSError as error:
        raise _unreadable(given, error) from None
    if files is None:
        yield require_entries(read_folder(given, Path(given).resolve()))
        return
    with scratch_folder() as scratch:
        try:
            submissions = _sorted_into(scratch.resolve() / "class", files, given)
        except OSError as error:
            raise _unreadable(given, error) from None
        del files  # which closes a zip
        yield require_entries(submissions)


def _unreadable(given: str, error: OSError) -> InputError:
    return InputError(f"{given}: this cannot be read or copied ({error.strerror}). Check its rights.")


def is_zip(given: str) -> bool:
    return given.lower().endswith(".zip") and Path(given).is_file()


def _delivered(given: str) -> list[Packed] | None:
    """None for a plain folder."""
    path = Path(given)
    if is_zip(given):
        return _without_wrapper(unpacking.files_in_zip(given, path, unpacking.FOR_A_CLASS))
    if given.lower().endswith(".ipynb") and path.is_file():
        # A student tries hers as a platform will deliver it.
        as_delivered = f"{path.stem}_0_assignsubmission_file/{path.name}"
        return [Packed(as_delivered, path.stat().st_size, path.read_bytes)]
    if not given or not path.is_dir():
        problem = "is a file, and no zip" if path.is_file() else "does not exist"
        raise InputError(f"{given}: this {problem}. Give the zip or the folder that holds the entries.")
    # Unpacking often adds a level.
    inside = [one for one in path.iterdir() if not one.name.startswith((".", "__MACOSX"))]
    if len(inside) == 1 and inside[0].is_dir() and not _is_platforms(inside[0]):
        inside = list(inside[0].iterdir())
    if not any(map(_is_platforms, inside)):
        return None
    return _without_wrapper(list(unpacking.files_in_folder(path)))


def _is_platforms(path: Path) -> bool:
    return recognise(path.name + "/" * path.is_dir()) is not None


def _without_wrapper(files: list[Packed]) -> list[Packed]:
    """If one folder holds everything, and is no student's, it is the folder of entries."""
    tops = {"".join(file.path.partition("/")[:2]) for file in files}
    if len(tops) != 1 or not (top := tops.pop()).endswith("/") or recognise(top):
        return files
    return [file._replace(path=file.path.removeprefix(top)) for file in files if file.path != top]


def _sorted_into(folder: Path, files: Sequence[Packed], given: str) -> Submissions:
    """Files that no platform has named are read as in a plain folder."""
    unpacking.require_within(unpacking.FOR_A_CLASS, files, given)
    folder.mkdir()
    by_student = defaultdict(list)
    for file in files:
        if handed_in := recognise(file.path):
            by_student[handed_in.student].append((handed_in, file))
        elif not file.is_folder:
            unpacking.copy_out(file.read(), folder, file.path)
    submissions = read_folder(given, folder)

    unpacked = list(files)
    for number, (student, own) in enumerate(sorted(by_student.items())):
        desk = _Desk(folder / f"_{number}", student)
        submissions.entries.append(desk.entry_of(own))
        submissions.notes += desk.notes
        unpacked += desk.unzipped
        unpacking.require_within(unpacking.FOR_A_CLASS, unpacked, given)
    submissions.entries.sort(key=lambda entry: entry.file)
    if is_zip(given):
        with Path(given).open("rb") as archive:
            submissions.hash_of_zip = hashlib.file_digest(archive, "sha256").hexdigest()
    return submissions


class _Desk:
    """One student's folder, with her files under her own names for them."""

    def __init__(self, folder: Path, student: Student) -> None:
        folder.mkdir()
        self._folder = folder
        self._student = student
        self._origins: dict[Path, Origin] = {}
        self._faults: list[Forfeit] = []  # which matter only if no strategy is found
        self.unzipped: list[Packed] = []
        self.notes: list[str] = []

    def entry_of(self, files: Sequence[tuple[HandedIn, Packed]]) -> Entry:
        """A strategy is looked for in her loose .py files, then in her zips, and then in notebooks."""
        named = list(self._named(files))
        zips = [(name, file) for name, file in named if name.lower().endswith(".zip")]
        self._put([one for one in named if one not in zips])
        found = self._strategy()
        self._put(zips)
        found = found or self._strategy()
        if not found:
            self._put_scripts_of_notebooks()
            found = self._strategy() or self._last_resort()

        top = self._folder.parent
        origins = {path.relative_to(top).as_posix(): origin for path, origin in self._origins.items()}
        origins[self._folder.name] = Origin.of(min(file.path for _, file in files))  # if it has no code
        lateness = [handed_in.is_late for handed_in, _ in files if handed_in.is_late is not None]
        author = Author(self._student, any(lateness) if lateness else None, origins)
        return Entry.of(self._folder, found, author=author)

    def _named(self, files: Sequence[tuple[HandedIn, Packed]]) -> Iterator[tuple[str, Packed]]:
        """Of two files with one name, the later gets it."""
        taken = set()
        for handed_in, file in sorted(files, key=lambda one: -one[0].number):
            if file.is_folder or not handed_in.original:
                continue
            is_code = handed_in.original.lower().endswith((".py", ".ipynb", ".zip"))
            if handed_in.original not in taken:
                yield handed_in.original, file
            elif is_code:
                twice = f"{self._student.name} handed in {handed_in.original} twice."
                self.notes.append(f"{twice} The later one counts.")
            taken.add(handed_in.original)
            if handed_in.as_numbered and not is_code:  # her code may know its data as part-1.csv
                yield handed_in.as_numbered, file

    def _put(self, files: Sequence[tuple[str, Packed]]) -> None:
        for name, file in files:
            content = file.read()
            try:
                if name.lower().endswith(".zip"):
                    self._unzip(content, name, Origin.of(file.path))
                else:
                    self._copy(content, name, Origin.of(file.path))
            except InputError as error:
                self._faults.append(Forfeit(str(error)))
            except OSError as error:
                reason = f"{name} cannot be unpacked ({error.strerror}). Give its files short, plain names."
                self._faults.append(Forfeit(reason))

    def _copy(self, content: bytes, name: str, origin: Origin) -> None:
        self._origins.setdefault(unpacking.copy_out(content, self._folder, name), origin)

    def _unzip(self, content: bytes, name: str, origin: Origin) -> None:
        for inner in unpacking.files_in_zip(name, content, unpacking.FOR_A_STUDENT):
            self.unzipped.append(inner._replace(read=bytes))  # so that the zip's bytes are not kept
            if not inner.is_folder:
                self._copy(inner.read(), inner.path, origin._replace(file=f"{origin.file}/{inner.path}"))

    def _put_scripts_of_notebooks(self) -> None:
        for notebook in self._ending_in(".ipynb"):
            if script := script_in(notebook.read_bytes()):
                name = f"{notebook.relative_to(self._folder).as_posix()}.py"
                origin = self._origins[notebook]._replace(places=script.places)
                self._copy(script.text.encode("utf-8", "replace"), name, origin)
            else:
                reason = f"{notebook.name} is no whole notebook. Download it again from Jupyter."
                self._faults.append(Forfeit(reason))

    def _strategy(self) -> Code | Forfeit | None:
        codes = (Code(path, path.read_bytes()) for path in self._ending_in(".py"))
        return main_file(self._folder) if any(code.may_define_strategy for code in codes) else None

    def _last_resort(self) -> Code | Forfeit:
        """Any code that there is gets its run, which tells best what it lacks."""
        if self._faults:
            return self._faults[0]
        if self._ending_in(".py"):
            return main_file(self._folder)
        names = listing((path.name for path in self._origins), 4)
        what = f"No strategy was handed in, only {names}." if names else "No file was handed in."
        return Forfeit(f"{what} {_WHAT_TO_HAND_IN}")

    def _ending_in(self, ending: str) -> list[Path]:
        return [path for path in self._origins if path.suffix.lower() == ending]
