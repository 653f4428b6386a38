"""Edge lists: SNAP, KONECT, Network Repository, Gephi, networkx and pandas."""

import re
from dataclasses import replace

import numpy as np

from ictourney.networks.build import Listing
from ictourney.networks.formats import headings
from ictourney.networks.formats.ends import doubts
from ictourney.networks.options import ReadOptions
from ictourney.support import limits
from ictourney.support.errors import InputError, listing
from ictourney.support.tables.numbers import GAPS, MISSING, looks_numeric
from ictourney.support.tables.table import Column, Table, simplified

_SNAP = re.compile(r"[#%]+\s*(un)?directed\b", re.IGNORECASE)
_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
_KONECT_COUNTS = re.compile(r"%\s*\d+\s+(\d+)\s+\1\s*")
# With fewer rows than this, an edge between two nodes that appear nowhere else is no surprise.
_ENOUGH_TO_DOUBT = 10


def read_edge_list(table: Table, options: ReadOptions) -> Listing:
    if table.width < 2:
        raise InputError(
            f'{table.place(0)}: "{listing(table.head[0])}" is not an edge, which needs two cells. '
            "If this is an edge list, set the delimiter option."
        )
    table = _with_known_header(table, options)
    ends = _end_columns(table, options)
    if not len(table):
        raise InputError(f"{table.name}: there is a header but no edges. Check the export.")
    table = _with_ends_alike(table, ends, options)
    sources, targets = table.columns(*ends)
    if table.header is None and options.header is None:
        is_header = _is_unknown_header(table, sources, targets)
        if is_header or _is_counts_row(table, sources, targets):
            table = table.with_header() if is_header else table.without_rows(1)
            ends = _end_columns(table, options)
            sources, targets = table.columns(*ends)
    for column, what in ((sources, "source"), (targets, "target")) if options.missing_ids != "drop" else ():
        table.require_filled(column, what, "Fill it in, or set the missing_ids option to drop such rows.")
    is_two_sided = options.two_sided or any(
        _KONECT.match(row.cells[0]) and "bip" in row.cells[0] for row in table.comments
    )
    is_chosen = bool(
        options.source_column
        or options.target_column
        or is_two_sided
        or headings.is_edge_header(table.header or [])
    )
    if table.width > 3:  # with three cells, the middle one may be a relation
        _require_plain_extras(table, options)
    warnings = [] if is_chosen else list(doubts(table, ends, sources, targets))
    notes = list(table.notes)
    _require_plain_extras(table, options)
    if table.header is None and options.header is None and not warnings and _stands_apart(sources, targets):
        warnings.append(
            f'{table.place(0)}: "{listing(table.head[0], 3)}" was read as an edge, but joins '
            "nothing else, so it may be a "
            "header. Set the header option to true (--header) or false (--no-header)."
        )
    if is_two_sided:
        sources, targets = (
            Column(
                column.codes,
                [node if node in GAPS or not node else f"{side}-{node}" for node in column.values],
            )
            for side, column in (("left", sources), ("right", targets))
        )
        notes.append("bipartite, so ids start with left- or right-")
    merged = Column.of(sources.values + targets.values)
    table, declared = _take_counts(table, notes)
    found = Listing(
        table.name,
        _with_declared_nodes(table, merged.values, declared, notes),
        merged.codes[sources.codes],
        merged.codes[len(sources.values) + targets.codes],
        place=table.place,
        notes=notes,
        warnings=warnings,
    )
    notes += headings.title_notes(table, merged.values)
    if table.header:
        notes.append(f"columns {table.header[ends[0]]} and {table.header[ends[1]]}")
    if options.wants_values:
        place = _probability_column(table, options, ends)
        if table.unlabelled:
            found.values = table.numbers_at(place)
        else:
            found.values = table.numbers(table.columns(place)[0], fractions=True)
    elif table.width > 2:
        notes.append('other columns not used (option: probability "column")')
    _declare_direction(table, found)
    return found


