"""Adjacency matrices, with or without labels. A cell is the edge from its row to its column."""

import re
from collections import Counter

import numpy as np

from ictourney.networks.build import Listing
from ictourney.networks.formats import headings
from ictourney.networks.options import ReadOptions
from ictourney.support.errors import InputError
from ictourney.support.tables.numbers import looks_numeric
from ictourney.support.tables.table import Column, Table

# An edge list of plain numbers is no wider than this: two ends, a weight and a time.
_WIDEST_EDGE_LIST = 4
_BINARY = {"0", "1", "0.0", "1.0"}


def read_matrix(table: Table, options: ReadOptions) -> Listing | None:
    """None if the table is not a matrix."""
    if options.format == "edges" or options.source_column or options.target_column:
        return None
    table = headings.below_titles(table) if len(table) > table.width else table
    if (
        len(table) == table.width - 1
        and table.above
        and table.above[-1].cells == [row[0] for row in table.head]
    ):
        table = headings.with_corner(table)  # R leaves the corner cell out
    elif _has_column_labels(table):
        table = table.with_header()
    if not len(table):
        return None
    if two_sided := _two_sided(table, options):
        return two_sided
    has_row_labels = table.width == len(table) + 1
    is_square = has_row_labels or table.width == len(table)
    if options.format is None and not (is_square and _is_matrix(table, has_row_labels)):
        _require_no_cut_matrix(table)
        return None
    if not is_square:
        raise InputError(
            f"{table.name}: a matrix must be square, and this has {len(table):,} rows of {table.width:,} "
            "cells."
        )
    return _listing(table, options, has_row_labels)


def _two_sided(table: Table, options: ReadOptions) -> Listing | None:
    """A matrix whose rows are one kind of node, and whose columns are another."""
    labelled = table if table.header or table.head[0][0] else table.with_header()
    header = labelled.header or []
    has_corner = bool(header) and not header[0] and table.width > 3 and not headings.is_edge_header(header)
    cells = {cell for row in (labelled.head if has_corner else table.head[1:]) for cell in row[1:]}
    is_binary = table.width > 3 and cells and cells <= _BINARY | {""}
    is_labelled = has_corner and not any(looks_numeric(row[0]) for row in labelled.head)
    are_numbers = all(looks_numeric(cell) for cell in cells if cell)
    is_grid = is_binary or (is_labelled and are_numbers)
    if options.two_sided and (is_grid or options.format == "matrix"):
        has_no_other_header = has_corner or looks_numeric(table.head[0][-1])
        return _two_sided_listing(labelled if has_no_other_header else table.with_header())
    if has_corner and is_grid and not set(header[1:]) & {row[0] for row in labelled.head}:
        raise InputError(
            f"{table.name}: this matrix has two kinds of node, since no row has a column's label. "
            "To read both as one network, set two_sided (--two-sided). Otherwise give who tells whom."
        )
    return None


def _two_sided_listing(table: Table) -> Listing:
    """A matrix whose rows and columns are different people."""
    columns = table.columns(*range(table.width))
    row_ids = columns.pop(0).cells() if table.header else range(len(table))
    column_ids = table.header[1:] if table.header else range(table.width)
    ids = Column.of([*(f"left-{one}" for one in row_ids), *(f"right-{one}" for one in column_ids)])
    numbers = [table.numbers(column, fractions=True) for column in columns]
    values = np.nan_to_num(np.column_stack(numbers))
    row, column = values.nonzero()
    return Listing(
        table.name,
        ids.values,
        sources=ids.codes[row],
        targets=ids.codes[len(row_ids) + column],
        values=values[row, column],
        notes=["a two-sided matrix, so ids start with left- or right-"],
    )


def _has_column_labels(table: Table) -> bool:
    first = table.head[0]
    rows = len(table)
    if rows == table.width + 1:
        return len(set(first)) == len(first)
    if rows != table.width or looks_numeric(first[0]) or len(set(first[1:])) != rows - 1:
        return False
    return not first[0] or {row[0] for row in table.head[1:]} <= set(first[1:])


