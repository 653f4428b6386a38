"""The contract that every plug-in must keep, ours included."""

import inspect
from collections.abc import Iterator
from typing import Any, NamedTuple

import ictourney
from ictourney.agents.choosing import observes
from ictourney.contest.meeting import meet_in_setup
from ictourney.contest.options import prepare
from ictourney.contest.playing import play_setup
from ictourney.contest.study import Study
from ictourney.inputs.errors import InputError, NoNetworkError, WorkerError, suggestion
from ictourney.plugins.files import SourceFile, classes_in, split_reference
from ictourney.plugins.plugin import installed
from ictourney.results.findings import gather
from ictourney.results.league_tables import league_tables
from ictourney.runtime.memo import Memo
from ictourney.tournament.league import league_study
from ictourney.workers.running import run_tasks

_NETWORK = {"kind": "network", "worlds": 64, "network": {"nodes": 120, "degree": 6}}
_MENU = {"broad": {"home": 3, "away": 3}, "narrow": {"home": 4, "away": 0.5}}
_CASES: list[dict[str, Any]] = [
    {"market": _NETWORK, "agents": [{"budget": 3, "pool": 0.1}, {"budget": 2, "pool": 0.1}]},
    {"market": _NETWORK | {"directed": True, "waves": 1}, "agents": [{"budget": 1}] * 3},
]
_MENU_CASE: dict[str, Any] = {"market": {"kind": "spillover"}, "agents": [{"actions": _MENU}] * 2}
_NEEDS_NETWORK = "If it is meant for networks only, give the class needs_network = True."


class Finding(NamedTuple):
    plugin: str
    test: str
    passed: bool
    detail: str = ""


def check(target: str) -> list[Finding]:
    """Test an installed name, `FILE.py:Class`, or every plug-in in `FILE.py`."""
    return [finding for use, role in _plugins(target) for finding in _findings(use, role)]


def _plugins(target: str) -> list[tuple[str, str]]:
    roles = {"strategies": ictourney.Strategy, "designs": ictourney.Design}
    reference = split_reference(target)
    if reference is None:
        found = [(target, role) for role, base in roles.items() if target in installed(base)]
        names = [name for base in roles.values() for name in installed(base)]
        cure = f"it is not a .py file or an installed name. {suggestion(target, names)}"
    else:
        path, wanted = reference
        module = SourceFile.read(path).run()
        found = [
            (f"{path}:{name}", role)
            for role, base in {**roles, "consumer": ictourney.Consumer}.items()
            for name, kind in classes_in(module, base).items()
            if name == wanted or (wanted is None and not (inspect.isabstract(kind) and kind.__subclasses__()))
        ]
        cure = "there is no such subclass of ictourney.Strategy, Design or Consumer. Define one."
    if not found:
        raise InputError(f"{target}: {cure}")
    return found


def _study(case: dict[str, Any], use: str, role: str) -> Study:
    setting = {"market.consumer": use} if role == "consumer" else {role: [use]}
    return prepare(case | {"strategies": [], "rounds": 64}, {"overrides": setting})


def _tables(studies: list[Study], index: int, memo: Memo) -> dict[str, Any]:
    study = studies[index]
    tables = gather(study, [play_setup(study, 0, memo)]).tables
    if any(map(observes, study.players[0])):
        for reveal in (False, True):
            repeated = league_study(
                study.scenario.changed({"league.contests": 6, "league.reveal": reveal}), None
            )
            tables[f"reveal {reveal}"] = league_tables(repeated, [meet_in_setup(repeated, 0, memo)[0]])[
                "learning"
            ]
    return tables


def _findings(use: str, role: str) -> Iterator[Finding]:
    valid, studies, first = "valid actions" if role == "strategies" else "valid output", [], []
    try:
        for case in [*_CASES, *([] if role == "consumer" else [_MENU_CASE])]:
            studies.append(_study(case, use, role))
            first.append(_tables(studies, -1, Memo()))
    except InputError as error:
        is_menu, causes = len(first) == len(_CASES), (error, error.__cause__)
        if not is_menu or not any(isinstance(cause, NoNetworkError) for cause in causes):
            yield Finding(
                use,
                valid,
                False,
                f"In a spillover market: {error} {_NEEDS_NETWORK}" if is_menu else str(error),
            )
            return
        yield Finding(use, valid, True, "On networks only.")
    else:
        yield Finding(use, valid, True)
    for test, workers, cure in (
        (
            "repeatable under one random seed",
            1,
            "Draw only from view.rng, a design's rng or a consumer's self.random.",
        ),
        ("works in a worker process", 2, "Do not rely on the order of a set, or on state outside the class."),
    ):
        try:
            same = list(run_tasks(_tables, studies, range(len(first)), workers, None, Memo())) == first
            yield Finding(use, test, same, "" if same else f"The results differed. {cure}")
        except (InputError, WorkerError) as error:
            yield Finding(use, test, False, str(error))
