"""A network as flat arrays, in an order that depends only on its ids."""

import hashlib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ictourney.support.arrays import Floats, Ints
from ictourney.support.errors import InputError, clipped, counted
from ictourney.support.notes import Caution

if TYPE_CHECKING:
    import networkx as nx


def node_id(node: object) -> str:
    """Ids are text, and a whole number stands for its digits."""
    return str(node)


def id_order(node: str) -> tuple[int, str]:
    """Sorts 9 before 10 without reading ids as numbers."""
    return len(node), node


def lookalike_pair(names: Iterable[str], fold_case: bool = False) -> tuple[str, str] | None:
    """Two names that differ only in what a reader would not see, such as a no-break space."""
    seen: dict[str, str] = {}
    for name in names:
        folded = name.casefold().rstrip(".") if fold_case else name
        look = unicodedata.normalize("NFKC", folded).replace("\u200b", "")
        if seen.setdefault(look, name) != name:
            return seen[look], name
    return None


def lookalike_words(pair: tuple[str, str]) -> str:
    """They follow a noun, such as "the ids"."""
    first, second = pair
    return f"{clipped(first)!a} and {clipped(second)!a} look alike but are kept apart"


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Who can tell whom, and with what probability. `read_network` makes one.

    `nodes` holds the ids, as text, and `warnings` any sign that the file was misread. An undirected edge
    is stored as two arcs. Those out of node `u` are `starts[u]:starts[u + 1]` of `targets` and
    `probabilities`.

    >>> import networkx as nx
    >>> network = ictourney.read_network(nx.path_graph(3))
    >>> network.nodes, network.edges, network.directed
    (('0', '1', '2'), 2, False)
    """

    name: str
    nodes: tuple[str, ...]
    directed: bool
    starts: Ints
    targets: Ints
    probabilities: Floats
    loops_dropped: int = 0
    repeats_dropped: int = 0
    notes: tuple[str, ...] = ()
    attributes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    sha256: str | None = None
    warnings: tuple[str, ...] = ()  # signs that the file may have been misread

    def __repr__(self) -> str:
        return f"<Network {self.summary()}>"

    @property
    def edges(self) -> int:
        """How many there are."""
        return len(self.targets) if self.directed else len(self.targets) // 2

    @property
    def nbytes(self) -> int:
        return 12 * len(self.targets) + 150 * len(self.nodes)

    @property
    def sources(self) -> Ints:
        return np.repeat(np.arange(len(self.nodes), dtype=np.int32), np.diff(self.starts))

    @cached_property
    def index(self) -> dict[str, int]:
        return {node: position for position, node in enumerate(self.nodes)}

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr((self.nodes, self.directed)).encode())
        for array in (self.starts, self.targets, self.probabilities):
            digest.update(array.tobytes())
        return digest.hexdigest()

    def locate(self, nodes: Iterable[object], where: str) -> list[int]:
        ids = [node_id(node) for node in nodes]
        for node in ids:
            if node not in self.index:
                raise InputError(
                    f'{where}: "{clipped(node)}" is not a node of {self.name}. {self._cure(node)}'
                )
        return [self.index[node] for node in ids]

    def _cure(self, stranger: str) -> str:
        if any(stranger in self.attributes.get(key, {}).values() for key in ("label", "name")):
            return "It is a label there. To name the nodes by their labels, pass --ids label."
        return f'Use its ids, which are matched as text, such as "{clipped(self.nodes[0])}".'

    def probability(self, source: int, target: int) -> float:
        first = self.starts[source]
        last = self.starts[source + 1]
        arc = first + np.searchsorted(self.targets[first:last], target)
        return float(self.probabilities[arc]) if arc < last and self.targets[arc] == target else 0.0

    def to_networkx(self) -> "nx.Graph[Any]":
        """A new graph on every call. Directed edges carry their `probability`."""
        import networkx as nx

        graph: nx.Graph[Any] = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.nodes)
        ids = np.array(self.nodes, dtype=object)
        sources = self.sources
        if self.directed:
            arcs = zip(ids[sources], ids[self.targets], self.probabilities.tolist(), strict=True)
            graph.add_weighted_edges_from(arcs, weight="probability")
        else:
            once = sources < self.targets
            graph.add_edges_from(zip(ids[sources[once]], ids[self.targets[once]], strict=True))
        return graph

    def summary(self) -> str:
        """What was read and assumed, and then any warnings."""
        return " ".join(self.reading())

    def reading(self) -> list[str]:
        direction = (
            "directed (word passes one way)" if self.directed else "undirected (word passes both ways)"
        )
        facts = [
            f"{counted(len(self.nodes), 'node')} (people), {counted(self.edges, 'edge')} (links), {direction}"
        ]
        if self.loops_dropped:
            facts.append(f"{counted(self.loops_dropped, 'loop')} dropped (links to oneself)")
        if self.repeats_dropped:
            facts.append(f"{counted(self.repeats_dropped, 'repeat')} dropped (links listed again)")
        return [
            f"{self.name}: {'; '.join([*facts, *self.notes])}.",
            *map(Caution.of, self.warnings),
        ]
