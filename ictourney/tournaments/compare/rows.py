"""Work out the rows of the tables from the scenario's own setups, one design at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ictourney.play.playing import PlayedDesign, PlayedSetup, evidence_of
from ictourney.play.study import Study
from ictourney.stats.estimates import UNDEFINED, ZERO, Estimate, Figure
from ictourney.stats.profiles import deviations_in, profiles_to_play
from ictourney.stats.rows import LEFT_OUT
from ictourney.stats.samples import Sample
from ictourney.stats.verdicts import GAMEABLE, INCONCLUSIVE, reach_verdict
from ictourney.support.arrays import Ints
from ictourney.tournaments.compare.tables import (
    ActionRow,
    AgentRow,
    DesignRow,
    DeviationRow,
    EquilibriumRow,
    GivenRow,
    MarketRow,
    SetupWinRateRow,
    WinRateRow,
)

Item = TypeVar("Item")


class PooledDesign:
    """The setups' samples side by side, the names that go with their axes, and the verdict."""

    def __init__(self, study: Study, setups: Sequence[PlayedSetup], place: int) -> None:
        design = study.designs[place]
        played = [setup.designs[place] for setup in setups]
        self.study = study
        self.name = design.name
        self.gain_test = study.gain_test(design)
        self.agents = [agent.name for agent in study.scenario.agents]

        # An audit can add more replies in one setup than in another. The n-th reply of each setup shares a
        # name, though they are different moves. That is why a trick that pays in any one setup counts.
        sizes = [max(len(one.actions[agent]) for one in played) for agent in range(len(self.agents))]
        self.setups = [_padded(one, sizes) for one in played]
        self.as_played = played
        self.best_agents = [setup.best_agents for setup in setups]  # for each setup
        self.strategies = [study.names(agent, size) for agent, size in enumerate(sizes)]
        self.profiles = profiles_to_play(sizes)
        self.deviations = deviations_in(self.profiles)

        self.evidence = evidence_of(self.setups)
        self.verdict = reach_verdict(self.evidence, self.gain_test)

    def profile_names(self, row: int) -> list[str]:
        """Each agent's strategy in one row of `profiles`."""
        return [self.strategies[agent][strategy] for agent, strategy in enumerate(self.profiles[row])]

    def power_by_setup(self, wins: Sequence[Sample]) -> list[Sample]:
        """From each setup's `[profile, agent]`, how often its own best agent wins when all play natural."""
        return [own.pick(0).total(best) for own, best in zip(wins, self.best_agents, strict=True)]


def _padded(played: PlayedDesign, sizes: Sequence[int]) -> PlayedDesign:
    """With this many strategies for each agent. The natural action stands in for those that it lacks."""
    own_sizes = [len(actions) for actions in played.actions]
    if own_sizes == list(sizes):
        return played
    stand_ins = [
        np.array([*range(own), *[0] * (size - own)]) for own, size in zip(own_sizes, sizes, strict=True)
    ]
    profiles = profiles_to_play(sizes)
    played_as = [places[profiles[:, agent]] for agent, places in enumerate(stand_ins)]
    rows = np.ravel_multi_index(played_as, own_sizes)
    return replace(
        played,
        actions=_picked(played.actions, stand_ins),
        performance=[own.pick(places) for own, places in zip(played.performance, stand_ins, strict=True)],
        tally=played.tally.of_profiles(rows),
        win_rates=Estimate(*(part[rows] for part in played.win_rates)),
    )


def _picked(by_agent: Sequence[Sequence[Item]], places: Sequence[Ints]) -> list[list[Item]]:
    return [[items[place] for place in places[agent]] for agent, items in enumerate(by_agent)]


def design_row(design: PooledDesign) -> DesignRow:
    """Its verdict, its power, and the best trick against it."""
    power = Sample.across(design.power_by_setup([setup.tally.wins for setup in design.setups]))
    most_often_best = int(np.bincount([best[0] for best in design.best_agents]).argmax())
    row = DesignRow(
        design=design.name,
        verdict=design.verdict.word,
        best_agent=design.agents[most_often_best],
        power=power.estimate_share(design.gain_test.counts_events).at(),
        max_profit=_max_profit(design),
        undecided=_undecided(design),
        to_settle=_to_settle(design),
        gameable_setups=_gameable_setups(design),
    )
    if any(entry.is_lottery for entry in design.study.designs):
        row = _with_lottery(row, design)
    if design.study.is_audit:
        row = _with_audit(row, design)
    return row


def _max_profit(design: PooledDesign) -> Figure:
    """The largest profit of a deviation that does not sell more."""
    verdict = design.verdict
    counted = np.flatnonzero(~verdict.sells_more)
    if not len(counted):
        return ZERO  # playing natural is always open to an agent, and gains nothing
    return verdict.profit.at(counted[verdict.profit.value[counted].argmax()])


