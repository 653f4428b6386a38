"""Edge lists: SNAP, KONECT, Network Repository, Gephi, networkx and pandas.

Such a file may or may not have titles, a row of counts and a header. `_find_edges` tells those from the
edges, and the steps after it only read the table that it settles on.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ictourney.networks.build import Listing
from ictourney.networks.formats import declarations, headings
from ictourney.networks.formats.ends import doubts
from ictourney.networks.options import ReadOptions
from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, listing
from ictourney.support.tables.numbers import GAPS, MISSING, looks_numeric
from ictourney.support.tables.table import Column, Table, simplified

# With fewer rows than this, an edge between two nodes that appear nowhere else is no surprise.
_ENOUGH_TO_DOUBT = 10


class _Edges(NamedTuple):
    """A table in which each row is an edge, and the two columns that hold its ends."""

    table: Table
    ends: tuple[int, int]  # the places of those columns
    sources: Column
    targets: Column

    @classmethod
    def at(cls, table: Table, ends: tuple[int, int]) -> "_Edges":
        return cls(table, ends, *table.columns(*ends))


def read_edge_list(rows: Table, options: ReadOptions) -> Listing:
    """Find the edges and check them, then number their nodes, and note all that was assumed."""
    edges = _find_edges(rows, options)
    table = edges.table
    is_two_sided = options.two_sided or declarations.is_declared_two_sided(table)
    _require_ids(edges, options)
    warnings = _doubts_about(edges, options, is_two_sided)

    notes = list(table.notes)
    if is_two_sided:
        notes.append("bipartite, so ids start with left- or right-")
    sources = _on_side("left", edges.sources) if is_two_sided else edges.sources
    targets = _on_side("right", edges.targets) if is_two_sided else edges.targets
    ids, source_nodes, target_nodes = _numbered(sources, targets)

    declared, counts_line = declarations.declared_nodes(table)
    if counts_line is not None:
        notes.append(f"line {counts_line} read as counts")
    nodes = declarations.with_declared_nodes(table, ids, declared, notes)
    titles = table.above if counts_line is None else table.above[:-1]
    notes += headings.title_notes(replace(table, above=titles), ids)
    notes += _notes_on_columns(edges, options)

    found = Listing(
        table.name,
        nodes,
        sources=source_nodes,
        targets=target_nodes,
        line_of=table.line_of,
        notes=notes,
        warnings=warnings,
    )
    if options.wants_values:
        found.values = _probabilities(edges, options)
    declarations.declare_direction(table, found)
    return found


def _find_edges(rows: Table, options: ReadOptions) -> _Edges:
    """Set titles, counts and the header apart, and pick the columns of the ends."""
    if rows.width < 2:
        raise InputError(
            f'{rows.place(0)}: "{listing(rows.head[0])}" is not an edge, which needs two cells. '
            "If this is an edge list, set the delimiter option."
        )
    headed = _with_known_header(headings.below_titles(rows), options)
    ends = _end_columns(headed, options)
    if not len(headed):
        raise InputError(f"{rows.name}: there is a header but no edges. Check the export.")
    edges = _Edges.at(_with_ends_alike(headed, ends, options), ends)
    if not _may_have_header(edges.table, options):
        return edges

    # No word that we know marks the first row, so only the rows below can show that it is no edge.
    if _is_unknown_header(edges):
        below = edges.table.with_header()
    elif _is_counts_row(edges):
        below = edges.table.without_rows(1)
    else:
        return edges
    return _Edges.at(below, _end_columns(below, options))


def _may_have_header(table: Table, options: ReadOptions) -> bool:
    """Whether none was found, and the user has not said that there is none."""
    return table.header is None and options.header is None


def _require_ids(edges: _Edges, options: ReadOptions) -> None:
    if options.missing_ids != "drop":
        cure = "Fill it in, or set the missing_ids option to drop such rows."
        edges.table.require_filled(edges.sources, "source", cure)
        edges.table.require_filled(edges.targets, "target", cure)


def _doubts_about(edges: _Edges, options: ReadOptions, is_two_sided: bool) -> list[str]:
    """Warnings that the table may have been misread. Where it plainly has been, this refuses."""
    table = edges.table
    is_named = options.source_column or options.target_column or headings.is_edge_header(table.header or [])
    # The middle one of three cells may be a relation, so there `doubts` has the first word.
    if table.width > 3:
        _require_plain_extras(table, options)
    warnings = [] if is_named or is_two_sided else list(doubts(*edges))
    if table.width == 3:
        _require_plain_extras(table, options)
    if not warnings and _may_have_header(table, options) and _stands_apart(edges):
        warnings.append(
            f'{table.place(0)}: "{listing(table.head[0], 3)}" was read as an edge, but joins nothing else, '
            "so it may be a header. Set the header option to true (--header) or false (--no-header)."
        )
    return warnings


def _on_side(side: str, column: Column) -> Column:
    ids = [node if node in GAPS or not node else f"{side}-{node}" for node in column.values]
    return Column(column.codes, ids)


def _numbered(sources: Column, targets: Column) -> tuple[list[str], Ints, Ints]:
    """The ids of both columns in one list, and each edge's source and target as places in it."""
    ids = Column.of(sources.values + targets.values)
    return ids.values, ids.codes[sources.codes], ids.codes[len(sources.values) + targets.codes]


