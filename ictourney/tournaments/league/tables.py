"""The tables and notes of a league. Intervals are taken across setups."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ictourney.model.strategies.choosing import observes
from ictourney.play.league_setup import LeagueOutcome, LeagueSetup
from ictourney.play.study import Study
from ictourney.stats.estimates import CHANGE_IN_SHARE, NEVER_NEGATIVE, SHARE, UNDEFINED, Estimate, Figure
from ictourney.stats.rows import LEFT_OUT, Row, TypedRow, flat
from ictourney.stats.samples import Sample
from ictourney.stats.setup_means import over_setups, ratio_over_setups
from ictourney.support.arrays import Floats
from ictourney.tournaments.compare.notes import on_learners, on_named_seeds
from ictourney.tournaments.compare.tables import ActionRow
from ictourney.tournaments.record import Record

_TIE = 1e-12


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


def league_tables(study: Study, setups: Sequence[LeagueSetup]) -> dict[str, list[Row]]:
    leagues = [
        League(study, design.name, [setup.designs[place] for setup in setups])
        for place, design in enumerate(study.designs)
    ]
    tables = {
        StandingRow.table: flat(row for league in leagues for row in league.standings()),
        MatchRow.table: flat(row for league in leagues for row in league.matches()),
        OpeningRow.table: flat(row for league in leagues for row in league.openings()),
    }
    if study.scenario.league.contests > 1:
        tables[LearningRow.table] = flat(row for league in leagues for row in league.learning())
    return tables


def league_notes(study: Study) -> Iterator[str]:
    yield from on_named_seeds(study)
    settings = study.scenario.league
    if settings.contests == 1:
        yield from on_learners(study)
    for plugin in study.players[0]:
        if not settings.reveal and observes(plugin) and getattr(plugin.kind(), "needs_reveal", False):
            yield f"{plugin.name} sees nothing of what its rivals do. Set league.reveal = true to show it."
    if any(agent.strategies is not None for agent in study.scenario.agents):
        yield "In a league every vendor plays the scenario's strategies, so their own lists were left out."


class League:
    """The league under one design. Strategy 0 is natural, and sales are told as a share of its."""

    def __init__(self, study: Study, design: str, setups: Sequence[LeagueOutcome]) -> None:
        self._study = study
        self._design = design
        self._strategies = study.league_names
        self._win_rates = np.array([setup.win_rates for setup in setups])  # [setup, strategy, opponent]
        # These two are [setup, strategy, contest].
        self._wins_by_contest = np.array([setup.wins_by_contest for setup in setups])
        self._performance = np.array([setup.performance_by_contest for setup in setups])
        self._natural_performance = self._performance[:, 0].mean(axis=1)  # [setup]
        self._digests = list(zip(*(setup.digests for setup in setups), strict=True))  # [strategy][setup]
        self._openings = [setup.openings for setup in setups]
        self._lucks = [setup.luck for setup in setups if setup.luck]

    def standings(self) -> Iterator[StandingRow]:
        """The best first. A strategy is close to another if their paired difference may be nothing."""
        by_setup = self._win_rates.mean(axis=2)  # [setup, strategy]
        wins = [luck.win_rates for luck in self._lucks]
        win_rate = over_setups(by_setup, SHARE, _luck(wins))
        lead = over_setups(_leads(by_setup), CHANGE_IN_SHARE, _luck(wins, _leads))  # [strategy, other]
        sales = self._sales()
        ranks = 1 + (lead.value < -_TIE).sum(axis=1)
        for strategy in np.argsort(ranks, kind="stable").tolist():
            is_close = (lead.low[strategy] <= 0) & (lead.high[strategy] >= 0) & (ranks != ranks[strategy])
            yield StandingRow(
                design=self._design,
                strategy=self._strategies[strategy],
                rank=int(ranks[strategy]),
                win_rate=win_rate.at(strategy),
                profit=lead.at(strategy, 0),
                sales=sales.at(strategy),
                close_to=[self._strategies[other] for other in np.flatnonzero(is_close)],
                same_as=self._built_in_twin(strategy),
            )

    def matches(self) -> Iterator[MatchRow]:
        names = self._strategies
        errors = [luck.match_errors for luck in self._lucks]
        win_rate = over_setups(self._win_rates, SHARE, _of_the_mean(errors))
        for strategy, opponent in np.ndindex(win_rate.value.shape):
            yield MatchRow(self._design, names[strategy], names[opponent], win_rate.at(strategy, opponent))

    def against_built_ins(self) -> Estimate:
        """`[strategy]`: its mean win rate against the scenario's own strategies."""
        own = slice(len(self._study.players[0]))
        # The matches share their luck, so the mean of their errors is the most that their mean can have.
        errors = [luck.match_errors[:, own].mean(axis=1) for luck in self._lucks]
        return over_setups(self._win_rates[:, :, own].mean(axis=2), SHARE, _of_the_mean(errors))

    def alike(self, strategy: int) -> list[int]:
        """The other strategies that always chose as this one did."""
        same = (other for other, digests in enumerate(self._digests) if digests == self._digests[strategy])
        return [other for other in same if other != strategy]

    def openings(self) -> Iterator[OpeningRow]:
        for setup, openings in enumerate(self._openings):
            for (seat, strategy), (action, performance) in sorted(openings.items()):
                yield OpeningRow(
                    design=self._design,
                    agent=self._study.scenario.agents[seat].name,
                    strategy=self._strategies[strategy],
                    performance=performance,
                    seeds=LEFT_OUT if isinstance(action, str) else list(action),
                    action=action if isinstance(action, str) else LEFT_OUT,
                    setup=setup,
                )

    def learning(self) -> Iterator[LearningRow]:
        of_one_contest = [luck.win_rates.folds.std(axis=0)[:, None] for luck in self._lucks]
        win_rate = over_setups(self._wins_by_contest, SHARE, _of_the_mean(of_one_contest))
        sales = self._within_what_can_be(ratio_over_setups(self._performance, self._natural_performance))
        for strategy, contest in np.ndindex(win_rate.value.shape):
            yield LearningRow(
                design=self._design,
                strategy=self._strategies[strategy],
                contest=contest + 1,
                win_rate=win_rate.at(strategy, contest),
                sales=sales.at(strategy, contest),
            )

    def _sales(self) -> Estimate:
        """`[strategy]`."""
        by_setup = self._performance.mean(axis=2)
        ratios = ratio_over_setups(by_setup, self._natural_performance).value
        measured = [luck.performance for luck in self._lucks if luck.performance]
        luck = _luck(measured, lambda folds: folds - ratios * folds[:, :1])
        return self._within_what_can_be(ratio_over_setups(by_setup, self._natural_performance, luck=luck))

    def _within_what_can_be(self, sales: Estimate) -> Estimate:
        """Only a market whose actions can lose sales has any below 0."""
        return sales.within(NEVER_NEGATIVE) if (self._performance >= 0).all() else sales

    def _built_in_twin(self, strategy: int) -> str | None:
        """A strategy of ours that always chose as this one did."""
        return self._study.built_in_among(0, self.alike(strategy), strategy) if strategy else None


def _leads(win_rates: Floats) -> Floats:
    """From `[..., strategy]` to `[..., strategy, other]`."""
    return win_rates[..., :, None] - win_rates[..., None, :]


def _luck(setups: Sequence[Sample], linear: Callable[[Floats], Floats] = np.asarray) -> Floats | float:
    """The standard error, from within the setups, of a figure's mean over them."""
    return _of_the_mean([setup.map(linear).error for setup in setups])


def _of_the_mean(errors: Sequence[Floats]) -> Floats | float:
    """From each setup's own standard error. It is 0 where those were not kept."""
    return np.sqrt(sum(error**2 for error in errors)) / len(errors) if errors else 0.0
