"""The tables of a shop's trial, besides those that it shares with an appraisal and a scorecard."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

from ictourney.field.score.tables import Card
from ictourney.field.shop.quotes import Quotes
from ictourney.stats.estimates import Figure
from ictourney.stats.rows import TypedRow
from ictourney.tournaments.appraise.worth import NOBODY, hire_name


@dataclass(frozen=True)
class NoiseRow(TypedRow):
    table = "noise"

    length: int
    customers: int
    noise: float  # the standard deviation of one customer's adjusted counted sales, over that many weeks
    plain_noise: float | None = None  # this and the next need past orders
    new_share: float | None = None


@dataclass(frozen=True)
class BreakEvenRow(TypedRow):
    table = "break_even"

    agent: str
    adds: float  # in a week, to cover its fees over the horizon
    chance: float  # that it does, by the shop's own range


@dataclass(frozen=True)
class MoneyRow(TypedRow):
    table = "money"

    option: str
    adds: float
    adds_p05: float
    adds_p95: float
    net: float
    net_p05: float
    net_p95: float
    chance_best: float
    recommended: bool

    @property
    def agent(self) -> str | None:
        return None if self.option == NOBODY else self.option.removeprefix(hire_name(""))


@dataclass(frozen=True)
class WeekRow(TypedRow):
    table = "weeks"
    main_figure = "mean"

    week: int
    agent: str
    mean: Figure  # so far


class Progress(NamedTuple):
    """How far a trial has got."""

    start: datetime.date
    last_day: datetime.date  # that was counted
    weeks: int
    is_over: bool
    settling: list[str]  # the flags that settled new doubts


@dataclass(frozen=True, kw_only=True, repr=False)
class Decided(Card):
    """The data of a sealed trial's `Scorecard`."""

    recommended: str | None
    quotes: Quotes
    progress: Progress
    money_rows: list[MoneyRow]
    week_rows: list[WeekRow]
    rarity: float | None  # of such a result, by the shop's own ranges
