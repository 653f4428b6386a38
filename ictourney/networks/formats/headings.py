"""The headings that network files use, and finding the row that holds them."""

import csv
import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from ictourney.support.errors import InputError, listing
from ictourney.support.tables.delimited import SPACES, split_spaced
from ictourney.support.tables.numbers import looks_numeric
from ictourney.support.tables.table import Row, Table, ragged, simplified

_THING = "(node|vertex|user|person|customer|member|author|name|numericid|id|nodeid|userid)"
SOURCE = re.compile(
    rf"{_THING}?(source|src|from|sender|ego|start|origin|referrer|referredby|inviter){_THING}?|{_THING}[1a]"
)
TARGET = re.compile(
    rf"{_THING}?(target|tgt|dst|dest|destination|to|receiver|recipient|alter|end|referred|referee|invitee){_THING}?|{_THING}[2b]"
)
_PAIRS = {
    ("person", "friend"),
    ("name", "friend"),
    ("customer", "friend"),
    ("u", "v"),
    ("i", "j"),
    ("v1", "v2"),
    ("row", "col"),
    ("user", "friend"),
    ("follower", "followee"),
}
PROBABILITY = re.compile("probability|prob|p|chance")
WEIGHT = re.compile("weight|value|w")
NODE = re.compile(_THING)
LABEL = re.compile(
    "group|label|community|cluster|target|class|department|country|region|town|modularityclass"
)
_ROLE = re.compile(
    "id|name|label|user|customer|client|member|person|account|friend|contact|follow(er|ee|ed|s)|refer(rer|red|ral|ee)|"
    "invite[rde]|parent|child|manager|employee|calle[re]|give[r]|taker|buyer|seller|item|product|by"
)
# A header is looked for this far down, below a title.
_TITLE_ROWS = 8


def matching(header: Iterable[str], pattern: re.Pattern[str]) -> list[int]:
    return [index for index, heading in enumerate(header) if pattern.fullmatch(simplified(heading))]


def is_edge_header(cells: list[str]) -> bool:
    words = [simplified(cell) for cell in cells]
    return bool(matching(cells, SOURCE) and matching(cells, TARGET)) or tuple(words[:2]) in _PAIRS


def is_role(cell: str) -> bool:
    """Whether it holds a word that heads a column of people, and that nobody is called."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell)  # as in referredBy
    words = re.findall(r"[a-z]+", spaced.lower())
    return any(map(_ROLE.fullmatch, words))


def find_header(table: Table, is_header: Callable[[list[str]], bool]) -> int | None:
    if table.header is not None:
        return None
    return next((row for row, cells in enumerate(table.head[:_TITLE_ROWS]) if is_header(cells)), None)


def commented_header(table: Table, is_header: Callable[[list[str]], bool]) -> list[str] | None:
    """A header that looks like a comment, as "# of orders,agent" does."""
    above = [row.cells[0] for row in table.comments if row.line < table.lines[0]]
    if not above:
        return None
    cells = (
        split_spaced(above[-1].lstrip("#%/ "))
        if table.delimiter == SPACES
        else next(csv.reader(above[-1:], delimiter=table.delimiter))
    )
    return [cell.strip() for cell in cells] if len(cells) == table.width and is_header(cells) else None


def below_titles(table: Table) -> Table:
    """Skip titles that a spreadsheet padded with empty cells to the table's width."""
    rows = 0
    while (
        table.header is None
        and table.width > 1
        and rows < len(table.head) - 1
        and not any(table.head[rows][1:])
    ):
        rows += 1
    return table.without_rows(rows) if any(table.head[rows][1:]) else table


def title_notes(table: Table, ids: Iterable[str]) -> list[str]:
    """Say which rows were skipped as titles. Without a header, one that may be data is refused."""
    known = set(ids) if table.above and table.header is None else set()
    for row in table.above if table.header is None else []:
        cells = [cell for cell in row.cells if cell]
        is_prose = len(cells) == 1 or table.delimiter == " "
        if (
            not is_prose
            or cells[0] in known
            or 2 * len(known.intersection(cells)) >= len(cells)
            or looks_numeric(cells[0])
        ):
            raise ragged(table.name, Row(row.line, cells), table.width)
    lines = [row.line for row in table.above]
    return [f"line {listing(lines, 3)} skipped as a title"] if lines else []


def with_row_names(table: Table) -> Table:
    """R writes a header one cell short, above rows that start with their number."""
    if not table.above or len(table.above[-1].cells) != table.width - 1 or table.width < 3:
        return table
    if not is_edge_header(table.above[-1].cells):
        return table
    if [row[0] for row in table.head] != [str(number + 1) for number in range(len(table.head))]:
        raise ragged(table.name, table.above[-1], table.width)
    return with_corner(table)


def with_corner(table: Table) -> Table:
    """Take the short row above the table as its header."""
    return replace(table, header=["", *table.above[-1].cells], above=table.above[:-1])


def doubtful_header(table: Table, what: str) -> InputError:
    return InputError(
        f'{table.place(0)}: "{listing(table.head[0], 3)}" may be {what}. '
        "Set the header option to true (--header) to skip it, or to false (--no-header) to keep it."
    )
