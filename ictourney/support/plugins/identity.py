"""A digest of all that a user's code and settings hold, so that a sweep can tell if they change."""

import ast
import copyreg
import dis
import hashlib
import importlib.util
import inspect
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np

from ictourney.support.plugins.neighbours import is_library

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...))
# Python fills these in, and they differ between runs or say nothing of what the code does.
_BOOKKEEPING = {"_abc_impl", "__dict__", "__weakref__", "__dataclass_fields__", "__dataclass_params__"}
_BOOKKEEPING |= {"__slotnames__", "__firstlineno__", "__annotations__", "__orig_bases__", "__doc__"}
_BOOKKEEPING |= {"__annotate_func__", "__annotations_cache__"}  # from Python 3.14
_READS_ANYTHING = {"importlib", "__import__", "exec", "eval", "globals"}


class UnknowableError(Exception):
    """Its message completes "it holds ..."."""


def digest_of(*things: object) -> str:
    try:
        return _Describer().digest(things)
    except RecursionError:
        raise UnknowableError("objects that are nested too deeply to compare") from None


class Imports:
    """The modules that a text imports. It can stand among the things of `digest_of`."""

    def __init__(self, text: str | bytes, folder: Path) -> None:
        self.folder = folder
        self.names: set[str] = set()
        with suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(text)):
                if isinstance(node, ast.Import):
                    self.names |= {alias.name.partition(".")[0] for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    self.names.add((node.module or "").partition(".")[0])
                elif isinstance(node, ast.Name) and node.id in _READS_ANYTHING:
                    self.names.add(node.id)


class _Describer:
    def __init__(self) -> None:
        self._seen: dict[int, tuple[int, object]] = {}  # with the object, so that its id is not used again
        self._imported: set[tuple[str, Path]] = set()

    def digest(self, thing: object) -> str:
        if type(thing) in _PLAIN:
            return repr(thing)
        if id(thing) in self._seen and not isinstance(thing, tuple | frozenset):
            return f"object {self._seen[id(thing)][0]}"
        if not isinstance(thing, tuple | frozenset):  # which Python shares at will
            self._seen[id(thing)] = (len(self._seen), thing)
        digest = hashlib.sha256(type(thing).__qualname__.encode())
        for part in self._parts(thing):
            digest.update(part if isinstance(part, bytes) else self.digest(part).encode("utf-8", "replace"))
            digest.update(b"\0")
        return digest.hexdigest()

    def _parts(self, thing: object) -> Iterable[object]:
        """What a thing is made of, for its digest."""
        if isinstance(thing, list | tuple) and type(thing) in (list, tuple):
            return thing
        if isinstance(thing, dict) and type(thing) is dict:
            return list(thing.items())
        if isinstance(thing, set | frozenset):  # whose order differs between runs
            return sorted(_Describer().digest(member) for member in thing)
        if isinstance(thing, np.ndarray):
            return [
                str(thing.dtype),
                thing.shape,
                thing.tolist() if thing.dtype.hasobject else thing.tobytes(),
            ]
        if isinstance(thing, Imports):
            return self._of_imports(thing.names, thing.folder)
        if isinstance(thing, ModuleType):
            return self._of_module(thing)
        if isinstance(thing, type):
            return self._of_class(thing)
        if isinstance(thing, FunctionType):
            return self._of_function(thing)
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_names, thing.co_varnames, thing.co_consts]
        return self._of_object(thing)

    def _of_object(self, thing: object) -> list[object]:
        """What it wraps, if it only wraps code, and otherwise the recipe from which a copy would be made."""
        if isinstance(thing, MethodType):
            return [thing.__func__, thing.__self__]
        if isinstance(thing, property):
            return [thing.fget, thing.fset]
        if isinstance(thing, cached_property):
            return [thing.func]
        if isinstance(thing, staticmethod | classmethod) or (
            callable(thing) and hasattr(thing, "__wrapped__")
        ):
            return [thing.__wrapped__]  # such as a cached or a compiled function
        if inspect.isdatadescriptor(thing) and type(thing).__module__ in (
            "builtins",
            "collections",
            "_collections",
        ):
            return []  # a slot, or a field of a named tuple
        try:
            # A ufunc or a pattern has its recipe in the table.
            reduce = copyreg.dispatch_table.get(type(thing))
            recipe = reduce(thing) if reduce else thing.__reduce_ex__(2)
        except Exception:
            raise UnknowableError(f"a {type(thing).__name__}, which cannot be compared") from None
        if isinstance(recipe, str):
            return [recipe]
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]

    def _of_module(self, module: ModuleType) -> list[object]:
        file = getattr(module, "__file__", None)
        if _comes_from_a_library(module):
            return [module.__name__, _version(module.__name__)]
        own = {name: value for name, value in vars(module).items() if not name.startswith("__")}
        return [own, *(self._of_file(Path(file)) if file else [])]

    def _of_class(self, kind: type) -> list[object]:
        members = {name: value for name, value in vars(kind).items() if name not in _BOOKKEEPING}
        module = sys.modules.get(kind.__module__)
        if module and _comes_from_a_library(module) and getattr(module, kind.__name__, kind) is kind:
            settings = {name: value for name, value in members.items() if type(value) in _PLAIN}
            return [kind.__module__, kind.__qualname__, _version(kind.__module__), settings]
        return [kind.__qualname__, kind.__bases__, members]

    def _of_function(self, function: FunctionType) -> list[object]:
        """Its code, its defaults, and all that it can reach by a name."""
        closure = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not filled yet
                closure.append(cell.cell_contents)
        home = str(function.__globals__.get("__name__"))
        if (module := sys.modules.get(home)) and _comes_from_a_library(module):
            wrapped = [one for one in closure if callable(one) or type(one) in _PLAIN]
            return [home, function.__qualname__, _version(home), wrapped]

        steps = list(_instructions(function.__code__))
        names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        if unseen := names & (_READS_ANYTHING - function.__globals__.keys()):
            raise UnknowableError(f"a call of {min(unseen)}, which could reach anything")
        reached = {name: function.__globals__[name] for name in sorted(names & function.__globals__.keys())}
        imported = {step.argval.partition(".")[0] for step in steps if step.opname == "IMPORT_NAME"}
        folder = Path(function.__code__.co_filename).absolute().parent
        own = [function.__code__, function.__defaults__, function.__kwdefaults__, vars(function), closure]
        return [*own, reached, *self._of_imports(imported | (names & {"importlib"}), folder)]

    def _of_imports(self, names: set[str], folder: Path) -> list[object]:
        """The files of modules that are no library's, and their state if the user's script holds them too."""
        parts: list[object] = []
        if names & _READS_ANYTHING:  # so any module beside it may be meant
            names = names | {path.stem for path in folder.glob("*.py")}
            names |= {path.parent.name for path in folder.glob("*/__init__.py")}
        for name in sorted(names - {""}):
            if (name, folder) in self._imported:
                continue
            self._imported.add((name, folder))
            files = _own_files(name, folder)
            for file in files:
                parts += self._of_file(file, folder)
            if files and name in sys.modules:
                parts.append(sys.modules[name])
        return parts

    def _of_file(self, file: Path, folder: Path | None = None) -> list[object]:
        try:
            content = file.read_bytes()
        except OSError:
            raise UnknowableError(f"the module {file.name}, which cannot be read") from None
        return [content, Imports(content, folder or file.parent)]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _comes_from_a_library(module: ModuleType) -> bool:
    top = module.__name__.partition(".")[0]
    return top != "__main__" and is_library(top, getattr(module, "__file__", None) or "")


def _version(module: str) -> str:
    top = sys.modules.get(module.partition(".")[0])
    return str(vars(top).get("__version__")) if top else ""


def _own_files(name: str, folder: Path) -> list[Path]:
    """Those of a module or a package, found without running it. A library has none."""
    spec = PathFinder.find_spec(name, [str(folder)])
    if spec is None:
        with suppress(ImportError, ValueError):
            spec = importlib.util.find_spec(name)
    if spec is None:
        return []
    places = list(spec.submodule_search_locations or [])
    if is_library(name, spec.origin or "".join(places[:1])):
        return []
    if places:
        return sorted(file for place in places for file in Path(place).rglob("*.py"))
    return [Path(spec.origin)] if spec.has_location and spec.origin else []
