"""Matrix Market files, whose nodes count from 1.

They go through our own table reader, since scipy's refuses Network Repository's banner and names no lines
for values.
"""

import re

import numpy as np

from ictourney.networks.build import COUNT, Listing, numbered_node
from ictourney.networks.options import ReadOptions
from ictourney.support import limits
from ictourney.support.arrays import Ints
from ictourney.support.errors import InputError
from ictourney.support.tables.reading import TableOptions, parse_table
from ictourney.support.tables.table import Column, Row, Table, ragged

BANNER = re.compile(r"\s*%+\s*MatrixMarket\b(.*)", re.IGNORECASE)
_SIZE_LINE = re.compile(r"^[ \t]*([^%#\s].*)", re.MULTILINE)


def read_matrix_market(name: str, text: str, options: ReadOptions) -> Listing:
    """The banner says whether the matrix is dense or symmetric, and the line of sizes what must follow."""
    banner = BANNER.match(text)
    size_line = _SIZE_LINE.search(text)
    words = banner[1].lower().split() if banner else []
    is_dense = "array" in words
    is_symmetric = "symmetric" in words
    counts = size_line[1].split() if size_line else []
    if size_line is None or len(counts) != 3 - is_dense or not all(map(COUNT.fullmatch, counts)):
        raise InputError(
            f"{name}: this Matrix Market file has no line of sizes after its comments. Get the whole file."
        )
    size = int(counts[0])
    line = text.count("\n", 0, size_line.start()) + 1
    if size != int(counts[1]) or {"complex", "hermitian", "skew-symmetric"} & set(words):
        raise InputError(
            f"{name}, line {line}: this is not a square matrix of real numbers, so not a network. "
            "Give an edge list."
        )
    limits.require_at_most(size, limits.MOST_NODES, "nodes", name)
    promised = (size * (size + 1) // 2 if is_symmetric else size * size) if is_dense else int(counts[2])
    nodes = [str(node + 1) for node in range(size)]
    body = text[size_line.end() :]
    directed = not is_symmetric if banner else None
    if not promised and not body.strip():
        return Listing(name, nodes, np.empty(0, dtype=int), np.empty(0, dtype=int), np.empty(0), directed)
    table = parse_table(
        name, "\n" * (line - 1) + body, TableOptions(delimiter=" ", comments=True), lambda _: False
    )
    if table.above:
        raise ragged(name, table.above[0], table.width)
    if table.width not in ((1,) if is_dense else (2, 3)):
        raise ragged(name, Row(int(table.lines[0]), table.head[0]), 1 if is_dense else 3)
    if len(table) != promised:
        raise InputError(
            f"{name}, line {line}: this promises {promised:,} entries, and {len(table):,} follow. "
            "Get the whole file."
        )
    columns = table.columns(*range(table.width))
    if is_dense:  # column by column
        targets, sources = np.triu_indices(size) if is_symmetric else np.divmod(np.arange(promised), size)
    else:
        sources, targets = (_positions(table, column, size) for column in columns[:2])
    values = table.numbers(columns[-1], fractions=True) if table.width != 2 else None
    rows = np.arange(promised) if values is None else np.flatnonzero(values)
    return Listing(
        name,
        nodes,
        sources[rows],
        targets[rows],
        None if values is None else values[rows],
        directed,
        both_ways=np.full(len(rows), is_symmetric),
        line_of=lambda edge: table.line_of(rows[edge]),
        notes=["Matrix Market, so ids count from 1"],
    )


def _positions(table: Table, column: Column, size: int) -> Ints:
    def node(code: int, cell: str) -> int:
        return numbered_node(lambda: table.place(column.first_row(code)), size, cell)

    nodes = np.array([node(code, cell) for code, cell in enumerate(column.values)])
    return np.asarray(nodes[column.codes])
