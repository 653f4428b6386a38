"""What GraphML, GEXF, GML, JSON, GDF and networkx have in common: nodes and edges with attributes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ictourney.networks.build import Listing
from ictourney.networks.formats import headings
from ictourney.networks.options import ReadOptions
from ictourney.support.errors import InputError, clipped, listing
from ictourney.support.tables.numbers import parse_numbers
from ictourney.support.tables.table import simplified

Attributes = Mapping[str, Any]
_ONE_WAY = ("directed", "true", "1")
_BOTH_WAYS = ("undirected", "mutual", "false", "0")


@dataclass
class Records:
    name: str
    directed: bool | None = None  # what the source declares
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[str, str, Attributes, bool]] = field(default_factory=list)  # and whether it is one-way
    warnings: list[str] = field(default_factory=list)

    def add_edge(
        self, source: str | None, target: str | None, attributes: Attributes, directed: bool | None = None
    ) -> None:
        """A missing end is kept as an empty id, for the checks that all formats share."""
        one_way = bool(self.directed if directed is None else directed)
        self.edges.append((source or "", target or "", attributes, one_way))

    def add_node(self, node: str | None, attributes: Attributes, may_repeat: bool = True) -> None:
        if not node:
            raise InputError(
                f"{self.name}: node number {len(self.nodes) + 1:,} has no id. Mend it, or export "
                "the file again."
            )
        if node in self.nodes and not may_repeat:
            raise InputError(f'{self.name}: two nodes have the id "{clipped(node)}". Give each its own.')
        self.nodes[node] = {**self.nodes.get(node, {}), **attributes}

    def require_listed_ends(self) -> None:
        for stray in (end for edge in self.edges for end in edge[:2] if end and end not in self.nodes):
            raise InputError(
                f'{self.name}: an edge names the node "{clipped(stray)}", which is not listed. Add it.'
            )

    def listing(self, options: ReadOptions, prefers_labels: bool = False) -> Listing:
        """Number the nodes, of which some may appear only as the end of an edge."""
        ends = [end for edge in self.edges for end in edge[:2]]
        place = {node: index for index, node in enumerate(dict.fromkeys([*self.nodes, *ends]))}
        ids = list(place)
        notes = []
        if prefers_labels or options.ids == "label":
            keys = ("label", "name") if options.ids == "label" else ("label",)
            real = [node for node in ids if node]  # a missing end stays missing
            described = (self.nodes.get(node, {}) for node in real)
            labels = [next((str(own[key]) for key in keys if key in own), None) for own in described]
            chosen, note = ids_from_labels(self.name, real, labels, options)
            renamed = dict(zip(real, chosen, strict=True))
            ids = [renamed.get(node, "") for node in ids]
            notes.append(note)
        pairs = np.array([place[end] for end in ends], dtype=np.int64).reshape(-1, 2)
        one_way = np.array([edge[3] for edge in self.edges], dtype=bool)
        directed = True if one_way.any() else self.directed
        both_ways = None if directed is None else ~one_way
        found = Listing(
            self.name,
            ids,
            pairs[:, 0],
            pairs[:, 1],
            directed=directed,
            both_ways=both_ways,
            notes=notes,
            warnings=self.warnings,
        )
        for node, attributes in zip(ids, self.nodes.values(), strict=False):
            for key, value in attributes.items():
                if isinstance(value, str | int | float | np.generic) and str(value).lower() != "nan":
                    found.attributes.setdefault(str(key), {})[node] = str(value)
        if options.wants_values:
            cells = probabilities(self.name, [edge[2] for edge in self.edges], options) if self.edges else []
            found.values = parse_numbers(cells, found.where, fractions=True)
        return found


def is_one_way(name: str, word: object) -> bool | None:
    """A direction, as any format writes it. None if there is none."""
    if word is None:
        return None
    plain = str(word).strip().lower()
    if plain not in _ONE_WAY + _BOTH_WAYS:
        raise InputError(f'{name}: "{clipped(str(word))}" is no direction. Write directed or undirected.')
    return plain in _ONE_WAY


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


def probabilities(name: str, data: Sequence[Attributes], options: ReadOptions) -> list[str]:
    """Each edge's probability as text, from the attribute that was named or that clearly holds it."""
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
