"""Try a folder of entries by the league's own rules, without ranking them."""

from dataclasses import replace
from typing import NamedTuple

from ictourney.play.entries.clock import checked_time_limit
from ictourney.play.entries.folder import read_submissions
from ictourney.play.entries.heats import heats_on, play_heat
from ictourney.play.entries.roster import Candidate, Roster, give_names, roster_of, take_down
from ictourney.play.options import resolve
from ictourney.play.study import Study
from ictourney.support.memo import Memo
from ictourney.support.progress import track
from ictourney.tournaments.league.api import league_study, require_playable
from ictourney.tournaments.league.leaderboard import forfeit_rows, on_the_folder
from ictourney.tournaments.league.tables import ForfeitRow, league_tables

USUAL_SCENARIO = "race"
USUAL_CONTESTS = 20  # unless the scenario has matches of its own, so that `observe` is tried too


class CheckedEntries(NamedTuple):
    passed: list[str]
    forfeits: list[ForfeitRow]
    unrepeatable: list[str]  # among those that passed: they would play, but differently in each run
    learners: list[str]  # which also played matches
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
    submissions = read_submissions(folder)
    seconds = checked_time_limit(time_limit)
    study = usual_league(scenario, contests)
    contests = study.scenario.league.contests
    require_playable(study)

    with roster_of(study, submissions, seconds) as roster:
        learners = [one for one in roster.remaining if roster.learns(one)]
        for learner in track(learners, "Entries learning", len(learners)):
            _try_matches(study, roster, learner)
    candidates = roster.candidates
    give_names(candidates, taken=study.league_names)
    return CheckedEntries(
        passed=[candidate.name for candidate in roster.remaining],
        forfeits=forfeit_rows(candidates),
        unrepeatable=[candidate.name for candidate in roster.remaining if not candidate.is_repeatable],
        learners=[candidate.name for candidate in roster.remaining if candidate.observes and contests > 1],
        notes=list(on_the_folder(submissions, candidates)),
        scenario=study.scenario.source,
        contests=contests,
        time_limit=seconds,
    )


def _try_matches(study: Study, roster: Roster, learner: Candidate) -> None:
    """Play all of its matches, and then those of the first setup again, to see whether it repeats."""
    grounds = roster.grounds(replace(study, players=[own[:1] for own in study.players]), [learner])
    (heat,) = heats_on(grounds, workers=1)
    played = play_heat(grounds, heat._replace(setups=[*heat.setups, 0]), Memo())
    take_down(played, grounds, [learner])
    if not learner.forfeit:
        first, again = (league_tables(grounds.study, [played.setups[place]]) for place in (0, -1))
        learner.is_repeatable &= first == again
