"""Python files that a scenario or a flag names. Their text travels with them, so workers need no disk."""

import hashlib
import inspect
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from ictourney.support.errors import InputError, listing, suggestion
from ictourney.support.plugins.faults import UsersCode
from ictourney.support.plugins.neighbours import Neighbours, compile_loose_file, shared_neighbours
from ictourney.support.tables.text import read_file

_REFERENCE = re.compile(r"(?P<path>.+\.py)(?::(?P<member>[^/\\]*))?", re.IGNORECASE)


def split_reference(reference: object) -> tuple[str, str | None] | None:
    """The path and class of `FILE.py[:Class]`; None for anything else."""
    found = _REFERENCE.fullmatch(str(reference)) if isinstance(reference, str | Path) else None
    return (found["path"], found["member"] or None) if found else None


@dataclass(frozen=True)
class SourceFile:
    path: str
    text: str
    sha256: str
    own_neighbours: Neighbours | None = None  # or else it shares those of its folder

    @classmethod
    def read(cls, path: str) -> "SourceFile":
        file = read_file(path)
        return cls(path, file.text()[0], file.sha256)

    @property
    def folder(self) -> Path:
        return Path(self.path).resolve().parent

    @property
    def code(self) -> UsersCode:
        return UsersCode(self.path, self.own_neighbours or shared_neighbours(self.folder))

    def with_own_neighbours(self) -> "SourceFile":
        """A copy for which the modules beside the file run anew. It cannot travel to a worker."""
        return replace(self, own_neighbours=Neighbours(self.folder))

    def run(self) -> ModuleType:
        """A new module each time, so not even a class attribute carries over from one use to the next."""
        module = ModuleType(f"ictourney_plugin_{hashlib.sha256(self.path.encode()).hexdigest()[:12]}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # dataclasses look their module up
        with self.code.called(f"Loading {self.path}"):
            exec(compile_loose_file(self.text, self.path), module.__dict__)
        return module


def classes_in(module: ModuleType, base: type) -> dict[str, Any]:
    return {
        name: member
        for name, member in vars(module).items()
        if inspect.isclass(member) and issubclass(member, base) and member.__module__ == module.__name__
    }


def pick_class(module: ModuleType, base: type, wanted: str | None) -> str:
    """The name of the class that a reference means."""
    path = module.__file__
    classes = classes_in(module, base)
    if wanted is not None:
        member = getattr(module, wanted, None)
        if not (inspect.isclass(member) and issubclass(member, base)):
            raise InputError(
                f"{path}: {wanted} is not an ictourney.{base.__name__} here. {suggestion(wanted, classes)}"
            )
        return wanted
    usable = [name for name in classes if not inspect.isabstract(classes[name]) and not name.startswith("_")]
    usable = usable or list(classes)
    if not usable:
        raise InputError(f"{path}: no class here is an ictourney.{base.__name__}. Define a subclass of it.")
    if len(usable) > 1:
        raise InputError(f"{path}: this file defines {listing(usable)}. Name one, as in {path}:{usable[0]}.")
    return usable[0]
