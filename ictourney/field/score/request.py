"""What follows from the options of `score`. Every mistake that needs no export to show is refused here."""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from numbers import Real
from typing import Any, ParamSpec, TypeVar, cast, get_type_hints

from ictourney.field.assign.assignment import Assignment, Private, sealed_file
from ictourney.field.orders.columns import ColumnName
from ictourney.field.orders.dates import ORDERS
from ictourney.field.orders.doubts import Answer
from ictourney.field.orders.totals import Cap
from ictourney.field.score.options import Options
from ictourney.model.designs.rules import Rules
from ictourney.model.designs.single_test_set import SingleTestSet
from ictourney.model.scenario.designs import find_transform
from ictourney.stats.estimates import bonferroni_level
from ictourney.stats.scores import Transform, identity
from ictourney.support import limits
from ictourney.support.errors import InputError, clipped, listing, require_choice, require_known, several
from ictourney.support.tables.reading import TableOptions
from ictourney.support.tables.table import Table

_MOST_LOOKS = 1000
_PARTS = ("agent", "group", "block", "cluster", "unit", "outcome", "before", "order", "day")  # of columns

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Request(TableOptions, Options):
    """The arguments of `score`, with those that say how to read its file."""

    def __post_init__(self) -> None:
        if self.is_sealed:  # then the seal has the options, and `field/shop` holds these to it
            return
        if self.final:
            raise InputError(
                "--final is only for a trial that was assigned from a shop's file. Leave it out."
            )
        require_choice("fold", self.fold or "mean", ("mean", "sum"))
        require_choice("combine", self.combine, ("sum", "majority"))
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
        if not all(isinstance(condition, str) for condition in [*self.conditions, *self.refunds]):
            raise InputError('where and refund take text, or a list of texts, such as "Status=paid".')
        if self.looks is not None:
            limits.require_whole(self.looks, "looks", 1, _MOST_LOOKS)
        # These two refuse a bad value, which should not wait for a long file to be read.
        if self.cap is not None:
            Cap.of(self.cap)
        find_transform(self.transform, "transform")
        if self.private and self.holdout is not None:
            _require_holdout_in(self.private, str(self.holdout))
        self._require_sound_gamma()

    @property
    def is_sealed(self) -> bool:
        return bool(getattr(self.assignment, "sealed", None) or sealed_file(self.assignment))

    @cached_property
    def columns(self) -> dict[str, ColumnName]:
        """By their part, as far as they were named."""
        return {part: getattr(self, part) for part in _PARTS if getattr(self, part) is not None}

    @property
    def reading(self) -> dict[str, Any]:
        return {option.name: getattr(self, option.name) for option in fields(TableOptions)}

    @cached_property
    def conditions(self) -> list[str]:
        return several(self.where)

    @cached_property
    def refunds(self) -> list[str]:
        return several(self.refund)

    @cached_property
    def settled(self) -> list[str]:
        return several(self.as_is)

    def answered(self, answer: Answer, table: Table) -> "Request":
        """With these further options, and without opening any file again."""
        return replace(
            self,
            data=table,
            assignment=cast(Any, self.private),
            where=[*self.conditions, *answer.where],
            refund=[*self.refunds, *answer.refund],
            as_is=self.settled,
            order=answer.order or self.order,
        )

    @property
    def asks_about_spillover(self) -> bool:
        """By default nothing is said of it, since the winner does not depend on it."""
        return (self.gamma, self.base_rate) != (None, None) or self.rules.transform is not identity

    @cached_property
    def private(self) -> Private | None:
        return None if self.assignment is None else Private.of(self.assignment)

    @cached_property
    def holdout_label(self) -> str | None:
        if self.holdout is not None:
            return str(self.holdout)
        return self.private.holdout if self.private else None

    @cached_property
    def used_cap(self) -> Cap | None:
        return None if self.cap is None else Cap.of(self.cap)

    @cached_property
    def rules(self) -> Rules:
        """They only judge statistics that are given, so any design will do."""
        return Rules("score", SingleTestSet(), find_transform(self.transform, "transform"), self.combine)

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
        if gamma is not None and self.private and self.private.holdout:
            raise InputError(f"{self.private.table.name}: its holdout estimates gamma. Leave --gamma out.")
        if gamma is not None and self.holdout is not None:
            raise InputError("A holdout estimates gamma. Give gamma or holdout, not both.")


def _require_holdout_in(private: Private, label: str) -> None:
    """It must be the assignment's own. Without one, it may be a control that was assigned as an agent."""
    name = private.table.name
    arms = private.labels["agent"].values
    if label == private.holdout:
        return
    if private.holdout:
        raise InputError(
            f'{name}: customers are held out as "{private.holdout}", and not "{clipped(label)}". '
            "Leave --holdout out."
        )
    if label not in arms:
        raise InputError(
            f'{name}: nobody is held out, and no vendor is "{clipped(label)}". The vendors are: '
            f"{listing(sorted(arms))}. Leave --holdout out."
        )
    if len(arms) == 2:
        raise InputError(
            f'{name}: without "{label}" there is only one vendor, and a trial needs two. Leave --holdout out.'
        )


def with_arguments_of(
    make: Callable[_Arguments, Request],
) -> Callable[[Callable[[Request], _Answer]], Callable[_Arguments, _Answer]]:
    """Give a function of one request its fields as arguments: for callers, type checkers and `help()`."""
    types = get_type_hints(make, localns={"Assignment": Assignment, "Transform": Transform})
    declared = inspect.signature(make).parameters
    parameters = [one.replace(annotation=types[name]) for name, one in declared.items()]

    def decorate(job: Callable[[Request], _Answer]) -> Callable[_Arguments, _Answer]:
        @functools.wraps(job)
        def spread(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
            require_known(keywords, declared)
            return job(make(*arguments, **keywords))

        answer = job.__annotations__["return"]
        spread.__signature__ = inspect.Signature(parameters, return_annotation=answer)  # type: ignore[attr-defined]
        spread.__annotations__ = {name: types[name] for name in declared} | {"return": answer}
        return spread

    return decorate
