"""Size a trial by its chance of hiring the best agent, over the decision's setups, skills and drift.

Where the network or the pools are drawn, one setup says little: its agents may be far apart, or all but
equal. Drawing a setup costs far more than trying a size in it, so each pass tries many sizes for all designs.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from ictourney.play.setup import Setup
from ictourney.play.study import Study
from ictourney.report.formatting import markets, percent
from ictourney.stats.estimates import SHARE, Figure
from ictourney.stats.rows import Row, figure_columns
from ictourney.stats.setup_means import over_setups
from ictourney.support.memo import Memo
from ictourney.tournaments.decision import decision_of, notes_on_decision
from ictourney.tournaments.plan.by_power import ARE_EQUAL, noise_left, notes_on_power
from ictourney.tournaments.plan.search import DECADES, Sizes, play_decision, size_at, unsized

_STEPS_PER_DECADE = 16  # finer steps would be lost in the error across setups
_LADDER = range(0, DECADES * _STEPS_PER_DECADE + 1, _STEPS_PER_DECADE)
_LARGEST = _LADDER[-1]
# Where each part of the power's interval reaches the target. The top gets there first.
_CROSSINGS: dict[str, Callable[[Figure], float]] = {
    "size": attrgetter("value"),
    "size_low": attrgetter("high"),
    "size_high": attrgetter("low"),
}

_Curve = dict[int, Figure]  # the power at each step that was tried


class _Pass(NamedTuple):
    curves: list[_Curve]  # one for each design
    by_lot: Figure
    notes: list[str]


def size_by_hiring(study: Study, memo: Memo, target: float) -> Sizes:
    return _HiringSearch(study, memo, target).sizes()


class _HiringSearch:
    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        self._memo = memo
        self._target = target
        self._market = Setup(study, 0, memo).market
        # The length is what we choose here, so it has no range. A rate that has one cannot stand for size.
        ranges = dict(study.scenario.decision.ranges)
        ranges.pop("market.length", None)
        has_drawn_rates = bool(ranges.keys() & {"market.rate", "market.base_rate"})
        self._key = "length" if has_drawn_rates else self._market.size_key
        # At a stated size of 1, an amount of data is the size itself.
        scenario = study.scenario.changed({f"market.{self._key}": 1, "decision.ranges": ranges})
        self._study = replace(study, scenario=scenario, players=[own[:1] for own in study.players])

    def sizes(self) -> Sizes:
        curves, by_lot, notes = self._play(self._study, _LADDER)
        notes = list(self._notes(notes))
        if by_lot.value >= self._target:
            return self._without_a_trial(curves, by_lot, notes)

        if steps := sorted({step for curve in curves for step in self._steps_near_target(curve)}):
            finer = self._play(self._study, steps).curves
            curves = [coarse | fine for coarse, fine in zip(curves, finer, strict=True)]
        rows = [self._answer(design, curve) for design, curve in enumerate(curves)]
        points = [point for design, curve in enumerate(curves) for point in self._points(design, curve)]
        return Sizes(self._key, rows, points, notes, needs_trial=True, is_over_decision=True)

    def _play(self, study: Study, steps: Iterable[int]) -> _Pass:
        steps = list(steps)
        setups = play_decision(study, self._memo, [_size(step) for step in steps])
        curves: list[_Curve] = [{} for _ in study.designs]
        for place, step in enumerate(steps):
            powers = over_setups(decision_of(study, setups, place).chances_of_hiring_best(), SHARE)
            for design, curve in enumerate(curves):
                curve[step] = powers.at(design)
        return _Pass(curves, powers.at(-1), list(notes_on_decision(study, setups)))

    def _first_step(self, curve: _Curve, crossing: str = "size") -> int | None:
        part = _CROSSINGS[crossing]
        return next((step for step in sorted(curve) if part(curve[step]) >= self._target), None)

    def _steps_near_target(self, ladder: _Curve) -> Iterator[int]:
        """Those of each decade in which the power, or an end of its interval, reaches the target."""
        if self._first_step(ladder) is None:
            return
        for crossing in _CROSSINGS:
            if rung := self._first_step(ladder, crossing):
                yield from range(rung - _STEPS_PER_DECADE + 1, rung)

    def _point(self, design: int, step: int, power: Figure) -> Row:
        name = self._study.designs[design].name
        return {"design": name, "size": _size(step)} | figure_columns("power", power)

    def _points(self, design: int, curve: _Curve) -> list[Row]:
        """The ladder as far as the target, and the size that meets it."""
        enough = self._first_step(curve)
        last = _LARGEST if enough is None else enough
        steps = {last, *(rung for rung in _LADDER if rung < last + _STEPS_PER_DECADE)}
        return [self._point(design, step, curve[step]) for step in sorted(steps)]

    def _answer(self, design: int, curve: _Curve) -> Row:
        enough = self._first_step(curve)
        if enough is None:
            largest = self._point(design, _LARGEST, curve[_LARGEST])
            return unsized(largest, self._why_not(design, curve[_LARGEST])) | dict.fromkeys(_CROSSINGS)
        steps = {crossing: self._first_step(curve, crossing) for crossing in _CROSSINGS}
        sizes = {crossing: None if step is None else _size(step) for crossing, step in steps.items()}
        return self._point(design, enough, curve[enough]) | {"reason": None} | sizes

    def _without_a_trial(self, curves: list[_Curve], by_lot: Figure, notes: list[str]) -> Sizes:
        reason = (
            "This target needs no trial: drawing the winner by lot picks the best vendor "
            f"{percent(by_lot)} of the time."
        )
        if by_lot.value == 1:
            reason = ARE_EQUAL
        points = [self._point(design, 0, curve[0]) for design, curve in enumerate(curves)]
        columns = figure_columns("power", by_lot) | dict.fromkeys(_CROSSINGS)
        rows = [unsized(point | columns, reason) for point in points]
        return Sizes(self._key, rows, points, notes, needs_trial=False, is_over_decision=True)

    def _why_not(self, design: int, power: Figure) -> str:
        still = (
            f"Even at market.{self._key} = {_size(_LARGEST):,.0f} it still does so only {percent(power)} "
            "of the time"
        )
        if power.high >= self._target:
            return (
                f"{still}, which is too close to call. Raise decision.setups, the number of markets to "
                "simulate."
            )
        steady = self._power_without_drift(design)
        drift_matters = steady is not None and steady.low > power.high
        if steady is not None and drift_matters and steady.value >= self._target:
            drift = self._study.scenario.decision.drift
            return (
                f"{still}, since no trial outlasts the drift of about {drift:.0%} in each group's usual "
                f"sales. With decision.drift = 0 it would be {percent(steady)}."
            )
        causes = ["the drift in each group's usual sales"] if drift_matters else []
        causes += noise_left(self._study.designs[design].fresh_rules(), self._market)
        causes.append("any edge that the design gives to one vendor's campaign")
        return f"{still}. More data does not remove {', or '.join(causes)}."

    def _power_without_drift(self, design: int) -> Figure | None:
        """At the largest size, if drift can matter."""
        study = self._study
        if self._key != "length" or not study.scenario.decision.drift:
            return None
        steady = study.scenario.changed({"decision.drift": 0})
        (curve,) = self._play(
            replace(study, scenario=steady, designs=[study.designs[design]]), [_LARGEST]
        ).curves
        return curve[_LARGEST]

    def _notes(self, on_decision: list[str]) -> Iterator[str]:
        study = self._study
        yield from study.loaded
        yield from self._market.reading
        yield from on_decision
        yield f"Figures are means over {markets(study.decision_setups)}, in which any vendor may be the best."
        yield from notes_on_power(self._key)


def _size(step: int) -> float:
    return size_at(step, _STEPS_PER_DECADE)
