"""A setup: all that is random and that agents can see, drawn once, and the choices made in it."""

import math
from dataclasses import dataclass
from functools import partial

from ictourney.agents.choosing import ask
from ictourney.agents.view import View
from ictourney.analysis.profiles import MOST_PROFILES
from ictourney.analysis.samples import ROUND_FOLDS
from ictourney.contest.study import Study
from ictourney.designs.entry import DesignEntry
from ictourney.designs.rules import Rules
from ictourney.engines.rehearsal import Rehearsal
from ictourney.inputs import limits
from ictourney.markets.base import Allocation
from ictourney.markets.choices import Choices, Move
from ictourney.runtime.memo import Memo
from ictourney.runtime.progress import track
from ictourney.runtime.randomness import Streams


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
        self.market = study.market(scenario, study.files, self.streams, memo)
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


def _require_memory(study: Study) -> None:
    """A rough bound on the largest arrays, so that a hopeless job fails at once."""
    agents, designs = len(study.players), len(study.designs)
    profiles = min(math.prod(map(len, study.players)), MOST_PROFILES)
    needed = 48.0 * ROUND_FOLDS * profiles * (2 * agents + 1) * designs
    needed += study.market.bytes_needed(
        study.scenario, study.files, sum(map(len, study.players)), study.engine
    )
    limits.require_memory(
        needed,
        study.scenario.source,
        "Use a smaller network, fewer strategies, or fewer threads (ICTOURNEY_THREADS).",
    )
