"""Check a user's file as a league would meet it: in a process of its own, and against the clock."""

import os
import sys
from functools import partial
from pathlib import Path

from ictourney.model.scenario.schema import StrategySettings
from ictourney.play.entries.clock import checked_time_limit
from ictourney.play.entries.forfeits import ForfeitError
from ictourney.play.entries.host import Terms
from ictourney.play.entries.process import EntryProcess
from ictourney.report.escaping import printable
from ictourney.support.errors import InputError
from ictourney.support.plugins.files import SourceFile
from ictourney.support.scratch import scratch_folder
from ictourney.tournaments.check.api import VALID_ACTIONS, Finding, check, failure
from ictourney.tournaments.check.entries import usual_league
from ictourney.tournaments.league.api import league_study, play_league
from ictourney.tournaments.running import HERE


def check_file(target: str, path: str, time_limit: float | None) -> list[Finding]:
    """`target` is the `path`, perhaps with a class after it. What the file prints goes to standard error."""
    source = SourceFile.read(path)
    folder = Path(path).parent
    terms = Terms.of(usual_league(), folder, checked_time_limit(time_limit))
    with scratch_folder() as scratch:
        process = EntryProcess(source, terms, scratch / "last words")
        try:
            process.open()
            found = process.ask("watch", None, partial(_findings, target, Path.cwd()))
        except ForfeitError as error:
            reason, file, line, _ = error.forfeit
            place = f"{folder / file}, line {line}: " if file else ""
            return [Finding(target, "answers in time", False, place + reason)]
        finally:
            process.close()
            sys.stderr.writelines(f"{printable(line)}\n" for line in process.printed)
    return [Finding(*fields) for fields in found]


def _findings(target: str, working_folder: Path) -> list[Finding]:
    """This runs in that process."""
    os.chdir(working_folder)
    findings = check(target)
    failed = {finding.plugin for finding in findings if not finding.passed}
    strategies = [one.plugin for one in findings if one.test == VALID_ACTIONS and one.plugin not in failed]
    for use in strategies:
        if fault := _in_the_league(use):
            findings = [fault if (one.plugin, one.test) == (use, VALID_ACTIONS) else one for one in findings]
    return findings


def _in_the_league(use: str) -> Finding | None:
    """Play the markets and seats in which a folder's entries are tried."""
    scenario = usual_league().scenario.changed({"strategies": [StrategySettings(use=use)]})
    try:
        play_league(league_study(scenario, None), HERE)
    except InputError as error:
        return failure(use, VALID_ACTIONS, error)
    return None
