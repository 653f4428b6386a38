"""What `score` was asked. Every mistake that needs no file to show is refused here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ictourney.field.assign.assignment import Private
from ictourney.field.orders.columns import ColumnName
from ictourney.field.orders.dates import ORDERS
from ictourney.field.orders.totals import Cap
from ictourney.model.designs.rules import Rules
from ictourney.stats.estimates import bonferroni_level
from ictourney.support import limits
from ictourney.support.errors import InputError, require_choice

_MOST_LOOKS = 1000


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `score`, whose help explains them."""

    columns: Mapping[str, ColumnName]  # by their part, such as "outcome" or "unit", as far as they were named
    reading: dict[str, Any]
    decimal: str | None
    where: Sequence[str]
    dates: str | None
    private: Private | None
    holdout: str | None  # its label
    keep_na: bool
    missing: str | None
    fold: str | None
    cap: Cap | None
    shares: Mapping[str, float] | None
    weights: str | None
    gamma: float | None
    base_rate: float | None
    rules: Rules
    looks: int | None
    lottery: float | None
    random_seed: int | None

    def __post_init__(self) -> None:
        require_choice("fold", self.fold or "mean", ("mean", "sum"))
        require_choice("combine", self.rules.combine, ("sum", "majority"))
        require_choice("decimal", self.decimal or ".", (".", ","))
        require_choice("dates", self.dates or "dmy", tuple(ORDERS))
        require_choice("weights", self.weights or "equal", ("equal", "size"))
        require_choice("missing", self.missing or "zero", ("zero",))
        if "outcome" not in self.columns or ("agent" not in self.columns and self.private is None):
            raise InputError(
                "score needs --outcome COL, and either --assignment DIR or --agent COL. Give them."
            )
        if self.missing and self.private is None:
            raise InputError(
                "Only an assignment can tell which customers are missing. Give --assignment DIR too."
            )
        if not all(isinstance(condition, str) for condition in self.where):
            raise InputError('where takes text, or a list of texts, such as "Status=paid".')
        if self.looks is not None:
            limits.require_whole(self.looks, "looks", 1, _MOST_LOOKS)
        self._require_sound_gamma()

    @property
    def lists_purchases(self) -> bool:
        """Whether a row is known to be something bought, and not a customer."""
        return self.missing == "zero" or "order" in self.columns

    @property
    def used_fold(self) -> str:
        return self.fold or ("sum" if self.lists_purchases else "mean")

    @property
    def by_size(self) -> bool:
        return (self.weights or ("size" if self.private else "equal")) == "size"

    @property
    def level(self) -> float:
        """That of the intervals by which a lead is clear. The looks share the 5% between them."""
        return bonferroni_level(self.looks or 1)

    def _require_sound_gamma(self) -> None:
        gamma = self.gamma
        base_rate = self.base_rate
        if gamma is not None and not (isinstance(gamma, Real) and 0 <= gamma <= 1):
            raise InputError(f"gamma cannot be {gamma!r}. Give a number from 0 to 1.")
        if base_rate is not None and not (isinstance(base_rate, Real) and math.isfinite(base_rate)):
            raise InputError(f"The base rate cannot be {base_rate!r}. Give a number.")
        if gamma is not None and self.holdout is not None:
            raise InputError("A holdout estimates gamma. Give gamma or holdout, not both.")
