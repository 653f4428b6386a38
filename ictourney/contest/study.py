"""A scenario with everything that it names read and checked, ready to travel to any worker."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, TypeVar, cast

from ictourney.agents.strategy import NATURAL, NamedAction, Strategy
from ictourney.designs.entry import DesignEntry, find_design
from ictourney.inputs.errors import InputError, suggestion
from ictourney.inputs.reading import TableOptions
from ictourney.inputs.text import read_file
from ictourney.networks.labels import attribute_labels, read_labels
from ictourney.networks.network import Network
from ictourney.networks.options import ReadOptions
from ictourney.networks.read import load_network
from ictourney.plugins.plugin import Plugin, find_class, find_plugin
from ictourney.scenario.markets import Generator, Groups, NetworkSettings
from ictourney.scenario.overrides import entry_name
from ictourney.scenario.schema import AgentSettings, DesignSettings, Scenario, StrategySettings

Made = TypeVar("Made")

ENGINES = ("fast", "mesa")


@dataclass
class Study:
    scenario: Scenario
    players: list[list[Plugin]]  # each agent's strategies, with natural first
    designs: list[DesignEntry]
    engine: str = "fast"
    is_audit: bool = False
    is_drawn: bool = True
    consumer: Plugin | None = None
    network: Network | None = None  # unless it is generated for each setup
    labels: Mapping[str, str] | None = None
    inputs: dict[str, str] = field(default_factory=dict)  # the hash of each file read

    @property
    def plugins(self) -> list[Plugin]:
        strategies = [plugin for own in self.players for plugin in own]
        return [*strategies, *(design.plugin for design in self.designs), *filter(None, [self.consumer])]

    @property
    def loaded(self) -> list[str]:
        paths = dict.fromkeys(plugin.source.path for plugin in self.plugins if plugin.source)
        return [f"Loaded and ran {path}." for path in paths]


class Preparer:
    """Makes studies. Those of one sweep share what was read, so each file is read and sent once."""

    def __init__(self) -> None:
        self._known: dict[Any, Any] = {}
        self._keys_alive: list[Any] = []  # so that no id in a key is used again

    def prepare(self, scenario: Scenario, engine: str | None = None) -> Study:
        study = Study(
            scenario,
            [self._players(scenario, agent) for agent in scenario.agents],
            [self._design(settings, scenario.source) for settings in scenario.designs],
        )
        _require_distinct([design.name for design in study.designs], "designs", scenario.source)
        if scenario._sha256:
            study.inputs[scenario.source] = scenario._sha256
        if isinstance(scenario.market, NetworkSettings):
            self._read_market(study, scenario.market)
        study.engine = _engine(study, engine)
        study.inputs |= {
            plugin.source.path: plugin.source.sha256 for plugin in study.plugins if plugin.source
        }
        return study

    def _once(self, make: Callable[[], Made], *key: Any) -> Made:
        plain = tuple(os.fspath(part) if isinstance(part, str | os.PathLike) else id(part) for part in key)
        if plain not in self._known:
            self._keys_alive.append(key)
            self._known[plain] = make()
        return cast(Made, self._known[plain])

    def _strategy(self, settings: StrategySettings, source: str) -> Plugin:
        where = f"{source}: strategies.{settings.name or entry_name(settings.use)}"
        make = partial(
            find_plugin, settings.use, Strategy, settings.parameters, settings.name, where, ["name"]
        )
        return self._once(make, settings.use, repr(settings))

    def _design(self, settings: DesignSettings, source: str) -> DesignEntry:
        return self._once(
            partial(find_design, settings, source), settings.kind, settings.transform, repr(settings)
        )

    def _players(self, scenario: Scenario, agent: AgentSettings) -> list[Plugin]:
        listed = scenario.strategies if agent.strategies is None else agent.strategies
        players: list[Plugin] = []
        for settings in [StrategySettings(use=NATURAL), *listed]:
            plugin = self._strategy(settings, scenario.source)
            if not players or plugin.name != NATURAL or plugin.kind() is not players[0].kind():
                players.append(plugin)
        for name, action in agent.actions.items():
            players.append(
                Plugin(name, NamedAction, {"action": getattr(action, "seeds", name)}, is_installed=True)
            )
        for plugin in players:
            if "," in plugin.name:
                raise InputError(
                    f'{scenario.source}: commas join names into profiles, so rename "{plugin.name}".'
                )
        _require_distinct(
            [plugin.name for plugin in players], f'strategies of agent "{agent.name}"', scenario.source
        )
        return players

    def _read_market(self, study: Study, market: NetworkSettings) -> None:
        source = study.scenario.source
        options = read_options(market, source)
        if isinstance(market.network, Network):
            for key in sorted(market.model_fields_set & {option.name for option in fields(ReadOptions)}):
                raise InputError(
                    f"{source}: market.{key} cannot change a network that is already read. "
                    "Give it to read_network, or pass the file or networkx graph here."
                )
            study.network = market.network
        elif not isinstance(market.network, Generator):
            study.network = self._once(
                lambda: load_network(market.network, options), market.network, repr(options)
            )
        if study.network and study.network.sha256:
            study.inputs[study.network.name] = study.network.sha256
        if market.groups is not None:
            self._read_groups(study, market.groups)
        if market.consumer is not None:
            from ictourney.engines.mesa.consumer import Consumer

            find = partial(find_class, market.consumer, Consumer, f"{source}: market.consumer")
            study.consumer = self._once(find, Consumer, market.consumer)

    def _read_groups(self, study: Study, groups: Groups) -> None:
        network = study.network
        if network is None:
            raise InputError(
                f"{study.scenario.source}: market.groups needs market.network to be a file. Set both, "
                "or neither."
            )
        if groups.file is None:
            study.labels = attribute_labels(network, str(groups.attribute))
            return
        file = self._once(lambda: read_file(str(groups.file)), groups.file)
        options = TableOptions(
            **{option.name: getattr(groups, option.name) for option in fields(TableOptions)}
        )
        study.labels = self._once(
            lambda: read_labels(file, network, options, groups.node_column, groups.label_column),
            network,
            repr(groups),
        )
        study.inputs[file.name] = self._once(lambda: file.sha256, file)


def read_options(market: NetworkSettings, source: str) -> ReadOptions:
    try:
        return ReadOptions(**{option.name: getattr(market, option.name) for option in fields(ReadOptions)})
    except InputError as error:
        raise InputError(f"{source}: market.{error}") from None


def _engine(study: Study, wanted: str | None) -> str:
    source = study.scenario.source
    if wanted is not None and wanted not in ENGINES:
        raise InputError(f'"{wanted}" is not an engine. {suggestion(wanted, ENGINES)}')
    if wanted == "fast" and study.consumer:
        raise InputError(
            f"{source}: market.consumer runs only in Mesa. Use the engine mesa, or leave the engine out."
        )
    if wanted == "mesa" and not isinstance(study.scenario.market, NetworkSettings):
        raise InputError(f"{source}: the Mesa engine plays only the network market. Use the engine fast.")
    return wanted or ("mesa" if study.consumer else "fast")


def _require_distinct(names: list[str], what: str, source: str) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f'{source}: two {what} have the name "{name}". Give one of them another name.')
