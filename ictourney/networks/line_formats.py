"""Formats with a node and its friends on each line, and Gephi's GDF."""

import csv
import re
from collections.abc import Iterator

from ictourney.inputs.comments import is_evident_comment, without_trailing_comment
from ictourney.inputs.delimited import split_spaced
from ictourney.inputs.errors import InputError
from ictourney.inputs.reading import NAMED_DELIMITERS
from ictourney.networks.build import Listing
from ictourney.networks.options import ReadOptions
from ictourney.networks.records import Records


def split_lines(text: str, delimiter: str | None) -> Iterator[tuple[int, list[str]]]:
    """The filled cells of each line, however many they are."""
    content = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not is_evident_comment(line) and (number > 3 or line[0] != "#")
    ]
    marks = (
        mark for mark in "\t;," if 2 * sum(mark in line for _, line in content[:200]) >= len(content[:200])
    )
    delimiter = NAMED_DELIMITERS.get(delimiter or "", delimiter) or next(marks, " ")
    for number, line in content:
        cells = (
            split_spaced(without_trailing_comment(line))
            if delimiter == " " or len(delimiter) > 1
            else next(csv.reader([line], delimiter=delimiter))
        )
        if cells := [cell.strip() for cell in cells if cell.strip()]:
            yield number, cells


def is_adjacency_list(text: str) -> bool:
    """As networkx writes one: lines of several lengths, and exactly one that starts with each node."""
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


def read_adjacency_list(name: str, text: str, options: ReadOptions) -> Listing:
    records = Records(name)
    for _, (node, *friends) in list(split_lines(text, options.delimiter))[bool(options.header) :]:
        records.add_node(node := node.removesuffix(":"), {})
        for friend in friends:
            records.add_edge(node, friend, {})
    found = records.listing(options)
    found.notes.append("an adjacency list")
    return found


def read_sif(name: str, text: str, options: ReadOptions) -> Listing:
    """Cytoscape's: a node, a kind of relation, and then its targets."""
    records = Records(name)
    for line, (node, *rest) in split_lines(text, options.delimiter or ("\t" if "\t" in text else " ")):
        if len(rest) == 1:
            raise InputError(
                f"{name}, line {line}: in SIF a relation needs a target. Add one, or set the format "
                "option to edges."
            )
        records.add_node(node, {})
        for target in rest[1:]:
            records.add_edge(node, target, {})
    return records.listing(options)


def read_gdf(name: str, text: str, options: ReadOptions) -> Listing:
    records = Records(name)
    header = list[str]()
    is_edge = False
    for number, line in enumerate(text.split("\n"), 1):
        if section := re.match(r"(?i)\s*(node|edge)def>(.*)", line):
            header = [(part.split() or [""])[0].lower() for part in section[2].split(",")]
            is_edge = section[1].lower() == "edge"
        elif line.strip() and not is_evident_comment(line):
            quote = "'" if re.search(r"(^|,)\s*'", line) else '"'
            cells = [
                cell.strip() for cell in next(csv.reader([line], quotechar=quote, skipinitialspace=True))
            ]
            if not 1 + is_edge <= len(cells) <= len(header):
                raise InputError(f"{name}, line {number}: this row does not fit its GDF header. Mend it.")
            values = {
                key: cell for key, cell in list(zip(header, cells, strict=False))[1 + is_edge :] if cell
            }
            if is_edge:
                records.add_edge(cells[0], cells[1], values, values.get("directed", "").lower() == "true")
            else:
                records.add_node(cells[0], values)
    return records.listing(options)
