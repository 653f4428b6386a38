"""The lines that a job has to say beside its figures. A plain string is a remark, and needs no more."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Self


class Note(str):
    """A line that code must know again. Users get its text, and code goes by its `kind` and `figures`."""

    label: ClassVar[str] = ""  # in front of its words
    kind: str = ""
    figures: Mapping[str, Any] = {}  # plain data, which a saved result keeps

    @classmethod
    def of(cls, words: str, kind: str = "", **figures: Any) -> Self:
        note = cls(cls.label + words)
        note.kind = kind
        note.figures = figures
        return note

    @property
    def words(self) -> str:
        return self[len(self.label) :]


class Caution(Note):
    """A line that warns."""

    label = "Warning: "


def kind_of(line: str) -> str:
    return line.kind if isinstance(line, Note) else ""


def warnings_among(lines: Iterable[str]) -> list[str]:
    return [line.words for line in lines if isinstance(line, Caution)]


def with_context(context: str, line: str) -> str:
    """The line after some words of context. A warning stays one."""
    if isinstance(line, Note):
        return line.of(f"{context}: {line.words}", line.kind, **line.figures)
    return f"{context}: {line}"


def kinds_to_store(lines: Sequence[str]) -> list[dict[str, Any]]:
    """What JSON would lose, since it holds each line as text."""
    return [
        {"line": place, "kind": line.kind, "figures": line.figures}
        for place, line in enumerate(lines)
        if isinstance(line, Note) and line.kind
    ]


def read_lines(stored: Iterable[str], kinds: Iterable[Mapping[str, Any]] = ()) -> list[str]:
    """The lines as they were before they were stored. The format marks a warning by its label."""
    lines = [Caution(line) if line.startswith(Caution.label) else line for line in stored]
    for entry in kinds:
        line = lines[entry["line"]]
        note = line if isinstance(line, Note) else Note(line)
        lines[entry["line"]] = note.of(note.words, entry["kind"], **entry["figures"])
    return lines
