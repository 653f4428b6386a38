"""Delimited text, line by line: the reader that defines what a file means."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from ictourney.support.errors import InputError
from ictourney.support.tables import comments as commenting
from ictourney.support.tables.numbers import looks_numeric
from ictourney.support.tables.table import HEAD_ROWS, Row, Table, table_of, usual_width

SPACES = " "
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?=[ \t]|$)|([^ \t]+)')
# Cells split by spaces whose last is a number with a decimal comma: "1 2 0,5".
_SPACED_DECIMAL_COMMA = re.compile(r"[^,\s]+\s+[^,\s]+\s+\d+(,\d+)?%?")
# A whole cell in quotes. The lines may be only the start of a file, so the last one need not be closed.
_QUOTED_CELL = re.compile(r'(?<![^,;\t|\n]) *+"(?:[^"]|"")*+(?:" *(?![^,;\t|\n])|\Z)')


def detect_delimiter(lines: list[str]) -> str:
    """The delimiter that splits most lines alike; on a tie, the one least likely to be inside a cell."""
    records = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), "\n".join(lines)).split("\n")
    content = [line for line in records if line.strip() and not commenting.is_evident_comment(line)]
    content = [line for line in content if not line.lstrip().startswith(commenting.MARKS)] or content
    content = content[:HEAD_ROWS]
    # The first lines may be a title or a header, so the later ones decide.
    later = content[min(len(content) // 2, 3) :]
    if later and all(_SPACED_DECIMAL_COMMA.fullmatch(line.strip()) for line in later):
        has_comma_header = "," in content[0] and not _SPACED_DECIMAL_COMMA.fullmatch(content[0].strip())
        if not has_comma_header and not all("\t" in line for line in later):
            return SPACES
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in content]

    def agreement(delimiter: str) -> float:
        if delimiter == SPACES:
            counts = [len(commenting.without_trailing_comment(line).split()) - 1 for line in unquoted]
        else:
            counts = [line.strip(" ").count(delimiter) for line in unquoted]
        alike = max((counts.count(count) for count in set(counts) if count), default=0)
        if delimiter != SPACES:
            return alike
        # Spaces are common inside cells, so they count only where no other delimiter is about.
        others = sum(any(mark in line for mark in ",;|") for line in unquoted)
        return alike - 0.5 if others <= len(unquoted) / 2 else 0.5

    return max(("\t", ";", ",", "|", SPACES), key=agreement)


def split_spaced(line: str) -> list[str]:
    if '"' not in line:
        return line.split() if line.isascii() else re.findall(r"[^ \t]+", line)
    return [bare or quoted.replace('""', '"') for quoted, bare in _SPACED_CELL.findall(line)]


def parse_lines(
    name: str,
    lines: list[str],
    delimiter: str,
    comments: bool | None,
    is_header: Callable[[list[str]], bool],
    pads: bool = False,
) -> Table:
    """Split the lines into rows, and set the comments apart. With `pads`, short rows are filled up."""
    skipped: list[Row] = []
    rows = list(_rows(name, lines, delimiter, comments, skipped))
    if comments is None:
        marked = {row.line for row in rows if lines[row.line - 1].lstrip().startswith(commenting.MARKS)}
        if marked:
            sure = [row for row in rows if row.line not in marked]
            doubtful = [row for row in rows if row.line in marked]
            width = usual_width(sure or doubtful)
            dropped = commenting.doubtful_comments(name, doubtful, sure, width, is_header)
            skipped += [Row(line, [lines[line - 1].strip()]) for line in dropped]
            rows = [row for row in rows if row.line not in dropped]
        if delimiter != SPACES:
            commenting.drop_trailing_comments([row for row in rows if '"' not in lines[row.line - 1]])
    if pads and rows:
        width = max(len(row.cells) for row in rows)
        ids = {cell for row in rows[1:HEAD_ROWS] for cell in row.cells}
        first = rows[0].cells
        starts_with_an_id = first[0] in ids or looks_numeric(first[0])
        is_title = len(first) != usual_width(rows) and not starts_with_an_id
        rows[is_title:] = [row.padded(width) for row in rows[is_title:]]
    return replace(table_of(name, rows), comments=sorted(skipped), delimiter=delimiter)


def _rows(
    name: str, lines: list[str], delimiter: str, comments: bool | None, skipped: list[Row]
) -> Iterator[Row]:
    """The rows that hold anything. Lines that are surely comments are added to `skipped`."""
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        if line.lstrip().startswith(commenting.MARKS) and (
            comments or (comments is None and commenting.is_evident_comment(line))
        ):
            skipped.append(Row(number, [line.strip()]))
            continue
        if "#" in line and (comments or (comments is None and delimiter == SPACES)):
            line = commenting.without_trailing_comment(line)
        if delimiter == SPACES:
            cells = split_spaced(line)
        elif '"' in line:
            cells = _split_quoted(name, number, line, numbered, delimiter)
        else:
            cells = line.split(delimiter)
        if any(map(str.strip, cells)):
            yield Row(number, cells)


def _split_quoted(
    name: str, number: int, line: str, following: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    """A quoted cell may run on over the following lines."""

    def pieces() -> Iterator[str]:
        yield re.sub(rf'(?<=[^"]") +(?={re.escape(delimiter)}|$)', "", line) if '" ' in line else line
        for _, later in following:
            yield "\n" + later

    try:
        return next(
            csv.reader(_with_line_ends(pieces()), delimiter=delimiter, skipinitialspace=True, strict=True)
        )
    except csv.Error:
        raise InputError(
            f"{name}, line {number}: a quoted cell is not closed properly. "
            'Close it, and write a quote inside a cell as "".'
        ) from None


def _with_line_ends(pieces: Iterator[str]) -> Iterator[str]:
    return (piece.removeprefix("\n") + "\n" for piece in pieces)
