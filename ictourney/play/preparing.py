"""Turn a scenario into a study: find its plug-ins, and read its files."""

from functools import partial

from ictourney.model.designs.base import Labels
from ictourney.model.scenario.designs import DesignEntry, find_design
from ictourney.model.scenario.overrides import entry_name
from ictourney.model.scenario.schema import AgentSettings, DesignSettings, Scenario, StrategySettings
from ictourney.model.scenario.validate import checked_groups
from ictourney.model.scenario.values import parts_of
from ictourney.model.strategies.strategy import NATURAL, NamedAction, Strategy
from ictourney.play.study import Study
from ictourney.support.errors import InputError, suggestion
from ictourney.support.memo import Once
from ictourney.support.plugins.plugin import Plugin, find_class, find_plugin

ENGINES = ("fast", "mesa")


class Preparer:
    """Makes studies. Those of one sweep share what was read, so each file is read and sent once."""

    def __init__(self) -> None:
        self._once = Once()

    def prepare(self, scenario: Scenario, engine: str | None = None) -> Study:
        """Every mistake that needs no setup to show is refused here."""
        study = Study(
            scenario,
            [self._players(scenario, agent) for agent in scenario.agents],
            [self._design(settings, scenario.source) for settings in scenario.designs],
        )
        _require_distinct([design.name for design in study.designs], "designs", scenario.source)
        study.files = study.market.read(scenario, self._once)
        study.designs = [self._with_clusters(design, study) for design in study.designs]
        if (consumer := scenario.market.consumer) is not None:
            from ictourney.model.engines.mesa.consumer import Consumer

            find = partial(find_class, consumer, Consumer, f"{scenario.source}: market.consumer")
            study.consumer = self._once(find, Consumer, consumer)
        study.engine = _engine(study, engine)
        return study

    def _strategy(self, settings: StrategySettings, source: str) -> Plugin:
        where = f"{source}: strategies.{settings.name or entry_name(settings.use)}"
        make = partial(
            find_plugin, settings.use, Strategy, settings.parameters, settings.name, where, ["name"]
        )
        return self._once(make, Strategy, *parts_of(settings))

    def _design(self, settings: DesignSettings, source: str) -> DesignEntry:
        return self._once(partial(find_design, settings, source), DesignEntry, *parts_of(settings))

    def _with_clusters(self, design: DesignEntry, study: Study) -> DesignEntry:
        """A file of clusters is read here, so that no worker needs it."""
        written = design.plugin.parameters.get("clusters")
        source = study.scenario.source
        if not isinstance(written, str | dict) or not design.traits.takes_clusters:
            return design
        key = f"designs.{design.name}.clusters"
        table = checked_groups(written, source, key)
        where = f"{source}: {key}"
        labels = Labels(study.files.read_labels(table, where, self._once), table.file or where)
        return design.with_clusters(labels)

    def _players(self, scenario: Scenario, agent: AgentSettings) -> list[Plugin]:
        """Natural, then the agent's other strategies, and then one for each of its named actions."""
        natural = self._strategy(StrategySettings(use=NATURAL), scenario.source)
        players = [natural]
        for settings in scenario.strategies if agent.strategies is None else agent.strategies:
            plugin = self._strategy(settings, scenario.source)
            is_natural_again = plugin.name == NATURAL and plugin.kind() is natural.kind()
            if not is_natural_again:
                players.append(plugin)
        for name, action in agent.actions.items():
            parameters = {"action": getattr(action, "seeds", name)}  # on a menu, an action is its name
            players.append(Plugin(name, NamedAction, parameters, is_installed=True))
        for plugin in players:
            if "," in plugin.name:
                raise InputError(
                    f'{scenario.source}: commas join names into profiles, so rename "{plugin.name}".'
                )
        _require_distinct(
            [plugin.name for plugin in players], f'strategies of vendor "{agent.name}"', scenario.source
        )
        return players


def _engine(study: Study, wanted: str | None) -> str:
    source = study.scenario.source
    if wanted is not None and wanted not in ENGINES:
        raise InputError(f'"{wanted}" is not an engine. {suggestion(wanted, ENGINES)}')
    if wanted == "fast" and study.consumer:
        raise InputError(
            f"{source}: market.consumer runs only in Mesa. Use the engine mesa, or leave the engine out."
        )
    if wanted == "mesa" and wanted not in study.market.engines:
        raise InputError(f"{source}: the Mesa engine plays only the network market. Use the engine fast.")
    return wanted or ("mesa" if study.consumer else "fast")


def _require_distinct(names: list[str], what: str, source: str) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f'{source}: two {what} have the name "{name}". Give one of them another name.')
