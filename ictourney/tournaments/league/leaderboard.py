"""The tables and notes that a league has only if it was given entries."""

from collections.abc import Iterator, Sequence

import numpy as np

from ictourney.play.entries.folder import Submissions
from ictourney.play.entries.platforms import as_shown
from ictourney.play.entries.roster import Candidate, on_changed_names
from ictourney.play.league_setup import LeagueLuck, LeagueOutcome, LeagueSetup
from ictourney.play.study import Study
from ictourney.stats.rows import LEFT_OUT, Row, flat
from ictourney.stats.samples import Sample
from ictourney.support.errors import listing
from ictourney.tournaments.league.grades import Grading
from ictourney.tournaments.league.rows import League
from ictourney.tournaments.league.tables import DuelRow, ForfeitRow, GradeRow, LeaderRow, OpponentRow

_MOST_NAMED = 50


def entry_tables(
    study: Study, setups: Sequence[LeagueSetup], candidates: Sequence[Candidate]
) -> tuple[dict[str, list[Row]], list[str]]:
    """Figures are means over the designs. With the tables come the notes on twins."""
    league = League(study, "", [_over_designs(setup.designs) for setup in setups])
    leaderboard, opponents = _ranked(study, league, candidates)
    grading = Grading(study, league, candidates)
    tables = {
        LeaderRow.table: flat(leaderboard),
        OpponentRow.table: flat(opponents),
        ForfeitRow.table: flat(forfeit_rows(candidates)),
        GradeRow.table: flat(grading.grades(leaderboard)),
        DuelRow.table: flat(grading.duels),
    }
    return tables, list(grading.to_check())


def _ranked(
    study: Study, league: League, candidates: Sequence[Candidate]
) -> tuple[list[LeaderRow], list[OpponentRow]]:
    """The scenario's own strategies are opponents, and take no rank."""
    standings = list(league.standings())
    names = {entrant.name for entrant in study.entrants}
    ranks = np.array([row.rank for row in standings if row.strategy in names])
    files = {candidate.name: candidate.entry.file for candidate in candidates}
    leaderboard = []
    opponents = []
    for row in standings:
        entries_ahead = int((ranks < row.rank).sum())
        close_to = [name for name in row.close_to if name in names]
        if row.strategy in names:
            rank = 1 + entries_ahead
            leaderboard.append(
                LeaderRow(row.strategy, rank, row.win_rate, row.sales, close_to, files[row.strategy])
            )
        else:
            opponents.append(OpponentRow(row.strategy, entries_ahead, row.win_rate, row.sales, close_to))
    return leaderboard, opponents


def forfeit_rows(candidates: Sequence[Candidate]) -> list[ForfeitRow]:
    """A fault is placed in the file that was handed in, and not in the copy that ran."""
    rows = []
    for candidate in candidates:
        if forfeit := candidate.forfeit:
            origin = candidate.entry.origin(forfeit.file)
            cell, line = LEFT_OUT, forfeit.line
            if origin.places and line:
                cell, line = origin.places[min(line, len(origin.places)) - 1]
            rows.append(ForfeitRow(candidate.name, forfeit.reason, origin.file, line, cell))
    return rows


def nobody_finished(submissions: Submissions, candidates: Sequence[Candidate]) -> str:
    first, *rest = forfeit_rows(candidates)
    message = f"{submissions.given}: no entry finished. {first.place(as_shown(first.file))}: {first.reason}"
    if rest:
        others = listing((as_shown(row.file) for row in rest), _MOST_NAMED)
        message += f" Run ictourney check on it for the cure of the rest: {others}."
    return message


def on_the_folder(submissions: Submissions, candidates: Sequence[Candidate]) -> Iterator[str]:
    yield from on_changed_names(candidates)
    yield from submissions.notes
    if submissions.left_out:
        names = listing(submissions.left_out, _MOST_NAMED)
        yield f"Not taken for entries, since they are not .py files: {names}. Entries may still read them."
    if submissions.skipped:
        names = listing(submissions.skipped, _MOST_NAMED)
        yield f"Skipped, since the name starts with _: {names}. Rename a file that should play."
    for candidate in candidates:
        if not candidate.forfeit:
            yield from _on_likely_slips(candidate)


def _on_likely_slips(candidate: Candidate) -> Iterator[str]:
    """What breaks no rule, but may not be what the student meant."""
    file = as_shown(candidate.entry.file)
    if len(candidate.classes) > 1:
        yield f"{file} defines {len(candidate.classes)} strategies. The last plays: {candidate.classes[-1]}."
    if not any(candidate.moves.values()):
        yield f"{file} returned an empty list every time, so it seeds nobody."


def on_learning_entries(study: Study, candidates: Sequence[Candidate]) -> Iterator[str]:
    settings = study.scenario.league
    learners = [one for one in candidates if one.observes and not one.forfeit]
    if learners and settings.contests == 1:
        names = listing((one.student[0] for one in learners), 4)
        yield f"A match was one contest, so observe was never called in {names}. Try --contests 20."
    if not settings.reveal and (blind := [one.student[0] for one in learners if one.needs_reveal]):
        yield f"What rivals do was hidden from {listing(blind, 4)}. Set league.reveal = true to show it."


def _over_designs(outcomes: Sequence[LeagueOutcome]) -> LeagueOutcome:
    lucks = [one.luck for one in outcomes if one.luck]
    return LeagueOutcome(
        win_rates=np.mean([one.win_rates for one in outcomes], axis=0),
        wins_by_contest=np.mean([one.wins_by_contest for one in outcomes], axis=0),
        performance_by_contest=np.mean([one.performance_by_contest for one in outcomes], axis=0),
        digests=[hash(digests) for digests in zip(*(one.digests for one in outcomes), strict=True)],
        openings={},
        luck=_luck_over_designs(lucks) if lucks else None,
    )


def _luck_over_designs(lucks: Sequence[LeagueLuck]) -> LeagueLuck:
    """Designs meet the same rounds and worlds, so their folds go together."""
    weights = [1 / len(lucks)] * len(lucks)
    win_rates = Sample.blended([luck.win_rates for luck in lucks], weights) or lucks[0].win_rates
    measured = [luck.performance for luck in lucks if luck.performance]
    performance = Sample.blended(measured, weights) if measured else None
    return LeagueLuck(win_rates, np.mean([luck.match_errors for luck in lucks], axis=0), performance)
