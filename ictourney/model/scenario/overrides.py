"""Dotted keys, such as `agents.a.budget`, set into a written scenario."""

import os
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from ictourney.model.scenario.markets import GENERATOR_OF
from ictourney.model.scenario.schema import default_for
from ictourney.support.errors import InputError, suggestion
from ictourney.support.plugins.files import split_reference
from ictourney.support.plugins.plugin import kebab_case
from ictourney.support.tables.text import read_file

# What a bare value stands for, where a table may be written as one.
_SHORTHANDS = {"strategies": "use", "designs": "kind", "groups": "file"}


def parse_value(text: str) -> Any:
    """A TOML number, truth value, string, list or table; anything else is text as typed."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        try:
            return float(text) if text.strip().lstrip("+-").startswith(".") else text
        except ValueError:
            return text
    is_plain = isinstance(value, list | dict | str) or (isinstance(value, int | float) and "#" not in text)
    return value if is_plain else text


def split_setting(text: str, flag: str, example: str = "0.3") -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f'{flag} "{text}" needs a key and a value, as in {flag} market.gamma={example}.')
    return key.strip(), value.strip()


def copied(value: Any) -> Any:
    """Copies tables and lists, and shares the graphs and plug-ins inside them."""
    if isinstance(value, Mapping):
        return {key: copied(inner) for key, inner in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return [copied(inner) for inner in value] if isinstance(value, list | tuple) else value


def entry_name(entry: Any) -> str | None:
    """What an agent, design or strategy is called in a key."""
    if isinstance(entry, dict):
        entry = entry.get("name") or entry.get("kind") or entry.get("use")
    if reference := split_reference(entry):
        return kebab_case(reference[1] or os.path.basename(reference[0])[:-3])  # noqa: PTH119
    return str(entry) if isinstance(entry, str | int) else getattr(entry, "name", None)


def _class_names(entry: Any) -> list[str]:
    """The names that the classes of a plug-in's file go by, found without running it."""
    reference = split_reference(entry.get("use") or entry.get("kind") if isinstance(entry, dict) else entry)
    text = read_file(reference[0]).text()[0] if reference else ""
    classes = re.findall(r"^class (\w+)", text, re.MULTILINE)
    return [
        *map(kebab_case, classes),
        *re.findall(r"""^\s+name\b[^=\n]*= *["'](.+)["']""", text, re.MULTILINE),
    ]


def override(written: dict[str, Any], key: str, value: Any, source: str) -> None:
    """Set a dotted key in place. Defaults and shorthands on its way are first written out as tables."""
    steps = key.split(".")
    if len(steps) > 1 and steps[0] not in written and (default := default_for(steps[0], written)):
        written[steps[0]] = default
    here: Any = written
    for depth, step in enumerate(steps):
        walked = ".".join(steps[:depth])
        slot: Any = _position(here, step, f"{source}: {walked}") if isinstance(here, list) else step
        if depth == len(steps) - 1:
            if walked == "market.network" and step == "generator" and here.get(step) != value:
                for stale in GENERATOR_OF:
                    here.pop(stale, None)
            here[slot] = copied(value)
            return
        inner = here[slot] if isinstance(here, list) else here.setdefault(slot, {})
        if not isinstance(inner, dict | list):
            shorthand = _SHORTHANDS.get(steps[depth - 1] if isinstance(here, list) else step)
            if shorthand is None:
                parent = ".".join(steps[: depth + 1])
                raise InputError(
                    f"{source}: {key} is not a setting, since {parent} is no table. Set {parent}."
                )
            inner = here[slot] = {shorthand: inner}
        here = inner


def _position(entries: list[Any], step: str, where: str) -> int:
    names = [entry_name(entry) for entry in entries]
    if step in names:
        return names.index(step)
    holders = [index for index, entry in enumerate(entries) if step in _class_names(entry)]
    if len(holders) == 1:
        return holders[0]
    if step.isdecimal() and int(step) < len(entries):
        return int(step)
    known = [name or str(index) for index, name in enumerate(names)]
    raise InputError(f'{where} has no entry "{step}". {suggestion(step, known)}')
