"""The search along one design's sizes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ictourney.model.markets.menu import MenuMarket
from ictourney.play.deciding import SetupOutcomes, play_decision_setup
from ictourney.play.setup import Setup
from ictourney.play.study import Study
from ictourney.stats.rows import Row
from ictourney.support.memo import Memo
from ictourney.support.progress import track
from ictourney.tournaments.running import HERE, play_setups

DECADES = 9  # that lengths and rates span, from the smallest that is tried
_SMALLEST = 1e-3
_MOST_UNITS = 10**10
_MOST_UNITS_IF_CUSTOM = 20_000


class Sizes(NamedTuple):
    """What a way of sizing found."""

    key: str  # of the market: the setting that stands for size
    designs: list[Row]
    curve: list[Row]
    notes: list[str]
    needs_trial: bool  # False if drawing lots meets the target
    is_over_decision: bool = False  # whether a power is a mean over the decision's setups


def size_at(step: int, steps_per_decade: int) -> float:
    """A length or a rate, on a scale where every step multiplies it by the same factor."""
    return float(f"{_SMALLEST * 10 ** (step / steps_per_decade):.3g}")


def play_decision(study: Study, memo: Memo, amounts_of_data: Sequence[float]) -> list[SetupOutcomes]:
    """Each of the decision's setups, at these multiples of the data that the stated trial gives."""
    work = partial(play_decision_setup, amounts_of_data=amounts_of_data)
    return play_setups(work, study, study.decision_setups, HERE, memo)


def unsized(point: Row, reason: str) -> Row:
    """The row of a design that gets no size: either none is enough, or drawing lots would do."""
    return point | {"size": None, "reason": reason}


class SizeSearch(ABC):
    """Climbs a ladder of sizes until one is enough, and then bisects. All sizes share random numbers."""

    steps_per_decade: int
    key: str

    def __init__(self, study: Study, memo: Memo, target: float) -> None:
        self._study = study
        self._memo = memo
        self._target = target
        self._rules = study.designs[0].fresh_rules()
        self._market = Setup(study, 0, memo).market
        self.curve: list[Row] = []
        self.by_lot: Row | None = (
            None  # its figures and `reason`, once drawing lots is seen to meet the target
        )

    @classmethod
    def for_each_design(cls, study: Study, memo: Memo, target: float) -> Sizes:
        searches = [cls(replace(study, designs=[design]), memo, target) for design in study.designs]
        rows = [search.smallest() for search in track(searches, "Sizing designs", len(searches))]
        curve = [point for search in searches for point in search.curve]
        first = searches[0]
        return Sizes(first.key, rows, curve, first.notes(), needs_trial=first.by_lot is None)

    @abstractmethod
    def notes(self) -> list[str]: ...

    @abstractmethod
    def _measure(self, size: float) -> Row: ...

    @abstractmethod
    def _is_enough(self, point: Row) -> bool: ...

    @abstractmethod
    def _why_not(self, largest: Row) -> str: ...

    def smallest(self) -> Row:
        size, ladder = self._sizes()

        def point_at(step: int) -> Row:
            return {"design": self._rules.name, "size": size(step)} | self._measure(size(step))

        short = ladder[0] - 1
        for enough in ladder:
            point = point_at(enough)
            self.curve.append(point)
            if self.by_lot:
                return point | {"size": None} | self.by_lot
            if self._is_enough(point):
                break
            short = enough
        else:
            return unsized(point, self._why_not(point))
        while enough - short > 1 + enough * self._slack():
            middle = (short + enough) // 2
            if self._is_enough(tried := point_at(middle)):
                enough = middle
                point = tried
            else:
                short = middle
        if point is not self.curve[-1]:
            self.curve.insert(-1, point)
        return point | {"reason": None}

    def _slack(self) -> float:
        """The share of a step's number that the search may miss it by."""
        return 0.0

    def _sizes(self) -> tuple[Callable[[int], float], list[int]]:
        """Sizes by whole-number steps, and the steps of the ladder."""
        if not isinstance(self._market, MenuMarket):
            steps = self.steps_per_decade
            ladder = list(range(0, DECADES * steps + 1, steps))
            return lambda step: size_at(step, steps), ladder
        cells = self._market.fewest_units(self._rules)
        most = max(1, (_MOST_UNITS if self._rules.built_in else _MOST_UNITS_IF_CUSTOM) // cells)
        return lambda step: cells * step, [*(4**rung for rung in range(20) if 4**rung < most), most]

    def _at(self, size: float) -> Study:
        return replace(self._study, scenario=self._study.scenario.changed({f"market.{self.key}": size}))