def _notes_on_columns(edges: _Edges, options: ReadOptions) -> list[str]:
    notes = []
    if header := edges.table.header:
        source, target = edges.ends
        notes.append(f"columns {header[source]} and {header[target]}")
    if edges.table.width > 2 and not options.wants_values:
        notes.append('other columns not used (option: probability "column")')
    return notes


def _probabilities(edges: _Edges, options: ReadOptions) -> Floats:
    table = edges.table
    place = _probability_column(table, options, edges.ends)
    if table.unlabelled:
        return table.numbers_at(place)
    return table.numbers(table.columns(place)[0], fractions=True)


def _with_ends_alike(table: Table, ends: tuple[int, int], options: ReadOptions) -> Table:
    """In Stata a node may show as its label in one column, and as its number in the other."""
    if table.unlabelled is None or options.ids == "label":
        return table
    numbered = replace(table, source=table.unlabelled)
    if options.ids == "number":
        return numbered
    labels: set[str] = set()  # the numbers that show as a label
    bare: set[str] = set()  # those that show as themselves
    for shown, numbers in zip(table.columns(*ends), numbered.columns(*ends), strict=True):
        for label, number in set(zip(shown.cells(), numbers.cells(), strict=True)):
            (bare if label == number else labels).add(number)
    if both := labels & bare:
        raise InputError(
            f"{table.name}: the number {min(both)} has a value label in one column and none in the other. "
            "Set the ids option (--ids) to number if both columns number the same nodes, or else to label."
        )
    return table


def _with_known_header(table: Table, options: ReadOptions) -> Table:
    """With the header that the options name, or that is in words that we know."""
    chosen = [simplified(str(name)) for name in (options.source_column, options.target_column) if name]
    named = {name for name in chosen if not name.isdecimal()}

    def is_header(cells: list[str]) -> bool:
        return named <= set(map(simplified, cells)) if named else headings.is_edge_header(cells)

    if options.header is False:
        return table
    if (named_rows := headings.with_row_names(table)).header:
        return named_rows
    row = headings.find_header(table, is_header)
    if options.header or named:
        return table.with_header(row or 0)
    if row is not None and not _holds_ids(table, row):
        return table.with_header(row)
    # pandas heads its index with nothing.
    return table.with_header() if table.width > 2 and not table.head[0][0] else table


def _holds_ids(table: Table, row: int) -> bool:
    """In a file of user1, user2, user3... those words are ids. A header's words do not come back."""
    words = set(table.head[row])
    later = {cell for cells in table.head[row + 1 :] for cell in cells}
    if _numbered_stems(words) & _numbered_stems(later):
        return True
    return words <= later if row == 0 else bool(words & later)


def _numbered_stems(cells: set[str]) -> set[str]:
    return {re.sub(r"\d+$", "", cell) for cell in cells if cell[-1:].isdigit()}


def _end_columns(table: Table, options: ReadOptions) -> tuple[int, int]:
    """The columns that are named as the ends, or else the first that are spare."""
    header = table.header or []
    has_index = len(header) > 2 and simplified(header[0]) in ("", "index", "rownames", "unnamed0")
    usable = range(1 if has_index else 0, table.width)
    named = (
        _named_end(table, "source", options.source_column, headings.SOURCE),
        _named_end(table, "target", options.target_column, headings.TARGET),
    )
    spare = (column for column in usable if column not in named)
    source, target = (next(spare, 0) if end is None else end for end in named)
    if source == target:
        raise InputError(f"{table.name}: source_column and target_column are the same column. Change one.")

    guessed = {source, target} - set(named)
    if header and guessed and not headings.is_edge_header(header):
        numbers = {
            *headings.matching(header, headings.WEIGHT),
            *headings.matching(header, headings.PROBABILITY),
        }
        unexplained = set(usable) - {source, target} - numbers
        if unexplained or guessed & numbers:
            raise InputError(
                f"{table.name}: it is not clear which columns are the edge's ends ({listing(header)}). "
                "Set the source_column and target_column options."
            )
    return source, target


