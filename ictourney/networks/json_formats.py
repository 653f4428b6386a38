"""The JSON of networkx, D3 and Cytoscape, and Python's own lists of pairs."""

import ast
import json
from typing import Any, NoReturn

from ictourney.inputs.errors import InputError, clipped
from ictourney.networks.build import Listing
from ictourney.networks.options import ReadOptions
from ictourney.networks.records import Records


def read_json(name: str, text: str, options: ReadOptions) -> Listing:
    try:
        return _records(name, _parse(name, text)).listing(options)
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise InputError(
            f"{name}: this JSON is not a network as networkx or Cytoscape writes one. Save it with "
            "networkx.node_link_data, or as an edge list."
        ) from None


def _parse(name: str, text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        try:  # as Python prints it, or an edge on each line
            return ast.literal_eval(
                f"[{','.join(line.strip().rstrip(',') for line in text.splitlines() if line.strip())}]"
                if error.msg == "Extra data" or text.lstrip()[0] == "("
                else text.strip()
            )
        except (ValueError, SyntaxError, MemoryError):
            raise InputError(
                f"{name}, line {error.lineno}: this is not valid JSON ({error.msg}). Mend it, or "
                "get the whole file."
            ) from None


def _id(value: Any) -> str | None:
    if isinstance(value, dict):  # D3 puts the nodes themselves into links
        return _id(value["id"])
    return None if value is None else str(tuple(value) if isinstance(value, list) else value)


def _records(name: str, data: Any) -> Records:
    if isinstance(data, list):
        data = {"edges": data}
    records = Records(name, data["directed"] if isinstance(data.get("directed"), bool) else None)
    if "elements" in data:
        parts = data["elements"]
        listed = [
            one["data"]
            for one in (parts if isinstance(parts, list) else [*parts["nodes"], *parts.get("edges", [])])
        ]
        data = {
            "nodes": [one for one in listed if "target" not in one],
            "edges": [one for one in listed if "target" in one],
        }
    if not {"edges", "links", "adjacency"} & set(data):  # networkx's dictionary of lists, or of dictionaries
        for node, friends in data.items():
            records.add_node(_id(node), {})
            for friend in friends if isinstance(friends, list | dict) else _refuse():
                records.add_edge(_id(node), _id(friend), friends[friend] if isinstance(friends, dict) else {})
        if not {edge[1] for edge in records.edges} <= set(records.nodes):
            _refuse()
        return records
    nodes = [one if isinstance(one, dict) else {"id": one} for one in data.get("nodes", [])]
    ids = [_id(node.get("id", node.get("key", node.get("name", place)))) for place, node in enumerate(nodes)]
    for node, attributes in zip(ids, nodes, strict=True):
        if node in records.nodes:
            raise InputError(f'{name}: two nodes have the id "{clipped(str(node))}". Give each its own.')
        records.add_node(node, {key: value for key, value in attributes.items() if key != "id"})
    if "adjacency" in data:
        edges = [
            {**friend, "source": node, "target": friend["id"]}
            for node, own in zip(ids, data["adjacency"], strict=True)
            for friend in own
        ]
    else:
        edges = list(map(_edge, data["edges"] if "edges" in data else data["links"]))
    ends = [edge[side] for edge in edges for side in ("source", "target")]
    # D3's links count places in the list of nodes, where those have names and no ids.
    by_place = (
        ids
        and all(type(end) is int and 0 <= end < len(ids) for end in ends)
        and not any("id" in node for node in nodes)
    )
    for edge in edges:
        source, target = (ids[edge[side]] if by_place else _id(edge[side]) for side in ("source", "target"))
        records.add_edge(source, target, edge)
        for stray in (end for end in (source, target) if ids and end not in records.nodes):
            raise InputError(
                f'{name}: an edge names the node "{clipped(str(stray))}", which is not listed. Add it.'
            )
    return records


def _edge(given: Any) -> dict[str, Any]:
    if isinstance(given, dict):
        return given if "source" in given else {**given, "source": given["from"], "target": given["to"]}
    if isinstance(given, str) or len(given) > 3:
        _refuse()
    extra = given[2] if len(given) > 2 else {}
    return {
        **(extra if isinstance(extra, dict) else {"weight": extra}),
        "source": given[0],
        "target": given[1],
    }


def _refuse() -> NoReturn:
    raise ValueError
