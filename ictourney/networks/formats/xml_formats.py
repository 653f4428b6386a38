"""GraphML and GEXF. Attributes stay text, so one that is not used can never spoil a file."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from ictourney.networks.build import Listing
from ictourney.networks.formats.records import Records, is_one_way
from ictourney.networks.options import ReadOptions
from ictourney.support.errors import InputError, clipped


def read_xml(name: str, text: str, options: ReadOptions) -> Listing:
    try:
        root = ElementTree.fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
    except DefusedXmlException:
        raise InputError(
            f"{name}: this file declares XML entities, which are never expanded. Export it without them."
        ) from None
    except ParseError as error:
        raise InputError(
            f"{name}: this is not valid GraphML or GEXF ({error}). Export it again, or as an edge list."
        ) from None
    own, _, kind = root.tag.rpartition("}")
    if kind not in ("graphml", "gexf"):
        raise InputError(
            f"{name}: this XML file holds <{clipped(kind)}>, not GraphML or GEXF. Export the "
            "network as one of those."
        )
    for element in root.iter():  # other namespaces stay apart
        element.tag = element.tag.removeprefix(f"{own}}}")
    if len(graphs := root.findall("graph")) != 1:
        raise InputError(f"{name}: the file must hold exactly one graph. Export the network alone.")
    return (_graphml(name, root) if kind == "graphml" else _gexf(name, graphs[0])).listing(options)


def _graphml(name: str, root: Element) -> Records:
    """Nodes and edges, with their data under each key's own name, and its default where they have none."""
    keys = root.findall("key")
    titles = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}
    defaults = {
        kind: {
            titles[key.get("id")]: text.strip()
            for key in keys
            if key.get("for", "all") in (kind, "all") and (text := key.findtext("default"))
        }
        for kind in ("node", "edge")
    }

    def attributes(element: Element) -> dict[str, str]:
        found = dict(defaults[element.tag])
        for data in element.findall("data"):
            if text := (data.text or "").strip():
                found[titles.get(data.get("key")) or data.get("key", "")] = text
            elif label := (data.findtext(".//{*}NodeLabel") or "").strip():  # yEd's
                found["label"] = label
        return found

    if root.find(".//hyperedge") is not None or root.find(".//locator") is not None:
        raise InputError(
            f"{name}: this file has hyperedges or parts kept elsewhere. Export plain edges in one file."
        )
    records = Records(name, is_one_way(name, root.findall("graph")[0].get("edgedefault")))
    ends = {edge.get(end) for edge in root.iter("edge") for end in ("source", "target")}
    for graph in root.iter("graph"):  # nodes and edges may hold graphs of their own
        for node in graph.findall("node"):
            if "yfiles.foldertype" not in node.attrib:
                records.add_node(node.get("id"), attributes(node))
            elif node.get("id") in ends:
                records.add_node(node.get("id"), attributes(node))
                records.warnings.append(
                    f'{name}: "{clipped(node.attrib["id"])}" is a box round a group, but has edges, and so '
                    "was read as a person. Draw those edges to the people inside it."
                )
        for edge in graph.findall("edge"):
            directed = is_one_way(name, edge.get("directed", graph.get("edgedefault")))
            records.add_edge(edge.get("source"), edge.get("target"), attributes(edge), directed)
    return records


def _gexf(name: str, graph: Element) -> Records:
    usual = graph.get("defaultedgetype")
    records = Records(name, None if usual == "mixed" else is_one_way(name, usual))  # as Gephi 0.8 wrote
    for node, attributes in _with_values(graph, "node", "label"):
        records.add_node(node.get("id"), attributes)
    edges = list(_with_values(graph, "edge", "weight"))
    # An omitted weight is 1. Where no edge has one, it must not compete with the file's own attributes.
    titles = {title for _, attributes in edges for title in attributes}
    default = {"weight": "1"} if "weight" in titles or not titles else {}
    for edge, attributes in edges:
        direction = is_one_way(name, edge.get("type"))
        records.add_edge(edge.get("source"), edge.get("target"), default | attributes, direction)
    return records


def _with_values(graph: Element, kind: str, built_in: str) -> Iterator[tuple[Element, dict[str, str]]]:
    """GEXF's nodes or edges, each with its attributes by title. `built_in` names one that is not declared."""
    declared = graph.findall(f"attributes[@class='{kind}']/attribute")
    titles = {one.get("id"): one.get("title") or one.get("id", "") for one in declared}
    defaults = {titles[one.get("id")]: text.strip() for one in declared if (text := one.findtext("default"))}
    for element in graph.iter(kind):
        values: dict[str, dict[str, None]] = (
            {built_in: {element.attrib[built_in]: None}} if built_in in element.attrib else {}
        )
        timed: dict[str, dict[str, None]] = {}
        for value in element.findall("attvalues/attvalue"):
            key = value.get("for", value.get("id", ""))
            timed.setdefault(titles.get(key, key), {})[value.get("value", "")] = None
        # A value that changes over time is no number, and says so if it is used as one.
        yield element, defaults | {title: " then ".join(own) for title, own in (values | timed).items()}
