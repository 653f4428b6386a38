"""A row for each student, and what a teacher should check before she marks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ictourney.play.entries.roster import Candidate
from ictourney.play.study import Study
from ictourney.report import claims
from ictourney.report.claims import Lead
from ictourney.support.errors import joined
from ictourney.tournaments.league.rows import League
from ictourney.tournaments.league.tables import DuelRow, GradeRow, LeaderRow, Names

_MOST_NAMED = 300


def lead_in(duel: DuelRow, vendors: int) -> Lead:
    """How the entry stands to its opponent, which has every other vendor's place."""
    return claims.lead(duel.win_rate.minus(1 / vendors))


class Grading:
    def __init__(self, study: Study, league: League, candidates: Sequence[Candidate]) -> None:
        self._study = study
        self._league = league
        self._candidates = sorted(candidates, key=lambda one: (one.student[0].casefold(), one.name))
        self._strategies = study.league_names
        built_in = self._strategies[: len(study.players[0])]
        self._entries = {name: place for place, name in enumerate(self._strategies) if name not in built_in}
        self.duels = [
            DuelRow(match.strategy, match.opponent, match.win_rate)
            for match in league.matches()
            if match.strategy in self._entries and match.opponent in built_in
        ]

    def grades(self, leaderboard: Sequence[LeaderRow]) -> Iterator[GradeRow]:
        """In the order of the students' names."""
        ranks = {row.entry: row.rank for row in leaderboard}
        against_opponents = self._league.against_built_ins()
        for candidate in self._candidates:
            author = candidate.entry.author
            is_late = author.is_late if author else None
            row = GradeRow(candidate.name, *candidate.student, is_late, False, beats=[], twins=[])
            if candidate.forfeit:
                yield replace(row, reason=candidate.forfeit.reason)
                continue
            yield replace(
                row,
                finished=True,
                rank=ranks[candidate.name],
                against_opponents=against_opponents.at(self._entries[candidate.name]),
                beats=self._beaten_by(candidate.name),
                twins=[name for name in self._alike(candidate.name) if name in self._entries],
                repeatable=candidate.is_repeatable,
            )

    def to_check(self) -> Iterator[str]:
        """Facts, and no charges."""
        shown = Names.among({one.name: one.student for one in self._candidates})
        finished = [one for one in self._candidates if not one.forfeit]
        told: set[str] = set()
        for entry in (one.name for one in finished):
            alike = self._alike(entry)
            twins = [shown[name] for name in (entry, *alike) if name in self._entries]
            if len(twins) > 1 and entry not in told:
                also = "" if alike[0] in self._entries else f", as did the built-in {alike[0]}"
                names = joined(twins, _MOST_NAMED)
                yield f"{names} always chose alike{also}. That alone does not show copying."
                told.update(alike)
        if changing := [shown[one.name] for one in finished if not one.is_repeatable]:
            yield (
                f"{joined(changing, _MOST_NAMED)} chose differently when asked twice, as with random numbers "
                "that are not from view.rng. So the ranks can change from run to run. The others' figures "
                "against the built-in opponents cannot."
            )

    def _beaten_by(self, entry: str) -> list[str]:
        own = (duel for duel in self.duels if duel.entry == entry)
        return [duel.opponent for duel in own if lead_in(duel, len(self._study.players)) is Lead.ABOVE]

    def _alike(self, entry: str) -> list[str]:
        return [self._strategies[other] for other in self._league.alike(self._entries[entry])]
