"""One group for each agent: from labels, or a balanced split with few edges across."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ictourney.networks.network import Network, lookalike_pair, lookalike_words
from ictourney.support.arrays import Ints
from ictourney.support.errors import InputError, counted, joined, listing

NO_GROUP = -1


@dataclass(frozen=True)
class Grouping:
    of_node: Ints
    names: tuple[str, ...]
    summary: str

    @property
    def nbytes(self) -> int:
        return self.of_node.nbytes

    def in_order(self, groups: Sequence[int]) -> "Grouping":
        """With `groups[i]` as group `i`."""
        renumbered = np.r_[np.argsort(groups), NO_GROUP][self.of_node]
        return Grouping(renumbered, tuple(self.names[group] for group in groups), self.summary)


def balanced_split(network: Network, parts: int, is_thorough: bool = False) -> Grouping:
    """Groups are numbered in the order of their first members. A thorough split cuts a few links less."""
    from ictourney.networks.splitting import split_network  # late, as scipy.sparse is slow to import

    if not len(network.targets) or len(network.nodes) < parts:
        return split_in_order(network, parts)
    part_of = split_network(network, parts, is_thorough)
    first_members = np.unique(part_of, return_index=True)[1]
    return _as_cut(network, first_members.argsort().argsort()[part_of], parts)


def split_in_order(network: Network, parts: int) -> Grouping:
    size = len(network.nodes)
    return _as_cut(network, np.arange(size) * parts // size, parts)


def _as_cut(network: Network, of_node: Ints, parts: int) -> Grouping:
    across = np.mean(of_node[network.sources] != of_node[network.targets]) if len(network.targets) else 0
    return Grouping(
        of_node,
        tuple(str(part + 1) for part in range(parts)),
        f"Groups: the network was cut into groups of {_sizes(of_node, parts)} people, "
        f"with {across:.1%} of the links between groups.",
    )


def group_by_label(network: Network, labels: Mapping[str, str], parts: int, source: str) -> Grouping:
    """A node without a label is in no group. The summary tells of those, and of ids that are no nodes."""
    known = {node: label for node, label in labels.items() if node in network.index and label}
    if not known:
        raise InputError(
            f"{source}: none of its ids ({listing(labels, 3)}) is a labelled node of {network.name} "
            f"({listing(network.nodes, 3)}). Check the node and label columns."
        )
    sizes = Counter(known.values())
    members = merge_labels(sizes, parts, source)
    part_of = {label: part for part, group in enumerate(members) for label in group}
    of_node = np.array([part_of.get(known.get(node, ""), NO_GROUP) for node in network.nodes])
    remarks = [f"{counted(len(network.nodes) - len(known), 'person', 'people')} without a group"]
    if strangers := [node for node in labels if node not in network.index]:
        remarks.append(
            f"{counted(len(strangers), 'labelled id')} not in the network ({listing(strangers, 4)})"
        )
    if twins := lookalike_pair(sizes, fold_case=True):
        remarks.append(f"warning: the labels {lookalike_words(twins)}")
    words = (
        f"Groups: {counted(len(sizes), 'label')} from {source} in groups of {_sizes(of_node, parts)} "
        f"people; {'; '.join(remarks)}."
    )
    members = [sorted(group, key=label_order) for group in members]
    if len(sizes) > parts:
        words += "".join(f" Group {place} holds {listing(own)}." for place, own in enumerate(members, 1))
    return Grouping(of_node, tuple(listing(own, 3) for own in members), words)


def merge_labels(sizes: Mapping[str, int], parts: int, source: str) -> list[list[str]]:
    """With one label per agent, sorted labels are their homes. More are merged, each kept whole."""
    ordered = sorted(sizes, key=label_order)
    if len(ordered) < parts:
        raise InputError(
            f"{source}: {counted(len(ordered), 'label')} ({listing(ordered)}) for {parts} vendors leaves a "
            "group empty. Give at least one label for each vendor."
        )
    members: list[list[str]] = [[label] for label in ordered]
    if len(ordered) > parts:
        members = [[] for _ in range(parts)]
        totals = [0] * parts
        for label in sorted(ordered, key=lambda label: -sizes[label]):
            smallest = totals.index(min(totals))
            members[smallest].append(label)
            totals[smallest] += sizes[label]
    return members


def label_order(label: str) -> tuple[int, str]:
    """Numbers in order of size, then words in the order of the alphabet."""
    return (len(label), label) if label.isdecimal() else (1 << 30, label)


def _sizes(of_node: Ints, parts: int) -> str:
    sizes = np.bincount(of_node[of_node != NO_GROUP], minlength=parts)
    return joined([f"{size:,}" for size in sizes], parts)
