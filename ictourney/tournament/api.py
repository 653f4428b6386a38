"""The jobs that play a scenario."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict, Unpack

from ictourney.designs.entry import pick_design
from ictourney.inputs.errors import InputError, suggestion
from ictourney.report.folder import require_writable
from ictourney.runtime.memo import Memo
from ictourney.runtime.progress import showing_progress, track
from ictourney.scenario.load import ScenarioSource, extended
from ictourney.scenario.schema import Scenario
from ictourney.tournament.findings import gather
from ictourney.tournament.playing import play_setup
from ictourney.tournament.provenance import provenance
from ictourney.tournament.result import Result
from ictourney.tournament.study import Preparer, Study


class Options(TypedDict, total=False):
    """The keywords of `compare`, `run`, `audit` and `sweep`."""

    network: Any  # a path, a networkx graph or a Network, in place of the scenario's
    strategies: Iterable[Any]  # added for every agent
    designs: Iterable[Any]  # added to the scenario's
    rounds: int | None
    random_seed: int | None
    overrides: Mapping[str, Any] | None
    engine: str | None
    workers: int
    scheduler: str | None
    out: str | os.PathLike[str] | None
    force: bool
    progress: bool


def compare(scenario: ScenarioSource = None, **options: Unpack[Options]) -> Result:
    """Play every design of the scenario, and say which to use."""
    return _play("compare", Preparer().prepare(resolve(scenario, options), options.get("engine")), options)


def run(scenario: ScenarioSource = None, design: str | None = None, **options: Unpack[Options]) -> Result:
    """Play one design, by default the first."""
    study = Preparer().prepare(resolve(scenario, options), options.get("engine"))
    study.designs = [pick_design(study.designs, design, study.scenario.source)]
    study.scenario = study.scenario.model_copy(update={"designs": [study.designs[0].settings]})
    return _play("run", study, options)


def resolve(scenario: ScenarioSource, options: Options, point: Mapping[str, Any] | None = None) -> Scenario:
    """The scenario with the options that change it, and then a sweep's values."""
    for key in options.keys() - Options.__annotations__.keys():
        raise InputError(f"{key} is not an option. {suggestion(key, Options.__annotations__)}")
    direct = {
        "market.network": options.get("network"),
        "rounds": options.get("rounds"),
        "random_seed": options.get("random_seed"),
    }
    overrides = {
        **(options.get("overrides") or {}),
        **{key: value for key, value in direct.items() if value is not None},
    }
    extras = {"strategies": _several(options.get("strategies")), "designs": _several(options.get("designs"))}
    return extended(scenario, {**overrides, **(point or {})}, extras)


def _several(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]


def _play(command: str, study: Study, options: Options) -> Result:
    out, force = options.get("out"), options.get("force", False)
    if out is not None:
        require_writable(out, force)
    memo, setups = Memo(), study.scenario.setups
    with showing_progress(options.get("progress", False)):
        played = [play_setup(study, index, memo) for index in track(range(setups), "Setups", setups)]
    result = Result(gather(study, played).record(command, provenance(study)))
    if out is not None:
        result.save(out, force=force)
    return result
