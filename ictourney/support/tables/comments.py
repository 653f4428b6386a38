"""Telling comments from rows whose first cell happens to start with # or %."""

import re
from collections.abc import Callable

from ictourney.support.errors import InputError, clipped
from ictourney.support.tables.numbers import MISSING, is_number, looks_numeric
from ictourney.support.tables.table import Row

MARKS = ("#", "%", "//")
_EVIDENT = re.compile(r"\s*(?:[#%]|//)(?:\s|$|[#%!=*/-]{2}|[#%]|\w+:\s)")
_ORDER_NUMBER = re.compile(r"#[A-Z-]*\d[\w-]*")  # as shops write them: #1001
_TRAILING = re.compile(r"\s+#(\s.*)?$")


def is_evident_comment(line: str) -> bool:
    """A mark and then a space, or a rule of marks. `#tag` may be an id."""
    return _EVIDENT.match(line) is not None


def without_trailing_comment(line: str) -> str:
    found = _TRAILING.search(line)
    return line[: found.start()] if found and line.count('"', 0, found.start()) % 2 == 0 else line


def doubtful_comments(
    name: str, doubtful: list[Row], sure: list[Row], width: int, is_header: Callable[[list[str]], bool]
) -> set[int]:
    """The lines among the doubtful rows that are comments. Refuses where the file cannot settle it."""
    later_cells = {cell.strip()[:1] for row in (*sure, *doubtful) for cell in row.cells[1:]}
    mostly_marked = len(doubtful) >= len(sure)
    full_rows = [row.cells for row in sure[1:] if len(row.cells) == width]
    numeric = [
        len(sure) > 1 and all(looks_numeric(cells[index].strip()) for cells in full_rows)
        for index in range(width)
    ]
    numbered = [row for row in doubtful if _ORDER_NUMBER.fullmatch(row.cells[0].strip())]
    lists_orders = 2 * sum(len(row.cells) == width for row in numbered) > len(sure)
    comments = set()
    for row in doubtful:
        first = row.cells[0].strip()
        if lists_orders and _ORDER_NUMBER.fullmatch(first):
            continue
        if len(row.cells) != width:
            comments.add(row.line)
        elif (not sure or row.line < sure[0].line) and is_header(row.cells):
            continue
        elif first[0] not in later_cells and _has_text_among_numbers(row, numeric):
            comments.add(row.line)
        elif first[0] not in later_cells and not mostly_marked:
            raise InputError(
                f'{name}, line {row.line}: "{clipped(first)}" may start a comment or be an id. '
                "Set the comments option to true (--comments) to skip such lines, "
                "or to false (--no-comments) to read them as rows."
            )
    return comments


def _has_text_among_numbers(row: Row, is_numeric: list[bool]) -> bool:
    """An empty cell, NA or $5 may well stand in a column of numbers, so it is no sign of a comment."""
    cells = (cell.strip() for cell, numeric in zip(row.cells[1:], is_numeric[1:], strict=True) if numeric)
    return any(cell not in MISSING and not is_number(cell) for cell in cells)


def drop_trailing_comments(rows: list[Row]) -> None:
    """In `a,b # note` the mark starts a comment only if `b` is a number or stands alone elsewhere."""
    marked = [row for row in rows if "#" in row.cells[-1] and _TRAILING.search(row.cells[-1])]
    known = {cell.strip() for row in rows for cell in row.cells} if marked else set()
    firsts = {row.cells[0].strip() for row in rows} if marked else set()
    for row in marked:
        bare = _TRAILING.sub("", row.cells[-1]).strip()
        if (bare in known or looks_numeric(bare)) and row.cells[-1].strip() not in firsts:
            row.cells[-1] = bare
