"""Rank strategies."""

from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Unpack

from ictourney.agents.strategy import NamedAction
from ictourney.analysis.league_advice import leaders
from ictourney.analysis.table_rows import StandingRow
from ictourney.contest.league_setup import play_league_setup
from ictourney.contest.options import Options, resolve
from ictourney.contest.preparing import Preparer
from ictourney.contest.setup import require_ranges
from ictourney.contest.study import Study
from ictourney.results.folder import LEAGUE_NAMES
from ictourney.results.glossary import glossary
from ictourney.results.league_tables import league_notes, league_tables
from ictourney.results.provenance import provenance
from ictourney.results.record import Record
from ictourney.runtime.memo import Memo
from ictourney.runtime.progress import showing_progress, track
from ictourney.scenario.load import ScenarioSource
from ictourney.scenario.schema import Scenario
from ictourney.tournament.result import Result, saved
from ictourney.workers.running import run_tasks

_ROOM = 32 << 20  # setups share little but the groups


def league(
    scenario: ScenarioSource = None, *, contests: int | None = None, **options: Unpack[Options]
) -> Result:
    """Play every strategy against every other in every seat, and give a `Result` with their `standings`.

    `contests` is the length of a match, over which strategies with `observe` learn. The other arguments
    are those of `compare`.

    >>> standings = ictourney.league("paper-3g").standings
    >>> standings.query("design == 'single-test-set'").strategy.iloc[0]
    'free-riding'
    """
    settings = {} if contests is None else {"league.contests": contests}
    study = league_study(resolve(scenario, options, settings), options.get("engine"))
    return saved(partial(_record, study, options), options, LEAGUE_NAMES)


def _record(study: Study, options: Options) -> Record:
    memo = Memo(_ROOM)
    indices = range(study.league_setups)
    workers = options.get("workers", 1)
    playing = run_tasks(
        play_league_setup, study, indices, workers, options.get("scheduler"), memo, study.suits_threads
    )
    with showing_progress(options.get("progress", False)), closing(playing):
        require_ranges(study, memo)
        setups = list(track(playing, "Setups", len(indices)))
    tables = league_tables(study, setups)
    origin = provenance(study)
    origin["scenario"]["league"]["setups"] = len(indices)
    return Record(
        command="league",
        tables=tables,
        notes=list(league_notes(study)),
        reading=study.loaded + setups[0].reading,
        advice=leaders(StandingRow.read(tables["standings"])),
        provenance=origin,
        glossary=glossary([study]),
    )


def league_study(scenario: Scenario, engine: str | None) -> Study:
    """Every seat gets the scenario's strategies, without named actions."""
    agents = [agent.changed({"strategies": None}) for agent in scenario.agents]
    study = Preparer().prepare(scenario.changed({"agents": agents}), engine)
    players = [plugin for plugin in study.players[0] if plugin.origin is not NamedAction]
    return replace(study, scenario=scenario, players=[players] * len(agents))
