"""GraphML, GEXF and GML, through networkx's readers."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from ictourney.inputs.errors import InputError, clipped
from ictourney.networks.build import Listing
from ictourney.networks.graphs import ids_from_labels, read_graph
from ictourney.networks.options import ReadOptions

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
_GEXF = "http://www.gexf.net/1.2draft"
_GML_GRAPH = re.compile(r'"[^"]*"|#.*|\b(graph\s*\[)')


@contextmanager
def _parsing(name: str, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about ports and untyped keys, which change no edge
            yield
    except InputError:
        raise
    except DefusedXmlException:
        raise InputError(
            f"{name}: this file declares XML entities, which are never expanded. Export it without them."
        ) from None
    except Exception as error:  # on a damaged file, networkx raises whatever it runs into
        detail = clipped(str(error), 200) or type(error).__name__
        raise InputError(
            f"{name}: this is not valid {kind} ({detail}). Export it again, or as an edge list."
        ) from None


def read_xml(name: str, text: str, options: ReadOptions) -> Listing:
    with _parsing(name, "GraphML or GEXF"):
        root = ElementTree.fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
        kind = _local(root)
        if kind not in ("graphml", "gexf"):
            raise InputError(
                f"{name}: this XML file holds <{clipped(kind)}>, not GraphML or GEXF. "
                "Export the network as one of those."
            )
        if sum(_local(child) == "graph" for child in root) != 1:
            raise InputError(f"{name}: the file must hold exactly one graph. Export the network alone.")
        directed, undirected = _normalise(root, kind)
        data = io.BytesIO(ElementTree.tostring(root))
        graph: Any = nx.read_graphml(data, force_multigraph=True) if kind == "graphml" else nx.read_gexf(data)
    found = replace(read_graph(graph, name, options), directed=directed)
    if undirected and directed is not None:
        found.both_ways = np.array([key in undirected for key in _edge_ids(graph)], dtype=bool)
    return found


def _local(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _normalise(root: Any, kind: str) -> tuple[bool | None, set[str]]:
    """Make it what networkx reads: one namespace, and every edge directed, with an id of its own.

    Returns what the file declares, and the ids of its undirected edges.
    """
    default_key, namespace = ("edgedefault", _GRAPHML) if kind == "graphml" else ("defaultedgetype", _GEXF)
    own = str(root.tag).removesuffix(kind)
    declared = next(child for child in root if _local(child) == "graph").get(default_key)
    undirected, any_directed = set(), declared == "directed"
    for number, element in enumerate(root.iter()):
        local = _local(element)
        if element.tag == own + local:
            element.tag = f"{{{namespace}}}{local}"
        if local == "graph":
            element.set(default_key, "directed")
        elif local == "node" and not element.get("id"):
            raise ValueError("a node has no id")
        elif local == "edge":
            if not element.get("source") or not element.get("target"):
                raise ValueError("an edge lacks an end")
            word = element.attrib.pop("directed" if kind == "graphml" else "type", declared)
            element.set("id", f"e{number}")
            if word in ("true", "directed"):
                any_directed = True
            else:
                undirected.add(f"e{number}")
    if kind == "gexf":
        root.set("version", "1.2")
    return (any_directed if declared or any_directed else None), undirected


def _edge_ids(graph: Any) -> list[str]:
    if graph.is_multigraph():
        return [key for _, _, key in graph.edges(keys=True)]
    return [data["id"] for _, _, data in graph.edges(data=True)]


def read_gml(name: str, text: str, options: ReadOptions) -> Listing:
    opening = next((found for found in _GML_GRAPH.finditer(text) if found[1]), None)
    if opening and not re.search(r"\bmultigraph\s+1", text):  # networkx refuses repeats unless told
        text = f"{text[: opening.end()]} multigraph 1 {text[opening.end() :]}"
    with _parsing(name, "GML"):
        graph = nx.parse_gml(text.split("\n"), label=None)  # type: ignore[call-overload,unused-ignore]
    labels = [None if label is None else str(label) for _, label in graph.nodes(data="label")]
    ids, note = ids_from_labels(name, [str(node) for node in graph], labels, options)
    return replace(read_graph(graph, name, options, ids), notes=[note])
