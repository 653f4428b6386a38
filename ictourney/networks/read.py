"""Read a network from a file or a networkx graph."""

import os
import re
from dataclasses import replace
from typing import Any

from ictourney.inputs.errors import InputError, require_known
from ictourney.inputs.reading import parse_table, read_table
from ictourney.inputs.table import Table
from ictourney.inputs.text import File, read_file
from ictourney.networks.build import Listing, build_network
from ictourney.networks.edge_lists import read_edge_list
from ictourney.networks.graphs import read_graph, without_edge_data
from ictourney.networks.headings import is_edge_header
from ictourney.networks.matrices import read_matrix
from ictourney.networks.matrix_market import BANNER, read_matrix_market
from ictourney.networks.network import Network
from ictourney.networks.options import ReadOptions
from ictourney.networks.pajek import read_pajek

_SIGNATURES = {
    "graphml": r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|gexf)",
    "pajek": r"(?i)\*(vertices|network)\b",
    "gml": r'(\w+\s+("[^"]*"|[\d.]+)\s+){0,9}graph\s*\[',
}


def read_network(
    source: Any, directed: bool | None = None, probability: float | str = "weighted-cascade", **options: Any
) -> Network:
    """Read a network from a path or a networkx graph.

    `directed` defaults to what the source declares, else undirected. `probability` is a number,
    "weighted-cascade" or "column". The other options settle ambiguous files: see `ReadOptions`.
    """
    require_known(options, ReadOptions.__dataclass_fields__, "an option of read_network")
    return load_network(source, ReadOptions(directed=directed, probability=probability, **options))


def as_network(source: Any) -> Network:
    return source if isinstance(source, Network) else read_network(source)


def load_network(source: Any, options: ReadOptions) -> Network:
    if isinstance(source, str | os.PathLike):
        file = read_file(os.fspath(source))
        return build_network(_read_listing(file, options), options, file.sha256)
    import networkx as nx

    if not isinstance(source, nx.Graph):
        raise InputError(f"A {type(source).__name__} is not a network. Give a path or a networkx graph.")
    return build_network(read_graph(source, "networkx graph", options), options)


def _read_listing(file: File, options: ReadOptions) -> Listing:
    if file.is_workbook:
        return _read_tabular(read_table(file, options, is_edge_header), options)
    text, notes = file.text(options.encoding)
    format_ = options.format or _detect_format(text)
    if format_ in (None, "edges", "matrix"):
        plain = without_edge_data(file.name, text, options)
        if plain is not text:
            options = replace(options, probability_column=None, format="edges")
        found = _read_tabular(parse_table(file.name, plain, options, is_edge_header), options)
    elif format_ == "matrix-market":
        found = read_matrix_market(file.name, text, options)
    elif format_ == "pajek":
        found = read_pajek(file.name, text, options)
    else:
        from ictourney.networks.markup import read_gml, read_xml

        found = (read_gml if format_ == "gml" else read_xml)(file.name, text, options)
    found.notes += notes
    return found


def _read_tabular(table: Table, options: ReadOptions) -> Listing:
    return read_matrix(table, options) or read_edge_list(table, options)


def _detect_format(text: str) -> str | None:
    start = text[:100_000]
    if BANNER.match(start):
        return "matrix-market"
    content = "\n".join(
        line for line in start.split("\n") if not line.lstrip().startswith(("#", "%"))
    ).lstrip()
    return next((name for name, pattern in _SIGNATURES.items() if re.match(pattern, content)), None)
