"""The one way in for every table: networks, groups, rosters and outcomes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ictourney.support.errors import InputError
from ictourney.support.tables.comments import MARKS
from ictourney.support.tables.delimited import SPACES, detect_delimiter, parse_lines
from ictourney.support.tables.regular import regular_cells
from ictourney.support.tables.table import HEAD_ROWS, Table
from ictourney.support.tables.text import File
from ictourney.support.tables.workbook import read_workbook

NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)
_SAMPLE_LINES = 2 * HEAD_ROWS


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """What settles an ambiguous file. None means: go by what the file shows."""

    encoding: str | None = None
    delimiter: str | None = None
    comments: bool | None = None
    header: bool | None = None
    sheet: str | None = None


def read_table(
    file: File, options: TableOptions, is_header: Callable[[list[str]], bool], splits_at_spaces: bool = True
) -> Table:
    if file.frame_kind:
        from ictourney.support.tables.frames import read_frame  # late, as pandas is slow to import

        return read_frame(file)
    if file.is_workbook:
        return read_workbook(file, options.sheet, options.comments)
    text, notes = file.text(options.encoding)
    if (
        not splits_at_spaces
        and options.delimiter is None
        and detect_delimiter(_first_lines(text)[:_SAMPLE_LINES]) == SPACES
    ):
        options = replace(options, delimiter=",")
    return replace(parse_table(file.name, text, options, is_header), notes=notes)


def parse_table(
    name: str, text: str, options: TableOptions, is_header: Callable[[list[str]], bool], pads: bool = False
) -> Table:
    """With `pads`, rows may differ in length."""
    delimiter = NAMED_DELIMITERS.get(options.delimiter or "", options.delimiter)
    if hint := _EXCEL_HINT.match(text):
        delimiter = delimiter or hint[1]
        text = text[hint.end() :]
    if delimiter is not None and (len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\n\r'):
        raise InputError(f'{name}: "{delimiter}" cannot be a delimiter. Give one character, tab or space.')
    *sample, rest = _first_lines(text)
    is_long = len(sample) == _SAMPLE_LINES
    delimiter = delimiter or detect_delimiter(sample if is_long else [*sample, rest])
    if is_long and (table := _regular_table(name, text, sample, delimiter, options.comments, is_header)):
        return table
    return parse_lines(name, text.split("\n"), delimiter, options.comments, is_header, pads)


def _first_lines(text: str) -> list[str]:
    """The sample, and last the rest if it is short. Splitting a long text would copy it."""
    start = text[: 1 << 20]
    return (start if start.count("\n") >= _SAMPLE_LINES else text).split("\n", _SAMPLE_LINES)


def _regular_table(
    name: str,
    text: str,
    sample: list[str],
    delimiter: str,
    comments: bool | None,
    is_header: Callable[[list[str]], bool],
) -> Table | None:
    """The same table that `parse_lines` gives, or None if the file is not tidy enough to be sure."""
    try:
        start = parse_lines(name, _whole_rows(sample), delimiter, comments, is_header)
    except InputError:
        return None
    first = int(start.lines[0])
    if len(start) <= HEAD_ROWS or start.width < 2 or sample[first - 1].lstrip().startswith(MARKS):
        return None
    body = text[sum(len(line) + 1 for line in sample[: first - 1]) :].encode()
    if not body.endswith(b"\n") or body.endswith(b"\n\n"):
        body = body.rstrip(b"\n") + b"\n"
    cells = regular_cells(body, delimiter, start.width, comments)
    if cells is None:
        return None
    return replace(start, lines=first + cells.lines, source=cells)


def _whole_rows(lines: list[str]) -> list[str]:
    """Without the last few, if they end inside a quoted cell."""
    quotes_so_far = np.cumsum([line.count('"') for line in lines])
    return lines[: np.flatnonzero(quotes_so_far % 2 == 0).max(initial=0) + 1]
