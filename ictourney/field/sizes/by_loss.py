"""Size a trial by what its decision loses, with the agents playing to win."""

from functools import partial

from ictourney.analysis.formatting import percent
from ictourney.analysis.rows import Row, figure_in
from ictourney.contest.deciding import play_decision_setup
from ictourney.contest.setup import require_ranges
from ictourney.contest.study import Study
from ictourney.field.sizes.search import SizeSearch
from ictourney.field.sizing import gaming
from ictourney.inputs.errors import InputError
from ictourney.results.decision import decision_of
from ictourney.runtime.memo import Memo
from ictourney.workers.running import run_tasks

_LOSS = ("loss", "low", "high", "gamed", "gamed_low", "gamed_high", "tricks")


class LossSearch(SizeSearch):
    steps_per_decade = 32

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        super().__init__(study, memo, target)
        self.key = "units" if self._market.size_key == "units" else "length"
        if not study.decision_setups:
            raise InputError(
                f"{study.scenario.source}: a loss needs the decision. Set decision.setups above 0."
            )
        require_ranges(study, memo)

    def notes(self) -> list[str]:
        return [
            *self._study.loaded,
            *self._market.reading,
            "Agents play to win, as in compare. Losses keep the weights of the stated trial and contract, so "
            "they leave out what a longer trial itself costs. In brackets: 95% intervals.",
        ]

    def _measure(self, size: float) -> Row:
        study, data = (
            (self._at(size), 1.0) if self.key == "units" else (self._study, size / self._market.length)
        )
        setups = range(study.decision_setups)
        work = partial(play_decision_setup, amounts_of_data=[data])
        outcomes = list(run_tasks(work, study, setups, 1, None, self._memo, study.suits_threads))
        row = decision_of(study, outcomes).rows()[0].columns()
        if row["loss"] is None:
            raise InputError(
                f"{study.scenario.source}: no sales are at stake, so there is no loss. Plan by power."
            )
        return {key: row[key] for key in _LOSS}

    def _is_enough(self, point: Row) -> bool:
        return bool(point["loss"] <= self._target)

    def _slack(self) -> float:
        return 0.03 if self.key == "units" else 0.0

    def _why_not(self, largest: Row) -> str:
        still = (
            f"At {self.key} = {largest['size']:,.12g} it still loses {percent(figure_in(largest, 'loss'))}."
        )
        return " ".join([still, *gaming(figure_in(largest, "gamed"), largest["tricks"])])
