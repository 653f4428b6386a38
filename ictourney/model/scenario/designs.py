"""A design as a scenario lists it: a recipe for fresh rules."""

import inspect
from dataclasses import dataclass, replace

from ictourney.model.designs.base import Design, Labels, Traits
from ictourney.model.designs.rules import Rules
from ictourney.model.scenario.overrides import entry_name
from ictourney.model.scenario.schema import DesignSettings
from ictourney.stats.scores import TRANSFORMS, Transform
from ictourney.support.errors import InputError, suggestion
from ictourney.support.plugins.plugin import Plugin, find_class, find_plugin


@dataclass(frozen=True)
class DesignEntry:
    plugin: Plugin
    transform: Transform
    settings: DesignSettings
    adjust: bool = False

    @property
    def kind(self) -> str:
        return self.plugin.name

    @property
    def name(self) -> str:
        return self.settings.name or self.kind

    @property
    def is_lottery(self) -> bool:
        return self.settings.winner == "lottery"

    @property
    def traits(self) -> Traits:
        return self.fresh_rules().traits

    def with_clusters(self, labels: Labels) -> "DesignEntry":
        """For a design that takes clusters: the same design, with these in place of its own."""
        parameters = {**self.plugin.parameters, "clusters": labels}
        plugin = replace(self.plugin, origin=self.plugin.kind(), parameters=parameters, source=None)
        return replace(self, plugin=plugin)

    def fresh_rules(self) -> Rules:
        settings = self.settings
        return Rules(
            self.name,
            self.plugin.fresh(),
            self.transform,
            settings.combine,
            settings.scale,
            self.plugin.code,
            self.adjust,
        )


def find_transform(transform: object, where: str) -> Transform:
    if callable(transform):
        return transform
    if not isinstance(transform, str) or transform not in TRANSFORMS:
        raise InputError(f"{where} cannot be {transform!r}. {suggestion(str(transform), TRANSFORMS)}")
    return TRANSFORMS[transform]


def find_design(settings: DesignSettings, source: str) -> DesignEntry:
    where = f"{source}: designs.{settings.name or entry_name(settings.kind)}"
    transform = find_transform(settings.transform, f"{where}.transform")
    parameters = dict(settings.parameters)
    adjust = False
    if "adjust" in parameters and not _takes_adjust(find_class(settings.kind, Design, where).kind()):
        adjust = parameters.pop("adjust")
        if not isinstance(adjust, bool):
            raise InputError(f"{where}.adjust cannot be {adjust!r}. Give true or false.")
    plugin = find_plugin(
        settings.kind, Design, parameters, None, where, [*DesignSettings.model_fields, "adjust"]
    )
    return DesignEntry(plugin, transform, settings, adjust)


def _takes_adjust(kind: type) -> bool:
    """A class's own parameter wins over ours."""
    accepted = inspect.signature(kind).parameters.values()
    return any(one.name == "adjust" or one.kind is one.VAR_KEYWORD for one in accepted)


def pick_design(designs: list[DesignEntry], name: str | None, source: str) -> DesignEntry:
    """The design of this name, by default the first."""
    names = [design.name for design in designs]
    if name is not None and name not in names:
        raise InputError(f'{source}: there is no design "{name}". {suggestion(str(name), names)}')
    return designs[0 if name is None else names.index(name)]
