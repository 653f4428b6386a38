"""A recipe for fresh objects of one strategy, design or consumer, wherever it came from."""

import copy
import functools
import inspect
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from ictourney.support.errors import InputError, PluginError, clipped, cure_for_quotes, suggestion
from ictourney.support.plugins.faults import UsersCode, blamed_on
from ictourney.support.plugins.files import SourceFile, pick_class, split_reference

# No other package may redefine these. It keeps any other name, which it may have had before we took it.
_RESERVED_NAMES = (
    *("natural", "risk-seeking", "conservative", "free-riding", "best-response"),
    *("random", "degree", "degree-discount", "pagerank"),
    *("single-test-set", "two-group"),
)


@dataclass(frozen=True)
class Plugin:
    name: str
    origin: Any  # a class, an object to copy, or the name of a class in `source`
    parameters: Mapping[str, Any] = field(default_factory=dict)
    source: SourceFile | None = None
    is_installed: bool = False
    is_kept: bool = False  # whether the object in `origin` plays itself, so that its owner can train it

    @property
    def file(self) -> str | None:
        if self.source:
            return self.source.path
        try:
            return inspect.getsourcefile(self.kind())
        except (TypeError, OSError):  # typed at a prompt
            return None

    @property
    def code(self) -> UsersCode:
        return self.source.code if self.source else UsersCode(self.file)

    @property
    def is_ours(self) -> bool:
        return not self.source and self.kind().__module__.startswith("ictourney.")

    def kind(self) -> Any:
        if self.source:
            return getattr(self.source.run(), self.origin)
        return self.origin if inspect.isclass(self.origin) else type(self.origin)

    def fresh(self) -> Any:
        if self.is_kept:
            return self.origin
        kind = self.kind()
        with self.code.called(f'Making "{self.name}"'):
            if self.source or self.origin is kind:
                return kind(**copy.deepcopy(dict(self.parameters)))
            return copy.deepcopy(self.origin)


@functools.cache
def installed(base: type) -> dict[str, EntryPoint]:
    """Entry points by name. Of two with one name, that of the higher standing counts."""
    group = {"Strategy": "ictourney.strategies", "Design": "ictourney.designs"}.get(base.__name__)

    def standing(point: EntryPoint) -> int:
        if not point.value.startswith("ictourney."):
            return 1
        return 2 if point.name in _RESERVED_NAMES else 0

    return {point.name: point for point in sorted(entry_points(group=group), key=standing)} if group else {}


def find_class(use: Any, base: type, where: str) -> Plugin:
    """`use` is an installed name, `FILE.py[:Class]`, a class or an object."""
    noun = base.__name__.lower()
    if reference := split_reference(use):
        source = SourceFile.read(reference[0])
        member = pick_class(source.run(), base, reference[1])
        return Plugin(member, member, source=source)
    name = getattr(use, "__name__", type(use).__name__)
    is_installed = isinstance(use, str)
    if isinstance(use, str):
        if use not in installed(base):
            if Path(f"{use}.py").is_file():
                raise InputError(f'{where}: "{use}" is not an installed {noun}. Did you mean {use}.py?')
            if Path(use).is_dir():
                raise InputError(
                    f'{where}: "{use}" is a folder. Name a file in it, or give it to a league with --entries.'
                )
            hint = f"{suggestion(use, installed(base))} " if installed(base) else ""
            raise InputError(
                f'{where}: "{use}" is not an installed {noun}. {hint}Give your own as FILE.py:Class.'
            )
        with blamed_on(f'Loading the {noun} "{use}"'):
            name = use
            use = installed(base)[use].load()
    if not (isinstance(use, base) or (inspect.isclass(use) and issubclass(use, base))):
        raise InputError(
            f"{where}: {clipped(repr(use))} is not a {noun}. Subclass ictourney.{base.__name__}."
        )
    return Plugin(name, use, is_installed=is_installed)


def find_plugin(
    use: Any,
    base: type,
    parameters: Mapping[str, Any],
    name: str | None,
    where: str,
    siblings: Sequence[str] = (),
) -> Plugin:
    """Like `find_class`, with the parameters checked and the name settled.

    `siblings` are our own keys in the same table, which an unknown parameter may be a slip for.
    """
    plugin = find_class(use, base, where)
    kind = plugin.kind()
    if inspect.isabstract(kind):
        missing = min(kind.__abstractmethods__)
        raise InputError(f"{plugin.file or where}: {kind.__name__} has no method {missing}. Add one.")
    if isinstance(plugin.origin, base):
        if parameters:
            raise InputError(f"{where}: an object takes no parameters here. Give them to its class.")
    else:
        _require_parameters(kind, parameters, where, siblings)
    plugin = replace(plugin, parameters=parameters)
    try:
        own_name = plugin.fresh().name
    except PluginError as error:
        if isinstance(error.__cause__, InputError):  # the class refused a parameter: the scenario is at fault
            raise InputError(f"{where}: {error.__cause__}") from None
        raise
    return replace(plugin, name=name or (plugin.name if plugin.is_installed else str(own_name)))


def _require_parameters(kind: type, given: Mapping[str, Any], where: str, siblings: Sequence[str]) -> None:
    """Refuse an unknown setting, a missing one, and one that is no number where its default is."""
    accepted = inspect.signature(kind).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values()):
        return
    for key, value in given.items():
        if key not in accepted:
            hint = suggestion(key, [*accepted, *siblings])
            if hasattr(kind, key):
                hint = "Make the class a dataclass with this field, or give its __init__ this parameter."
            raise InputError(f"{where}.{key} is not a setting of {kind.__name__}. {hint}")
        wants_number = type(accepted[key].default) in (int, float)
        if wants_number and (isinstance(value, str | bool | list | dict) or value != value):
            raise InputError(
                f"{where}.{key} cannot be {value!r}. {cure_for_quotes(value) or 'Give a number'}."
            )
    for key, parameter in accepted.items():
        if (
            parameter.default is parameter.empty
            and parameter.kind is not parameter.VAR_POSITIONAL
            and key not in given
        ):
            raise InputError(f"{where}: {kind.__name__} needs the parameter {key}. Set it in the scenario.")


def kebab_case(class_name: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|_", "-", class_name.strip("_")).lower()


class DefaultName:
    """Reads as the class's name in kebab case, until a subclass or an instance sets its own."""

    def __get__(self, instance: object, owner: type) -> str:
        return kebab_case(owner.__name__)
