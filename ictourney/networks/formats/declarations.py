"""What an edge list declares about itself: its numbers of nodes and edges, its direction, and its sides."""

import re
from typing import NamedTuple

import numpy as np

from ictourney.networks.build import Listing
from ictourney.networks.formats import headings
from ictourney.support import limits
from ictourney.support.errors import InputError
from ictourney.support.tables.table import Table

_SNAP = re.compile(r"[#%]+\s*(un)?directed\b", re.IGNORECASE)
_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
_KONECT_COUNTS = re.compile(r"%\s*\d+\s+(\d+)\s+\1\s*")


class _Counts(NamedTuple):
    """What a row of counts declares."""

    nodes: int
    edges: int | None


def is_declared_two_sided(table: Table) -> bool:
    comments = [row.cells[0] for row in table.comments]
    return any(_KONECT.match(comment) and "bip" in comment for comment in comments)


def counts_in(cells: list[str]) -> _Counts | None:
    """From `n`, `n m` or `n n m`."""
    words = " ".join(cells).split()
    if not 1 <= len(words) <= 3 or not all(word.isdecimal() and len(word) < 19 for word in words):
        return None
    if len(words) == 3 and words[0] != words[1]:
        return None
    return _Counts(int(words[0]), int(words[-1]) if len(words) > 1 else None)


def declared_nodes(table: Table) -> tuple[int | None, int | None]:
    """The number of nodes that the file declares, and its line if that is the last row above the table."""
    for comment in table.comments[:2]:
        if konect := _KONECT_COUNTS.fullmatch(comment.cells[0]):
            return int(konect[1]), None
    counts = counts_in(table.above[-1].cells) if table.above else None
    if counts is None:
        return None, None
    line = table.above[-1].line
    if counts.edges not in (None, len(table), len(table) / 2, len(table) * 2):
        raise InputError(
            f"{table.name}, line {line}: this row is shorter than the others. If it counts nodes and edges, "
            f"it promises {counts.edges:,} edges and {len(table):,} follow. Mend it, or get the whole file."
        )
    if counts.edges is None and table.header is None:
        ids = {node for column in table.columns(0, 1) for node in column.values}
        if not could_count(ids, counts.nodes):
            return None, None
    return counts.nodes, line


def could_count(ids: set[str], declared: int) -> bool:
    """Whether there are that many ids, or they are numbers that leave room for isolated nodes."""
    return declared == len(ids) or _numbering(list(ids), declared) is not None


def _numbering(ids: list[str], declared: int) -> range | None:
    """The numbers that `declared` nodes must have, if the ids are plain numbers that fit."""
    if not all(node.isdecimal() and len(node) < 19 and str(int(node)) == node for node in ids):
        return None
    numbers = range(declared) if "0" in ids else range(1, declared + 1)
    return numbers if max(map(int, ids)) in numbers else None


def with_declared_nodes(table: Table, ids: list[str], declared: int | None, notes: list[str]) -> list[str]:
    if declared is None or declared == len(ids):
        return ids
    limits.require_at_most(declared, limits.MOST_NODES, "nodes", table.name)
    numbers = _numbering(ids, declared)
    if numbers is None:
        notes.append(f"the file counts {declared:,} nodes but names {len(ids):,}")
        return ids
    notes.append(f"isolated nodes kept, numbered from {numbers.start}")
    return list(dict.fromkeys([*ids, *map(str, numbers)]))


def declare_direction(table: Table, found: Listing) -> None:
    """From a comment above the edges, or a column of each edge's type."""
    for comment in table.comments:
        if comment.line > table.lines[0]:
            break
        if snap := _SNAP.match(comment.cells[0]):
            found.directed = snap[1] is None
        elif konect := _KONECT.match(comment.cells[0]):
            found.directed = konect[1] == "asym"
    for column in headings.matching(table.header or [], re.compile("type")):
        kinds = table.columns(column)[0]
        words = [word.lower() for word in kinds.values]
        if set(words) <= {"directed", "undirected", "mutual"}:  # Gephi's
            found.directed = "directed" in words
            if found.directed:
                found.both_ways = (np.array(words) != "directed")[kinds.codes]
