"""The units that are to be assigned, with their groups, blocks and clusters."""

import re
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ictourney.field.assign import words
from ictourney.field.assign.assignment import BEFORE, OTHER_IDS
from ictourney.field.orders.columns import (
    ColumnName,
    addresses_merged,
    customer_columns,
    filled_codes,
    first_of_each,
    id_columns,
    in_any_case,
    is_a_flag,
    label_warnings,
    labels_at,
    labels_in,
    look_alikes,
)
from ictourney.model.designs.base import Trial
from ictourney.model.designs.rules import Rules
from ictourney.networks.groups import balanced_split, merge_labels
from ictourney.networks.network import Network, id_order
from ictourney.support.arrays import Bools, Ints
from ictourney.support.errors import InputError, listing
from ictourney.support.notes import Caution
from ictourney.support.tables.numbers import looks_numeric
from ictourney.support.tables.table import Column, Table, simplified


class Roster(NamedTuple):
    ids: list[str]
    groups: Column | None  # one for each agent
    blocks: Column | None
    clusters: Column | None
    for_the_private_file: dict[str, Any]  # columns that no vendor gets

    def frame(self) -> pd.DataFrame:
        columns = {"group": self.groups, "block": self.blocks, "cluster": self.clusters}
        labels = {what: column.cells() for what, column in columns.items() if column}
        return pd.DataFrame({"unit": self.ids} | labels)


def read_roster(
    table: Table,
    unit: ColumnName | None,
    group: ColumnName | None,
    block: ColumnName | None,
    cluster: ColumnName | None,
    before: ColumnName | None,
    network: Network | None,
    rules: Rules,
    agents: int,
) -> tuple[Roster, list[str]]:
    """The roster, and what was assumed or looks wrong."""
    notes = [f"{table.name}: {note}." for note in table.notes]
    is_guessed = unit is None
    if unit is None:
        named = {"group": group, "block": block, "cluster": cluster, "before": before}
        unit = _likely_ids(
            table, [table.find(name, what) for what, name in named.items() if name is not None]
        )
        notes.append(f'Customers are the ids in column "{unit}" (to change that, pass --unit).')
    ids = _ids(table, unit, is_guessed, notes)
    kept = _other_ids(table, table.find(unit, "unit"), notes)
    if before is not None:
        column = table.find(before, "before")
        kept[BEFORE] = table.numbers_at(column)
        lacking = int(np.isnan(kept[BEFORE]).sum())
        notes.append(words.on_before(table.heading(column), lacking))
    roster = Roster(
        ids,
        groups=_groups(table, ids, agents, group, network, notes),
        blocks=None if block is None else labels_in(table, block, "block"),
        clusters=_clusters(table, ids, cluster, network, rules),
        for_the_private_file=kept,
    )
    if roster.groups is None and rules.traits.needs_groups:
        raise InputError(
            f"{table.name}: {rules.name} needs groups, from --group COL or --network FILE. If you have "
            "neither, add --design unit-split, which splits all customers at random."
        )
    for what, labels in {"block": roster.blocks, "cluster": roster.clusters}.items():
        notes += label_warnings(what, labels) if labels else []
    if roster.clusters and roster.blocks:
        first_of_each(table, roster.clusters, "cluster", {"block": roster.blocks})
    return roster, notes


def _likely_ids(table: Table, taken: list[int]) -> str:
    """The column whose heading says that it holds ids, or else the first that is not `taken`."""
    header = table.header or []
    headed = [column for column in range(table.width) if not header or simplified(header[column])]
    free = [column for column in [*id_columns(table), *headed] if column not in taken]
    if not free:
        raise InputError(
            f"{table.name}: no column is left for the customers' ids. Add one, or set the unit option."
        )
    if free[0] in id_columns(table):
        return table.heading(free[0])

    (first,) = table.columns(free[0])
    are_numbers = all(map(looks_numeric, first.values))
    could_be_ids = len(first.values) == len(table) and not are_numbers
    if not could_be_ids and table.index_columns:
        return table.heading(table.index_columns[0])
    if are_numbers and not all(re.fullmatch(r"\d+(\.0+)?", value) for value in first.values if "." in value):
        raise InputError(
            f'{table.name}: no column is headed as ids, and "{table.heading(free[0])}" holds amounts. Add a '
            "column of ids, or name one with the unit option."
        )
    return table.heading(free[0])


