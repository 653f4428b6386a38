"""The search along one design's sizes."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

from ictourney.analysis.rows import Row
from ictourney.contest.setup import Setup
from ictourney.contest.study import Study
from ictourney.markets.menu import MenuMarket
from ictourney.runtime.memo import Memo

_MOST_UNITS = 10**10
_MOST_UNITS_IF_CUSTOM = 20_000
_LOWEST = 1e-3
_DECADES = 9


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
            if self._is_enough(point):
                break
            short = enough
        else:
            return point | {"size": None, "reason": self._why_not(point)}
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
            ladder = list(range(0, _DECADES * steps + 1, steps))
            return lambda step: float(f"{_LOWEST * 10 ** (step / steps):.3g}"), ladder
        cells = self._market.fewest_units(self._rules)
        most = max(1, (_MOST_UNITS if self._rules.built_in else _MOST_UNITS_IF_CUSTOM) // cells)
        return lambda step: cells * step, [*(4**rung for rung in range(20) if 4**rung < most), most]

    def _at(self, size: float) -> Study:
        return replace(self._study, scenario=self._study.scenario.changed({f"market.{self.key}": size}))