def _undecided(design: PooledDesign) -> Figure:
    """The share of rounds that nobody wins when all play natural."""
    decided = design.evidence.wins.pick(0).total(range(len(design.agents)))
    if np.allclose(decided.folds, 1, rtol=0, atol=1e-9):
        return ZERO
    value, low, high = decided.estimate_share(counts_events=True).at()
    return Figure(1 - value, 1 - high, 1 - low)


def _gameable_setups(design: PooledDesign) -> int:
    if len(design.setups) == 1:
        return int(design.verdict.word == GAMEABLE)
    return sum(bool(setup.paying) for setup in design.setups)


def _to_settle(design: PooledDesign) -> str | None:
    """The settings that would settle an inconclusive verdict."""
    if design.verdict.word != INCONCLUSIVE or not design.deviations:
        return None
    scenario = design.study.scenario
    more = design.verdict.to_settle
    needs = {"rounds": scenario.rounds * more.rounds}
    if scenario.setups > 1:
        needs["setups"] = scenario.setups * more.rounds
    needs |= scenario.market.more_worlds(more.worlds)
    return " and ".join(f"{key} = {_rounded_up(need)}" for key, need in needs.items())


def _rounded_up(number: float) -> int:
    """To two significant digits."""
    step: int = 10 ** max(int(math.log10(number)) - 1, 0)
    return math.ceil(number / step) * step


def _with_lottery(row: DesignRow, design: PooledDesign) -> DesignRow:
    """How often the chances were clipped in the worst profile, and the power that the lottery costs."""
    lotteries = [setup.tally.lottery for setup in design.setups if setup.tally.lottery]
    if not lotteries:
        return replace(row, clipped=UNDEFINED, power_price=UNDEFINED)
    clipped = Sample.across([lottery.clipped for lottery in lotteries]).estimate_share(counts_events=True)
    without_lottery = design.power_by_setup([lottery.plain_wins for lottery in lotteries])
    with_lottery = design.power_by_setup([setup.tally.wins for setup in design.setups])
    prices = [plain - drawn for plain, drawn in zip(without_lottery, with_lottery, strict=True)]
    return replace(
        row,
        clipped=clipped.at(clipped.value.argmax()),
        power_price=Sample.across(prices).estimate_gain(counts_events=False).at(),
    )


def _with_audit(row: DesignRow, design: PooledDesign) -> DesignRow:
    """The figures are for each setup's worst equilibrium, and undefined if a setup has none."""
    audits = [setup.audit for setup in design.setups if setup.audit]
    power = lost = UNDEFINED
    if all(audit.equilibria for audit in audits):
        worst = [audit.equilibria[0] for audit in audits]
        power = (
            Sample.across([one.power for one in worst]).estimate_share(design.gain_test.counts_events).at()
        )
        lost = Sample.across([one.performance_lost for one in worst]).estimate_performance().at()
    return replace(
        row,
        equilibrium_power=power,
        performance_lost=lost,
        search="exhaustive" if all(audit.is_exhaustive for audit in audits) else "heuristic",
        closed=all(audit.is_closed for audit in audits),
        all_equilibria=all(audit.is_complete for audit in audits),
    )


def win_rate_rows(design: PooledDesign) -> Iterator[WinRateRow]:
    """One for each agent in each profile."""
    wins = design.evidence.wins.estimate_share(design.gain_test.counts_events)
    estimates = Sample.across([setup.tally.estimates for setup in design.setups]).estimate()
    has_estimates = design.setups[0].has_estimates
    for row, agent in np.ndindex(design.profiles.shape):
        strategies = design.profile_names(row)
        yield WinRateRow(
            design=design.name,
            profile=",".join(strategies),
            agent=design.agents[agent],
            strategy=strategies[agent],
            win_rate=wins.at(row, agent),
            estimate=estimates.at(row, agent) if has_estimates else UNDEFINED,
        )


def setup_win_rate_rows(design: PooledDesign) -> Iterator[SetupWinRateRow]:
    """The same for each setup alone."""
    profiles = [",".join(design.profile_names(row)) for row in range(len(design.profiles))]
    for index, setup in enumerate(design.setups):
        for row, agent in np.ndindex(design.profiles.shape):
            win_rate = setup.win_rates.at(row, agent)
            yield SetupWinRateRow(design.name, index, profiles[row], design.agents[agent], win_rate)


