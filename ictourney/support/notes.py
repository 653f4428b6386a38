"""Warnings among the lines that a job has to say."""

from collections.abc import Iterable
from typing import Self

_LABEL = "Warning: "


class Caution(str):
    """A line that warns. Users get it as text that starts with "Warning:", and we know it by its type."""

    __slots__ = ()

    @classmethod
    def of(cls, words: str) -> Self:
        return cls(_LABEL + words)

    @property
    def words(self) -> str:
        return self.removeprefix(_LABEL)


def warnings_among(lines: Iterable[str]) -> list[str]:
    return [line.words for line in lines if isinstance(line, Caution)]


def with_context(context: str, line: str) -> str:
    """The line after some words of context. A warning stays one."""
    if isinstance(line, Caution):
        return Caution.of(f"{context}: {line.words}")
    return f"{context}: {line}"


def read_lines(stored: Iterable[str]) -> list[str]:
    """A saved result holds plain text, so here alone a warning is known by its label."""
    return [Caution(line) if line.startswith(_LABEL) else line for line in stored]
