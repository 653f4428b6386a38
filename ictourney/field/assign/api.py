"""Randomise a real experiment."""

import secrets
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ictourney.field.assign import words
from ictourney.field.assign.assignment import HOLDOUT_LABEL, OWN_DESIGN, Assignment
from ictourney.field.assign.roster import Roster, read_roster
from ictourney.field.orders.reading import open_table
from ictourney.model.designs.base import Labels, Trial, built_in_designs
from ictourney.model.designs.rules import Rules
from ictourney.model.scenario.designs import find_design
from ictourney.model.scenario.schema import DesignSettings
from ictourney.networks.network import Network, id_order
from ictourney.networks.read import as_network
from ictourney.support import limits
from ictourney.support.arrays import Ints
from ictourney.support.errors import InputError, counted, listing, require_choice
from ictourney.support.randomness import Streams
from ictourney.support.tables.table import Column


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
    before: str | int | None = None,
    holdout: float = 0.0,
    disclose: str = "groups",
    homes: str = "fixed",
    random_seed: int | None = None,
    **reading: Any,
) -> Assignment:
    """From a roster. `ictourney.assign` explains the arguments."""
    names = _agent_names(agents)
    require_choice("disclose", disclose, ("groups", "assignment"))
    require_choice("homes", homes, ("fixed", "random"))
    if group is not None and network is not None:
        raise InputError("Groups come from a column or from a network. Give one of the two.")
    random_seed = secrets.randbits(63) if random_seed is None else random_seed
    limits.require_whole(random_seed, "random_seed", 0, 2**128)
    settings = {"kind": design, **({"holdout": holdout} if holdout else {})}
    entry = find_design(DesignSettings.model_validate(settings), "assign")
    rules = entry.fresh_rules()
    streams = Streams(random_seed)

    table = open_table(roster, [unit, group, block, cluster, before], reading)
    graph = None if network is None else as_network(network)
    listed, notes = read_roster(table, unit, group, block, cluster, before, graph, rules, len(names))
    if listed.groups:
        groups = listed.groups if homes == "fixed" else _shuffled(listed.groups, streams.child("homes"))
        listed = listed._replace(groups=groups)
        notes.append(words.on_homes(names, groups.values))
        if rules.built_in and not rules.traits.is_fixed and disclose == "groups":
            notes.append(words.HOMES_SAY_NOTHING)
    elif homes == "random":
        notes.append(words.HOMES_UNUSED)
    if listed.clusters:
        cluster_of = dict(zip(listed.ids, listed.clusters.cells(), strict=True))
        rules = entry.with_clusters(Labels(cluster_of, table.name)).fresh_rules()

    owners = _owners(listed, rules, len(names), graph, streams, table.name)
    is_disclosed = disclose == "assignment" or rules.traits.is_fixed
    sheets = _sheets(listed, names, owners if is_disclosed else None)
    private = listed.frame().assign(
        agent=np.array([*names, HOLDOUT_LABEL])[owners], design=entry.kind, random_seed=str(random_seed)
    )
    if type(rules.design) is not built_in_designs().get(entry.kind):
        private[OWN_DESIGN] = True
    private = private.assign(**listed.for_the_private_file)
    return Assignment(private, sheets, random_seed, [*notes, *words.on_escaped_ids(listed.ids)])


def _shuffled(groups: Column, streams: Streams) -> Column:
    """The groups in a random order. Group `i` is agent `i`'s home."""
    order = streams.generator().permutation(len(groups.values))
    return Column(np.argsort(order)[groups.codes], [groups.values[place] for place in order])


def _owners(
    roster: Roster, rules: Rules, agents: int, network: Network | None, streams: Streams, source: str
) -> Ints:
    """Each unit's agent, or `HELD_OUT`. Every block is randomised on its own."""
    blocks = roster.blocks or Column(np.zeros(len(roster.ids), dtype=int), [""])
    ends = np.bincount(blocks.codes).cumsum()
    members = np.split(np.argsort(blocks.codes, kind="stable"), ends[:-1])
    groups = None if rules.traits.ignores_groups else roster.groups

    owners = np.empty(len(roster.ids), dtype=int)
    for label, own in zip(blocks.values, members, strict=True):
        # In order of id, so that the roster's order does not matter.
        rows = np.array(sorted(own, key=lambda row: id_order(roster.ids[row])))
        ids = [roster.ids[row] for row in rows]
        homes = groups.codes[rows] if groups else None
        where = f'{source}, block "{label}"' if label else source
        rng = streams.generator(label)
        owners[rows] = _assign_block(rules, agents, ids, homes, network, rng, where, is_block=bool(label))
    return owners


def _sheets(roster: Roster, names: list[str], owners: Ints | None) -> dict[str, pd.DataFrame]:
    """What each agent is told. That includes the `owners` only if they are given."""
    sheets = {}
    for agent, name in enumerate(names):
        sheets[name] = roster.frame()
        if roster.groups:
            sheets[name]["home"] = roster.groups.codes == agent
        if owners is not None:
            sheets[name]["yours"] = owners == agent
    return sheets


def _agent_names(agents: Sequence[str]) -> list[str]:
    names = [str(name).strip() for name in (agents.split(",") if isinstance(agents, str) else agents)]
    limits.require_at_most(len(names), limits.MOST_AGENTS, "agents", "agents")
    if len(names) < 2 or len(set(names) - {"", HOLDOUT_LABEL}) < len(names):
        raise InputError(
            f'The vendors are: {listing(names)}. Give two or more different names, and not "{HOLDOUT_LABEL}".'
        )
    return names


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
    """Randomise these units as a simulated round would."""
    is_grouped = groups is not None
    if groups is None:  # as in the markets without groups, the shares of a plain random split stand in
        groups = rng.permutation(agents)[rng.permutation(len(ids)) % agents]
    sizes = np.bincount(groups, minlength=agents)
    fewest = rules.traits.smallest_group(agents)
    if is_block and sizes.min() < fewest:
        need = f"{counted(fewest, 'customer')} from each group" if is_grouped else counted(agents, "customer")
        raise InputError(
            f"{where}: this block is too small to split, since it needs {need} and has "
            f"{listing(sizes.tolist() if is_grouped else [len(ids)])}. "
            "Give its rows the label of another block, or leave the block option out."
        )
    if not sizes.all():
        raise InputError(f"{where}: with {counted(len(ids), 'customer')}, a group is empty. Add customers.")
    order = np.argsort(groups, kind="stable")
    trial = Trial(agents, tuple(sizes.tolist()), network=network, unit_ids=tuple(ids[row] for row in order))
    rules.require_playable(trial, where)
    return np.asarray(rules.assign(trial, 1, rng)[0][np.argsort(order)])
