"""Read a network from a file or a networkx graph."""

import csv
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ictourney.networks.build import Listing, build_network
from ictourney.networks.formats.damage import with_sound_ids
from ictourney.networks.formats.edge_lists import read_edge_list
from ictourney.networks.formats.gml import read_gml
from ictourney.networks.formats.graphs import read_graph, without_edge_data
from ictourney.networks.formats.headings import is_edge_header
from ictourney.networks.formats.json_formats import read_json
from ictourney.networks.formats.line_formats import (
    is_adjacency_list,
    read_adjacency_list,
    read_gdf,
    read_sif,
    split_lines,
)
from ictourney.networks.formats.matrices import read_matrix
from ictourney.networks.formats.matrix_market import BANNER, read_matrix_market
from ictourney.networks.formats.pajek import read_pajek
from ictourney.networks.formats.xml_formats import read_xml
from ictourney.networks.network import Network
from ictourney.networks.options import ReadOptions
from ictourney.support.errors import InputError, RaggedError, require_known
from ictourney.support.tables.reading import parse_table, read_table
from ictourney.support.tables.table import Table
from ictourney.support.tables.text import File, read_file

_SIGNATURES = {
    "graphml": r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|gexf)",
    "pajek": r"(?i)\*(vertices|network|partition|vector)\b",
    "gml": r'(\w+\s+("[^"]*"|[\d.]+)\s+){0,9}graph\s*\[',
    "gdf": r"(?i)(node|edge)def>",
    "json": "|".join(
        [
            r"""\{\s*(["'}]|\d+:)""",
            r"\[\s*[\[({\]]",
            r"""[\[(]\s*(-?\d+|'[^'\n]*'|"[^"\n]*")\s*,[^()\[\]\n]*[\])],?[ \t]*(\n|$)""",  # (1, 2)
        ]
    ),
}
# Formats that an edge list's reader would take for its own.
_UNREAD = {
    "UCINET's DL": r"(?i)dl(\s*\n|[\s,]+n[rcm]?\s*=)",
    "Graphviz's DOT": r'(?is)(//[^\n]*\s*|/\*.*?\*/\s*)*(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{',
    "NetDraw's VNA": r"(?i)\*(node|tie) (data|properties)",
    "Network Workbench's NWB": r"(?i)\*nodes\b",
    "DIMACS": r"(c\b.*\n\s*)*p (edge|col|sp|max|min|tw) +\d+ +\d+",
    "LEDA": r"LEDA\.GRAPH",
    "Tulip's TLP": r"\(tlp\b",
    "graph6 or sparse6": r">>(di)?(graph|sparse)6<<",
    "networkx's multiline adjacency list": r"\S+ \d+\n\S+ \{",
}
_BY_SUFFIX = {".sif": "sif", ".adjlist": "adjacency-list"}
_UNREAD_SUFFIXES = {".lgl": "LGL", ".metis": "METIS", ".g6": "graph6", ".s6": "sparse6"}
_READERS: dict[str, Callable[[str, str, ReadOptions], Listing]] = {
    "matrix-market": read_matrix_market,
    "pajek": read_pajek,
    "gml": read_gml,
    "graphml": read_xml,
    "gexf": read_xml,
    "json": read_json,
    "gdf": read_gdf,
    "sif": read_sif,
    "adjacency-list": read_adjacency_list,
}


def read_network(
    source: Any, directed: bool | None = None, probability: float | str = "weighted-cascade", **options: Any
) -> Network:
    """Give the `Network` in a file or a networkx graph.

    `directed` defaults to what the source declares, else undirected. `probability` is a number, "weighted-
    cascade" or "column". The other options settle ambiguous files: `source_column`, `target_column`,
    `probability_column`, `repeats`, `header`, `comments`, `format`, `missing_ids`, `leave_out`,
    `two_sided`, `ids`, `delimiter`, `encoding` and `sheet`.

    >>> import networkx as nx
    >>> ictourney.read_network(nx.karate_club_graph(), probability=0.1).edges
    78
    """
    require_known(options, ReadOptions.__dataclass_fields__, "an option of read_network")
    return load_network(source, ReadOptions(directed=directed, probability=probability, **options))


