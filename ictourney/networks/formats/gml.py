"""GML, after Himsolt's report, with the NaN, exponents and text ids that programs write."""

import html
import re
from typing import Any

from ictourney.networks.build import Listing
from ictourney.networks.formats.records import Records, is_one_way
from ictourney.networks.options import ReadOptions
from ictourney.support.errors import InputError, clipped

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]]|[^\s\[\]"]+|"')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_WHOLE = re.compile(r"[-+]?[0-9]{1,18}")
_ENTITY = re.compile(r"&#?\w+;")

Pairs = list[tuple[str, Any]]


def read_gml(name: str, text: str, options: ReadOptions) -> Listing:
    graphs = _lists(_parse(name, text), "graph")
    if len(graphs) != 1:
        raise InputError(f"{name}: the file must hold exactly one graph. Export the network alone.")
    records = Records(name, bool(is_one_way(name, _plain(graphs[0]).get("directed"))))
    for node in map(_plain, _lists(graphs[0], "node")):
        records.add_node(node.pop("id", None), node, may_repeat=False)
    for edge in map(_plain, _lists(graphs[0], "edge")):
        direction = is_one_way(name, edge.pop("directed", None))  # Gephi marks each edge
        records.add_edge(edge.pop("source", None), edge.pop("target", None), edge, direction)
    records.require_listed_ends()
    return records.listing(options, prefers_labels=True)


def _lists(pairs: Pairs, wanted: str) -> list[Pairs]:
    return [value for key, value in pairs if key == wanted and isinstance(value, list)]


def _plain(pairs: Pairs) -> dict[str, str]:
    return {key: value for key, value in pairs if isinstance(value, str)}


def _parse(name: str, text: str) -> Pairs:
    """GML as pairs of a key and a value, where a value in brackets is such a list again."""
    open_lists: list[Pairs] = [[]]
    key = None
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token in ("]", '"'):
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(
                f"{name}, line {line}: {clipped(token)} is not valid GML here. Mend it, or export it again."
            )
        else:
            value = [] if token == "[" else _value(token)
            open_lists[-1].append((key, value))
            open_lists += [value] if isinstance(value, list) else []
            key = None
    if key is not None or len(open_lists) > 1:
        raise InputError(f"{name}: this GML file ends too early. Get the whole file.")
    return open_lists[0]


def _value(token: str) -> str:
    if token[0] == '"':
        return _ENTITY.sub(lambda found: html.unescape(found[0]), token[1:-1])
    return str(int(token)) if _WHOLE.fullmatch(token) else token
