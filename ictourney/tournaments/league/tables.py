"""What a league measures. `docs/reference/league.md` explains each column."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ictourney.stats.estimates import UNDEFINED, Figure
from ictourney.stats.rows import LEFT_OUT, TypedRow
from ictourney.tournaments.compare.tables import ActionRow
from ictourney.tournaments.record import Record


@dataclass(frozen=True)
class StandingRow(TypedRow):
    table = "standings"
    main_figure = "win_rate"
    is_required = True

    design: str
    strategy: str
    rank: int
    win_rate: Figure
    profit: Figure  # the win rate less natural's
    sales: Figure  # as a share of natural's
    close_to: list[str]
    same_as: str | None


@dataclass(frozen=True)
class LeaderRow(TypedRow):
    table = "leaderboard"
    main_figure = "win_rate"

    entry: str
    rank: int  # among the entries
    win_rate: Figure
    sales: Figure
    close_to: list[str]  # entries
    file: str


@dataclass(frozen=True)
class OpponentRow(TypedRow):
    """Where one of the scenario's own strategies stands among the entries."""

    table = "opponents"
    main_figure = "win_rate"

    strategy: str
    entries_ahead: int
    win_rate: Figure
    sales: Figure
    close_to: list[str]  # entries


@dataclass(frozen=True)
class MatchRow(TypedRow):
    table = "matches"
    main_figure = "win_rate"
    is_required = True

    design: str
    strategy: str
    opponent: str
    win_rate: Figure


@dataclass(frozen=True)
class LearningRow(TypedRow):
    table = "learning"
    main_figure = "win_rate"

    design: str
    strategy: str
    contest: int
    win_rate: Figure
    sales: Figure


@dataclass(frozen=True, kw_only=True)
class OpeningRow(ActionRow):
    """What each strategy chose in its first contest against natural."""

    is_required = False  # older leagues saved none


@dataclass(frozen=True)
class ForfeitRow(TypedRow):
    table = "forfeits"

    entry: str
    reason: str
    file: str
    line: int | None
    cell: int | None = LEFT_OUT  # of a notebook, within which the line then counts

    def place(self, file: str) -> str:
        """`file` is the name by which the reader knows it."""
        cell = f", cell {self.cell}" if isinstance(self.cell, int) else ""
        return f"{file}{cell}, line {self.line}" if self.line else file


@dataclass(frozen=True)
class GradeRow(TypedRow):
    """One for each entry, whether or not it finished."""

    table = "grades"
    main_figure = "against_opponents"
    is_for_people = True

    entry: str
    student: str
    id: str | None
    late: bool | None
    finished: bool
    rank: int | None = None
    against_opponents: Figure = UNDEFINED
    beats: Sequence[str] = ()  # built-in opponents
    twins: Sequence[str] = ()  # entries
    repeatable: bool | None = None
    reason: str | None = None  # for a forfeit


@dataclass(frozen=True)
class DuelRow(TypedRow):
    """An entry against one built-in opponent, as a mean over the designs."""

    table = "duels"
    main_figure = "win_rate"

    entry: str
    opponent: str
    win_rate: Figure


@dataclass(frozen=True)
class ExampleRow(TypedRow):
    """One game of the league: a strategy in the first vendor's place, against natural."""

    table = "examples"
    main_figure = "win_rate"

    strategy: str
    design: str
    setup: int
    rounds: int
    action: list[str] | str
    win_rate: Figure
    purchases: Figure  # that are counted for it in a mean trial
    rival_purchases: Figure  # the same for a rival


CLASS_TABLES = (LeaderRow, OpponentRow, ForfeitRow, GradeRow, DuelRow, ExampleRow)  # only with entries
TABLES = (*CLASS_TABLES, StandingRow, MatchRow, LearningRow, OpeningRow)


class Names(dict[str, str]):
    """What a reader is shown for each strategy: its student's name, or else its own."""

    @classmethod
    def of(cls, record: Record) -> "Names":
        grades = record.rows(GradeRow)
        return cls.among({row.entry: (row.student, row.id) for row in grades})

    @classmethod
    def among(cls, students: Mapping[str, tuple[str, str | None]]) -> "Names":
        """From each entry's student and id. Namesakes are told apart by their ids."""
        bearers = Counter(name for name, _ in students.values())
        return cls(
            (entry, f"{name} ({number})" if bearers[name] > 1 and number else name)
            for entry, (name, number) in students.items()
        )

    def __missing__(self, strategy: str) -> str:
        return strategy


def designs_in(record: Record) -> list[str]:
    return list(dict.fromkeys(row.design for row in record.rows(StandingRow)))
