"""A *doubt* is about rows that may be repeats, or may not be sales.

A check cannot know what a file means. So it only names the rows, and the flags that would settle it each way.
Whoever uses the orders then tries those flags, to see whether the doubt matters.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ictourney.field.findings import Flag, flag
from ictourney.support.arrays import Floats
from ictourney.support.errors import counted


class Answer(NamedTuple):
    """Options that read the file another way."""

    where: tuple[str, ...] = ()
    refund: tuple[str, ...] = ()
    order: str | None = None

    @property
    def flags(self) -> tuple[Flag, ...]:
        order = [flag("--order", self.order)] if self.order else []
        refunds = (flag("--refund", refund) for refund in self.refund)
        return (*order, *refunds, *(flag("--where", condition) for condition in self.where))

    def with_(self, other: "Answer") -> "Answer":
        return Answer(self.where + other.where, self.refund + other.refund, self.order or other.order)


@dataclass(frozen=True)
class Doubt:
    column: str
    amounts: Floats  # one for each row in doubt
    which: str  # words that follow "12 rows"
    why: str  # a sentence
    # The first is the one to advise. With none, no flag can mend the file, and the doubt always matters.
    answers: tuple[Answer, ...] = ()
    is_known: bool = False  # whether those rows are known to be no sales

    @property
    def amount(self) -> float:
        return float(np.nansum(self.amounts))

    @property
    def leave_out(self) -> tuple[Flag, ...]:
        return self.answers[0].flags if self.answers else ()

    @property
    def keep(self) -> Flag:
        return flag("--as-is", self.column)

    @property
    def fact(self) -> str:
        return f"The sales include {counted(len(self.amounts), 'row')} {self.which}, for {self.amount:,.2f}."
