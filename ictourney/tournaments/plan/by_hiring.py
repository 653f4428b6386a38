"""Size a trial by its chance of hiring the best agent, over the decision's setups, skills and drift.

Where the network or the pools are drawn, one setup says little: its agents may be far apart, or all but
equal. Drawing a setup costs far more than trying a size in it, so each pass tries many sizes for all designs.
"""

from collections.abc import Sequence
from dataclasses import replace

from ictourney.play.deciding import SetupOutcomes
from ictourney.play.study import Study
from ictourney.report.formatting import markets, percent
from ictourney.stats.decision import DRAWING_LOTS
from ictourney.stats.estimates import Estimate, Figure
from ictourney.support.memo import Memo
from ictourney.tournaments.decision import decision_of, notes_on_decision
from ictourney.tournaments.plan.by_power import ARE_EQUAL, noise_left, notes_on_power
from ictourney.tournaments.plan.search import Gauge, play_decision
from ictourney.tournaments.plan.tables import CurveRow, SizeRow


class HiringGauge(Gauge):
    steps_per_decade = 16  # finer steps would be lost in the error across setups
    is_in_bulk = True

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        super().__init__(study, memo, target)
        # The length is what we choose here, so it has no range. A rate that has one cannot stand for size.
        ranges = dict(study.scenario.decision.ranges)
        ranges.pop("market.length", None)
        if ranges.keys() & {"market.rate", "market.base_rate"}:
            self.key = "length"
        # At a stated size of 1, an amount of data is the size itself.
        scenario = study.scenario.changed({f"market.{self.key}": 1, "decision.ranges": ranges})
        self.study = replace(study, scenario=scenario, players=[own[:1] for own in study.players])
        # The top of the power's interval reaches the target first.
        self.ends = {
            "size_low": lambda point: point.power.high >= target,
            "size_high": lambda point: point.power.low >= target,
        }

    def measure(self, sizes: Sequence[float]) -> list[list[CurveRow]]:
        self._setups = play_decision(self.study, self.memo, sizes)
        points = []
        for place, size in enumerate(sizes):
            powers = _powers(self.study, self._setups, place)
            designs = enumerate(self.study.designs)
            points.append([CurveRow(design.name, size, power=powers.at(index)) for index, design in designs])
        by_lot = powers.at(-1)
        if by_lot.value >= self.target:
            self.by_lot = SizeRow(DRAWING_LOTS, None, power=by_lot, reason=_why_no_trial(by_lot))
        return points

    def is_enough(self, point: CurveRow) -> bool:
        return point.power.value >= self.target

    def why_not(self, design: int, largest: CurveRow) -> str:
        """Why even the largest trial does not hire the best vendor often enough."""
        power = largest.power
        still = (
            f"Even at market.{self.key} = {largest.size:,.0f} it still does so only {percent(power)} "
            "of the time"
        )
        if power.high >= self.target:
            return (
                f"{still}, which is too close to call. Raise decision.setups, the number of markets to "
                "simulate."
            )
        steady = self._power_without_drift(design, largest)
        drift_matters = steady.low > power.high
        if drift_matters and steady.value >= self.target:
            drift = self.study.scenario.decision.drift
            return (
                f"{still}, since no trial outlasts the drift of about {drift:.0%} in each group's usual "
                f"sales. With decision.drift = 0 it would be {percent(steady)}."
            )
        causes = ["the drift in each group's usual sales"] if drift_matters else []
        causes += noise_left(self.study.designs[design].fresh_rules(), self.market)
        causes.append("any edge that the design gives to one vendor's campaign")
        return f"{still}. More data does not remove {', or '.join(causes)}."

    def notes(self) -> list[str]:
        study = self.study
        return [
            *study.loaded,
            *self.market.reading,
            *notes_on_decision(study, self._setups),
            f"Figures are means over {markets(study.decision_setups)}, in which any vendor may be the best.",
            *notes_on_power(self.key),
        ]

    def _power_without_drift(self, design: int, point: CurveRow) -> Figure:
        scenario = self.study.scenario
        if self.key != "length" or not scenario.decision.drift:  # then drift plays no part
            return point.power
        steady = scenario.changed({"decision.drift": 0})
        study = replace(self.study, scenario=steady, designs=[self.study.designs[design]])
        return _powers(study, play_decision(study, self.memo, [point.size]), 0).at(0)


def _powers(study: Study, setups: Sequence[SetupOutcomes], place: int) -> Estimate:
    """`[design]`, with drawing lots last, at this place among the sizes that were played."""
    return decision_of(study, setups, place).estimate_hiring_best()


def _why_no_trial(by_lot: Figure) -> str:
    if by_lot.value == 1:
        return ARE_EQUAL
    return (
        f"This target needs no trial: drawing the winner by lot picks the best vendor {percent(by_lot)} of "
        "the time."
    )
