"""From a written scenario to a checked one, with the first mistake put into one plain sentence."""

import string
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, cast

from pydantic import ValidationError

from ictourney.model.scenario.markets import MARKETS, BaselineFile, Generator, Groups, MenuSettings
from ictourney.model.scenario.overrides import copied, entry_name, override
from ictourney.model.scenario.schema import (
    AgentSettings,
    DecisionSettings,
    LeagueSettings,
    Scenario,
    default_for,
)
from ictourney.model.scenario.values import Settings
from ictourney.support.errors import InputError, clipped, counted, cure_for_quotes, suggestion

Model = TypeVar("Model", bound=Settings)

_ONLY_IN_DECISION = DecisionSettings.model_fields.keys() - Scenario.model_fields.keys()
# For a key that is not known: from the model, the key's place, and the dotted keys above it.
_Hint = Callable[[type[Settings], Sequence[str | int], str], str]
_TABLES: dict[object, type[Settings]] = {
    "network": Generator,
    "groups": Groups,
    "base_rate": BaselineFile,
    "agents": AgentSettings,
    "decision": DecisionSettings,
    "league": LeagueSettings,
}
_CURES = {
    "greater_than_equal": "It must be at least {ge:,.15g}",
    "greater_than": "It must be above {gt:,.15g}",
    "less_than_equal": "The limit is {le:,.15g}",
    "too_short": "List at least {min_length}",
    "too_long": "The limit is {max_length}",
    "literal_error": "Give {expected}",
    "int_type": "Give a whole number",
    "float_type": "Give a number",
    "finite_number": "Give a finite number",
    "bool_type": "Give true or false",
    "string_type": "Give text in quotes",
    "string_too_short": "Give a name",
    "list_type": "Give a list in square brackets",
    "dict_type": "Give a table",
    "model_type": "Give a table",
}


def validate(written: Mapping[str, Any], source: str) -> Scenario:
    """The market comes first, since its kind says what an action is. Then defaults, and then the rest."""
    data = dict(written)
    for key in data.keys() - Scenario.model_fields.keys():
        hint = _misplaced(str(key)) or suggestion(str(key), Scenario.model_fields)
        raise InputError(f"{source}: {key} is not a setting. {hint}")
    market = data.get("market")
    kind = market.get("kind") if isinstance(market, dict) else None
    if not isinstance(kind, str) or kind not in MARKETS:
        problem = "is missing" if kind is None else f"cannot be {kind!r}"
        raise InputError(f"{source}: market.kind {problem}. {suggestion(str(kind or ''), MARKETS)}")
    market_model, action_model = MARKETS[kind]
    if kind != "network" and "rivalry" in cast(dict[str, Any], market):
        raise InputError(
            f"{source}: market.rivalry says whether campaigns race through a network, and the {kind} market "
            'has none. Remove it, or use a scenario whose market.kind is "network".'
        )
    data["market"] = checked(market_model, market, source, "market")
    for key in ("strategies", "designs", "agents"):
        if key not in data and (default := default_for(key, written)):
            data[key] = default
    if isinstance(data.get("agents"), list):
        data["agents"] = [
            {"name": string.ascii_letters[index % 52], **agent} if isinstance(agent, dict) else agent
            for index, agent in enumerate(data["agents"])
        ]
    scenario = checked(Scenario, data, source, "")
    names = [agent.name for agent in scenario.agents]
    for agent in scenario.agents:
        if names.count(agent.name) > 1:
            raise InputError(f'{source}: two vendors are called "{agent.name}". Rename one.')
        for name, action in agent.actions.items():
            agent.actions[name] = checked(action_model, action, source, f"agents.{agent.name}.actions.{name}")
        if isinstance(scenario.market, MenuSettings):
            _require_menu(agent, scenario.market, source)
    if scenario.rounds < scenario.setups:
        raise InputError(
            f"{source}: the simulated trials (rounds) are shared among the markets (setups), so set rounds "
            f"to at least {scenario.setups}."
        )
    for key, ends in scenario.decision.ranges.items():
        _require_range(key, ends, scenario.market, written["market"], source)
    return scenario


def _require_range(
    key: str, ends: list[float], market: Settings, written: dict[str, Any], source: str
) -> None:
    """The key must take a real number, and the market must allow both ends."""
    where = f"{source}: decision.ranges"
    known = list(_real_keys(market, "market."))
    if key not in known:
        raise InputError(
            f"{where}: {key} is no setting of this market that takes a real number. {suggestion(key, known)}"
        )
    for end in ends:
        if key == "market.probability" and not 0 <= end <= 1:
            raise InputError(f"{where}: {key} cannot be {end:g}. Give a number from 0 to 1.")
        trial = {"market": copied(written)}
        override(trial, key, end, where)
        checked(type(market), trial["market"], where, "market")