def as_network(source: Any) -> Network:
    return source if isinstance(source, Network) else read_network(source)


def load_network(source: Any, options: ReadOptions) -> Network:
    if isinstance(source, str | os.PathLike):
        file = read_file(os.fspath(source))
        return _built(_read_listing(file, options), options, file.sha256)
    import networkx as nx

    if not isinstance(source, nx.Graph):
        raise InputError(f"A {type(source).__name__} is not a network. Give a path or a networkx graph.")
    return _built(read_graph(source, "networkx graph", options), options)


def _built(found: Listing, options: ReadOptions, sha256: str | None = None) -> Network:
    """A reader only lists what it finds. Ids, gaps, direction and weights are checked here, for all alike."""
    return build_network(with_sound_ids(found, options), options, sha256)


def _read_listing(file: File, options: ReadOptions) -> Listing:
    """By the format's own reader, or else as a table, which holds a matrix or a list of edges."""
    if file.is_workbook or file.frame_kind:
        return _read_tabular(read_table(file, options, is_edge_header), options)
    text, notes = file.text(options.encoding)
    format_ = options.format or _detect_format(file, text, options)
    try:
        if format_ in _READERS:
            found = _READERS[format_](file.name, text, options)
        else:
            plain = without_edge_data(file.name, text, options)
            if plain is not text:
                options = replace(options, probability_column=None, format="edges")
            # Columns that are counted off can be found in rows of any length.
            pads = str(options.source_column).isdecimal() and str(options.target_column).isdecimal()
            found = _read_tabular(parse_table(file.name, plain, options, is_edge_header, pads), options)
    except csv.Error as error:
        raise InputError(
            f"{file.name}: a line cannot be split into cells ({error}). Check the format."
        ) from None
    except RaggedError as error:
        raise InputError(
            f"{error} {_cure_for_uneven_rows(text)}" if format_ is None else str(error)
        ) from None
    found.notes += notes
    return found


def _cure_for_uneven_rows(text: str) -> str:
    """The cells after the second are more friends only if they look like the ids before them."""
    rows = [cells for _, cells in split_lines(text[:20_000], None)]
    ends = {cell for cells in rows for cell in cells[:2]}
    later = [cell for cells in rows for cell in cells[2:]]
    are_all_numbers = all(cell.isdecimal() for cell in (*ends, *later))
    if are_all_numbers or 4 * sum(cell in ends for cell in later) >= len(later):
        return "If each line is a node and its friends, set the format option to adjacency-list."
    return "If the first two cells of each line are an edge, pass --source-column 1 --target-column 2."


def _read_tabular(table: Table, options: ReadOptions) -> Listing:
    return read_matrix(table, options) or read_edge_list(table, options)


def _detect_format(file: File, text: str, options: ReadOptions) -> str | None:
    """By the content first, and then by the suffix. None stands for a table."""
    start = text[:100_000]
    if BANNER.match(start):
        return "matrix-market"
    lines = [line for line in start.split("\n") if not line.lstrip().startswith(("#", "%"))]
    content = "\n".join(lines).lstrip()
    unread = next((name for name, pattern in _UNREAD.items() if re.match(pattern, content)), None)
    if unread := unread or _UNREAD_SUFFIXES.get(file.suffix):
        raise InputError(
            f"{file.name}: this is in {unread} format, which is not read. Export it as GraphML, "
            "Pajek or a CSV list of edges."
        )
    if found := next((name for name, pattern in _SIGNATURES.items() if re.match(pattern, content)), None):
        return found
    if options.source_column or options.target_column:
        return None
    with suppress(csv.Error):
        return _BY_SUFFIX.get(file.suffix) or ("adjacency-list" if is_adjacency_list(text) else None)
    return None
