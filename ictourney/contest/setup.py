"""A setup: all that is random and that agents can see, drawn once, and the choices made in it."""

import math
from dataclasses import dataclass
from functools import partial

from ictourney.agents.choosing import ask
from ictourney.agents.view import View
from ictourney.analysis.profiles import MOST_PROFILES
from ictourney.analysis.samples import ROUND_FOLDS
from ictourney.contest.study import Study, read_options
from ictourney.designs.entry import DesignEntry
from ictourney.designs.rules import Rules
from ictourney.engines.rehearsal import Rehearsal
from ictourney.inputs import limits
from ictourney.markets.base import WORLD_FOLDS, Allocation, Market
from ictourney.markets.choices import Choices, Move
from ictourney.markets.menus import MENU_MARKETS
from ictourney.markets.network import NetworkMarket
from ictourney.networks.generate import generate_network
from ictourney.networks.groups import balanced_split, group_by_label
from ictourney.runtime.memo import Memo
from ictourney.runtime.progress import track
from ictourney.runtime.randomness import Streams
from ictourney.runtime.threads import thread_count
from ictourney.scenario.markets import Generator, NetworkSettings


@dataclass(frozen=True)
class Chosen:
    """What every strategy of every agent does under one design."""

    rules: Rules
    disclosed: Allocation | None
    choices: list[Choices]
    moves: list[list[Move]]  # [agent][strategy]


class Setup:
    def __init__(self, study: Study, index: int, memo: Memo) -> None:
        scenario = study.scenario
        self.study, self.streams = study, Streams(scenario.random_seed).child("setup", index)
        self.rounds = (scenario.rounds - index + scenario.setups - 1) // scenario.setups
        _require_memory(study)
        self.market = _build_market(study, self.streams, memo)
        for design in study.designs:
            self.market.require_playable(design.fresh_rules(), scenario.source)

    def choose(self, design: DesignEntry) -> Chosen:
        market, scenario = self.market, self.study.scenario
        rules, disclosed = design.fresh_rules(), None
        if design.settings.disclose == "assignment":
            disclosed = market.allocate(rules, 1, self.streams.generator("disclosed"))
        rehearsal = Rehearsal(market, design.fresh_rules(), disclosed, self.streams.child("rehearsal"))
        choices = [market.choices(agent, disclosed) for agent in range(len(scenario.agents))]
        moves: list[list[Move]] = [[] for _ in choices]
        turns = [(agent, strategy) for agent, own in enumerate(self.study.players) for strategy in own]
        for agent, strategy in track(turns, "Strategies choosing", len(turns)):
            own = choices[agent]
            view = View(
                pool=own.pool,
                budget=own.budget,
                gamma=market.trial.gamma,
                design=design.kind,
                own_units=own.own_units,
                rival_units=own.rival_units,
                rng=self.streams.generator("strategy", agent, strategy.name),
                _choices=own,
                _network=market.trial.network,
                _rehearse=partial(rehearsal.prospects, agent),
            )
            moves[agent].append(ask(strategy, view, own, scenario.agents[agent].name))
        return Chosen(rules, disclosed, choices, moves)


def _build_market(study: Study, streams: Streams, memo: Memo) -> Market:
    scenario, settings = study.scenario, study.scenario.market
    if not isinstance(settings, NetworkSettings):
        return MENU_MARKETS[settings.kind](scenario)
    network, parts = study.network, len(scenario.agents)
    if network is None:
        options = read_options(settings, scenario.source)
        network = memo.get(
            ("network", settings.network, options, streams.key),
            lambda: generate_network(
                **dict(settings.network), options=options, rng=streams.generator("network")
            ),
        )
    if study.labels is None or settings.groups is None:
        grouping = memo.get(("split", network.fingerprint, parts), partial(balanced_split, network, parts))
    else:
        origin = settings.groups.file or f"the attribute {settings.groups.attribute}"
        grouping = group_by_label(network, study.labels, parts, origin)
    return NetworkMarket(scenario, network, grouping, streams, memo)


def _require_memory(study: Study) -> None:
    """A rough bound on the largest arrays, so that a hopeless job fails at once."""
    settings, agents, designs = study.scenario.market, len(study.players), len(study.designs)
    strategies = sum(map(len, study.players))
    profiles = min(math.prod(map(len, study.players)), MOST_PROFILES)
    needed = 48.0 * ROUND_FOLDS * profiles * (2 * agents + 1) * designs
    if isinstance(settings, NetworkSettings):
        if isinstance(settings.network, Generator):
            nodes, arcs = settings.network.nodes, settings.network.nodes * settings.network.degree
        else:
            assert study.network is not None
            nodes, arcs = len(study.network.nodes), len(study.network.targets)
        threads = thread_count() + 1
        needed += arcs * (100 + 64 * threads) + nodes * (
            8 * WORLD_FOLDS * strategies + 600 * designs * threads
        )
        if study.engine == "mesa":
            needed += 150 * arcs + 2000 * nodes
    limits.require_memory(
        needed,
        study.scenario.source,
        "Use a smaller network, fewer strategies, or fewer threads (ICTOURNEY_THREADS).",
    )
