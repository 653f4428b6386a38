"""networkx graphs, and the edge lists that networkx writes with a dictionary after each edge."""

import ast
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ictourney.inputs.errors import InputError, listing
from ictourney.inputs.numbers import parse_numbers
from ictourney.inputs.table import simplified
from ictourney.networks import headings
from ictourney.networks.build import Listing
from ictourney.networks.network import node_id
from ictourney.networks.options import ReadOptions

if TYPE_CHECKING:
    import networkx as nx

_EDGE_DATA = re.compile(r"([ \t,;])(\{(?:'.*)?\})[ \t]*$", re.MULTILINE)


def read_graph(graph: "nx.Graph[Any]", name: str, options: ReadOptions, ids: Iterable[str] = ()) -> Listing:
    nodes = list(ids) or [node_id(node) for node in graph]
    if len(set(nodes)) < len(nodes):
        seen: set[str] = set()
        twice = next(node for node in nodes if node in seen or seen.add(node))  # type: ignore[func-returns-value]
        raise InputError(f'{name}: two nodes have the id "{twice}" when read as text. Rename one.')
    position = {node: index for index, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    found = Listing(
        name,
        nodes,
        np.array([position[source] for source, _, _ in edges], dtype=np.int64),
        np.array([position[target] for _, target, _ in edges], dtype=np.int64),
        directed=graph.is_directed(),
        both_ways=np.full(len(edges), not graph.is_directed()),
    )
    for node, (_, data) in zip(nodes, graph.nodes(data=True), strict=True):
        for key, value in {**graph.graph.get("node_default", {}), **data}.items():
            if isinstance(value, str | int | float | np.generic) and value == value:
                found.attributes.setdefault(str(key), {})[node] = str(value)
    if options.wants_values and edges:
        defaults = graph.graph.get("edge_default", {})
        data = [{**defaults, **data} for _, _, data in edges]
        found.values = parse_numbers(_probabilities(name, data, options), found.where, fractions=True)
    elif options.wants_values:
        found.values = np.empty(0)
    return found


def ids_from_labels(
    name: str, numbers: list[str], labels: list[str | None], options: ReadOptions
) -> tuple[list[str], str]:
    """For formats that both number and label their nodes: the ids, and a note on which they are."""
    named = [label for label in labels if label]
    is_usable = len(set(named)) == len(numbers)
    if options.ids == "label" and not is_usable:
        raise InputError(f"{name}: some labels are missing or used twice. Set the ids option to number.")
    if is_usable and options.ids != "number":
        return named, "ids are the labels (option: ids)"
    return numbers, "ids are the file's numbers"


def _probabilities(name: str, data: list[Mapping[str, Any]], options: ReadOptions) -> list[str]:
    keys = list(dict.fromkeys(key for attributes in data for key in attributes))
    if options.probability_column is None:
        words = [str(key) for key in keys]
        matches = headings.matching(words, headings.PROBABILITY) or headings.matching(words, headings.WEIGHT)
    else:
        wanted = simplified(str(options.probability_column))
        matches = [index for index, key in enumerate(keys) if simplified(str(key)) == wanted]
    if len(matches) != 1:
        raise InputError(
            f"{name}: no edge attribute is clearly the probability (there are: {listing(keys) or 'none'}). "
            'Set probability_column to one, or use probability "weighted-cascade".'
        )
    return [str(attributes.get(keys[matches[0]], "")) for attributes in data]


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
    values = iter(_probabilities(name, list(data), options))
    return _EDGE_DATA.sub(lambda found: found[1] + (next(values) or "NA"), text)
