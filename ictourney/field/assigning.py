"""Randomise a real experiment."""

import secrets
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ictourney.designs.base import Trial
from ictourney.designs.entry import find_design
from ictourney.designs.rules import Rules
from ictourney.field.assignment import HOLDOUT_LABEL, Assignment
from ictourney.field.sheets import UNIT_HEADING, label_warnings, labels_in, open_sheet
from ictourney.inputs import limits
from ictourney.inputs.errors import InputError, counted, listing
from ictourney.inputs.table import Column, Table, simplified
from ictourney.networks import headings
from ictourney.networks.groups import balanced_split, merge_labels
from ictourney.networks.network import Network, id_order
from ictourney.networks.read import as_network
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
    holdout: float = 0.0,
    disclose: str = "groups",
    random_seed: int | None = None,
    **reading: Any,
) -> Assignment:
    """Assign the units of a DataFrame or a file. Groups come from the column `group`, or from `network`."""
    names = _agent_names(agents)
    if disclose not in ("groups", "assignment"):
        raise InputError(f'disclose cannot be "{disclose}". Give groups or assignment.')
    if group is not None and network is not None:
        raise InputError("Groups come from a column or from a network. Give one of the two.")
    random_seed = secrets.randbits(63) if random_seed is None else random_seed
    limits.require_whole(random_seed, "random_seed", 0, 2**128)
    entry = find_design(
        DesignSettings.model_validate({"kind": design, **({"holdout": holdout} if holdout else {})}), "assign"
    )
    rules, table = entry.fresh_rules(), open_sheet(roster, [unit, group, block], reading)
    notes = [f"{table.name}: {note}." for note in table.notes]
    ids = _unit_ids(table, unit, (group, block), notes)
    graph = None if network is None else as_network(network)
    groups = _groups(table, ids, names, group, graph, notes)
    if groups is None and rules.traits.needs_groups:
        raise InputError(f"{table.name}: two-group needs groups. Give a group column, or a network to split.")
    blocks = (
        Column(np.zeros(len(ids), dtype=int), [""]) if block is None else labels_in(table, block, "block")
    )
    notes += label_warnings("block", blocks)

    owners, streams = np.empty(len(ids), dtype=int), Streams(random_seed)
    for code, label in enumerate(blocks.values):
        # In order of id, so that the roster's order does not matter.
        rows = np.array(sorted(np.flatnonzero(blocks.codes == code), key=lambda row: id_order(ids[row])))
        where = f'{table.name}, block "{label}"' if label else table.name
        owners[rows] = _assign_block(
            rules,
            len(names),
            [ids[row] for row in rows],
            None if groups is None else groups.codes[rows],
            graph,
            streams.generator(label),
            where,
        )

    public = pd.DataFrame(
        {"unit": ids}
        | {
            what: column.cells()
            for what, column in (("group", groups), ("block", None if block is None else blocks))
            if column
        }
    )
    is_known = disclose == "assignment" or bool(rules.built_in and rules.traits.is_fixed)
    sheets = {
        name: public.assign(
            **({} if groups is None else {"home": groups.codes == agent}),
            **({"yours": owners == agent} if is_known else {}),
        )
        for agent, name in enumerate(names)
    }
    private = public.assign(
        agent=np.array([*names, HOLDOUT_LABEL])[owners], design=entry.kind, random_seed=str(random_seed)
    )
    return Assignment(private, sheets, random_seed, notes)


def _agent_names(agents: Sequence[str]) -> list[str]:
    names = [str(name).strip() for name in (agents.split(",") if isinstance(agents, str) else agents)]
    limits.require_at_most(len(names), limits.MOST_AGENTS, "agents", "agents")
    if len(names) < 2 or len(set(names) - {"", HOLDOUT_LABEL}) < len(names):
        raise InputError(
            f'The agents are: {listing(names)}. Give two or more different names, and not "{HOLDOUT_LABEL}".'
        )
    return names


def _unit_ids(
    table: Table, unit: str | int | None, others: Sequence[str | int | None], notes: list[str]
) -> list[str]:
    header = table.header or []
    if unit is None:
        taken = [
            table.find(name, what)
            for name, what in zip(others, ("group", "block"), strict=True)
            if name is not None
        ]
        named = [column for column in range(table.width) if not header or simplified(header[column])]
        found = next(
            (column for column in [*headings.matching(header, UNIT_HEADING), *named] if column not in taken),
            None,
        )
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
    agents: list[str],
    group: str | int | None,
    network: Network | None,
    notes: list[str],
) -> Column | None:
    """One for each agent, formed as in the simulation."""
    if network is not None:
        split = balanced_split(network, len(agents))
        groups = Column(split.of_node[network.locate(ids, table.name)], list(split.names))
        notes += [network.summary(), split.summary]
    elif group is not None:
        labels = labels_in(table, group, "group")
        notes += label_warnings("group", labels)
        members = merge_labels(
            dict(zip(labels.values, np.bincount(labels.codes).tolist(), strict=True)), len(agents), table.name
        )
        part_of = {label: part for part, own in enumerate(members) for label in own}
        is_merged = len(labels.values) > len(agents)
        names = [f"group-{part + 1}" if is_merged else own[0] for part, own in enumerate(members)]
        groups = Column(np.array([part_of[label] for label in labels.values])[labels.codes], names)
        notes += [
            f"{name} merges {listing(own)}." for name, own in zip(names, members, strict=True) if is_merged
        ]
    else:
        return None
    notes.append(
        "Home groups: "
        f"{', '.join(f'{name} for {agent}' for agent, name in zip(agents, groups.values, strict=True))}."
    )
    return groups


def _assign_block(
    rules: Rules,
    agents: int,
    ids: list[str],
    groups: Ints | None,
    network: Network | None,
    rng: np.random.Generator,
    where: str,
) -> Ints:
    if groups is None:  # as in the markets without groups, the shares of a plain random split stand in
        groups = rng.permutation(agents)[rng.permutation(len(ids)) % agents]
    sizes = np.bincount(groups, minlength=agents)
    if not sizes.all():
        raise InputError(
            f"{where}: with {counted(len(ids), 'unit')}, a group is empty. Add units, or merge blocks."
        )
    order = np.argsort(groups, kind="stable")
    trial = Trial(agents, tuple(sizes.tolist()), network=network, unit_ids=tuple(ids[row] for row in order))
    rules.require_playable(trial, where)
    return np.asarray(rules.assign(trial, 1, rng)[0][np.argsort(order)])