def _with_ends_alike(table: Table, ends: tuple[int, int], options: ReadOptions) -> Table:
    """In Stata a node may show as its label in one column, and as its number in the other."""
    if table.unlabelled is None or options.ids == "label":
        return table
    numbered = replace(table, source=table.unlabelled)
    if options.ids == "number":
        return numbered
    labels, bare = set[str](), set[str]()  # the numbers that show as a label, and as themselves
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
    named = {simplified(str(name)) for name in (options.source_column, options.target_column) if name}
    named = {name for name in named if not name.isdecimal()}

    def is_header(cells: list[str]) -> bool:
        return named <= set(map(simplified, cells)) if named else headings.is_edge_header(cells)

    table = headings.below_titles(table)
    if options.header is False:
        return table
    if (named_rows := headings.with_row_names(table)).header:
        return named_rows
    row = headings.find_header(table, is_header)
    if options.header or (named and row is None):
        return table.with_header(row or 0)
    if row is not None:
        # In a file of user1, user2, user3... these are ids. A header's words do not come back.
        words = set(table.head[row])
        later = {cell for cells in table.head[row + 1 :] for cell in cells}
        stems = {re.sub(r"\d+$", "", cell) for cell in later if cell[-1:].isdigit()}
        alike = any(word[-1:].isdigit() and re.sub(r"\d+$", "", word) in stems for word in words)
        if named or not (alike or (words <= later) or (row > 0 and words & later)):
            return table.with_header(row)
    # pandas heads its index with nothing.
    return table.with_header() if table.width > 2 and not table.head[0][0] else table


def _end_columns(table: Table, options: ReadOptions) -> tuple[int, int]:
    header = table.header or []
    is_index = len(header) > 2 and simplified(header[0]) in ("", "index", "rownames", "unnamed0")
    defaults = [column for column in range(table.width) if column or not is_index]
    ends: list[int | None] = []
    for option, pattern in (("source_column", headings.SOURCE), ("target_column", headings.TARGET)):
        wanted = getattr(options, option)
        matches = headings.matching(header, pattern)
        exact = [column for column in matches if simplified(header[column]) == option[:6]]
        if wanted is None and len(exact or matches) > 1:
            raise InputError(
                f"{table.name}: {listing(header[column] for column in matches)} could each be the "
                f"{option[:6]}. Set the {option} option."
            )
        ends.append(table.find(wanted, option) if wanted is not None else next(iter(exact or matches), None))
    spare = (column for column in defaults if column not in ends)
    source, target = (next(spare, 0) if end is None else end for end in ends)
    if source == target:
        raise InputError(f"{table.name}: source_column and target_column are the same column. Change one.")
    numbers = headings.matching(header, headings.WEIGHT) + headings.matching(header, headings.PROBABILITY)
    unknown = set(defaults) - {source, target, *numbers}
    takes_numbers = any(
        end is None and column in numbers for end, column in zip(ends, (source, target), strict=True)
    )
    if header and (unknown or takes_numbers) and None in ends and not headings.is_edge_header(header):
        raise InputError(
            f"{table.name}: it is not clear which columns are the edge's ends ({listing(header)}). "
            "Set the source_column and target_column options."
        )
    return source, target


def _is_unknown_header(table: Table, sources: Column, targets: Column) -> bool:
    """Whether the first row is a header in words that we do not know."""
    first = table.head[0]
    if len(table) > 1 and first == list(
        map(str, range(len(first)))
    ):  # pandas heads bare columns with their numbers
        return any(
            not any(cell.isdecimal() for cell in cells) for cells in zip(*table.head[1:], strict=True)
        ) and (table.width > 2 or _first_row_stands_alone(sources, targets))
    if len(table) < 2 or any(looks_numeric(cell) or cell in MISSING for cell in first):
        return False
    if not _first_row_stands_alone(sources, targets):
        return False
    below = zip(*table.head[1:], strict=True)
    if any(all(map(looks_numeric, cells)) for cells in below) or all(map(headings.is_role, first[:2])):
        return True
    others = sources.values[1:] + targets.values[1:]
    shapes = {re.sub(r"\d+", "0", node) for node in others}
    if any(re.sub(r"\d+", "0", cell) in shapes for cell in first):
        return False
    if len(table) >= _ENOUGH_TO_DOUBT or all(re.search(r"\d", node) for node in others):
        raise headings.doubtful_header(table, "a header, or an edge between nodes that appear nowhere else")
    return False


