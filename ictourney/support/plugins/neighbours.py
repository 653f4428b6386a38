"""The modules beside a plug-in's file. They can be imported while its code runs, and only then.

Python knows a module by its name alone, for the whole process. But two plug-ins may each have a `helper.py`.
So a folder's modules enter `sys.modules` when its code is called, and leave again when the call returns.
"""

import ast
import pkgutil
import sys
import sysconfig
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

_LOCK = threading.RLock()  # the threads of a Dask worker share `sys.modules`
_calls: list["Neighbours"] = []  # a strategy that rehearses may call a design from another folder


class Neighbours:
    """Finds modules in one folder, and keeps those that were imported. Installed libraries come first."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names = [module.name for module in pkgutil.iter_modules([str(folder)])]
        self._found: set[str] = set()  # the top-level names that came from here
        self.modules: dict[str, ModuleType] = {}
        self._hidden: dict[str, ModuleType] = {}  # those of the same names from elsewhere, during a call
        self._modules_at_start = 0

    @contextmanager
    def importable(self) -> Iterator[None]:
        with _LOCK:
            if _calls:
                _calls[-1]._leave()
            _calls.append(self)
            self._enter()
            try:
                yield
            finally:
                _calls.pop()._leave()
                if _calls:
                    _calls[-1]._enter()

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Python asks this of each entry of `sys.meta_path`, for a module that it does not have yet."""
        beside = None if path else PathFinder.find_spec(name, [str(self._folder)])
        if beside is None:
            return None
        others = (finder.find_spec(name, None) for finder in sys.meta_path if finder is not self)
        elsewhere = next(filter(None, others), None)
        is_plain_folder = beside.origin is None  # such as one of data, which must not hide a real module
        if elsewhere and elsewhere.origin and (is_plain_folder or is_library(name, elsewhere.origin)):
            return None
        self._found.add(name)
        if isinstance(beside.loader, SourceFileLoader) and beside.submodule_search_locations is None:
            beside.loader = _LooseFileLoader(name, beside.loader.path)
        return beside

    def _enter(self) -> None:
        if clashing := {name for name in self._names if name in sys.modules and self._is_stranger(name)}:
            self._hidden = _taken_out(clashing)
        sys.modules.update(self.modules)
        sys.meta_path.insert(0, self)
        self._modules_at_start = len(sys.modules)

    def _leave(self) -> None:
        sys.meta_path[:] = [finder for finder in sys.meta_path if finder is not self]
        if len(sys.modules) != self._modules_at_start:  # a search of them all is too slow for every call
            self.modules = _taken_out(self._found)
        for name in self.modules:
            sys.modules.pop(name, None)
        sys.modules.update(self._hidden)
        self._hidden = {}

    def _is_stranger(self, name: str) -> bool:
        """Whether the module of this name is neither a library, nor ours that the user's script imported."""
        if name in self._found:
            return True
        file = getattr(sys.modules[name], "__file__", None)
        if file is None or is_library(name, file):
            return False
        return _folder_of(file) not in (self._folder, self._folder / name)


def compile_loose_file(source: str | bytes, path: str) -> CodeType:
    """A file that is in no package, in which `from .tools import rank` means the tools.py beside it."""
    tree = _WithoutDots().visit(ast.parse(source, path))
    code: CodeType = compile(tree, path, "exec", dont_inherit=True)
    return code


class _WithoutDots(ast.NodeTransformer):
    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        if node.level != 1:
            return node
        plain = ast.ImportFrom(node.module, node.names, 0) if node.module else ast.Import(node.names)
        return ast.copy_location(plain, node)


class _LooseFileLoader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        """Without Python's cache, which plain imports of the same file share."""
        return compile_loose_file(self.get_data(self.path), self.path)


@cache
def shared_neighbours(folder: Path) -> Neighbours:
    """Those of every plug-in in the folder. As in any program, each module then runs only once."""
    return Neighbours(folder)


def _taken_out(top_names: set[str]) -> dict[str, ModuleType]:
    """Remove these modules and their submodules from `sys.modules`."""
    names = [name for name in list(sys.modules) if name.partition(".")[0] in top_names]
    return {name: sys.modules.pop(name) for name in names}


@cache
def _folder_of(file: str) -> Path:
    return Path(file).resolve().parent


@cache
def is_library(name: str, file: str) -> bool:
    if name in sys.stdlib_module_names or name in ("ictourney", "__main__"):
        return True
    is_in_packages = bool({"site-packages", "dist-packages"} & set(Path(file).parts))
    return is_in_packages or file.startswith(sysconfig.get_path("purelib"))
