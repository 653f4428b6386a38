"""Try a zip or folder of entries by the league's own rules, without ranking them."""

from typing import NamedTuple

from ictourney.play.entries.clock import checked_time_limit
from ictourney.play.entries.delivery import opened_submissions
from ictourney.play.entries.roster import give_names, roster_of
from ictourney.play.options import resolve
from ictourney.play.study import Study
from ictourney.support.progress import track
from ictourney.tournaments.league.api import league_study, require_playable
from ictourney.tournaments.league.leaderboard import forfeit_rows, on_the_folder
from ictourney.tournaments.league.tables import ForfeitRow, Names

USUAL_SCENARIO = "race"
USUAL_CONTESTS = 20  # unless the scenario has matches of its own, so that `observe` is tried too


class CheckedEntries(NamedTuple):
    passed: list[str]
    forfeits: list[ForfeitRow]
    unrepeatable: list[str]  # among those that passed: they would play, but differently in each run
    learners: list[str]  # which also played matches
    students: Names  # by entry
    notes: list[str]
    scenario: str
    contests: int
    time_limit: float


def usual_league(scenario: str | None = None, contests: int | None = None) -> Study:
    resolved = resolve(scenario or USUAL_SCENARIO, {})
    if contests is None:
        contests = resolved.league.contests if resolved.league.contests > 1 else USUAL_CONTESTS
    return league_study(resolve(scenario or USUAL_SCENARIO, {}, {"league.contests": contests}), None)


def check_entries(
    folder: str, scenario: str | None, contests: int | None, time_limit: float | None
) -> CheckedEntries:
    """Each entry chooses in every setup and seat. One that learns also plays matches, with natural alone."""
    with opened_submissions(folder) as submissions:
        seconds = checked_time_limit(time_limit)
        study = usual_league(scenario, contests)
        contests = study.scenario.league.contests
        require_playable(study)
        with roster_of(study, submissions, seconds) as roster:
            for learner in track(roster.learners, "Entries learning", len(roster.learners)):
                roster.try_matches(learner, range(study.league_setups))
    candidates = roster.candidates
    give_names(candidates, taken=study.league_names)
    return CheckedEntries(
        passed=[candidate.name for candidate in roster.remaining],
        forfeits=forfeit_rows(candidates),
        unrepeatable=[candidate.name for candidate in roster.remaining if not candidate.is_repeatable],
        learners=[candidate.name for candidate in roster.remaining if candidate.observes and contests > 1],
        students=Names.among({candidate.name: candidate.student for candidate in candidates}),
        notes=list(on_the_folder(submissions, candidates)),
        scenario=study.scenario.source,
        contests=contests,
        time_limit=seconds,
    )
