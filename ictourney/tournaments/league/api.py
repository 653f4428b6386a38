"""Rank strategies."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Unpack

from ictourney.model.scenario.load import ScenarioSource
from ictourney.model.scenario.schema import Scenario
from ictourney.model.strategies.strategy import NamedAction
from ictourney.play.entries.clock import checked_time_limit
from ictourney.play.entries.delivery import opened_submissions
from ictourney.play.entries.folder import Submissions
from ictourney.play.entries.heats import Grounds, heats_on, play_heat
from ictourney.play.entries.roster import Candidate, Roster, give_names, roster_of, take_down
from ictourney.play.league_setup import LeagueSetup, added, play_league_setup
from ictourney.play.options import Options, resolve
from ictourney.play.preparing import Preparer
from ictourney.play.setup import drawn_setup, require_ranges
from ictourney.play.study import Study
from ictourney.report.job import Job, Page, Plot
from ictourney.stats.rows import flat
from ictourney.support.errors import InputError
from ictourney.support.memo import Memo
from ictourney.support.progress import track
from ictourney.tournaments.glossary import glossary
from ictourney.tournaments.league import class_words, leaderboard, words
from ictourney.tournaments.league.examples import Examples
from ictourney.tournaments.league.rows import league_notes, league_tables
from ictourney.tournaments.league.tables import (
    CLASS_TABLES,
    TABLES,
    ExampleRow,
    StandingRow,
)
from ictourney.tournaments.provenance import provenance
from ictourney.tournaments.record import Record
from ictourney.tournaments.replay import game_arguments
from ictourney.tournaments.result import Result, play_job
from ictourney.tournaments.running import play_setups, play_tasks

_ROOM = 32 << 20  # setups share little but the groups


def _plots() -> Sequence[Plot[Record]]:
    from ictourney.tournaments.league.plots import PLOTS

    return PLOTS


def _pages(record: Record) -> Iterator[Page[Record]]:
    from ictourney.tournaments.league.feedback import pages

    return pages(record)


LEAGUE = Job("league", TABLES, words.story, _plots, _pages)
JOBS = (LEAGUE,)


def league(
    scenario: ScenarioSource = None,
    *,
    contests: int | None = None,
    entries: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    **options: Unpack[Options],
) -> Result:
    """Play every strategy against every other in every seat, and give a `Result` with their `standings`.

    `contests` is the length of a match, over which strategies with `observe` learn. `entries` is a folder or
    a zip of strategies, which adds a `leaderboard`, `grades` and the `forfeits`. An entry forfeits at its
    first fault, or if one call takes more than `time_limit` seconds (10 by default). The other arguments are
    those of `compare`.

    >>> standings = ictourney.league("paper-3g").standings
    >>> standings.query("design == 'single-test-set'").strategy.iloc[0]
    'free-riding'
    """
    settings = {} if contests is None else {"league.contests": contests}
    study = league_study(resolve(scenario, options, settings), options.get("engine"))
    if entries is None:
        if time_limit is not None:
            raise InputError("The time limit applies only to entries. Give their folder with --entries.")
        unused = [*(kind.table for kind in CLASS_TABLES), "winner"]
        return play_job(LEAGUE, partial(_plain_record, study, options), options, unused)
    with opened_submissions(entries) as submissions:
        play = partial(_class_record, study, submissions, checked_time_limit(time_limit), options)
        return play_job(LEAGUE, play, options)


def league_study(scenario: Scenario, engine: str | None) -> Study:
    """Every seat gets the scenario's strategies, without named actions."""
    agents = [agent.changed({"strategies": None}) for agent in scenario.agents]
    study = Preparer().prepare(scenario.changed({"agents": agents}), engine)
    players = [plugin for plugin in study.players[0] if plugin.origin is not NamedAction]
    return replace(study, scenario=scenario, players=[players] * len(agents))


def require_playable(study: Study) -> None:
    """So that a fault of the scenario's is refused before any entry runs, and is never blamed on one."""
    memo = Memo(_ROOM)
    require_ranges(study, memo)
    drawn_setup(study, 0, memo)


def play_league(study: Study, options: Options) -> list[LeagueSetup]:
    return play_setups(play_league_setup, study, study.league_setups, options, Memo(_ROOM))


def _plain_record(study: Study, options: Options) -> Record:
    require_ranges(study, Memo(_ROOM))
    return _record(study, play_league(study, options))


def _record(study: Study, setups: list[LeagueSetup]) -> Record:
    tables = league_tables(study, setups)
    origin = provenance(study)
    origin["scenario"]["league"]["setups"] = len(setups)
    return Record(
        command=LEAGUE.command,
        tables=tables,
        notes=list(league_notes(study)),
        reading=study.loaded + setups[0].reading,
        advice=words.leaders(StandingRow.read(tables[StandingRow.table]), len(setups)),
        provenance=origin,
        glossary=glossary([study]),
    )


def _class_record(study: Study, submissions: Submissions, seconds: float, options: Options) -> Record:
    """Play a class's entries, and add the grades, the example games and the logs to the league's record."""
    require_playable(study)
    with roster_of(study, submissions, seconds) as roster:
        for learner in track(roster.learners, "Entries learning", len(roster.learners)):
            roster.try_matches(learner, [0])
        study, setups = _play_with_entries(study, roster, submissions, options)
    candidates = roster.candidates
    record = _record(study, setups)
    tables, to_check = leaderboard.entry_tables(study, setups, candidates)
    examples = Examples(study, setups, Memo(_ROOM))
    record.tables = tables | {ExampleRow.table: flat(examples.rows)} | record.tables
    record.drawing = examples.drawing
    record.advice = class_words.winners(record)
    record.notes += to_check
    record.notes += leaderboard.on_the_folder(submissions, candidates)
    record.notes += leaderboard.on_learning_entries(study, candidates)
    record.reading.insert(0, f"Loaded and ran the entries in {submissions.given}, each in its own process.")
    record.logs = {candidate.name: candidate.printed for candidate in candidates if candidate.printed}
    record.own["entries"] = {"folder": submissions.given, "time_limit": seconds}
    record.own["game"] = game_arguments(study.scenario, study.engine, unused=["strategies"])
    record.provenance["inputs"] |= submissions.hashes
    return record


def _play_with_entries(
    study: Study, roster: Roster, submissions: Submissions, options: Options
) -> tuple[Study, list[LeagueSetup]]:
    """The league starts again whenever a learner fails in a match, so that no trace of that one is left."""
    while True:
        give_names(roster.candidates, taken=study.league_names)
        if not roster.remaining:
            raise InputError(leaderboard.nobody_finished(submissions, roster.candidates))
        grounds = roster.grounds(study, roster.remaining)
        if not grounds.sources:
            return grounds.study, play_league(grounds.study, options)
        if setups := _play_heats(grounds, roster.remaining, options.get("workers", 1)):
            return grounds.study, setups


def _play_heats(grounds: Grounds, entrants: Sequence[Candidate], workers: int) -> list[LeagueSetup] | None:
    """None if a learner forfeits. They never go to a cluster, which lacks the folder of entries."""
    heats = heats_on(grounds, workers)
    setups: dict[int, LeagueSetup] = {}
    playing = play_tasks(play_heat, grounds, heats, {"workers": workers}, Memo(_ROOM), threaded=False)
    with closing(playing):
        for heat, played in zip(heats, playing, strict=True):
            take_down(played, grounds, entrants)
            if played.forfeits:
                return None
            for index, part in zip(heat.setups, played.setups, strict=True):
                setups[index] = added(setups[index], part) if index in setups else part
    return list(setups.values())
