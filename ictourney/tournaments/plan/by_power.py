"""Size a trial by its power in the scenario's own setups, where we know who is best."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ictourney.model.designs.rules import Rules
from ictourney.model.markets.base import Market
from ictourney.play.playing import play_setup
from ictourney.play.study import Study
from ictourney.report import claims
from ictourney.report.claims import Lead
from ictourney.report.formatting import percent, vendor
from ictourney.stats.decision import DRAWING_LOTS
from ictourney.support.memo import Memo
from ictourney.tournaments.compare.notes import on_the_best_agent
from ictourney.tournaments.compare.rows import PooledDesign, agent_rows, design_row, win_rate_rows
from ictourney.tournaments.compare.tables import too_close
from ictourney.tournaments.plan.search import Gauge
from ictourney.tournaments.plan.tables import CurveRow, SizeRow
from ictourney.tournaments.running import HERE, play_setups

ARE_EQUAL = "The vendors are equally good, so no trial can tell them apart, and any hire is right."


class PowerGauge(Gauge):
    """Of one design. It remembers what the last size showed."""

    steps_per_decade = 200
    uses_decision = False

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        super().__init__(replace(study, players=[own[:1] for own in study.players]), memo, target)

    def measure(self, sizes: Sequence[float]) -> list[list[CurveRow]]:
        (size,) = sizes
        study = self.study_at(size)
        self._setups = play_setups(play_setup, study, study.scenario.setups, HERE, self.memo)
        self._pooled = PooledDesign(study, self._setups, 0)
        power = design_row(self._pooled).power
        if all(len(setup.best_agents) == len(study.players) for setup in self._setups):
            self.by_lot = SizeRow(DRAWING_LOTS, None, power=power, reason=ARE_EQUAL)
        return [[CurveRow(self._pooled.name, size, power=power)]]

    def is_enough(self, point: CurveRow) -> bool:
        return point.power.value >= self.target

    def why_not(self, design: int, largest: CurveRow) -> str:
        """The first that holds: nobody is clearly best, it picks the wrong vendor, or some luck remains."""
        setups = self.study.scenario.setups
        best = design_row(self._pooled).best_agent
        top = max(win_rate_rows(self._pooled), key=lambda row: row.win_rate.value)
        if setups == 1 and (close := too_close(agent_rows(self.study, self._setups))):
            return f"It is not clear whether {vendor(close[0])} or {vendor(close[1])} is best."
        if setups == 1 and top.agent != best and top.win_rate.value > 0.9:
            return (
                f"It converges on the wrong vendor: {top.agent} wins {top.win_rate.value:.0%} of the largest "
                f"trials, though {best} is best."
            )
        rules = self.study.designs[design].fresh_rules()
        causes = list(noise_left(rules, self.market))
        if rules.traits.is_fixed and self.market.setups_differ and setups > 1:
            causes.append("markets in which it favours the wrong vendor")
        still = (
            f"Even at market.{self.key} = {largest.size:,.12g} it still does so only "
            f"{percent(largest.power)} of the time"
        )
        if causes:
            return f"{still}. More data does not remove {', or '.join(causes)}."
        if claims.lead(largest.power.minus(self.target)) is Lead.TOO_CLOSE:
            return f"{still}, which {Lead.TOO_CLOSE.value}. Raise rounds."
        return f"{still}. The design cannot see the difference between the vendors."

    def notes(self) -> list[str]:
        study = self.study
        notes = [*study.loaded, *self._setups[0].reading]
        notes += on_the_best_agent(self._setups, agent_rows(study, self._setups))
        if self.market.setups_differ and study.scenario.setups == 1:
            notes.append(
                "This is for a single simulated market, in which we know who is best. To allow for what you "
                "cannot know about the vendors, plan with --loss."
            )
        if self.market.base_rate and self.market.setups_differ and study.scenario.decision.drift:
            notes.append(
                "It takes each group's usual sales as known. A plan with --loss lets them have good and "
                "bad weeks."
            )
        return [*notes, *notes_on_power(self.key)]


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
