"""The tables that have many rows for each design."""

from collections.abc import Iterator

import numpy as np

from ictourney.stats.estimates import UNDEFINED, Figure
from ictourney.stats.rows import Row
from ictourney.stats.samples import Sample
from ictourney.tournaments.compare.pooling import PooledDesign
from ictourney.tournaments.compare.tables import ActionRow, DeviationRow, GivenRow, WinRateRow


def win_rate_rows(design: PooledDesign) -> Iterator[Row]:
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
        ).columns()


def deviation_rows(design: PooledDesign) -> Iterator[Row]:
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
        ).columns()


def given_rows(design: PooledDesign) -> Iterator[Row]:
    """How each strategy that the user brought fares against natural rivals."""
    wins = design.evidence.wins.estimate_share(design.gain_test.counts_events)
    for place, (agent, strategy, row, baseline_row) in enumerate(design.deviations):
        name = design.strategies[agent][strategy]
        meets_natural_rivals = baseline_row == 0
        if not meets_natural_rivals or name not in design.study.given:
            continue
        twins = design.evidence.twins(agent)
        alike = [other for other, twin in enumerate(twins) if twin == twins[strategy]]
        yield GivenRow(
            design=design.name,
            agent=design.agents[agent],
            strategy=name,
            win_rate=wins.at(row, agent),
            profit=design.verdict.profit.at(place),
            sales=_sales_beside_natural(design, agent, strategy),
            same_as=design.study.built_in_among(agent, alike, strategy),
        ).columns()


def _sales_beside_natural(design: PooledDesign, agent: int, strategy: int) -> Figure:
    natural = float(design.evidence.performance[agent].mean[0])
    if natural <= 0:
        return UNDEFINED
    change = design.evidence.performance_change(agent).estimate_performance().at(strategy)
    return Figure(*(1 + part / natural for part in change))


def action_rows(design: PooledDesign) -> Iterator[Row]:
    """What each strategy of each agent chose in each setup."""
    for index, setup in enumerate(design.setups):
        for agent, agent_name in enumerate(design.agents):
            performance = setup.performance[agent].estimate_performance()
            for strategy, action in enumerate(setup.actions[agent]):
                name = design.strategies[agent][strategy]
                row = ActionRow(design.name, agent_name, name, performance.at(strategy)).columns()
                row["action" if isinstance(action, str) else "seeds"] = action
                row["setup"] = index
                if setup.audit:
                    row["dominant"] = setup.audit.dominant[agent][strategy]
                yield row


def equilibrium_rows(design: PooledDesign) -> Iterator[Row]:
    """The worst of each setup comes first."""
    for index, setup in enumerate(design.setups):
        for equilibrium in setup.audit.equilibria if setup.audit else ():
            yield {"design": design.name, "setup": index} | equilibrium.row.columns()
