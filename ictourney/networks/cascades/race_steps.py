"""Campaigns that race, in 512 worlds at once. Bit `w` of a row stands for world `w`.

All campaigns move one edge in each step, and a node keeps the first that it hears. It passes on that one
alone, so an arc is tried at most once in a world, and all campaigns can share one draw of the arcs.
"""

from typing import Any, NamedTuple

import numpy as np

from ictourney.networks.cascades.arc_draws import drawn_from
from ictourney.networks.cascades.coins import fair_coins, open_stream
from ictourney.networks.cascades.compiling import kernel
from ictourney.networks.cascades.inlining import inlined
from ictourney.networks.cascades.lanes import (
    WORDS,
    WORLDS,
    any_set,
    count_bits,
    load,
    lowest_bit,
    repeat,
    rows_of_lanes,
    store,
)
from ictourney.networks.cascades.wiring import Wiring
from ictourney.support.arrays import Ints

_FIRED_AT_ONCE = 256  # their rows stay in the cache until they are read again
_ONE = np.uint64(1)
_TIES = np.uint64(0x7469657320616E64)  # any constant gives the ties other streams than the arcs


class Track(NamedTuple):
    """One thread's memory. `live`, `slots` and `wanted` last for a batch, the rest for one race."""

    live: Ints  # a row for each arc drawn so far: the worlds in which it fires
    slots: Ints  # [node + 1]: where a node's arcs start in `live`; the last entry counts the rows in use
    wanted: Ints  # one row: the worlds of this batch that count
    taken: Ints  # a row for each node: the worlds in which it took a campaign before this step
    fresh: Ints  # a row for each node: those in which it did so in the last step
    held: Ints  # a row for each node and agent: the worlds in which it took, or has just heard, that campaign
    coins: Ints  # a row for each agent, for breaking ties
    speakers: Ints  # the nodes that pass word on in this step
    fired: Ints  # arcs that fire in this step, each with its source in the upper 32 bits
    listeners: Ints  # the nodes that have heard something new in this step
    is_listening: Ints  # [node]
    touched: Ints  # the nodes that took a campaign in any world

    @classmethod
    def of(cls, wiring: Wiring, agents: int) -> "Track":
        nodes = len(wiring.starts) - 1
        return cls(
            live=rows_of_lanes(len(wiring.targets), np.empty),
            slots=np.empty(nodes + 1, dtype=np.int64),
            wanted=rows_of_lanes(1),
            taken=rows_of_lanes(nodes),
            fresh=rows_of_lanes(nodes),
            held=rows_of_lanes(nodes * agents),
            coins=rows_of_lanes(agents),
            speakers=np.empty(nodes + 1, dtype=np.uint32),
            fired=np.empty(_FIRED_AT_ONCE + np.diff(wiring.starts).max(), dtype=np.int64),
            listeners=np.empty(nodes + 1, dtype=np.uint32),
            is_listening=np.zeros(nodes, dtype=np.uint8),
            touched=np.empty(nodes + 1, dtype=np.uint32),
        )


@kernel
def race(wiring: Wiring, track: Track, key: Any, seeds: Ints, bounds: Ints) -> int:
    """Run one race, leave it in `track.held`, and count the nodes that it has listed in `track.touched`.

    The agents' seeds lie end to end in `seeds`, and start at `bounds`.
    """
    listeners = _seed(track, seeds, bounds)
    touched = 0
    while listeners:
        for place in range(listeners):
            node = np.int64(track.listeners[place])
            track.touched[touched] = node
            touched += not any_set(load(track.taken, node))
            _take_a_campaign(track, key, node)
            track.speakers[place] = node
        listeners = _pass_word_on(wiring, track, key, listeners)
    return touched


@inlined
def _seed(track: Track, seeds: Ints, bounds: Ints) -> int:
    """Each seed hears its campaign in every world. Counts the listeners."""
    agents = len(track.coins)
    listeners = 0
    for agent in range(agents):
        for place in range(bounds[agent], bounds[agent + 1]):
            seed = seeds[place]
            store(track.held, seed * agents + agent, load(track.wanted, 0))
            track.listeners[listeners] = seed
            listeners += 1 - track.is_listening[seed]
            track.is_listening[seed] = 1
    return listeners


@inlined
def _pass_word_on(wiring: Wiring, track: Track, key: Any, speakers: int) -> int:
    """One step: each speaker tries its arcs in the worlds where it is fresh. Counts the listeners.

    Most arcs fire in none of those worlds, and which do is too hard to predict. So one loop without a branch
    lists the arcs that fire, and another tells their targets.
    """
    starts = wiring.starts
    live = track.live
    fired = track.fired
    count = listeners = 0
    for place in range(speakers):
        node = np.int64(track.speakers[place])
        first = starts[node]
        last = starts[node + 1]
        shift = drawn_from(wiring, live, track.slots, key, node) - first
        fresh = load(track.fresh, node)
        for arc in range(first, last):
            fired[np.uint64(count)] = node << 32 | arc
            count += any_set(fresh & load(live, arc + shift))
        if count >= _FIRED_AT_ONCE or place == speakers - 1:
            listeners = _tell(wiring, track, count, listeners)
            count = 0
    return listeners


