"""What a step or a check of `score` gives back beside its rows.

A finding's class says what follows from it, and its words are only ever printed. They hold no unit's id,
since they go on a page.
"""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass

from ictourney.support.shell import for_shell


@dataclass(frozen=True)
class Remark:
    words: str


@dataclass(frozen=True)
class Reason(Remark):
    """Why no lead can be called clear."""

    flags: tuple["Flag", ...] = ()  # that would cure it
    is_of_the_file: bool = False  # whether the figures may mean nothing. With flags, they always may
    is_final: bool = False  # whether it is too late to cure it


class Alert(Remark):
    """A warning that leaves the winner standing."""


class Aside(Remark):
    """What was done or assumed."""


class Passed(Remark):
    """A check that found nothing wrong."""


@dataclass(frozen=True)
class LeftOut:
    """Rows of the file that do not count."""

    rows: int
    why: str  # words that follow "left out"


Finding = Remark | LeftOut


class Flag(str):
    """A flag and its value, ready to paste into the user's shell. Programs are given it as `posix`."""

    posix: str


def flag(name: str, value: str) -> Flag:
    made = Flag(for_shell([name, value]))
    made.posix = shlex.join([name, value])
    return made


def words_of(kind: type[Remark], findings: Iterable[Finding]) -> list[str]:
    return [finding.words for finding in findings if isinstance(finding, kind)]


def curing_flags(findings: Iterable[Finding]) -> list[str]:
    """Each once, though it may cure several reasons."""
    reasons = [finding for finding in findings if isinstance(finding, Reason)]
    return list(dict.fromkeys(cure.posix for reason in reasons for cure in reason.flags))


def rows_left_out(findings: Iterable[Finding]) -> dict[str, int]:
    """How many, for each cause."""
    counts: dict[str, int] = {}
    for finding in findings:
        if isinstance(finding, LeftOut) and finding.rows:
            counts[finding.why] = counts.get(finding.why, 0) + int(finding.rows)
    return counts