def _named_end(table: Table, end: str, wanted: str | int | None, pattern: re.Pattern[str]) -> int | None:
    """The column that the user or the header names as this end, "source" or "target"."""
    if wanted is not None:
        return table.find(wanted, f"{end}_column")
    header = table.header or []
    matches = headings.matching(header, pattern)
    best = [column for column in matches if simplified(header[column]) == end] or matches
    if len(best) > 1:
        raise InputError(
            f"{table.name}: {listing(header[column] for column in matches)} could each be the {end}. "
            f"Set the {end}_column option."
        )
    return best[0] if best else None


def _is_unknown_header(edges: _Edges) -> bool:
    """Whether the first row is a header in words that we do not know."""
    table = edges.table
    if len(table) < 2:
        return False
    first = table.head[0]
    columns_below = list(zip(*table.head[1:], strict=True))
    if first == [str(number) for number in range(len(first))]:  # as pandas heads bare columns
        has_words = any(not any(map(str.isdecimal, cells)) for cells in columns_below)
        return has_words and (table.width > 2 or _first_row_stands_alone(edges))
    if any(looks_numeric(cell) or cell in MISSING for cell in first) or not _first_row_stands_alone(edges):
        return False
    has_numbers = any(all(map(looks_numeric, cells)) for cells in columns_below)
    if has_numbers or all(map(headings.is_role, first[:2])):
        return True
    others = edges.sources.values[1:] + edges.targets.values[1:]
    shapes = {re.sub(r"\d+", "0", node) for node in others}
    if any(re.sub(r"\d+", "0", cell) in shapes for cell in first):
        return False
    if len(table) >= _ENOUGH_TO_DOUBT or all(re.search(r"\d", node) for node in others):
        raise headings.doubtful_header(table, "a header, or an edge between nodes that appear nowhere else")
    return False


def _stands_apart(edges: _Edges) -> bool:
    """Whether the first row is the only edge whose ends meet nobody else, and both of them are words."""
    table, _, sources, targets = edges
    has_digits = re.search(r"\d", sources.values[0] + targets.values[0])
    if len(table) < 4 or has_digits or not _first_row_stands_alone(edges):
        return False
    _, source_nodes, target_nodes = _numbered(sources, targets)
    nodes = np.column_stack([source_nodes, target_nodes])  # [edge, end]
    degrees = np.bincount(nodes.ravel())
    is_apart = degrees[nodes].max(axis=1) == 1
    return bool(is_apart.sum() == 1)


def _first_row_stands_alone(edges: _Edges) -> bool:
    _, _, sources, targets = edges
    recurs = (sources.codes[1:] == 0).any() or (targets.codes[1:] == 0).any()
    return not recurs and sources.values[0] not in targets.values and targets.values[0] not in sources.values


def _is_counts_row(edges: _Edges) -> bool:
    """Whether a first row as wide as the others gives the numbers of nodes and edges."""
    table, _, sources, targets = edges
    counts = declarations.counts_in(table.head[0])
    if table.above or counts is None or not counts.edges or counts.edges != len(table) - 1:
        return False
    ids = {column.values[code] for column in (sources, targets) for code in np.unique(column.codes[1:])}
    if not declarations.could_count(ids, counts.nodes):
        return False
    if table.width == 2 and (set(table.head[0]) <= ids or len(table) < 3):
        raise headings.doubtful_header(table, "the numbers of nodes and edges, or an edge")
    return True


def _require_plain_extras(table: Table, options: ReadOptions) -> None:
    """Without a header, words past the second cell mean ids with spaces or an adjacency list."""
    if table.header or table.width == 2 or options.source_column or options.target_column:
        return
    for row, cells in enumerate(table.head):
        if table.delimiter == " " and not looks_numeric(cells[2]) and cells[2] not in MISSING:
            raise InputError(
                f"{table.place(row)}: {table.width} cells, split at spaces, and the third is no number. "
                "If ids hold spaces, quote them or use commas. For a node and its friends, set the format "
                "option to adjacency-list. "
                "Otherwise set source_column and target_column."
            )


def _probability_column(table: Table, options: ReadOptions, ends: tuple[int, int]) -> int:
    """The one that the user names, or else the only one that is headed so, or else the only one left."""
    if options.probability_column is not None:
        return table.find(options.probability_column, "probability_column")
    header = table.header or []
    others = [
        column for column in range(table.width) if column not in ends and (not header or header[column])
    ]
    for columns in (
        headings.matching(header, headings.PROBABILITY),
        headings.matching(header, headings.WEIGHT),
        others if header else others[:1],
    ):
        if len(columns) == 1:
            return columns[0]
    cure = (
        f"Set the probability_column option to one of: {listing(header[column] for column in others)}"
        if others
        else 'There is no third column: use "weighted-cascade" or a number'
    )
    raise InputError(f"{table.name}: no column is clearly the probability. {cure}.")