@inlined
def _tell(wiring: Wiring, track: Track, count: int, listeners: int) -> int:
    """The targets of the arcs in `fired` hear word where they are still free. Gives the listeners so far."""
    starts, targets, _, _ = wiring
    held = track.held
    is_listening = track.is_listening
    agents = len(track.coins)
    for place in range(count):
        entry = track.fired[np.uint64(place)]
        node = entry >> 32
        arc = entry & 0xFFFFFFFF
        friend = np.int64(targets[np.uint64(arc)])
        fires = load(track.live, arc + track.slots[np.uint64(node)] - starts[np.uint64(node)])
        news = load(track.fresh, node) & fires & ~load(track.taken, friend)
        for agent in range(agents):
            row = friend * agents + agent
            store(held, row, load(held, row) | (news & load(held, node * agents + agent)))
        has_news = np.uint8(any_set(news))
        was_listening = is_listening[np.uint64(friend)]
        track.listeners[np.uint64(listeners)] = friend
        listeners += has_news > was_listening
        is_listening[np.uint64(friend)] = was_listening | has_news
    return listeners


@inlined
def _take_a_campaign(track: Track, key: Any, node: Any) -> None:
    """At the end of a step, the node keeps one of the campaigns that it has heard in each world."""
    heard, tied = _heard_once_and_twice(track, node)
    if any_set(tied):
        _break_ties(track, key, node)
    store(track.fresh, node, heard & ~load(track.taken, node))
    store(track.taken, node, heard)
    track.is_listening[node] = 0


@inlined
def _heard_once_and_twice(track: Track, node: Any) -> tuple[Any, Any]:
    """The worlds in which the node holds at least one campaign, and those in which it holds more."""
    agents = len(track.coins)
    once = twice = repeat(0)
    for row in range(node * agents, (node + 1) * agents):
        held = load(track.held, row)
        twice = twice | (once & held)
        once = once | held
    return once, twice


@inlined
def _break_ties(track: Track, key: Any, node: Any) -> None:
    """Every campaign tosses a coin, and those with tails drop out unless all have tails, until one is left.

    That treats all alike, so each is equally likely to stay. A node ties at most once in a world, so its
    stream can start afresh in every step.
    """
    held = track.held
    coins = track.coins
    agents = len(coins)
    stream = open_stream(key ^ _TIES, node)
    tied = ~repeat(0)
    while any_set(tied):
        any_heads = repeat(0)
        for agent in range(agents):
            heads, stream = fair_coins(stream)
            store(coins, agent, heads)
            any_heads = any_heads | (heads & load(held, node * agents + agent))
        for agent in range(agents):
            row = node * agents + agent
            store(held, row, load(held, row) & (load(coins, agent) | ~any_heads))
        _, tied = _heard_once_and_twice(track, node)


@kernel
def take_counts(track: Track, touched: int, unit_of: Ints, counts: Ints, is_last_use: bool) -> None:
    """Add to `counts[agent, unit]` the worlds in which the unit took each campaign in the last race."""
    agents = len(track.coins)
    for place in range(touched):
        node = np.int64(track.touched[place])
        unit = unit_of[node]
        if unit >= 0:
            for agent in range(agents):
                worlds = 0
                for word in range(WORDS):
                    worlds += count_bits(track.held[node * agents + agent, word])
                counts[agent, unit] += worlds
        if is_last_use:
            _clear(track, node)


@kernel
def take_hits(track: Track, touched: int, unit_of: Ints, hits: Ints, ends: Ints) -> None:
    """List the last race's hits. An agent's start at its entry of `ends`, which moves on to their end."""
    agents = len(track.coins)
    for place in range(touched):
        node = np.int64(track.touched[place])
        unit = unit_of[node]
        if unit >= 0:
            for agent in range(agents):
                end = np.uint64(ends[agent])
                for word in range(WORDS):
                    bits = track.held[node * agents + agent, word]
                    while bits:
                        hits[end] = unit * WORLDS + 64 * word + lowest_bit(bits)
                        bits &= bits - _ONE
                        end += _ONE
                ends[agent] = end
        _clear(track, node)


@inlined
def _clear(track: Track, node: Any) -> None:
    agents = len(track.coins)
    store(track.taken, node, repeat(0))
    for row in range(node * agents, (node + 1) * agents):
        store(track.held, row, repeat(0))