def deviation_rows(design: PooledDesign) -> Iterator[DeviationRow]:
    """One for each strategy but natural, against each profile of rivals."""
    verdict = design.verdict
    agents = range(len(design.agents))
    changes = [design.evidence.performance_change(agent).estimate_performance() for agent in agents]
    for place, deviation in enumerate(design.deviations):
        rivals = design.profile_names(deviation.row)
        strategy = rivals.pop(deviation.agent)
        yield DeviationRow(
            design=design.name,
            agent=design.agents[deviation.agent],
            strategy=strategy,
            rivals=",".join(rivals),
            profit=verdict.profit.at(place),
            performance_change=changes[deviation.agent].at(deviation.strategy),
            pays=bool(verdict.pays[place]),
            beats_natural=bool(verdict.sells_more[place]),
        )


def given_rows(design: PooledDesign) -> Iterator[GivenRow]:
    """How each strategy that the user brought fares against natural rivals."""
    wins = design.evidence.wins.estimate_share(design.gain_test.counts_events)
    agents = range(len(design.agents))
    twins = [design.evidence.twins(agent) for agent in agents]
    sales = [_sales_beside_natural(design, agent) for agent in agents]
    for place, (agent, strategy, row, baseline_row) in enumerate(design.deviations):
        name = design.strategies[agent][strategy]
        meets_natural_rivals = baseline_row == 0
        if not meets_natural_rivals or name not in design.study.given:
            continue
        first_alike = twins[agent][strategy]
        alike = [other for other, twin in enumerate(twins[agent]) if twin == first_alike]
        yield GivenRow(
            design=design.name,
            agent=design.agents[agent],
            strategy=name,
            win_rate=wins.at(row, agent),
            profit=design.verdict.profit.at(place),
            sales=sales[agent][strategy],
            same_as=design.study.built_in_among(agent, alike, strategy),
        )


def _sales_beside_natural(design: PooledDesign, agent: int) -> list[Figure]:
    """What each of the agent's strategies sells, as a multiple of what natural sells."""
    strategies = range(len(design.strategies[agent]))
    natural = float(design.evidence.performance[agent].mean[0])
    if natural <= 0:
        return [UNDEFINED for _ in strategies]
    changes = design.evidence.performance_change(agent).estimate_performance()
    multiples = Estimate(*(1 + part / natural for part in changes))
    return [multiples.at(strategy) for strategy in strategies]


def action_rows(design: PooledDesign) -> Iterator[ActionRow]:
    """What each strategy of each agent chose in each setup."""
    for index, setup in enumerate(design.as_played):
        for agent, agent_name in enumerate(design.agents):
            performance = setup.performance[agent].estimate_performance()
            for strategy, action in enumerate(setup.actions[agent]):
                yield ActionRow(
                    design=design.name,
                    agent=agent_name,
                    strategy=design.strategies[agent][strategy],
                    performance=performance.at(strategy),
                    seeds=LEFT_OUT if isinstance(action, str) else list(action),
                    action=action if isinstance(action, str) else LEFT_OUT,
                    setup=index,
                    dominant=setup.audit.dominant[agent][strategy] if setup.audit else LEFT_OUT,
                    purchases=performance.at(strategy).times(setup.sales_per_performance),
                )


def equilibrium_rows(design: PooledDesign) -> Iterator[EquilibriumRow]:
    """The worst of each setup comes first."""
    for index, setup in enumerate(design.setups):
        for equilibrium in setup.audit.equilibria if setup.audit else ():
            yield EquilibriumRow(
                design=design.name,
                setup=index,
                kind=equilibrium.kind,
                profile=",".join(map(_mix_in_words, equilibrium.mix)),
                power=equilibrium.power.estimate_share(design.gain_test.counts_events).at(),
                performance_lost=equilibrium.performance_lost.estimate_performance().at(),
                regret=equilibrium.regret,
                exploitability=equilibrium.exploitability,
                mix=equilibrium.mix,
            )


def _mix_in_words(chances: dict[str, float]) -> str:
    if len(chances) == 1:
        return next(iter(chances))
    return " + ".join(f"{chance:.0%} {name}" for name, chance in chances.items())


def agent_rows(study: Study, setups: Sequence[PlayedSetup]) -> list[AgentRow]:
    rows = []
    for place, agent in enumerate(study.scenario.agents):
        quality = Sample.across([setup.qualities[place] for setup in setups])
        rows.append(AgentRow(agent.name, quality.estimate_performance().at()))
    return rows


def market_rows(study: Study, setups: Sequence[PlayedSetup]) -> Iterator[MarketRow]:
    for index, setup in enumerate(setups):
        has_network = setup.cut is not None
        yield MarketRow(
            setup=index,
            best_agent=",".join(study.scenario.agents[agent].name for agent in setup.best_agents),
            overlap=setup.overlap.estimate_share(counts_events=False).at() if has_network else UNDEFINED,
            cut=setup.cut,
        )
