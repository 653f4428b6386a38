"""From listed edges to a `Network`: order the ids, drop loops and repeats, set probabilities."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ictourney.networks.network import Network, lookalike_pair, lookalike_words
from ictourney.networks.options import ReadOptions
from ictourney.support import limits
from ictourney.support.arrays import Bools, Floats, Ints
from ictourney.support.errors import InputError, clipped, counted

COUNT = re.compile("[0-9]{1,18}")
# The weighted cascade shares a person's chance of hearing among its links, so repeats change less there.
_FEW_REPEATS: dict[float | str, int] = {"weighted-cascade": 100}


@dataclass
class Listing:
    """What a reader found. `sources` and `targets` index `nodes`."""

    name: str
    nodes: list[str]
    sources: Ints
    targets: Ints
    values: Floats | None = None  # only when the file's own probabilities were asked for
    directed: bool | None = None  # what the file declares
    both_ways: Bools | None = None  # the edges that the source marks as undirected
    can_repeat: bool = True  # a matrix lists an undirected edge twice, and that is no repeat
    line_of: Callable[[int], str] | None = None  # where in the file an edge stands, such as "line 7"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # each names its file and its cure
    attributes: dict[str, dict[str, str]] = field(default_factory=dict)

    def where(self, edge: int) -> str:
        ends = f"{self.nodes[self.sources[edge]]} to {self.nodes[self.targets[edge]]}"
        place = f"{self.name}, {self.line_of(edge)}" if self.line_of else self.name
        return f"{place} (edge {ends})"


def numbered_node(place: Callable[[], str], size: int, cell: str) -> int:
    """The index of a node in a format that counts them from 1."""
    if not COUNT.fullmatch(cell) or not 1 <= int(cell) <= size:
        raise InputError(f'{place()}: "{clipped(cell)}" is not a number from 1 to {size:,}. Mend the line.')
    return int(cell) - 1


def build_network(listing: Listing, options: ReadOptions, sha256: str | None = None) -> Network:
    """Sort the nodes, drop loops and repeats, mirror undirected edges, and give each arc its chance."""
    size = len(listing.nodes)
    if not size:
        raise InputError(f"{listing.name}: there are no nodes. Check that this is the network.")
    limits.require_at_most(size, limits.MOST_NODES, "nodes", listing.name)
    limits.require_at_most(len(listing.sources), limits.MOST_EDGES, "edges", listing.name)
    nodes = sorted(sorted(listing.nodes), key=len)  # the order of `id_order`, in a tenth of the time
    rank = dict(zip(nodes, range(size), strict=True))
    ranks = np.fromiter(map(rank.__getitem__, listing.nodes), dtype=np.int64, count=size)
    sources = ranks[listing.sources]
    targets = ranks[listing.targets]

    directed = bool(listing.directed if options.directed is None else options.directed)
    kept = np.flatnonzero(sources != targets)
    mirrored = kept[:0] if directed else kept
    if directed and listing.both_ways is not None:
        mirrored = kept[listing.both_ways[kept]]
    listed = sources[kept] * size + targets[kept]
    mirrors = targets[mirrored] * size + sources[mirrored]
    arcs = distinct_keys(np.concatenate([listed, mirrors]))
    arc_sources, arc_targets = np.divmod(arcs, size)

    if options.wants_values:
        probabilities = np.empty(len(arcs))
        values = _checked_values(listing)
        # A direction that is listed keeps its own value, so the mirrors go in first.
        for keys, rows in ((mirrors, mirrored), (listed, kept)):
            distinct, combined = _combine(listing, keys, rows, values, options.repeats)
            probabilities[np.searchsorted(arcs, distinct)] = combined
    else:
        tries = _times_listed(arcs, listed, mirrors) if options.repeats == "independent" else None
        probabilities = _chances(options.probability, arc_targets, tries)

    repeats = len(kept) + len(mirrored) - len(arcs) if directed else len(kept) - len(arcs) // 2
    notes = list(listing.notes)
    warnings = list(listing.warnings)
    if not "".join(nodes).isascii() and (twins := lookalike_pair(nodes)):
        warnings.append(f"{listing.name}: the ids {lookalike_words(twins)}. Spell each one way.")
    if options.directed is None and listing.directed is None:
        notes.insert(0, "no direction declared (option: directed)")
    if options.repeats == "independent" or (options.wants_values and options.repeats != "refuse"):
        notes.append(f"repeats combined by the rule {options.repeats}")
    if repeats and options.repeats == "refuse":
        warnings += _on_repeated_rows(listing.name, listed, options.probability)
    return Network(
        name=listing.name,
        nodes=tuple(nodes),
        directed=directed,
        starts=np.r_[0, np.cumsum(np.bincount(arc_sources, minlength=size))],
        targets=arc_targets.astype(np.int32),
        probabilities=probabilities,
        loops_dropped=len(sources) - len(kept),
        repeats_dropped=repeats if listing.can_repeat else 0,
        notes=tuple(notes),
        attributes=listing.attributes,
        sha256=sha256,
        warnings=tuple(warnings),
    )


def distinct_keys(keys: Ints) -> Ints:
    keys = np.sort(keys)  # several times as fast as np.unique, which hashes
    return np.asarray(keys[np.diff(keys, prepend=-1) != 0])


def _times_listed(arcs: Ints, listed: Ints, mirrors: Ints) -> Ints:
    """`[arc]`: its rows in its own direction, or else those in the other."""
    own, other = (np.bincount(np.searchsorted(arcs, keys), minlength=len(arcs)) for keys in (listed, mirrors))
    return np.where(own > 0, own, other)


def _chances(probability: float | str, targets: Ints, tries: Ints | None) -> Floats:
    """`[arc]`, if the file's own values are not used. Each of an arc's `tries` counts as a link."""
    if probability == "weighted-cascade":
        chances = 1 / np.bincount(targets, tries)[targets]
    else:
        chances = np.full(len(targets), float(probability))
    return chances if tries is None else np.where(tries > 1, 1 - (1 - chances) ** tries, chances)


def _on_repeated_rows(name: str, listed: Ints, probability: float | str) -> Iterator[str]:
    """A few repeats in a list of friends are slips. Many, or any with a chance of its own, may be meant."""
    times = np.unique(listed, return_counts=True)[1]
    again = len(listed) - len(times)
    are_many = again >= max(_FEW_REPEATS.get(probability, 5), len(listed) / 10)
    is_copied_whole = times.min() == times.max()
    if (again and probability == "column") or (are_many and not is_copied_whole):
        yield (
            f"{name}: {counted(again, 'row repeats', 'rows repeat')} an earlier link, and each link counts "
            "once. If every row is one more chance to pass word on, as with a row for each joint paper, pass "
            "--repeats independent. If they are mere copies, set the repeats option to max."
        )


def _checked_values(listing: Listing) -> Floats:
    if listing.values is None:
        raise InputError(
            f'{listing.name}: probability is "column", but the edges carry no values. '
            'Use "weighted-cascade" or a number.'
        )
    for edge in np.flatnonzero(~((listing.values >= 0) & (listing.values <= 1))):
        value = listing.values[edge]
        problem = "is missing" if np.isnan(value) else f"{value:g} is outside 0 to 1"
        raise InputError(
            f"{listing.where(int(edge))}: the probability {problem}. "
            'Mend it or, if these are weights, use probability "weighted-cascade".'
        )
    return listing.values


def _combine(listing: Listing, keys: Ints, rows: Ints, values: Floats, rule: str) -> tuple[Ints, Floats]:
    """The distinct keys, and one probability for each, by the `rule` for edges that are listed again."""
    # Sorting by value too keeps sums and products independent of the row order.
    order = np.lexsort((values[rows], keys))
    keys = keys[order]
    rows = rows[order]
    values = values[rows]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    if not len(keys):
        return keys, values
    if rule == "max":
        return keys[firsts], np.maximum.reduceat(values, firsts)
    if rule == "mean":
        return keys[firsts], np.add.reduceat(values, firsts) / np.diff(firsts, append=len(keys))
    if rule == "independent":
        return keys[firsts], 1 - np.multiply.reduceat(1 - values, firsts)
    for clash in np.flatnonzero((np.diff(keys) == 0) & (np.diff(values) != 0)):
        earlier, later = sorted(int(row) for row in rows[clash : clash + 2])
        also = f" (see also {listing.line_of(earlier)})" if listing.line_of else ""
        raise InputError(
            f"{listing.where(later)}: this edge is listed with both {values[clash]:g} and "
            f"{values[clash + 1]:g}{also}. Keep one, or set the repeats option to max, mean or independent."
        )
    return keys[firsts], values[firsts]
