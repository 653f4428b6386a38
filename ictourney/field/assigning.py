"""Randomise a real experiment."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ictourney.designs.base import Trial
from ictourney.designs.cluster import Cluster, Labels
from ictourney.designs.entry import find_design
from ictourney.designs.rules import Rules
from ictourney.designs.unit_split import UnitSplit
from ictourney.field.assignment import HOLDOUT_LABEL, Assignment
from ictourney.field.tables import (
    first_of_each,
    id_columns,
    label_warnings,
    labels_in,
    open_table,
)
from ictourney.inputs import limits
from ictourney.inputs.errors import InputError, clipped, counted, listing, require_choice
from ictourney.inputs.table import Column, Table, simplified
from ictourney.networks.groups import balanced_split, merge_labels
from ictourney.networks.network import Network, id_order
from ictourney.networks.read import as_network
from ictourney.report.escaping import is_formula
from ictourney.runtime.arrays import Ints
from ictourney.runtime.randomness import Streams
from ictourney.scenario.schema import DesignSettings


def assign(
    roster: Any,
    agents: Sequence[str],
    design: Any = "two-group",
    *,
    unit: str | int | None = None,
    group: str | int | None = None,
    network: Any = None,
    block: str | int | None = None,
    cluster: str | int | None = None,
    holdout: float = 0.0,
    disclose: str = "groups",
    homes: str = "fixed",
    random_seed: int | None = None,
    **reading: Any,
) -> Assignment:
    """Randomise the units of `roster`, a DataFrame or a file, among `agents`, and give an `Assignment`.

    `unit`, `group`, `block` and `cluster` name columns. Groups may instead come from a `network`. `design`
    is "two-group", "single-test-set", "unit-split", "cluster" or a `Design`. `holdout` is the share kept
    from every agent. `disclose` is "groups" or "assignment", and `homes` is "fixed" or "random". Left out,
    `random_seed` is drawn fresh. Other keywords say how to read the file.

    >>> import pandas as pd
    >>> roster = pd.DataFrame({"id": range(40), "town": ["east", "west"] * 20})
    >>> ictourney.assign(roster, ["A", "B"], group="town").private.agent.value_counts().tolist()
    [20, 20]
    """
    names = _agent_names(agents)
    require_choice("disclose", disclose, ("groups", "assignment"))
    require_choice("homes", homes, ("fixed", "random"))
    if group is not None and network is not None:
        raise InputError("Groups come from a column or from a network. Give one of the two.")
    random_seed = secrets.randbits(63) if random_seed is None else random_seed
    limits.require_whole(random_seed, "random_seed", 0, 2**128)
    entry = find_design(
        DesignSettings.model_validate({"kind": design, **({"holdout": holdout} if holdout else {})}), "assign"
    )
    rules = entry.fresh_rules()
    table = open_table(roster, [unit, group, block, cluster], reading)
    notes = [f"{table.name}: {note}." for note in table.notes]
    streams = Streams(random_seed)
    ids = _unit_ids(table, unit, {"group": group, "block": block, "cluster": cluster}, notes)
    graph = None if network is None else as_network(network)
    columns = {
        "group": _groups(table, ids, len(names), group, graph, notes),
        "block": None if block is None else labels_in(table, block, "block"),
        "cluster": _clusters(table, ids, cluster, graph, rules),
    }
    if groups := columns["group"]:
        order = (
            streams.child("homes").generator().permutation(len(names))
            if homes == "random"
            else range(len(names))
        )
        groups = columns["group"] = Column(
            np.argsort(order)[groups.codes], [groups.values[own] for own in order]
        )
        home_words = (f'{name} has "{home}"' for name, home in zip(names, groups.values, strict=True))
        notes.append(f"Home groups: {', '.join(home_words)}.")
    elif rules.traits.needs_groups:
        raise InputError(f"{table.name}: two-group needs groups. Give a group column, or a network to split.")
    blocks = columns["block"] or Column(np.zeros(len(ids), dtype=int), [""])
    notes += label_warnings("block", blocks)
    if clusters := columns["cluster"]:
        first_of_each(table, clusters, "cluster", {"block": blocks})
        rules = replace(
            rules, design=Cluster(Labels(dict(zip(ids, clusters.cells(), strict=True)), table.name))
        )
    owners = np.empty(len(ids), dtype=int)
    by_block = np.argsort(blocks.codes, kind="stable")
    for label, own in zip(
        blocks.values, np.split(by_block, np.bincount(blocks.codes).cumsum()[:-1]), strict=True
    ):
        # In order of id, so that the roster's order does not matter.
        rows = np.array(sorted(own, key=lambda row: id_order(ids[row])))
        home_of = None if groups is None or isinstance(rules.built_in, UnitSplit) else groups.codes[rows]
        where = f'{table.name}, block "{label}"' if label else table.name
        owners[rows] = _assign_block(
            rules,
            len(names),
            [ids[row] for row in rows],
            home_of,
            graph,
            streams.generator(label),
            where,
            bool(label),
        )
    listed = pd.DataFrame(
        {"unit": ids} | {what: column.cells() for what, column in columns.items() if column}
    )
    is_known = disclose == "assignment" or bool(rules.built_in and rules.traits.is_fixed)
    sheets = {
        name: listed.assign(
            **({} if groups is None else {"home": groups.codes == agent}),
            **({"yours": owners == agent} if is_known else {}),
        )
        for agent, name in enumerate(names)
    }
    private = listed.assign(
        agent=np.array([*names, HOLDOUT_LABEL])[owners], design=entry.kind, random_seed=str(random_seed)
    )
    if escaped := [one for one in ids if is_formula(one)]:
        notes.append(
            f"In the files, {counted(len(escaped), 'id')} such as {clipped(escaped[0])} are escaped "
            "with a leading ', "
            "so that a spreadsheet does not run them. score --assignment joins them either way."
        )
    return Assignment(private, sheets, random_seed, notes)


def _clusters(
    table: Table, ids: list[str], cluster: str | int | None, network: Network | None, rules: Rules
) -> Column | None:
    design = rules.built_in
    if not isinstance(design, Cluster):
        if cluster is not None:
            raise InputError(
                f'The design "{rules.name}" would split the clusters. Give --design cluster too.'
            )
        return None
    if cluster is not None:
        return labels_in(table, cluster, "cluster")
    if network is not None:
        network.locate(ids, table.name)
    return Column.of(
        [
            f"cluster-{own + 1}"
            for own in design.of_units(Trial(2, (len(ids),), network=network, unit_ids=tuple(ids)))
        ]
    )


def _agent_names(agents: Sequence[str]) -> list[str]:
    names = [str(name).strip() for name in (agents.split(",") if isinstance(agents, str) else agents)]
    limits.require_at_most(len(names), limits.MOST_AGENTS, "agents", "agents")
    if len(names) < 2 or len(set(names) - {"", HOLDOUT_LABEL}) < len(names):
        raise InputError(
            f'The agents are: {listing(names)}. Give two or more different names, and not "{HOLDOUT_LABEL}".'
        )
    return names


def _unit_ids(
    table: Table, unit: str | int | None, others: Mapping[str, str | int | None], notes: list[str]
) -> list[str]:
    if unit is None:
        taken = [table.find(name, what) for what, name in others.items() if name is not None]
        header = table.header or []
        named = [column for column in range(table.width) if not header or simplified(header[column])]
        found = next((column for column in [*id_columns(table), *named] if column not in taken), None)
        if found is None:
            raise InputError(
                f"{table.name}: no column is left for the units' ids. Add one, or set the unit option."
            )
        unit = header[found] if header else found + 1
        notes.append(f'Units are the ids in column "{unit}" (option: unit).')
    column = labels_in(table, unit, "unit")
    table.require_once(column, "unit", "List each unit once, or name the column of ids with the unit option.")
    return column.values


def _groups(
    table: Table,
    ids: list[str],
    agents: int,
    group: str | int | None,
    network: Network | None,
    notes: list[str],
) -> Column | None:
    """One for each agent, formed as in the simulation."""
    if network is not None:
        split = balanced_split(network, agents)
        groups = Column(split.of_node[network.locate(ids, table.name)], list(split.names))
        notes += [*network.reading(), split.summary]
    elif group is not None:
        labels = labels_in(table, group, "group")
        notes += label_warnings("group", labels)
        members = merge_labels(
            dict(zip(labels.values, np.bincount(labels.codes).tolist(), strict=True)), agents, table.name
        )
        part_of = {label: part for part, own in enumerate(members) for label in own}
        is_merged = len(labels.values) > agents
        names = [f"group-{part + 1}" if is_merged else own[0] for part, own in enumerate(members)]
        groups = Column(np.array([part_of[label] for label in labels.values])[labels.codes], names)
        notes += [
            f"{name} merges {listing(own)}." for name, own in zip(names, members, strict=True) if is_merged
        ]
    else:
        return None
    return groups


def _assign_block(
    rules: Rules,
    agents: int,
    ids: list[str],
    groups: Ints | None,
    network: Network | None,
    rng: np.random.Generator,
    where: str,
    is_block: bool,
) -> Ints:
    is_grouped = groups is not None
    if groups is None:  # as in the markets without groups, the shares of a plain random split stand in
        groups = rng.permutation(agents)[rng.permutation(len(ids)) % agents]
    sizes = np.bincount(groups, minlength=agents)
    fewest = rules.traits.smallest_group(agents)
    if is_block and sizes.min() < fewest:
        need = f"{counted(fewest, 'unit')} from each group" if is_grouped else counted(agents, "unit")
        raise InputError(
            f"{where}: this block is too small to split, since it needs {need} and has "
            f"{listing(sizes.tolist() if is_grouped else [len(ids)])}. "
            "Give its rows the label of another block, or leave the block option out."
        )
    if not sizes.all():
        raise InputError(f"{where}: with {counted(len(ids), 'unit')}, a group is empty. Add units.")
    order = np.argsort(groups, kind="stable")
    trial = Trial(agents, tuple(sizes.tolist()), network=network, unit_ids=tuple(ids[row] for row in order))
    rules.require_playable(trial, where)
    return np.asarray(rules.assign(trial, 1, rng)[0][np.argsort(order)])
