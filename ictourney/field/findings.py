"""What a step or a check of `score` gives back beside its rows.

A finding's class says what follows from it, and its words are only ever printed. They hold no unit's id,
since they go on a page.
"""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Remark:
    words: str


@dataclass(frozen=True)
class Reason(Remark):
    """Why no lead can be called clear."""

    flags: tuple[str, ...] = ()  # that would cure it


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


def flag(name: str, value: str) -> str:
    """Ready to paste into a shell."""
    return shlex.join([name, value])


def words_of(kind: type[Remark], findings: Iterable[Finding]) -> list[str]:
    return [finding.words for finding in findings if isinstance(finding, kind)]


def curing_flags(findings: Iterable[Finding]) -> list[str]:
    """Each once, though it may cure several reasons."""
    reasons = [finding for finding in findings if isinstance(finding, Reason)]
    return list(dict.fromkeys(cure for reason in reasons for cure in reason.flags))


def rows_left_out(findings: Iterable[Finding]) -> dict[str, int]:
    """How many, for each cause."""
    counts: dict[str, int] = {}
    for finding in findings:
        if isinstance(finding, LeftOut) and finding.rows:
            counts[finding.why] = counts.get(finding.why, 0) + int(finding.rows)
    return counts
