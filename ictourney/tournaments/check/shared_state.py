"""Finding what a plug-in keeps outside its own object, where its other seats and matches see it too."""

import inspect
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from itertools import pairwise
from pathlib import Path
from types import ModuleType
from typing import Any

from ictourney.support.plugins.plugin import Plugin

_State = dict[str, dict[str, bytes]]  # by owner and then by name, the pickled value


def shared_state(plugin: Plugin, play: Callable[[type], object]) -> list[str]:
    """The names of what changes outside the objects when `play` uses the plug-in's class.

    A file is run only once for this, as it would be if somebody imported its class.
    """
    source = plugin.source and plugin.source.with_own_neighbours()
    kind = getattr(source.run(), plugin.origin) if source else plugin.kind()
    neighbours = source and source.own_neighbours
    states = []
    for turn in range(3):  # the second play shows changes in modules that only the first one imported
        modules = [sys.modules[kind.__module__], *(neighbours.modules.values() if neighbours else [])]
        with neighbours.importable() if neighbours else nullcontext():
            states.append(_state(kind, modules))
            if turn < 2:
                play(kind)
    changed = [name for before, after in pairwise(states) for name in _changed(before, after)]
    return list(dict.fromkeys(changed))


def _changed(before: _State, after: _State) -> Iterator[str]:
    for owner in before:
        for name, value in after[owner].items():
            if before[owner].get(name) != value:
                yield owner.format(name)


def _state(kind: type, modules: list[ModuleType]) -> _State:
    """Each owner is a pattern that puts one of its names into words."""
    own_modules = {module.__name__ for module in modules}
    state = {f"{{}} at the top of {_file_name(module)}": _values(vars(module)) for module in modules}
    for base in kind.__mro__:
        if base.__module__ not in own_modules:
            continue
        state[f"{base.__name__}.{{}}"] = _values(vars(base))
        for name, method in vars(base).items():
            if inspect.isfunction(method):
                defaults = {key: one.default for key, one in inspect.signature(method).parameters.items()}
                state[f"the default of {{}} in {base.__name__}.{name}"] = _values(defaults)
    return state


def _file_name(module: ModuleType) -> str:
    name = Path(getattr(module, "__file__", None) or module.__name__).name
    return name.replace("{", "{{").replace("}", "}}")


def _values(namespace: Mapping[str, Any]) -> dict[str, bytes]:
    """Code is left out, and with it the caches of `functools`, which change no answer."""
    values = {}
    for name, value in namespace.items():
        if name.startswith(("__", "_abc_")) or callable(value) or inspect.ismodule(value):
            continue
        try:
            values[name] = pickle.dumps(value)
        except Exception:  # a user's object decides what pickling raises
            values[name] = repr(value).encode(errors="replace")
    return values
