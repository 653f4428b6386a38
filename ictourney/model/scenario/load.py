"""Load a scenario from a file, a bundled name or a dictionary."""

import json
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from ictourney.model.designs.base import built_in_designs
from ictourney.model.scenario.overrides import copied, entry_name, override
from ictourney.model.scenario.schema import BEST_RESPONSE, Scenario, default_for
from ictourney.model.scenario.validate import validate
from ictourney.support.errors import InputError, suggestion
from ictourney.support.plugins.files import split_reference
from ictourney.support.tables.text import BUNDLED, locate, read_file

_INSTALLED = re.compile(r'"[^"]{0,400}[/\\]scenarios(?:/|\\\\)([\w.-]+)"')
ScenarioSource = Scenario | str | os.PathLike[str] | Mapping[str, Any] | None


def bundled() -> dict[str, str]:
    """The text of each bundled scenario, by name."""
    files = sorted(resources.files("ictourney.scenarios").iterdir(), key=lambda file: file.name)
    return {file.name[:-5]: file.read_text("utf-8") for file in files if file.name.endswith(".toml")}


def bundled_scenario(name: str) -> dict[str, Any]:
    """As written, even if a file in the working folder has the same name."""
    written = _parse(bundled()[name], name)
    _anchor_paths(written, lambda file: f"{BUNDLED}{file}")
    return written


def load_scenario(source: ScenarioSource = None, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Give the `Scenario` of a path, a bundled name, a dictionary or another scenario.

    Left out, `source` is the default scenario. `overrides` maps dotted keys to values.

    >>> ictourney.load_scenario("paper-3g", {"market.gamma": 0.3}).market.gamma
    0.3
    """
    return extended(source, overrides or {}, {})


def extended(
    source: ScenarioSource, overrides: Mapping[str, Any], extras: Mapping[str, list[Any]]
) -> Scenario:
    """Load with more `strategies` and `designs`. Every agent gets the strategies."""
    written, name, sha256 = as_written(source)
    if "shop" in written:
        raise InputError(
            f"{name}: this is the file of a shop's trial, which only appraise and assign take. To simulate "
            "vendors on a network, start from ictourney new scenario NAME."
        )

    # Extras join after a whole list is replaced, and before a key reaches into one of them.
    inner = {key for key in overrides if str(key).startswith(("strategies.", "designs."))}
    for key in [key for key in overrides if key not in inner]:
        override(written, str(key), overrides[key], name)
    for key, entries in extras.items():
        _add_extras(written, key, entries)
    for key in [key for key in overrides if key in inner]:
        override(written, key, overrides[key], name)
    scenario = validate(copied(written), name)
    scenario._source = name
    scenario._written = written
    scenario._sha256 = sha256
    return scenario


def _add_extras(written: dict[str, Any], key: str, entries: list[Any]) -> None:
    """To the scenario's list, and to any that an agent has of its own. `validate` refuses what is no list."""
    if not entries:
        return
    lists = [written.setdefault(key, default_for(key, written))]
    agents = written.get("agents")
    if key == "strategies" and isinstance(agents, list):
        lists += [agent.get(key) for agent in agents if isinstance(agent, dict)]
    for listed in lists:
        if isinstance(listed, list):
            listed += [new for new in copied(entries) if not (isinstance(new, str) and _lists(listed, new))]


def _lists(entries: list[Any], name: str) -> bool:
    plain = [entry for entry in entries if isinstance(entry, str | dict)]
    if name == BEST_RESPONSE:  # an audit adds it, and takes the scenario's own whatever its parameters
        return any(entry_name(entry) == name for entry in plain)
    return any(entry in (name, {"use": name}, {"kind": name}) for entry in plain)


def as_written(source: ScenarioSource) -> tuple[dict[str, Any], str, str | None]:
    """Its tables, its name, and the hash of its file."""
    if isinstance(source, Scenario):
        return copied(source._written), source.source, source._sha256
    if isinstance(source, Mapping):
        return copied(source), "scenario", None
    if source is not None and not isinstance(source, str | os.PathLike):
        raise InputError(f"A {type(source).__name__} is not a scenario. To play on a network, pass network=.")
    name = "default" if source is None else os.fspath(source)
    if source is None or not os.path.isfile(name):  # noqa: PTH113
        if name in bundled():
            return bundled_scenario(name), f"{name} scenario", None
        if re.fullmatch(r"[\w-]+", name):
            raise InputError(
                f"{name}: there is no such file or bundled scenario. {suggestion(name, bundled())}"
            )
    file = read_file(name)
    if name.lower().endswith(".json"):
        return _from_result(file.text()[0], name), name, None
    written = _parse(file.text()[0], name)
    _anchor_paths(written, lambda file: str(Path(name).parent / file))
    return written, name, file.sha256


def _from_result(text: str, name: str) -> dict[str, Any]:
    """A saved result holds its scenario, with paths as they were from the folder where it ran."""
    try:
        written = dict(json.loads(_INSTALLED.sub(_as_bundled, text))["scenario"])
        if "decision" in written:  # one that was saved without a drift was made with none
            written["decision"] = {"drift": 0.0} | written["decision"]
        return written
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(
            f"{name}: this is not an ictourney result. Give a TOML scenario, or a result.json."
        ) from None


def _as_bundled(found: re.Match[str]) -> str:
    """Version 0.1.0 saved a bundled file by its path in that install."""
    is_bundled = not Path(found[0][1:-1]).exists() and locate(BUNDLED + found[1]).exists()
    return f'"{BUNDLED}{found[1]}"' if is_bundled else found[0]


def _parse(text: str, name: str) -> dict[str, Any]:
    """Read TOML. A fault's cure is guessed from the line that it is on."""
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else ""
        cure = "Mend that line."
        if re.search("[\u201c\u201d\u2018\u2019]", line):
            cure = 'Use straight quotes (") in place of curly ones.'
        elif "\\" in line:
            cure = "Write paths with / in place of \\."
        elif re.search(r"\d,\d{3}|=\s*\d+,\d|\d\s*%|=\s*[$€£]", line):
            cure = "Write plain numbers, such as 2000 or 0.3, with no comma, % or currency in them."
        elif not name.lower().endswith((".toml", ".toml.txt")):
            cure = "If this file is a network, give it with --network."
        raise InputError(f"{name}: this is not valid TOML: {error}. {cure}") from None


def _anchor_paths(value: Any, anchored: Callable[[str], str], key: str = "") -> Any:
    """Paths in a file are relative to that file."""
    if isinstance(value, dict) and key != "actions":
        for inner in value:
            value[inner] = _anchor_paths(
                value[inner], anchored, inner if _may_be_path(inner, value, key) else ""
            )
    elif isinstance(value, list):
        value[:] = [_anchor_paths(inner, anchored, key) for inner in value]
    elif isinstance(value, str):
        is_plugin = key in ("strategies", "use", "designs", "kind", "consumer") and split_reference(value)
        if is_plugin or key in ("network", "groups", "clusters", "file", "orders"):
            return value if value.startswith(("~", BUNDLED)) else anchored(value.replace("\\", "/"))
    return value


def _may_be_path(key: str, table: dict[str, Any], name_of_table: str) -> bool:
    """A user's plug-in may have parameters with the same names as our paths."""
    if key == "file":
        return name_of_table in ("groups", "base_rate", "clusters")
    if key == "orders":
        return name_of_table == "shop"
    if key == "clusters":
        design = built_in_designs().get(str(table.get("kind")))
        return design is not None and design.takes_clusters
    return True
