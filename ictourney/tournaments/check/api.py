"""The contract that every plug-in must keep, ours included."""

import inspect
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import ictourney
from ictourney.model.strategies.choosing import ObserveError, observes
from ictourney.play.league_setup import play_league_setup
from ictourney.play.options import prepare
from ictourney.play.playing import play_setup
from ictourney.play.setup import Setup
from ictourney.play.study import Study
from ictourney.support.errors import InputError, NoNetworkError, WorkerError, listing, suggestion
from ictourney.support.memo import Memo
from ictourney.support.plugins.files import SourceFile, classes_in, split_reference
from ictourney.support.plugins.plugin import find_class, installed
from ictourney.tournaments.check.shared_state import shared_state
from ictourney.tournaments.compare.findings import gather
from ictourney.tournaments.league.api import league_study
from ictourney.tournaments.league.rows import league_tables
from ictourney.tournaments.running import play_tasks

_BASES = {"strategies": "Strategy", "designs": "Design", "consumer": "Consumer"}  # by role
_NETWORK = {"kind": "network", "worlds": 64, "network": {"nodes": 120, "degree": 6}}
_MENU = {"broad": {"home": 3, "away": 3}, "narrow": {"home": 4, "away": 0.5}}
_CASES: list[dict[str, Any]] = [
    {"market": _NETWORK, "agents": [{"budget": 3, "pool": 0.1}, {"budget": 2, "pool": 0.1}]},
    {"market": _NETWORK | {"directed": True, "waves": 1}, "agents": [{"budget": 1}] * 3},
]
_RACE_CASE: dict[str, Any] = {"market": _NETWORK | {"rivalry": "first-come", "probability": 0.4}}
_MENU_CASE: dict[str, Any] = {"market": {"kind": "spillover"}, "agents": [{"actions": _MENU}] * 2}
_OTHER_MARKETS = "(This check plays small markets of its own, with various budgets and numbers of vendors.)"
_NEEDS_NETWORK = "If it is meant for networks only, give the class needs_network = True."
_OWN_STATE = (
    "Create what it remembers in __init__, as in self.history = []. For a cache, use functools.cache."
)
VALID_ACTIONS = "valid actions"
_REPEATS = "repeatable under one random seed"
_OWN_LUCK = "Draw only from view.rng, a design's rng or a consumer's self.random."
_IN_A_WORKER = "works in a worker process"
_SET_ORDER = (
    "It depends on the order of a set. The command line fixes that order, but in your own Python its results "
    "change from run to run. Write sorted(...) round the set."
)


class Finding(NamedTuple):
    plugin: str
    test: str
    passed: bool
    detail: str = ""


class _Played(NamedTuple):
    studies: list[Study]
    tables: list[dict[str, Any]]


def check(*targets: str) -> list[Finding]:
    """Test installed names, `FILE.py:Class`, or every plug-in in `FILE.py`."""
    plugins = [plugin for target in targets for plugin in _plugins(target)]
    tried = [_first_play(use, role) for use, role in plugins]
    valid = [played for finding, played in tried if finding.passed]
    # Workers are slow to start, so all plug-ins share them unless one must be singled out.
    together = _Played(
        [one for own in valid for one in own.studies], [one for own in valid for one in own.tables]
    )
    are_all_fine = len(valid) > 1 and _in_a_worker("", together) == Finding("", _IN_A_WORKER, True)
    findings = []
    for (use, role), (finding, played) in zip(plugins, tried, strict=True):
        findings.append(finding)
        if not finding.passed:
            continue
        if sharing := _sharing(use, role):
            findings.append(sharing)
        fault = _fault(played, 1, _OWN_LUCK)
        findings.append(Finding(use, _REPEATS, not fault, fault))
        if not fault:  # what does not repeat here would differ in a worker too
            findings.append(Finding(use, _IN_A_WORKER, True) if are_all_fine else _in_a_worker(use, played))
    return findings


def check_scenario(path: str) -> list[Finding]:
    """A mistake in it is raised. Some show only once a market is drawn."""
    Setup(prepare(path, {}), 0, Memo())
    return [Finding(path, "valid scenario", True)]


def failure(use: str, test: str, error: InputError) -> Finding:
    """A fault in `observe` shows while actions are tested, but is none of theirs."""
    return Finding(use, "observe works" if isinstance(error, ObserveError) else test, False, str(error))


def _plugins(target: str) -> list[tuple[str, str]]:
    """Each as its use and its role."""
    if reference := split_reference(target):
        found = _in_file(*reference)
        cure = "there is no such subclass of ictourney.Strategy, Design or Consumer. Define one."
    else:
        names = {role: list(installed(_base_of(role))) for role in ("strategies", "designs")}
        found = [(target, role) for role in names if target in names[role]]
        hint = suggestion(target, [*names["strategies"], *names["designs"]])
        cure = f"it is not a .py file or an installed name. {hint}"
    if not found:
        raise InputError(f"{target}: {cure}")
    return found


