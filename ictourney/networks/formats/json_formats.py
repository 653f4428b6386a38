"""The JSON of networkx, D3, Cytoscape and Gephi, and Python's own lists of pairs."""

import ast
import json
from typing import Any, NoReturn

from ictourney.networks.build import Listing
from ictourney.networks.formats.records import Records, is_one_way
from ictourney.networks.options import ReadOptions
from ictourney.support.errors import InputError

_ENDS = ("source", "target")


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
    """JSON, or else Python's own literals."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        literal = text.strip()  # as Python prints it, or with an edge on each line
        if error.msg == "Extra data" or literal.startswith("("):
            edges = [line.strip().rstrip(",") for line in text.splitlines() if line.strip()]
            literal = f"[{','.join(edges)}]"
        try:
            return ast.literal_eval(literal)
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
    """Bring each program's layout to one list of nodes and one of edges, and then read those."""
    if isinstance(data, list):
        data = {"edges": data}
    records = Records(name, _declared_direction(name, data))
    if "elements" in data:
        data = _from_cytoscape(data["elements"])
    if not {"edges", "links", "adjacency"} & set(data):
        return _from_dictionary(records, data)

    nodes = [_flat(one) if isinstance(one, dict) else {"id": one} for one in data.get("nodes", [])]
    given_ids = [node.get("id", node.get("key", node.get("name", place))) for place, node in enumerate(nodes)]
    ids = list(map(_id, given_ids))
    for node, attributes in zip(ids, nodes, strict=True):
        records.add_node(
            node, {key: value for key, value in attributes.items() if key != "id"}, may_repeat=False
        )
    if "adjacency" in data:
        friends = zip(given_ids, data["adjacency"], strict=True)
        edges = [
            {**friend, "source": node, "target": friend["id"]} for node, own in friends for friend in own
        ]
    else:
        edges = list(map(_edge, data["edges"] if "edges" in data else data["links"]))

    by_place = _counts_places(nodes, given_ids, [edge[side] for edge in edges for side in _ENDS])
    for edge in edges:
        source, target = (ids[edge[side]] if by_place else _id(edge[side]) for side in _ENDS)
        records.add_edge(source, target, edge, _direction_of(edge))
    if nodes:
        records.require_listed_ends()
    return records


def _declared_direction(name: str, data: dict[str, Any]) -> bool | None:
    if isinstance(data.get("directed"), bool):
        return bool(data["directed"])
    # In Gephi's mixed graphs an edge is one-way unless it says otherwise.
    options = data.get("options")
    kind = options.get("type") if isinstance(options, dict) else None
    return kind == "mixed" or is_one_way(name, kind or None)


def _direction_of(edge: dict[str, Any]) -> bool | None:
    if isinstance(edge.get("undirected"), bool):
        return not edge["undirected"]
    return edge["directed"] if isinstance(edge.get("directed"), bool) else None


def _counts_places(nodes: list[dict[str, Any]], ids: list[Any], ends: list[Any]) -> bool:
    """D3's links count places in the list of nodes, where those have names and no ids."""
    if any("id" in node for node in nodes) or not all(
        type(end) is int and 0 <= end < len(nodes) for end in ends
    ):
        return False
    are_numbered = any("key" in node for node in nodes) or all(type(one) is int for one in ids)
    return not (are_numbered and set(map(str, ends)) <= set(map(str, ids)))


def _from_cytoscape(elements: Any) -> dict[str, Any]:
    if not isinstance(elements, list):
        return {group: [one["data"] for one in elements.get(group, [])] for group in ("nodes", "edges")}
    # In one list, an edge is known by its group, or else by ends that name other elements.
    ids = {_id(one["data"].get("id")) for one in elements}
    groups: dict[str, Any] = {"nodes": [], "edges": []}
    for one in elements:
        data = one["data"]
        has_ends = all(side in data for side in _ENDS)
        is_edge = has_ends and ("id" not in data or not ids.isdisjoint(_id(data[side]) for side in _ENDS))
        groups[one.get("group", "edges" if is_edge else "nodes")].append(data)
    return groups


def _from_dictionary(records: Records, data: dict[Any, Any]) -> Records:
    """networkx's dictionary of lists, or of dictionaries."""
    for node, friends in data.items():
        records.add_node(_id(node), {})
        for friend in friends if isinstance(friends, list | dict) else _refuse():
            records.add_edge(_id(node), _id(friend), friends[friend] if isinstance(friends, dict) else {})
    if not {edge[1] for edge in records.edges} <= set(records.nodes):
        _refuse()
    return records


def _flat(given: dict[str, Any]) -> dict[str, Any]:
    """Gephi keeps attributes in a table of their own. None of them can be the id, or an end."""
    inner = given.get("attributes")
    if not isinstance(inner, dict):
        return given
    return {key: value for key, value in inner.items() if key != "id"} | given


def _edge(given: Any) -> dict[str, Any]:
    if isinstance(given, dict):
        return _flat(
            given if "source" in given else {**given, "source": given["from"], "target": given["to"]}
        )
    if isinstance(given, str) or len(given) > 3:
        _refuse()
    extra = given[2] if len(given) > 2 else {}
    attributes = extra if isinstance(extra, dict) else {"weight": extra}
    return {**attributes, "source": given[0], "target": given[1]}


def _refuse() -> NoReturn:
    raise ValueError
