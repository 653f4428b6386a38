"""Size a trial by what its decision loses, with the agents playing to win."""

from collections.abc import Sequence

from ictourney.play.setup import require_ranges
from ictourney.play.study import Study
from ictourney.report.formatting import OF_POSSIBLE_SALES, percent
from ictourney.support.errors import InputError
from ictourney.support.memo import Memo
from ictourney.tournaments.compare.notes import on_no_tricks
from ictourney.tournaments.decision import decision_of, notes_on_decision
from ictourney.tournaments.plan.search import Gauge, play_decision
from ictourney.tournaments.plan.tables import CurveRow, SizeRow
from ictourney.tournaments.plan.words import gaming


class LossGauge(Gauge):
    """Of one design."""

    steps_per_decade = 32

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        super().__init__(study, memo, target)
        if self.key == "units":
            self.slack = 0.03
        else:
            self.key = "length"
        if not study.decision_setups:
            raise InputError(
                f"{study.scenario.source}: a loss is a mean over simulated markets, and there are none. "
                "Set decision.setups above 0."
            )
        require_ranges(study, memo)

    def measure(self, sizes: Sequence[float]) -> list[list[CurveRow]]:
        """A menu is played with so many customers. A network gets the data of so long a trial."""
        (size,) = sizes
        if self.key == "units":
            study = self.study_at(size)
            data = 1.0
        else:
            study = self.study
            data = size / self.market.length
        self._setups = play_decision(study, self.memo, [data])
        design, lots = decision_of(study, self._setups).rows()
        if not design.loss.is_defined:
            raise InputError(
                f"{study.scenario.source}: no campaign adds any sales, so there is no loss. Plan with "
                "--power."
            )
        if lots.loss.value <= self.target:
            reason = (
                f"This target needs no trial: picking a vendor at random loses {percent(lots.loss)} "
                f"{OF_POSSIBLE_SALES}. A trial may well lose less, so set a smaller loss to size one."
            )
            self.by_lot = SizeRow(
                lots.design, None, loss=lots.loss, gamed=lots.gamed, tricks=[], reason=reason
            )
        return [[CurveRow(design.design, size, loss=design.loss, gamed=design.gamed, tricks=design.tricks)]]

    def is_enough(self, point: CurveRow) -> bool:
        return point.loss.value <= self.target

    def why_not(self, design: int, largest: CurveRow) -> str:
        still = f"Even at market.{self.key} = {largest.size:,.12g} it still loses {percent(largest.loss)}."
        return " ".join([still, *gaming(largest)])

    def notes(self) -> list[str]:
        return [
            *self.study.loaded,
            *self.market.reading,
            *on_no_tricks(self.study),
            *notes_on_decision(self.study, self._setups),
            "Vendors play to win here, with tricks where those pay. A larger size only gives more data, so "
            "these losses leave out what a longer trial itself costs. In brackets: 95% intervals.",
        ]
