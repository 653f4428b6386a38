"""A line on each design and strategy, which a result keeps so that it can be told without their code."""

import inspect
from collections.abc import Iterator, Sequence

from ictourney.model.scenario.designs import DesignEntry
from ictourney.play.study import Study
from ictourney.support.errors import clipped
from ictourney.support.plugins.plugin import Plugin

_UNEXPLAINED = "Your own."


def glossary(studies: Sequence[Study]) -> dict[str, dict[str, str]]:
    plugins = {plugin.name: plugin for study in studies for own in study.players for plugin in own}
    meanings = design_meanings(studies)
    defences = {name: _against_free_riding(design) for name, design in _designs(studies).items()}
    return {
        "designs": {name: meanings.get(name, _UNEXPLAINED) for name in _designs(studies)},
        "strategies": {name: _summary(plugin) or _UNEXPLAINED for name, plugin in plugins.items()},
        "against_free_riding": {name: why for name, why in defences.items() if why and len(studies) == 1},
    }


def design_meanings(studies: Sequence[Study]) -> dict[str, str]:
    """The line on each design of which there is anything to say."""
    lines = {}
    for name, design in _designs(studies).items():
        summary = _summary(design.plugin)
        variations = list(_variations(design)) if len(studies) == 1 else []  # a sweep may vary them
        if summary or variations:
            lines[name] = " ".join([summary or _UNEXPLAINED, *variations])
    return lines


def _designs(studies: Sequence[Study]) -> dict[str, DesignEntry]:
    return {design.name: design for study in reversed(studies) for design in study.designs}


def _summary(plugin: Plugin) -> str | None:
    """The first line of the class's own docstring."""
    kind = plugin.kind()
    docstring = vars(kind).get("__doc__") or ""
    line = inspect.cleandoc(docstring).partition("\n")[0]
    is_written = line and not line.startswith(f"{kind.__name__}(")  # a dataclass makes one up
    return clipped(line, 200) if is_written else None


def _variations(design: DesignEntry) -> Iterator[str]:
    """A sentence for each way in which the design differs from the plain one of its kind."""
    settings = design.settings
    numbers = {key: value for key, value in settings.parameters.items() if isinstance(value, int | float)}
    if design.adjust:
        del numbers["adjust"]
    if numbers:
        yield f"With {', '.join(f'{key} = {value}' for key, value in numbers.items())}."
    if design.adjust:
        yield "Each customer's usual sales are subtracted first."
    if settings.transform != "identity":
        yield "Scores are transformed."
    if settings.disclose == "assignment":
        yield "Vendors are told their customers."
    if design.is_lottery:
        yield "A lottery that favours high scores picks the winner."


def _against_free_riding(design: DesignEntry) -> str | None:
    """Why it is of no use under this design, if the design's traits tell."""
    traits = design.traits
    if not traits.is_built_in or traits.is_fixed or design.settings.disclose == "assignment":
        return None
    return (
        "A vendor cannot know whose purchases will count for it, so word of mouth that it keeps from its "
        "rivals' customers is also kept from its own."
    )