def _real_keys(settings: Settings, prefix: str) -> Iterator[str]:
    for key, value in settings:
        if isinstance(value, Generator):
            yield from _real_keys(value, f"{prefix}{key}.")
        elif (isinstance(value, float) or key == "probability") and key not in getattr(
            settings, "unused", ()
        ):
            yield prefix + key


def checked_groups(written: Any, source: str, key: str) -> Groups:
    """A file of labels, or a table like that of `market.groups`."""
    return checked(Groups, {"file": written} if isinstance(written, str) else written, source, key)


def _misplaced(key: str) -> str | None:
    if any(key in market.model_fields for market, _ in MARKETS.values()):
        return f"Did you mean market.{key}?"
    for table in ("decision", "league"):
        if key in _TABLES[table].model_fields:
            return f"Did you mean {table}.{key}?"
    if key in AgentSettings.model_fields:
        return f"It belongs to a vendor, as in agents.a.{key}."
    return "Did you mean random_seed?" if key == "seed" else None


def _require_menu(agent: AgentSettings, market: MenuSettings, source: str) -> None:
    where = f"{source}: agents.{agent.name}"
    for key in sorted(agent.model_fields_set & {"budget", "pool"}):
        raise InputError(f"{where}.{key} belongs to the network market. Remove it.")
    if not agent.actions:
        keys = ", ".join(f"{key} = 1" for key in MARKETS[market.kind][1].model_fields)
        raise InputError(f"{where} has no actions. Add one, such as actions.usual = {{ {keys} }}.")
    for name, action in agent.actions.items():
        for key, values in action:
            if len(values) not in (1, market.blocks):
                raise InputError(
                    f"{where}.actions.{name}.{key} has {counted(len(values), 'entry', 'entries')} for "
                    f"{counted(market.blocks, 'block')}. Give one number, or one for each of market.blocks."
                )


def _hint_in_a_scenario(model: type[Settings], place: Sequence[str | int], above: str) -> str:
    key = str(place[-1])
    table = _TABLES.get(place[0], model) if len(place) > 1 else model
    if key in Scenario.model_fields:
        return f"It belongs at the top of the file, above every [table], or in --set {key}=VALUE."
    if table is not DecisionSettings and key in _ONLY_IN_DECISION:
        return f"Did you mean decision.{key}?"
    return suggestion(key, table.model_fields, above)


def checked(
    model: type[Model], data: Any, source: str, prefix: str, hint_for: _Hint = _hint_in_a_scenario
) -> Model:
    """Pydantic's first complaint becomes one message, with the key and the cure."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    place = error["loc"]
    value = error["input"]
    cause = error["type"]
    path = _path(prefix, place, data)
    if cause == "extra_forbidden":
        hint = hint_for(model, place, path.removesuffix(str(place[-1])))
        names_the_market = isinstance(data.get("kind"), str) and "Did you" not in hint
        here = f" of the {data['kind']} market" if names_the_market else ""
        raise InputError(f"{source}: {path} is not a setting{here}. {hint}")
    if cause == "missing":
        raise InputError(f"{source}: {path} is missing. Add it.")
    if cause == "value_error":
        cure = str(error["ctx"]["error"])
    elif place and place[-1] in ("gamma", "mixing", "rewiring", "tolerance"):
        cure = "Give a number from 0 to 1"
    elif place and place[-1] in ("doubt", "drift") and cause != "finite_number":
        cure = "Give a number of at least 0 and at most 3, where 0.1 means about 10%"
    else:
        cure = _CURES[cause].format(**error.get("ctx", {})) if cause in _CURES else error["msg"]
    cure = cure_for_quotes(value) or cure
    if isinstance(value, dict | list):
        size = f" has {counted(len(value), 'entry', 'entries')}." if cause.startswith("too_") else ":"
        raise InputError(f"{source}: {path}{size} {cure}.")
    raise InputError(f"{source}: {path} cannot be {clipped(repr(value))}. {cure[0].upper()}{cure[1:]}.")


def _path(prefix: str, place: Sequence[str | int], data: Any) -> str:
    """The dotted key that `--set` would take."""
    parts = [prefix] if prefix else []
    for step in place:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list) else None
            if isinstance(data, dict):
                parts.append(entry_name(data) or str(step))
        else:
            data = data.get(step) if isinstance(data, dict) else None
            parts.append(step)
    return ".".join(parts)