def _is_matrix(table: Table, has_row_labels: bool) -> bool:
    """For a square table. A wide one of numbers is, and a narrow one may as well be a list of edges."""
    header = table.header or []
    is_series = len(header) > 2 and all(
        re.fullmatch(rf"\D*{place + 1}", one) for place, one in enumerate(header)
    )
    if len(table) < 2 or (headings.is_edge_header(header) and not is_series):  # v1, v2, v3 are no ends
        return False
    rows = [row[has_row_labels:] for row in table.head]
    cells = [cell for row in rows for cell in row]
    numeric = sum(looks_numeric(cell) or cell.upper() in ("", "TRUE", "FALSE", "NA") for cell in cells)
    if table.width > _WIDEST_EDGE_LIST:
        return numeric > 0.9 * len(cells)  # a stray word is then reported with its line
    has_no_loops = all(not row[index].strip("0.,") for index, row in enumerate(rows))
    is_labelled = bool(
        table.header and has_row_labels and {row[0] for row in table.head} <= set(table.header)
    )
    if numeric < len(cells) or len(table) < 3:
        return is_labelled and numeric == len(cells) and has_no_loops
    could_be_ids = has_row_labels or all(cell.isdecimal() for row in rows for cell in row[:2])
    if is_labelled or set(cells) <= _BINARY or not could_be_ids:
        return True
    if has_no_loops:
        raise InputError(
            f"{table.name}: this may be a matrix or an edge list. Set the format option to matrix or edges."
        )
    return False


def _require_no_cut_matrix(table: Table) -> None:
    if table.width < 3 or headings.is_edge_header(table.header or table.head[0]):
        return
    if table.width > _WIDEST_EDGE_LIST:
        is_grid = len(table) > 1 and {cell for row in table.head[1:] for cell in row[1:]} <= _BINARY
    else:  # as an edge list, it would have just two nodes
        is_grid = len(table) > 2 and {cell for row in table.head for cell in row} <= _BINARY
    if is_grid:
        raise InputError(
            f"{table.name}: this looks like a matrix, but it has {len(table):,} rows of {table.width:,} "
            "cells. If rows and columns are two kinds of node, pass --format matrix --two-sided. Otherwise "
            "get the whole file."
        )


def _listing(table: Table, options: ReadOptions, has_row_labels: bool) -> Listing:
    """The edges of a square table, whose rows and columns must name the same nodes."""
    columns = table.columns(*range(table.width))
    row_ids = columns.pop(0).cells() if has_row_labels else None
    column_ids = table.header[has_row_labels:] if table.header else None
    nodes = row_ids or column_ids or [str(node) for node in range(len(table))]
    for ids in (nodes, column_ids or nodes):
        label, times = Counter(ids).most_common(1)[0]
        if times > 1 or "" in ids:
            raise InputError(
                f'{table.name}: the label "{label if times > 1 else ""}" is empty or used twice. '
                "Give each node its own."
            )
    position = {node: index for index, node in enumerate(nodes)}
    for stray in sorted(set(column_ids or ()) - set(position)):
        raise InputError(
            f'{table.name}: the column "{stray}" has no row. Give rows and columns the same labels. '
            "If they are two kinds of node, pass --two-sided --format matrix."
        )
    sources = []
    targets = []
    values = []
    for node, column in zip(column_ids or nodes, columns, strict=True):
        numbers = table.numbers(column, fractions=True)
        rows = np.flatnonzero(np.nan_to_num(numbers))  # an empty cell is no edge
        sources.append(rows)
        targets.append(np.full(len(rows), position[node]))
        values.append(numbers[rows])
    source, target, value = map(np.concatenate, (sources, targets, values))
    notes = [*table.notes, "a matrix" if row_ids or column_ids else "a matrix whose rows count from 0"]
    notes += headings.title_notes(table, nodes)
    if not options.directed and set(source * len(nodes) + target) != set(target * len(nodes) + source):
        notes.append("it is not symmetric, so it may be meant as directed")
    return Listing(
        table.name,
        nodes,
        source,
        target,
        value if options.wants_values else None,
        line_of=lambda edge: table.line_of(source[edge]),
        notes=notes,
        can_repeat=False,
    )
