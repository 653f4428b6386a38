"""A design's row in the table `designs`: its verdict, its power, and the best trick against it."""

import math

import numpy as np

from ictourney.stats.estimates import UNDEFINED, ZERO, Figure
from ictourney.stats.rows import Row
from ictourney.stats.samples import Sample
from ictourney.stats.verdicts import GAMEABLE, INCONCLUSIVE
from ictourney.tournaments.compare.pooling import PooledDesign
from ictourney.tournaments.compare.tables import AuditColumns, DesignRow, LotteryColumns


def design_row(design: PooledDesign) -> Row:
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
    ).columns()
    if any(entry.is_lottery for entry in design.study.designs):
        row |= _lottery_columns(design).columns()
    if design.study.is_audit:
        row |= _audit_columns(design).columns()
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
    if design.verdict.word != INCONCLUSIVE:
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


def _lottery_columns(design: PooledDesign) -> LotteryColumns:
    """How often the chances were clipped in the worst profile, and the power that the lottery costs."""
    lotteries = [setup.tally.lottery for setup in design.setups if setup.tally.lottery]
    if not lotteries:
        return LotteryColumns(clipped=UNDEFINED, power_price=UNDEFINED)
    clipped = Sample.across([lottery.clipped for lottery in lotteries]).estimate_share(counts_events=True)
    without_lottery = design.power_by_setup([lottery.plain_wins for lottery in lotteries])
    with_lottery = design.power_by_setup([setup.tally.wins for setup in design.setups])
    prices = [plain - drawn for plain, drawn in zip(without_lottery, with_lottery, strict=True)]
    return LotteryColumns(
        clipped=clipped.at(clipped.value.argmax()),
        power_price=Sample.across(prices).estimate_gain(counts_events=False).at(),
    )


def _audit_columns(design: PooledDesign) -> AuditColumns:
    """The figures are for each setup's worst equilibrium, and undefined if a setup has none."""
    audits = [setup.audit for setup in design.setups if setup.audit]
    power = lost = UNDEFINED
    if all(audit.equilibria for audit in audits):
        worst = [audit.equilibria[0] for audit in audits]
        power = (
            Sample.across([one.power for one in worst]).estimate_share(design.gain_test.counts_events).at()
        )
        lost = Sample.across([one.performance_lost for one in worst]).estimate_performance().at()
    return AuditColumns(
        equilibrium_power=power,
        performance_lost=lost,
        search="exhaustive" if all(audit.is_exhaustive for audit in audits) else "heuristic",
        closed=all(audit.is_closed for audit in audits),
        all_equilibria=all(audit.is_complete for audit in audits),
    )
