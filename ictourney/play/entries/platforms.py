"""The names that Canvas and Moodle give to what students hand in."""

import re
import unicodedata
from typing import NamedTuple

# Canvas's numbers are long. Short ones, as in a plain file called team_2_1_final.py, are not taken for them.
_CANVAS_FILE = r"(?:(?P<number>\d{3,})_(?P<original>.*)|(?P<typed>(?:text|link)\.html))"
_CANVAS = (
    re.compile(rf"(?P<late>LATE_)?(?P<name>anon_(?P<id>[^\W_]+))_{_CANVAS_FILE}"),
    re.compile(rf"(?P<name>[^/]*?)_(?P<late>LATE_|late_)?(?P<id>\d{{3,}})_{_CANVAS_FILE}"),
)
_MOODLE = re.compile(r"(?P<name>[^/]+?)_(?P<id>\d+)_assignsubmission_[a-z]+(?:_?/|_)(?P<original>.*)")
_HANDED_IN_AGAIN = re.compile(r"-(?:[1-7]|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})(?=\.\w+$)")


class Student(NamedTuple):
    name: str
    id: str


class HandedIn(NamedTuple):
    """What a file's name tells."""

    student: Student
    original: str  # the student's own name for it. It is empty for a folder
    is_late: bool | None = None
    number: int = 0  # which is higher for a later file
    as_numbered: str = ""  # with the ending that Canvas may have added, and the student may have meant


def recognise(path: str) -> HandedIn | None:
    """`path` starts in the folder or zip of all entries. None unless a platform has named it."""
    if found := _MOODLE.fullmatch(path):
        return HandedIn(_student(found), found["original"])
    for pattern in _CANVAS:
        if found := pattern.fullmatch(path):
            named = found["typed"] or found["original"]
            original = named if "/" in named else _HANDED_IN_AGAIN.sub("", named)
            return HandedIn(_student(found), original, bool(found["late"]), int(found["number"] or 0), named)
    return None


def _student(found: re.Match[str]) -> Student:
    """A Mac stores an accent apart from its letter, and a gradebook would not find that name."""
    return Student(unicodedata.normalize("NFC", found["name"]) or found["id"], found["id"])


def as_shown(file: str, student: str | None = None) -> str:
    """A file's name for a teacher: "Ann Lee, strategy.py". `student` may stand for the name in it."""
    found = recognise(file) or recognise(f"{file}/")
    return ", ".join(filter(None, [student or found.student.name, found.original])) if found else file


def as_handed_in(file: str) -> str:
    """The same for its student."""
    found = recognise(file) or recognise(f"{file}/")
    return found.original if found else file
