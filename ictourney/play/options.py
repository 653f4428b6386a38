"""The keywords that every job takes, and the study that they describe."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypedDict

from ictourney.model.designs.base import Design
from ictourney.model.markets.network import NetworkMarket
from ictourney.model.scenario.designs import find_design, pick_design
from ictourney.model.scenario.load import ScenarioSource, extended
from ictourney.model.scenario.schema import Scenario
from ictourney.model.strategies.strategy import NamedAction
from ictourney.play.preparing import Preparer
from ictourney.play.study import Study
from ictourney.support.errors import InputError, require_known, several
from ictourney.support.plugins.files import split_reference
from ictourney.support.plugins.plugin import installed
from ictourney.support.workers.running import require_workers


class ScenarioOptions(TypedDict, total=False):
    """The keywords that say what is played."""

    network: Any  # a path, a networkx graph or a Network, in place of the scenario's
    strategies: Iterable[Any]  # added for every agent
    designs: Iterable[Any]  # added to the scenario's
    rounds: int | None
    random_seed: int | None
    overrides: Mapping[str, Any] | None
    ranges: Mapping[str, Any] | None  # for the decision, such as {"market.gamma": (0.2, 0.8)}
    engine: str | None


class Options(ScenarioOptions, total=False):
    """The keywords of `compare`, `run`, `audit` and `sweep`."""

    workers: int
    scheduler: str | None
    out: str | os.PathLike[str] | None
    force: bool
    progress: bool


def with_lists(options: Options) -> Options:
    """For a job that reads them more than once, which an iterator of strategies or designs would not bear."""
    strategies = several(options.get("strategies"))
    designs = several(options.get("designs"))
    return {**options, "strategies": strategies, "designs": designs}


def prepare(scenario: ScenarioSource, options: Options) -> Study:
    options = with_lists(options)
    return with_given(Preparer().prepare(resolve(scenario, options), options.get("engine")), options)


def prepare_one_design(scenario: ScenarioSource, design: object, options: Options) -> Study:
    """A study of this design alone, by default the first. It is added if the scenario does not list it."""
    options = with_lists(options)
    if design is None or (isinstance(design, str) and _is_listed(design, scenario, options)):
        study = prepare(scenario, options)
        chosen = pick_design(study.designs, design, study.scenario.source)
    else:
        study = prepare(scenario, options | {"designs": [*options["designs"], design]})
        chosen = study.designs[-1]
    study.designs = [chosen]
    study.scenario = study.scenario.model_copy(update={"designs": [chosen.settings]})
    return study


def _is_listed(design: str, scenario: ScenarioSource, options: Options) -> bool:
    """Whether to look for it among the scenario's own, rather than add it."""
    if split_reference(design):
        return False
    if design not in installed(Design):
        return True  # or else `pick_design` says which there are
    # Settings of the design itself could not be made before it is added.
    overrides = options.get("overrides") or {}
    others = {key: value for key, value in overrides.items() if not key.startswith(f"designs.{design}.")}
    stated = resolve(scenario, options | {"overrides": others})
    return any(find_design(settings, stated.source).name == design for settings in stated.designs)


def with_given(study: Study, options: Options) -> Study:
    """Mark the strategies that the user brought: their own, named seeds, and ours that the options add."""
    added = several(options.get("strategies"))
    given = set()
    for plugin in (plugin for own in study.players for plugin in own):
        was_added = any(use in (plugin.name, plugin.origin) for use in added)
        # In the paper's markets, named actions are the whole menu.
        is_named_seeds = plugin.origin is NamedAction and study.market is NetworkMarket
        if was_added or is_named_seeds or not plugin.is_ours:
            given.add(plugin.name)
    return replace(study, given=frozenset(given))


def resolve(scenario: ScenarioSource, options: Options, point: Mapping[str, Any] | None = None) -> Scenario:
    """The scenario with the options that change it, and then the values of a sweep's point."""
    require_known(options, Options.__annotations__)
    require_workers(options.get("workers", 1), options.get("scheduler"))
    direct = {
        "market.network": options.get("network"),
        "rounds": options.get("rounds"),
        "random_seed": options.get("random_seed"),
    }
    ranges = options.get("ranges") or {}
    if not isinstance(ranges, Mapping):
        raise InputError('ranges is no dictionary. Give one, such as {"market.gamma": (0.2, 0.8)}.')
    direct |= {f"decision.ranges.{key}": ends for key, ends in ranges.items()}
    overrides = {
        **(options.get("overrides") or {}),
        **{key: value for key, value in direct.items() if value is not None},
    }
    extras = {"strategies": several(options.get("strategies")), "designs": several(options.get("designs"))}
    return extended(scenario, {**overrides, **(point or {})}, extras)
