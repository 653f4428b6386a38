"""Size a trial by what its decision loses, with the agents playing to win."""

from ictourney.play.setup import require_ranges
from ictourney.play.study import Study
from ictourney.report.formatting import OF_POSSIBLE_SALES, percent
from ictourney.stats.decision import DecisionRow
from ictourney.stats.rows import Row, figure_in
from ictourney.support.errors import InputError
from ictourney.support.memo import Memo
from ictourney.tournaments.decision import decision_of, notes_on_decision
from ictourney.tournaments.plan.search import SizeSearch, play_decision
from ictourney.tournaments.plan.tables import CurveRow
from ictourney.tournaments.plan.words import gaming

_LOSS = ("loss", "low", "high", "gamed", "gamed_low", "gamed_high", "tricks")


class LossSearch(SizeSearch):
    steps_per_decade = 32

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        super().__init__(study, memo, target)
        self.key = "units" if self._market.size_key == "units" else "length"
        if not study.decision_setups:
            raise InputError(
                f"{study.scenario.source}: a loss is a mean over simulated markets, and there are none. "
                "Set decision.setups above 0."
            )
        require_ranges(study, memo)

    def notes(self) -> list[str]:
        return [
            *self._study.loaded,
            *self._market.reading,
            *self._notes_on_decision,
            "Vendors play to win here, with tricks where those pay. A larger size only gives more data, so "
            "these losses leave out what a longer trial itself costs. In brackets: 95% intervals.",
        ]

    def _measure(self, size: float) -> Row:
        if self.key == "units":
            study = self._at(size)
            data = 1.0
        else:
            study = self._study
            data = size / self._market.length
        setups = play_decision(study, self._memo, [data])
        design, lots = decision_of(study, setups).rows()
        if not design.loss.is_defined:
            raise InputError(
                f"{study.scenario.source}: no campaign adds any sales, so there is no loss. Plan with "
                "--power."
            )
        self._notes_on_decision = list(notes_on_decision(study, setups))
        if lots.loss.value <= self._target:
            reason = (
                f"This target needs no trial: picking a vendor at random loses {percent(lots.loss)} "
                f"{OF_POSSIBLE_SALES}. A trial may well lose less, so set a smaller loss to size one."
            )
            self.by_lot = _loss_columns(lots) | {"reason": reason}
        return _loss_columns(design)

    def _is_enough(self, point: Row) -> bool:
        return bool(point["loss"] <= self._target)

    def _slack(self) -> float:
        return 0.03 if self.key == "units" else 0.0

    def _why_not(self, largest: Row) -> str:
        loss = percent(figure_in(largest, "loss", is_main=True))
        still = f"Even at market.{self.key} = {largest['size']:,.12g} it still loses {loss}."
        return " ".join([still, *gaming(CurveRow.read([largest])[0])])


def _loss_columns(row: DecisionRow) -> Row:
    columns = row.columns()
    return {name: columns[name] for name in _LOSS}