def _stands_apart(sources: Column, targets: Column) -> bool:
    """Whether the first row is the only edge whose ends meet nobody else, and both of them are words."""
    first = sources.values[0], targets.values[0]
    if (
        len(sources.codes) < 4
        or any(re.search(r"\d", cell) for cell in first)
        or not _first_row_stands_alone(sources, targets)
    ):
        return False
    ids = Column.of(sources.values + targets.values).codes
    ends = ids[np.c_[sources.codes, len(sources.values) + targets.codes]]
    return bool((np.bincount(ends.ravel())[ends].max(axis=1) == 1).sum() == 1)


def _first_row_stands_alone(sources: Column, targets: Column) -> bool:
    recurs = (sources.codes[1:] == 0).any() or (targets.codes[1:] == 0).any()
    return not recurs and sources.values[0] not in targets.values and targets.values[0] not in sources.values


def _is_counts_row(table: Table, sources: Column, targets: Column) -> bool:
    """Whether a first row as wide as the others gives the numbers of nodes and edges."""
    counts = _counts(table.head[0])
    if table.above or counts is None or not counts[1] or counts[1] != len(table) - 1:
        return False
    ids = {column.values[code] for column in (sources, targets) for code in np.unique(column.codes[1:])}
    if counts[0] < len(ids) or (counts[0] > len(ids) and _numbering(list(ids), counts[0]) is None):
        return False
    if table.width == 2 and (set(table.head[0]) <= ids or len(table) < 3):
        raise headings.doubtful_header(table, "the numbers of nodes and edges, or an edge")
    return True


def _counts(cells: list[str]) -> tuple[int, int | None] | None:
    """Nodes and edges from `n`, `n m` or `n n m`."""
    words = " ".join(cells).split()
    if not 1 <= len(words) <= 3 or not all(word.isdecimal() and len(word) < 19 for word in words):
        return None
    if len(words) == 3 and words[0] != words[1]:
        return None
    return int(words[0]), int(words[-1]) if len(words) > 1 else None


def _take_counts(table: Table, notes: list[str]) -> tuple[Table, int | None]:
    for comment in table.comments[:2]:
        if konect := _KONECT_COUNTS.fullmatch(comment.cells[0]):
            return table, int(konect[1])
    counts = _counts(table.above[-1].cells) if table.above else None
    if counts is None:
        return table, None
    line = table.above[-1].line
    if counts[1] not in (None, len(table), len(table) / 2, len(table) * 2):
        raise InputError(
            f"{table.name}, line {line}: this row is shorter than the others. If it counts nodes and edges, "
            f"it promises {counts[1]:,} edges and {len(table):,} follow. Mend it, or get the whole file."
        )
    if counts[1] is None and table.header is None:
        ids = {node for column in table.columns(0, 1) for node in column.values}
        if counts[0] != len(ids) and _numbering(list(ids), counts[0]) is None:
            return table, None
    notes.append(f"line {line} read as counts")
    return replace(table, above=table.above[:-1]), counts[0]


def _numbering(ids: list[str], declared: int) -> range | None:
    """The numbers that `declared` nodes must have, if the ids are plain numbers that fit."""
    if not all(node.isdecimal() and len(node) < 19 and str(int(node)) == node for node in ids):
        return None
    numbers = range(declared) if "0" in ids else range(1, declared + 1)
    return numbers if max(map(int, ids)) in numbers else None


def _with_declared_nodes(table: Table, ids: list[str], declared: int | None, notes: list[str]) -> list[str]:
    if declared is None or declared == len(ids):
        return ids
    limits.require_at_most(declared, limits.MOST_NODES, "nodes", table.name)
    numbers = _numbering(ids, declared)
    if numbers is None:
        notes.append(f"the file counts {declared:,} nodes but names {len(ids):,}")
        return ids
    notes.append(f"isolated nodes kept, numbered from {numbers.start}")
    return list(dict.fromkeys([*ids, *map(str, numbers)]))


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


def _declare_direction(table: Table, found: Listing) -> None:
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
