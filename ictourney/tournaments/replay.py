"""The few lines of Python that play one game again."""

import pprint
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from ictourney.model.scenario.load import bundled, bundled_scenario
from ictourney.model.scenario.schema import Scenario
from ictourney.tournaments.provenance import plain

_OF_NO_GAME = ("title", "league")
_WIDTH = 64


def game_arguments(scenario: Scenario, engine: str, unused: Collection[str] = ()) -> dict[str, Any]:
    """Those of `Game` that give this scenario, but for its `unused` keys, to a reader who lacks its file."""
    unused = (*unused, *_OF_NO_GAME)
    written = {key: value for key, value in plain(scenario._written).items() if key not in unused}
    further = {} if engine == "fast" else {"engine": engine}
    name = scenario.source.removesuffix(" scenario")
    if name == scenario.source or name not in bundled():
        return {"scenario": written, **further}
    changes = dict(_changes(bundled_scenario(name), written))
    return {"scenario": name, **({"overrides": changes} if changes else {}), **further}


def _changes(
    before: Mapping[str, Any], after: Mapping[str, Any], start: str = ""
) -> Iterator[tuple[str, Any]]:
    """As dotted keys, down to where a table was replaced whole."""
    for key, value in after.items():
        old = before.get(key)
        if isinstance(old, dict) and isinstance(value, dict) and old.keys() <= value.keys():
            yield from _changes(old, value, f"{start}{key}.")
        elif value != old:
            yield f"{start}{key}", value


def replay_lines(
    games: Sequence[Mapping[str, Any]], entries: Mapping[str, Any], rounds: int, is_drawn: bool = False
) -> str:
    """For each game the arguments of `Game`, with the `scenario` first."""
    lines = ["import ictourney", "", f"entries = {_literal(entries)}"]
    for arguments in games:
        lines += [_opening_line(arguments), f"print(game.win_rates(entries, rounds={rounds}))"]
    if is_drawn:
        lines.append("game.plot(entries).savefig('game.png')")
    return "\n".join(lines)


def _opening_line(arguments: Mapping[str, Any]) -> str:
    parts = [f"{'' if key == 'scenario' else f'{key}='}{_literal(value)}" for key, value in arguments.items()]
    call = f"game = ictourney.Game({', '.join(parts)})"
    if len(call) <= _WIDTH:
        return call
    indented = (f"    {line}\n" for part in parts for line in f"{part},".split("\n"))
    return f"game = ictourney.Game(\n{''.join(indented)})"


def _literal(value: object) -> str:
    return pprint.pformat(value, width=_WIDTH, compact=True, sort_dicts=False)
