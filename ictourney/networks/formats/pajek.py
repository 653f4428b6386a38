"""Pajek files. networkx's reader misreads those that mix arcs and edges, or use lists or a matrix."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from ictourney.networks.build import COUNT, Listing, numbered_node
from ictourney.networks.formats.records import ids_from_labels
from ictourney.networks.options import ReadOptions
from ictourney.support import limits
from ictourney.support.errors import InputError, clipped
from ictourney.support.tables.delimited import split_spaced
from ictourney.support.tables.numbers import looks_numeric, parse_numbers

_ASIDES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_EDGE_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_RELATION = re.compile(r"^\s*\d+\s*:")  # before an edge, where a network has several kinds. All of them count


def read_pajek(name: str, text: str, options: ReadOptions) -> Listing:
    """A line that starts with * opens a section, which says how the lines below it are read."""
    labels: list[str | None] = []
    edges: list[tuple[int, int, str, int, bool]] = []  # ends, value, line, and whether it runs both ways
    section = ""
    row = 0
    seen = set()
    is_aside = False
    for line, cells in _rows(text):
        where = f"{name}, line {line}"
        vertex = partial(numbered_node, partial(str, where), len(labels))
        if cells[0].startswith("*"):
            section = cells[0].lower()
            row = 0
            if section in _ASIDES or (is_aside and section == "*vertices"):  # a project's other objects
                is_aside = True
                continue
            is_aside = False
            if section == "*vertices" and section not in seen and COUNT.fullmatch("".join(cells[1:2])):
                limits.require_at_most(int(cells[1]), limits.MOST_NODES, "nodes", where)
                labels += [None] * int(cells[1])
            elif section == "*vertices":
                raise InputError(
                    f'{where}: "{clipped(" ".join(cells))}" is not part of one Pajek network. '
                    "Save the network alone."
                )
            # Any other word, such as *Description, says something of the network. A row below it is refused.
            seen.add(section)
        elif is_aside:
            continue
        elif section == "*vertices":
            labels[vertex(cells[0])] = cells[1] if len(cells) > 1 else None
        elif section in ("*arcs", "*edges") and len(cells) > 1:
            edges.append((vertex(cells[0]), vertex(cells[1]), "".join(cells[2:3]), line, section == "*edges"))
        elif section.endswith("list"):
            edges += [
                (vertex(cells[0]), vertex(cell), "", line, section == "*edgeslist") for cell in cells[1:]
            ]
        elif section == "*matrix" and row < len(labels) == len(cells) and all(map(looks_numeric, cells)):
            edges += [
                (row, column, cell, line, False)
                for column, cell in enumerate(cells)
                if re.match(r"[^eE]*[1-9]", cell)
            ]
            row += 1
        else:
            raise InputError(
                f"{where}: this line does not fit the Pajek section {section or '*Vertices'}. Mend it."
            )
    if not seen & set(_EDGE_SECTIONS):
        raise InputError(f"{name}: this Pajek file has no *Arcs or *Edges. Get the whole file.")
    nodes, note = ids_from_labels(name, [str(number + 1) for number in range(len(labels))], labels, options)
    sources, targets, values, lines, both_ways = zip(*edges, strict=True) if edges else [()] * 5
    found = Listing(
        name,
        nodes,
        np.array(sources, dtype=int),
        np.array(targets, dtype=int),
        directed=not all(both_ways) if edges else "*edges" not in seen,
        both_ways=np.array(both_ways, dtype=bool),
        line_of=lambda edge: f"line {lines[edge]}",
        notes=[note],
    )
    if options.wants_values:
        found.values = parse_numbers(values, found.where, fractions=True)
    return found


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for line, content in enumerate(text.split("\n"), start=1):
        cells = split_spaced(_RELATION.sub("", content))
        if cells and not cells[0].startswith(("%", "#")):
            yield line, cells