def _in_file(path: str, wanted: str | None) -> list[tuple[str, str]]:
    module = SourceFile.read(path).run()
    found = []
    for role in _BASES:
        for name, kind in classes_in(module, _base_of(role)).items():
            is_only_a_base = inspect.isabstract(kind) and kind.__subclasses__()
            if name == wanted or (wanted is None and not is_only_a_base):
                found.append((f"{path}:{name}", role))
    return found


def _base_of(role: str) -> type:
    """By its name, since that of a consumer loads Mesa."""
    base: type = getattr(ictourney, _BASES[role])
    return base


def _study(case: dict[str, Any], use: str | type, role: str) -> Study:
    setting = {"market.consumer": use} if role == "consumer" else {role: [use]}
    return prepare(case | {"strategies": [], "rounds": 64}, {"overrides": setting})


def _tables(studies: list[Study], index: int, memo: Memo) -> dict[str, Any]:
    """What one case gives. A learner also plays matches, with its rivals hidden and revealed."""
    study = studies[index]
    tables = gather(study, [play_setup(study, 0, memo)], left_out=()).tables
    if any(map(observes, study.players[0])):
        for reveal in (False, True):
            repeated = league_study(
                study.scenario.changed({"league.contests": 6, "league.reveal": reveal}), None
            )
            setup = play_league_setup(repeated, 0, memo)
            tables[f"reveal {reveal}"] = league_tables(repeated, [setup])["learning"]
    return tables


def _cases(use: str, role: str) -> list[dict[str, Any]]:
    if role != "consumer":
        return [*_CASES, _MENU_CASE]
    consumer = find_class(use, ictourney.Consumer, use).kind()
    breaks_ties = consumer.picks is not ictourney.Consumer.picks  # which only a race asks of it
    return [*_CASES, _RACE_CASE] if breaks_ties else _CASES


def _first_play(use: str, role: str) -> tuple[Finding, _Played]:
    """Play it in each case. One that fails only for want of a network passes, on networks only."""
    test = VALID_ACTIONS if role == "strategies" else "valid output"
    played = _Played([], [])
    try:
        for case in _cases(use, role):
            study = _study(case, use, role)
            played.tables.append(_tables([study], 0, Memo()))
            played.studies.append(study)
    except InputError as error:
        if role == "consumer" or len(played.tables) < len(_CASES):
            return failure(use, test, error)._replace(detail=f"{error} {_OTHER_MARKETS}"), played
        if any(isinstance(cause, NoNetworkError) for cause in (error, error.__cause__)):
            return Finding(use, test, True, "On networks only."), played
        detail = f"In a spillover market: {error} {_NEEDS_NETWORK}"
        return failure(use, test, error)._replace(detail=detail), played
    return Finding(use, test, True), played


def _sharing(use: str, role: str) -> Finding | None:
    """None if nothing is shared. Only a learner fails for it, since anything else may just keep a cache."""
    plugin = find_class(use, _base_of(role), use)
    if plugin.is_ours:
        return None
    test = "keeps its state to itself"
    try:
        names = shared_state(plugin, lambda kind: _tables([_study(_CASES[0], kind, role)], 0, Memo()))
    except InputError as error:
        return Finding(
            use, test, not observes(plugin), f"When all seats share its class: {error} {_OWN_STATE}"
        )
    if not names:
        return None
    fault = f"It changes {listing(names, 4)}, which its other seats and matches can see too."
    return Finding(use, test, not observes(plugin), f"{fault} {_OWN_STATE}")


def _in_a_worker(use: str, played: _Played) -> Finding:
    """The first try has its sets in another order than ours. Only if that differs is there a second."""
    cure = "Do not rely on state outside the class."
    with _workers_shuffle_sets():
        if not _fault(played, 2, cure):
            return Finding(use, _IN_A_WORKER, True)
    fault = _fault(played, 2, cure)
    return Finding(use, _IN_A_WORKER, not fault, fault or _SET_ORDER)


@contextmanager
def _workers_shuffle_sets() -> Iterator[None]:
    before = os.environ.get("PYTHONHASHSEED", "")  # to Python, empty is the same as missing
    os.environ["PYTHONHASHSEED"] = "1"
    try:
        yield
    finally:
        os.environ["PYTHONHASHSEED"] = before


def _fault(played: _Played, workers: int, cure: str) -> str:
    """What goes wrong when the same studies are played again, if anything."""
    indices = range(len(played.studies))
    try:
        again = list(
            play_tasks(_tables, played.studies, indices, {"workers": workers}, Memo(), threaded=False)
        )
    except (InputError, WorkerError) as error:
        return str(error)
    return "" if again == played.tables else f"The results differed. {cure}"