def _ids(table: Table, unit: ColumnName, is_guessed: bool, notes: list[str]) -> list[str]:
    column = labels_in(table, unit, "unit")
    is_doubtful = is_guessed and table.find(unit, "unit") not in customer_columns(table)
    another = ", or name the column of ids with the unit option" if is_doubtful else ""
    table.require_once(column, "customer", f"List each customer once{another}.")
    table.require_once(
        addresses_merged(column), "the address", "Its letter case differs there. List each address once."
    )
    notes += map(Caution.of, look_alikes("id", column))
    return column.values


def _other_ids(table: Table, unit: int, notes: list[str]) -> dict[str, Any]:
    """The orders may turn out to have any of these. A column is of use only if no id is shared."""
    kept: dict[str, Any] = {}
    for column in dict.fromkeys([*customer_columns(table), *id_columns(table)]):
        heading = table.heading(column)
        if column == unit or "name" in simplified(heading) or is_a_flag(table, column):
            continue
        ids = labels_at(table, column)
        is_filled = filled_codes(ids) >= 0
        if is_filled.any() and len(in_any_case(ids).only(is_filled).values) == is_filled.sum():
            kept[OTHER_IDS + heading] = np.where(is_filled, np.array(ids.cells(), dtype=object), "")
            notes.append(words.on_other_ids(heading, int((~is_filled).sum())))
        elif is_filled.any():
            notes.append(f'Customers share ids in "{heading}", so orders cannot be joined by that column.')
    return kept


def _in_the_network(network: Network, ids: list[str], source: str) -> Bools:
    """`[unit]`. Somebody who referred nobody is in no list of referrals, but is a customer."""
    is_linked = np.array([one in network.index for one in ids])
    if not is_linked.any():
        network.locate(ids, source)  # which refuses, and says how the ids differ
    return is_linked


def _evened_out(parts: Ints, is_linked: Bools, ids: list[str], count: int) -> Ints:
    """`parts` has those of the linked units. Each other unit, in order of id, joins the smallest part."""
    of_unit = np.zeros(len(ids), dtype=int)
    of_unit[is_linked] = parts
    sizes = np.bincount(parts, minlength=count)
    for unit in sorted(np.flatnonzero(~is_linked).tolist(), key=lambda unit: id_order(ids[unit])):
        of_unit[unit] = sizes.argmin()
        sizes[of_unit[unit]] += 1
    return of_unit


def _clusters(
    table: Table, ids: list[str], cluster: ColumnName | None, network: Network | None, rules: Rules
) -> Column | None:
    """For a design that takes them: from a column, or else cut from the network."""
    if not rules.traits.takes_clusters:
        if cluster is not None:
            raise InputError(
                f'The design "{rules.name}" would split the clusters. Give --design cluster too.'
            )
        return None
    if cluster is not None:
        return labels_in(table, cluster, "cluster")
    is_linked = (
        np.ones(len(ids), dtype=bool) if network is None else _in_the_network(network, ids, table.name)
    )
    linked = tuple(compress(ids, is_linked))
    cut = rules.traits.clusters_in(Trial(2, (len(linked),), network=network, unit_ids=linked))
    cut = _evened_out(cut, is_linked, ids, cut.max() + 1)
    return Column.of([f"cluster-{place + 1}" for place in cut])


def _groups(
    table: Table,
    ids: list[str],
    agents: int,
    group: ColumnName | None,
    network: Network | None,
    notes: list[str],
) -> Column | None:
    """One for each agent, formed as in the simulation."""
    if network is not None:
        split = balanced_split(network, agents, is_thorough=True)
        notes += [*network.reading(), split.summary]
        is_linked = _in_the_network(network, ids, table.name)
        if not is_linked.all():
            notes.append(words.on_the_unlinked(list(compress(ids, ~is_linked))))
        parts = split.of_node[network.locate(list(compress(ids, is_linked)), table.name)]
        return Column(_evened_out(parts, is_linked, ids, agents), list(split.names))
    if group is None:
        return None
    labels = labels_in(table, group, "group")
    notes += label_warnings("group", labels)
    sizes = dict(zip(labels.values, np.bincount(labels.codes).tolist(), strict=True))
    members = merge_labels(sizes, agents, table.name)
    names = [own[0] for own in members]
    if len(labels.values) > agents:
        names = [f"group-{part + 1}" for part in range(agents)]
        notes += [f"{name} merges {listing(own)}." for name, own in zip(names, members, strict=True)]
    part_of = {label: part for part, own in enumerate(members) for label in own}
    return Column(np.array([part_of[label] for label in labels.values])[labels.codes], names)
