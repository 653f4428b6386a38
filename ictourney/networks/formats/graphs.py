"""networkx graphs, and the edge lists that networkx writes with a dictionary after each edge."""

import ast
import re
from typing import TYPE_CHECKING, Any

from ictourney.networks.build import Listing
from ictourney.networks.formats.records import Records, probabilities
from ictourney.networks.network import node_id
from ictourney.networks.options import ReadOptions
from ictourney.support.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

_EDGE_DATA = re.compile(r"([ \t,;])(\{(?:'.*)?\})[ \t]*$", re.MULTILINE)


def read_graph(graph: "nx.Graph[Any]", name: str, options: ReadOptions) -> Listing:
    records = Records(name, graph.is_directed())
    for node, data in graph.nodes(data=True):
        if node_id(node) in records.nodes:
            raise InputError(f'{name}: two nodes have the id "{node}" when read as text. Rename one.')
        records.nodes[node_id(node)] = {**graph.graph.get("node_default", {}), **data}
    defaults = graph.graph.get("edge_default", {})
    is_directed = graph.is_directed()
    records.edges = [
        (node_id(source), node_id(target), defaults | data if defaults else data, is_directed)
        for source, target, data in graph.edges(data=True)
    ]
    return records.listing(options)


def without_edge_data(name: str, text: str, options: ReadOptions) -> str:
    """Turn `1 2 {'weight': 0.5}` into `1 2`, or into `1 2 0.5` if probabilities are asked for."""
    if "}" not in text or not _EDGE_DATA.search(text[:20_000]):
        return text
    if not options.wants_values:
        return _EDGE_DATA.sub("", text)
    data = []
    for found in _EDGE_DATA.finditer(text):
        try:
            data.append(dict(ast.literal_eval(re.sub(r"np\.\w+\(([^()]*)\)", r"\1", found[2]))))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(
                f"{name}, line {line}: the edge's attributes cannot be read. Mend them."
            ) from None
    values = iter(probabilities(name, list(data), options))
    return _EDGE_DATA.sub(lambda found: found[1] + (next(values) or "NA"), text)
