"""The one search for a size: climb a ladder of sizes until one is enough, and then close the gap below it.

Sizes go by whole-number *steps*, and the *rungs* of the ladder are some of those. All sizes share their
random numbers. What is measured at a size is the business of a `Gauge`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ictourney.model.markets.menu import MenuMarket
from ictourney.play.deciding import SetupOutcomes, play_decision_setup
from ictourney.play.setup import Setup
from ictourney.play.study import Study
from ictourney.support.memo import Memo
from ictourney.support.progress import track
from ictourney.tournaments.plan.tables import CurveRow, SizeRow
from ictourney.tournaments.running import HERE, play_setups

_DECADES = 9  # that lengths and rates span, from the smallest that is tried
_SMALLEST = 1e-3
_MOST_UNITS = 10**10
_MOST_UNITS_IF_CUSTOM = 20_000

_Curve = dict[int, CurveRow]  # one design at each step that was tried
Test = Callable[[CurveRow], bool]


class Gauge(ABC):
    """One way to measure trials against a target."""

    steps_per_decade: int
    # Whether many sizes and designs cost little more than one. If not, each design gets a gauge of its own.
    is_in_bulk = False
    uses_decision = True  # whether its figures are means over the decision's setups

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        self.study = study
        self.memo = memo
        self.target = target
        self.market = Setup(study, 0, memo).market
        self.key = self.market.size_key  # of the market: the setting that stands for size
        self.slack = 0.0  # the share of a step's number that the search may miss it by
        self.ends: Mapping[str, Test] = {}  # a column for each end of the size's interval, if it has one
        self.by_lot: SizeRow | None = None  # its figures and reason, once it is seen to meet the target

    @abstractmethod
    def measure(self, sizes: Sequence[float]) -> list[list[CurveRow]]:
        """`[size][design]`."""

    @abstractmethod
    def is_enough(self, point: CurveRow) -> bool: ...

    @abstractmethod
    def why_not(self, design: int, largest: CurveRow) -> str:
        """Why no size is enough."""

    @abstractmethod
    def notes(self) -> list[str]: ...

    def study_at(self, size: float) -> Study:
        return replace(self.study, scenario=self.study.scenario.changed({f"market.{self.key}": size}))


class Sizes(NamedTuple):
    gauge: Gauge  # the first, if each design had its own
    designs: list[SizeRow]
    curve: list[CurveRow]


def smallest_sizes(kind: type[Gauge], study: Study, memo: Memo, target: float) -> Sizes:
    studies = [study] if kind.is_in_bulk else [replace(study, designs=[one]) for one in study.designs]
    gauges = [kind(one, memo, target) for one in studies]
    sizes = Sizes(gauges[0], [], [])
    for gauge in track(gauges, "Sizing designs", len(gauges)):
        search = _Search(gauge)
        for design, curve in enumerate(search.curves()):
            sizes.designs.append(search.answer(design, curve))
            sizes.curve.extend(search.worth_keeping(curve))
    return sizes


def play_decision(study: Study, memo: Memo, amounts_of_data: Sequence[float]) -> list[SetupOutcomes]:
    """Each of the decision's setups, at these multiples of the data that the stated trial gives."""
    work = partial(play_decision_setup, amounts_of_data=amounts_of_data)
    return play_setups(work, study, study.decision_setups, HERE, memo)


class _Search:
    def __init__(self, gauge: Gauge) -> None:
        self._gauge = gauge
        self._size_at, self._ladder = _scale(gauge)

    def curves(self) -> list[_Curve]:
        """For each design, all that was measured."""
        curves: list[_Curve] = [{} for _ in self._gauge.study.designs]
        while self._gauge.by_lot is None:
            steps = sorted({step for curve in curves for step in self._next_steps(curve)})
            if not steps:
                break
            measured = self._gauge.measure([self._size_at(step) for step in steps])
            for step, points in zip(steps, measured, strict=True):
                for curve, point in zip(curves, points, strict=True):
                    curve[step] = point
        return curves

    def answer(self, design: int, curve: _Curve) -> SizeRow:
        gauge = self._gauge
        ends: dict[str, Any] = dict.fromkeys(gauge.ends)
        if gauge.by_lot:
            return replace(gauge.by_lot, design=gauge.study.designs[design].name, **ends)
        enough = _first_step(curve, gauge.is_enough)
        if enough is None:
            largest = curve[self._ladder[-1]]
            return replace(SizeRow(**vars(largest)), size=None, reason=gauge.why_not(design, largest), **ends)
        for column, test in gauge.ends.items():
            step = _first_step(curve, test)
            ends[column] = None if step is None else self._size_at(step)
        return SizeRow(**vars(curve[enough]), **ends)

    def worth_keeping(self, curve: _Curve) -> list[CurveRow]:
        """The step that meets the target, and the ladder as far as the rung that covers it."""
        last = self._ladder[0] if self._gauge.by_lot else _first_step(curve, self._gauge.is_enough)
        if last is None:
            last = self._ladder[-1]
        top = min(rung for rung in self._ladder if rung >= last)
        steps = {last, *(rung for rung in self._ladder if rung <= top)}
        return [curve[step] for step in sorted(steps)]

    def _next_steps(self, curve: _Curve) -> Iterator[int]:
        """In bulk, all that may matter. Otherwise one: the next rung, or the middle of the gap."""
        gauge = self._gauge
        if _first_step(curve, gauge.is_enough) is None:
            untried = [rung for rung in self._ladder if rung not in curve]
            yield from untried if gauge.is_in_bulk else untried[:1]
            return
        for test in (gauge.is_enough, *gauge.ends.values()):
            enough = _first_step(curve, test)
            if enough is None:
                continue
            short = max((step for step in curve if step < enough), default=enough - 1)
            if enough - short > 1 + enough * gauge.slack:
                yield from range(short + 1, enough) if gauge.is_in_bulk else [(short + enough) // 2]


def _first_step(curve: _Curve, test: Test) -> int | None:
    return min((step for step, point in curve.items() if test(point)), default=None)


def _scale(gauge: Gauge) -> tuple[Callable[[int], float], list[int]]:
    """The size at each step, and the rungs. Units grow by whole cells, and the rest by factors."""
    if not isinstance(gauge.market, MenuMarket):
        per_decade = gauge.steps_per_decade
        rungs = list(range(0, _DECADES * per_decade + 1, per_decade))
        return lambda step: float(f"{_SMALLEST * 10 ** (step / per_decade):.3g}"), rungs
    rules = gauge.study.designs[0].fresh_rules()
    cells = gauge.market.fewest_units(rules)
    most = max(1, (_MOST_UNITS if rules.built_in else _MOST_UNITS_IF_CUSTOM) // cells)
    rungs = [4**power for power in range(20) if 4**power < most]
    return lambda step: cells * step, [*rungs, most]
