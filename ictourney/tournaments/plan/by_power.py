"""Size a trial by its power in the scenario's own setups, where we know who is best."""

from collections.abc import Iterator
from dataclasses import replace

from ictourney.model.designs.rules import Rules
from ictourney.model.markets.base import Market
from ictourney.play.playing import play_setup
from ictourney.play.study import Study
from ictourney.report.formatting import percent
from ictourney.stats.rows import Row, figure_in
from ictourney.support.memo import Memo
from ictourney.tournaments.compare.findings import gather
from ictourney.tournaments.compare.notes import on_the_best_agent
from ictourney.tournaments.compare.rows import agent_rows
from ictourney.tournaments.compare.tables import AgentRow, too_close
from ictourney.tournaments.plan.search import SizeSearch
from ictourney.tournaments.running import HERE, play_setups

_POWER = ("power", "power_low", "power_high")
ARE_EQUAL = "The vendors are equally good, so no trial can tell them apart, and any hire is right."


class PowerSearch(SizeSearch):
    steps_per_decade = 200

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        super().__init__(replace(study, players=[own[:1] for own in study.players]), memo, target)
        self.key = self._market.size_key

    def notes(self) -> list[str]:
        scenario = self._study.scenario
        notes = [*self._findings.reading, *self._truth_notes]
        if self._market.setups_differ and scenario.setups == 1:
            notes.append(
                "This is for a single simulated market, in which we know who is best. To allow for what you "
                "cannot know about the vendors, plan with --loss."
            )
        if self._market.base_rate and self._market.setups_differ and scenario.decision.drift:
            notes.append(
                "It takes each group's usual sales as known. A plan with --loss lets them have good and "
                "bad weeks."
            )
        return [*notes, *notes_on_power(self.key)]

    def _measure(self, size: float) -> Row:
        study = self._at(size)
        played = play_setups(play_setup, study, study.scenario.setups, HERE, self._memo)
        self._findings = gather(study, played)
        self._truth_notes = list(on_the_best_agent(study, played, agent_rows(study, played)))
        self._are_equal = all(len(one.best_agents) == len(study.players) for one in played)
        return {key: self._findings.tables["designs"][0][key] for key in _POWER}

    def _is_enough(self, point: Row) -> bool:
        return bool(point["power"] >= self._target) and not self._are_equal

    def _why_not(self, largest: Row) -> str:
        if self._are_equal:
            return ARE_EQUAL
        tables = self._findings.tables
        scenario = self._study.scenario
        best = tables["designs"][0]["best_agent"]
        top = max(tables["win_rates"], key=lambda row: row["win_rate"])
        if scenario.setups == 1 and (close := too_close(AgentRow.read(tables["agents"]))):
            return f"It is not clear whether {close[0]} or {close[1]} is best."
        if top["agent"] != best and top["win_rate"] > 0.9 and scenario.setups == 1:
            return (
                f"It converges on the wrong vendor: {top['agent']} wins {top['win_rate']:.0%} of the largest "
                f"trials, though {best} is best."
            )
        power = percent(figure_in(largest, "power"))
        causes = list(noise_left(self._rules, self._market))
        if self._rules.traits.is_fixed and self._market.setups_differ and scenario.setups > 1:
            causes.append("markets in which it favours the wrong vendor")
        because = " or ".join(causes) or "the vendors being too close"
        return (
            f"Even at market.{self.key} = {largest['size']:,.12g} it still does so only {power} of the "
            f"time, because of {because}."
        )


def noise_left(rules: Rules, market: Market) -> Iterator[str]:
    """The luck that no size of trial averages out."""
    if rules.is_lottery:
        yield "the lottery (lower its scale)"
    if market.trial.gamma == 1:
        yield "gamma = 1, where every customer gets every campaign in full"
    yield from market.lasting_noise(rules)


def notes_on_power(key: str) -> Iterator[str]:
    if key == "rate":
        yield (
            "The rate is how many purchases a campaign adds for each customer whom it reaches, over the "
            "whole trial. So twice the rate stands for a trial that is twice as long."
        )
    yield (
        "This assumes that every vendor sells all that it can, and plays no trick to win. Run compare at "
        "the size that you choose, to see whether they would. In brackets: 95% intervals."
    )
