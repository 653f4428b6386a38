"""The Python file in a Jupyter notebook: its classes, and the imports, definitions and assignments they use.

The rest tries the strategy out, and would run again for every match.
"""

import ast
import json
import re
import symtable
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_MAGIC = re.compile(r"(\s*)(?:[%!?].*|[\w, ]+=\s*[%!].*|[\w.]+\?+\s*)")
_OTHER_LANGUAGE = re.compile(r"\s*%%(?!time|capture|writefile|file|prun)")
_DEFINES = re.compile(r"^\s*(class|def) ", re.MULTILINE)
_DEFINITIONS = (ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)
_ASSIGNMENTS = (ast.Assign, ast.AnnAssign, ast.AugAssign)


class Script(NamedTuple):
    text: str
    places: list[tuple[int, int]]  # for each of its lines: the notebook's cell, and the line within that


class _Statement(NamedTuple):
    text: str
    cell: int  # this and the line count from 1
    line: int
    sets: set[str]
    uses: set[str]
    is_always_kept: bool


def script_in(notebook: bytes) -> Script | None:
    """None if that is no notebook."""
    try:
        cells = json.loads(notebook)["cells"]
        sources = ["".join(cell["source"]) if cell["cell_type"] == "code" else "" for cell in cells]
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    with warnings.catch_warnings(action="ignore"):  # about a student's escapes, say
        statements = [one for cell, source in enumerate(sources, 1) for one in _statements(source, cell)]
    kept = _needed(statements)
    places = [(one.cell, one.line + step) for one in kept for step in range(one.text.count("\n") + 1)]
    return Script("".join(f"{one.text}\n" for one in kept), places)


def _needed(statements: Sequence[_Statement]) -> list[_Statement]:
    kept: list[_Statement] = []
    while True:
        names = {name for one in kept for name in one.sets | one.uses}
        more = [one for one in statements if one.is_always_kept or one.sets & names]
        if len(more) == len(kept):
            return kept
        kept = more


def _statements(source: str, cell: int) -> Iterator[_Statement]:
    if _OTHER_LANGUAGE.match(source):
        return
    lines = re.split(r"\r\n?|\n", source)
    try:
        nodes = _parsed_without_magics(lines).body
        found = [_statement(node, lines, cell) for node in nodes if _is_wanted(node)]
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        # It is kept whole if it may matter, so that the student is told of its line.
        found = [_Statement("\n".join(lines), cell, 1, set(), set(), bool(_DEFINES.search(source)))]
    yield from found


def _parsed_without_magics(lines: list[str]) -> ast.Module:
    """Magics in `lines` become `pass`, but only where Python stumbles: a sum may also go on with %."""
    while True:
        try:
            return ast.parse("\n".join(lines))
        except SyntaxError as error:
            place = min(error.lineno or 1, len(lines)) - 1
            if not (magic := _MAGIC.fullmatch(lines[place])):
                raise
            lines[place] = f"{magic[1]}pass"


def _is_wanted(node: ast.stmt) -> bool:
    return isinstance(node, (ast.Import, ast.ImportFrom, *_DEFINITIONS, *_ASSIGNMENTS))


def _statement(node: ast.stmt, lines: Sequence[str], cell: int) -> _Statement:
    """A statement of a cell, with the names that it sets and those that it needs."""
    if isinstance(node, _DEFINITIONS):
        line = min(part.lineno for part in (node, *node.decorator_list))
        text = "\n".join(lines[line - 1 : node.end_lineno])
    else:
        line = node.lineno
        text = ast.get_source_segment("\n".join(lines), node) or ""
    scope = symtable.symtable(text, "cell", "exec")
    sets = {one.get_name() for one in scope.get_symbols() if one.is_assigned() or one.is_imported()}
    if isinstance(node, _ASSIGNMENTS):
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        sets |= set(map(_changed_by, targets))
    has_unknown_names = isinstance(node, ast.ImportFrom) and (not sets or node.module == "__future__")
    return _Statement(
        text, cell, line, sets, _globals_in(scope), isinstance(node, ast.ClassDef) or has_unknown_names
    )


def _changed_by(target: ast.expr) -> str:
    """The name `weights`, for an assignment to `weights["own"]`."""
    while isinstance(target, ast.Attribute | ast.Subscript):
        target = target.value
    return target.id if isinstance(target, ast.Name) else ""


def _globals_in(scope: symtable.SymbolTable) -> set[str]:
    """A method's own `view` is not the notebook's."""
    is_function = isinstance(scope, symtable.Function)
    names = {one.get_name() for one in scope.get_symbols() if one.is_global() or not is_function}
    return names.union(*map(_globals_in, scope.get_children()))
