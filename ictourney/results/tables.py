"""From played setups to the tidy tables of one design."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from ictourney.analysis.estimates import Estimate
from ictourney.analysis.profiles import deviations_in, profiles_to_play
from ictourney.analysis.rows import Row, estimate_performance, with_interval
from ictourney.analysis.samples import Sample
from ictourney.analysis.verdicts import GAMEABLE, INCONCLUSIVE, Verdict, weigh
from ictourney.contest.playing import PlayedSetup
from ictourney.contest.study import Study


class DesignTables:
    def __init__(self, study: Study, setups: Sequence[PlayedSetup], index: int) -> None:
        self._study, self._setups, self.name = study, setups, study.designs[index].name
        own = [setup.designs[index] for setup in setups]
        sizes = np.max([list(map(len, played.actions)) for played in own], axis=0).tolist()
        self._played = [played.padded(sizes) for played in own]
        self._is_lottery = study.designs[index].settings.scale is not None
        self._agents = [agent.name for agent in study.scenario.agents]
        self._names = [study.names(agent, size) for agent, size in enumerate(sizes)]
        self._profiles = profiles_to_play([len(own) for own in self._names])
        self._wins = Sample.across([played.tally.wins for played in self._played])
        by_agent = zip(*(played.performance for played in self._played), strict=True)
        self._changes = [Sample.across(own).map(lambda folds: folds - folds[:, :1]) for own in by_agent]
        tolerance = 0.0 if self._is_lottery else study.scenario.tolerance
        is_linear = all(played.is_linear for played in own)
        verdict = weigh(self._wins, self._changes, self._twins(), tolerance, not self._is_lottery, is_linear)
        # Agents choose within a setup, so a trick that clearly pays in one counts, whatever the mean.
        found, paying = (
            deviations_in(self._profiles),
            frozenset[Any]().union(*(played.paying for played in own)),
        )
        keys = zip(found.agent.tolist(), map(tuple, self._profiles[found.profile].tolist()), strict=True)
        pays = verdict.pays | np.array([key in paying for key in keys], dtype=bool)
        self._verdict = verdict._replace(word=GAMEABLE, pays=pays) if paying else verdict

    def design_row(self) -> Row:
        bests = [setup.best_agents for setup in self._setups]
        power = Sample.across(
            [played.tally.wins.pick(0).total(best) for played, best in zip(self._played, bests, strict=True)]
        )
        # Playing natural is always open to an agent, and gains nothing.
        profit, counted = self._verdict.profit, np.flatnonzero(~self._verdict.sells_more)
        top = counted[profit.value[counted].argmax()] if len(counted) else None
        largest = Estimate(*(np.zeros(()) if top is None else part[top] for part in profit))
        row = {
            "design": self.name,
            "verdict": self._verdict.word,
            "best_agent": self._agents[int(np.bincount([best[0] for best in bests]).argmax())],
            **with_interval("power", power.estimate(bounds=(0, 1), counts_events=not self._is_lottery)),
            **with_interval("max_profit", largest),
            **with_interval("undecided", self._undecided()),
            "to_settle": self._to_settle(self._verdict),
            "gameable_setups": sum(bool(played.paying) for played in self._played)
            if len(bests) > 1
            else int(self._verdict.word == GAMEABLE),
        }
        if any(design.settings.scale is not None for design in self._study.designs):
            row |= self._lottery_columns(bests)
        if self._study.is_audit:
            audits = [played.audit for played in self._played if played.audit]
            row |= self._equilibrium_columns() | {
                "search": "exhaustive" if all(audit.is_exhaustive for audit in audits) else "heuristic",
                "closed": all(audit.is_closed for audit in audits),
                "all_equilibria": all(audit.is_complete for audit in audits),
            }
        return row

    def equilibrium_rows(self) -> list[Row]:
        """The worst of each setup comes first."""
        audits = [(setup, played.audit) for setup, played in enumerate(self._played) if played.audit]
        return [{"design": self.name, "setup": setup, **row} for setup, audit in audits for row in audit.rows]

    def _undecided(self) -> Estimate:
        decided = self._wins.pick(0).total(range(len(self._agents)))
        if np.allclose(decided.folds, 1, 0, 1e-9):
            return Estimate(*np.zeros(3))
        value, low, high = decided.estimate(bounds=(0, 1), counts_events=True)
        return Estimate(1 - value, 1 - high, 1 - low)

    def _lottery_columns(self, bests: list[list[int]]) -> Row:
        if not self._is_lottery:
            return with_interval("clipped", None) | with_interval("power_price", None)
        tallies = [played.tally for played in self._played]
        clipped = Sample.across([tally.lottery.pick(..., -1) for tally in tallies])
        share = clipped.estimate(bounds=(0, 1), counts_events=True)
        prices = [
            tally.lottery.pick(0).total(best) - tally.wins.pick(0).total(best)
            for tally, best in zip(tallies, bests, strict=True)
        ]
        price = Sample.across(prices).estimate(bounds=(-1, 1))
        return with_interval("clipped", share, share.value.argmax()) | with_interval("power_price", price)

    def _equilibrium_columns(self) -> Row:
        worst = [played.audit.worst for played in self._played if played.audit and played.audit.worst]
        if len(worst) < len(self._played):
            return with_interval("equilibrium_power", None) | with_interval("performance_lost", None)
        power, lost = (Sample.across(samples) for samples in zip(*worst, strict=True))
        columns = with_interval(
            "equilibrium_power", power.estimate(bounds=(0, 1), counts_events=not self._is_lottery)
        )
        return columns | with_interval("performance_lost", estimate_performance(lost))

    def win_rate_rows(self) -> list[Row]:
        wins = self._wins.estimate(bounds=(0, 1), counts_events=not self._is_lottery)
        estimates = Sample.across([played.tally.estimates for played in self._played]).estimate()
        if not self._played[0].has_estimates:
            estimates = Estimate(*(np.full_like(estimates.value, np.nan),) * 3)
        return [
            {
                "design": self.name,
                "profile": ",".join(self._named(row)),
                "agent": agent_name,
                "strategy": self._names[agent][self._profiles[row, agent]],
                **with_interval("win_rate", wins, (row, agent), prefix=""),
                **with_interval("estimate", estimates, (row, agent)),
            }
            for row in range(len(self._profiles))
            for agent, agent_name in enumerate(self._agents)
        ]

    def deviation_rows(self) -> Iterator[Row]:
        changes = [estimate_performance(change) for change in self._changes]
        for index, (agent, strategy, profile, _) in enumerate(
            zip(*deviations_in(self._profiles), strict=True)
        ):
            rivals = self._named(profile)
            yield {
                "design": self.name,
                "agent": self._agents[agent],
                "strategy": rivals.pop(agent),
                "rivals": ",".join(rivals),
                **with_interval("profit", self._verdict.profit, index, prefix=""),
                **with_interval("performance_change", changes[agent], strategy),
                "pays": bool(self._verdict.pays[index]),
                "beats_natural": bool(self._verdict.sells_more[index]),
            }

    def given_rows(self) -> Iterator[Row]:
        """How each strategy that the user brought fares against natural rivals."""
        wins = self._wins.estimate(bounds=(0, 1), counts_events=not self._is_lottery)
        found, twins = deviations_in(self._profiles), self._twins()
        for index in np.flatnonzero(found.baseline == 0):
            agent, strategy, profile = (int(part[index]) for part in found[:3])
            if self._names[agent][strategy] not in self._study.given:
                continue
            natural = Sample.across([played.performance[agent] for played in self._played]).mean[0]
            change = estimate_performance(self._changes[agent])
            sales = Estimate(*(1 + part / natural for part in change)) if natural > 0 else None
            alike = [place for place, twin in enumerate(twins[agent]) if twin == twins[agent][strategy]]
            yield {
                "design": self.name,
                "agent": self._agents[agent],
                "strategy": self._names[agent][strategy],
                **with_interval("win_rate", wins, (profile, agent), prefix=""),
                **with_interval("profit", self._verdict.profit, index),
                **with_interval("sales", sales, strategy),
                "same_as": self._study.built_in_among(agent, alike, strategy),
            }

    def action_rows(self) -> Iterator[Row]:
        for (setup, played), agent in product(enumerate(self._played), range(len(self._agents))):
            performance = estimate_performance(played.performance[agent])
            for strategy, action in enumerate(played.actions[agent]):
                yield {
                    "design": self.name,
                    "agent": self._agents[agent],
                    "strategy": self._names[agent][strategy],
                    **with_interval("performance", performance, strategy),
                    "action" if isinstance(action, str) else "seeds": action,
                    "setup": setup,
                    **({"dominant": played.audit.dominant[agent][strategy]} if played.audit else {}),
                }

    def _named(self, profile: int) -> list[str]:
        return [names[strategy] for names, strategy in zip(self._names, self._profiles[profile], strict=True)]

    def _twins(self) -> list[list[int]]:
        """For each strategy, the first one that chose the same action in every setup."""
        by_agent = zip(*(played.actions for played in self._played), strict=True)
        histories = [list(zip(*own, strict=True)) for own in by_agent]
        return [[own.index(history) for history in own] for own in histories]

    def _to_settle(self, verdict: Verdict) -> str | None:
        if verdict.word != INCONCLUSIVE:
            return None
        scenario = self._study.scenario
        needs = {"rounds": scenario.rounds * verdict.more_rounds}
        if scenario.setups > 1:
            needs["setups"] = scenario.setups * verdict.more_rounds
        needs |= scenario.market.more_worlds(verdict.more_worlds)
        return " and ".join(f"{key} = {_rounded_up(need)}" for key, need in needs.items())


def _rounded_up(number: float) -> int:
    step: int = 10 ** max(int(math.log10(number)) - 1, 0)
    return math.ceil(number / step) * step
