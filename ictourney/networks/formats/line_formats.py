"""Formats with a node and its friends on each line, and Gephi's GDF."""

import csv
import re
from collections.abc import Iterator

from ictourney.networks.build import Listing
from ictourney.networks.formats.records import Records, is_one_way
from ictourney.networks.options import ReadOptions
from ictourney.support.errors import InputError, clipped
from ictourney.support.tables.comments import is_evident_comment, without_trailing_comment
from ictourney.support.tables.delimited import split_spaced
from ictourney.support.tables.reading import NAMED_DELIMITERS

_NODE_AND_COLON = re.compile(r"^([^\s,;:]+) ?:(?:[ \t]+|$)", re.MULTILINE)  # as in "1: 2,3"
_BY_NETWORKX = re.compile(r"^# GMT \w{3} \w{3} ", re.MULTILINE)
_GDF_CELL = re.compile(r"""\s*(?:"((?:[^"]|"")*)"|'((?:[^']|'')*)'|([^,]*?))\s*(?:,|$)""")
_GDF_DEFAULT = re.compile(r"""(?i)\sdefault\s+["']?(.*?)["']?\s*$""")


def split_lines(
    text: str, delimiter: str | None, keeps_gaps: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """The cells of each line, however many they are."""
    content = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not is_evident_comment(line) and (number > 3 or line[0] != "#")
    ]
    sample = [line for _, line in content[:200]]
    common_marks = (mark for mark in "\t;," if 2 * sum(mark in line for line in sample) >= len(sample))
    delimiter = NAMED_DELIMITERS.get(delimiter or "", delimiter) or next(common_marks, " ")
    for number, line in content:
        cells = (
            split_spaced(without_trailing_comment(line))
            if delimiter == " " or len(delimiter) > 1
            else next(csv.reader([line], delimiter=delimiter))
        )
        cells = [cell.strip() for cell in cells if keeps_gaps or cell.strip()]
        if any(cells):
            yield number, cells


def is_adjacency_list(text: str) -> bool:
    """As networkx writes one: lines of several lengths, and exactly one that starts with each node."""
    if _has_colons(text):
        return True
    start = [
        cells
        for _, cells in split_lines(text[:20_000].rpartition("\n")[0] if len(text) > 20_000 else text, None)
    ]
    if (
        re.search(r"[,;\t]\n", text[:20_000])
        or len(set(map(len, start))) < 2
        or len({cells[0] for cells in start}) < len(start)
    ):
        return False
    rows = [cells for _, cells in split_lines(text, None)]
    firsts = {cells[0] for cells in rows}
    return len(firsts) == len(rows) and all(cell in firsts for cells in rows for cell in cells)


def _has_colons(text: str) -> bool:
    start = text if len(text) <= 20_000 else text[:20_000].rpartition("\n")[0]
    lines = [line for line in start.split("\n") if line.strip() and not line.startswith(("#", "%"))]
    return bool(lines) and all(map(_NODE_AND_COLON.match, lines))


def read_adjacency_list(name: str, text: str, options: ReadOptions) -> Listing:
    delimiter = options.delimiter
    if _has_colons(text):  # the colon then parts cells, as whatever parts the friends does
        mark = NAMED_DELIMITERS.get(delimiter or "", delimiter)
        delimiter = mark or next((one for one in ",;\t" if one in _NODE_AND_COLON.sub("", text)), " ")
        text = _NODE_AND_COLON.sub(lambda found: f"{found[1]}{delimiter}", text)
    records = Records(name)
    for _, (node, *friends) in list(split_lines(text, delimiter))[bool(options.header) :]:
        records.add_node(node := node.removesuffix(":"), {})
        for friend in friends:
            records.add_edge(node, friend, {})
    if _BY_NETWORKX.search(text[:1000]) and options.ids != "text":
        _require_a_line_for_each(records)
    found = records.listing(options)
    found.notes.append("an adjacency list")
    return found


def _require_a_line_for_each(records: Records) -> None:
    """networkx starts a line with every node. It also writes an id such as New York with its space."""
    for _, friend, _, _ in records.edges:
        if friend not in records.nodes:
            raise InputError(
                f"{records.name}: ids that hold a space or a comma were cut in two, or lines are missing, "
                f'since "{clipped(friend)}" starts no line. Write the file again with a tab between its '
                "cells, or as GraphML. If the ids are right, pass --ids text."
            )


def read_sif(name: str, text: str, options: ReadOptions) -> Listing:
    """Cytoscape's: a node, a kind of relation that may be empty, and then its targets."""
    records = Records(name)
    delimiter = options.delimiter or ("\t" if "\t" in text else " ")
    for line, (node, *rest) in split_lines(text, delimiter, keeps_gaps=True):
        targets = list(filter(None, rest[1:]))
        if any(rest) and not targets:
            raise InputError(
                f"{name}, line {line}: in SIF a relation needs a target. Add one, or set the format "
                "option to edges."
            )
        records.add_node(node, {})
        for target in targets:
            records.add_edge(node, target, {})
    return records.listing(options)


def read_gdf(name: str, text: str, options: ReadOptions) -> Listing:
    """A header lists each column as its name, its type and perhaps a default."""
    records = Records(name)
    header = list[str]()
    defaults = dict[str, str]()
    ids_in_a_row = 1
    for number, line in enumerate(text.split("\n"), 1):
        if section := re.match(r"(?i)\s*(node|edge)def>(.*)", line):
            columns = re.split(r",(?![^()]*\))", section[2])  # a type may be DECIMAL(4,2)
            header = [(column.split() or [""])[0].lower() for column in columns]
            stated = zip(header, map(_GDF_DEFAULT.search, columns), strict=True)
            defaults = {key: found[1] for key, found in stated if found}
            ids_in_a_row = 2 if section[1].lower() == "edge" else 1
        elif line.strip() and not is_evident_comment(line):
            cells = _gdf_cells(line)
            if not ids_in_a_row <= len(cells) <= len(header):
                raise InputError(f"{name}, line {number}: this row does not fit its GDF header. Mend it.")
            named = list(zip(header, cells, strict=False))[ids_in_a_row:]
            values = defaults | {key: cell for key, cell in named if cell}
            if ids_in_a_row == 2:
                records.add_edge(cells[0], cells[1], values, is_one_way(name, values.get("directed")))
            else:
                records.add_node(cells[0], values)
    return records.listing(options)


def _gdf_cells(line: str) -> list[str]:
    """Gephi writes both kinds of quote, even in one row."""
    cells = []
    for found in _GDF_CELL.finditer(line.strip()):
        double, single, bare = found.groups(default="")
        cells.append((double.replace('""', '"') + single.replace("''", "'") + bare).strip())
        if not found[0].endswith(","):
            break
    return cells
