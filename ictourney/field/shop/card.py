"""What `score` gives for a sealed trial."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ictourney.field.score.scorecard import Scorecard
from ictourney.field.score.tables import TABLES
from ictourney.field.shop import result_words
from ictourney.field.shop.hiring import Hiring
from ictourney.field.shop.quotes import Quotes
from ictourney.field.shop.tables import Decided, MoneyRow, Progress, WeekRow
from ictourney.report.job import Job, Plot
from ictourney.stats.rows import flat

_NOT_IN_JSON = ("quotes", "progress", "money_rows", "week_rows", "rarity")


def _plots() -> Sequence[Plot[Decided]]:
    from ictourney.field.shop.plots import OF_A_RESULT

    return OF_A_RESULT


RESULT: Job[Any] = Job("score", (*TABLES, MoneyRow, WeekRow), result_words.story, _plots)


@dataclass(frozen=True, kw_only=True, repr=False)
class ShopCard(Decided, Scorecard):
    """A `Scorecard` with the `recommended` option, and the tables `money` and `weeks`."""

    _job = RESULT

    @classmethod
    def of(
        cls, card: Scorecard, quotes: Quotes, progress: Progress, hiring: Hiring | None, weeks: list[WeekRow]
    ) -> "ShopCard":
        """The scorecard with its money. It names no winner before the trial is over."""
        members: dict[str, Any] = dict(vars(card))
        members["decisive"] = card.decisive and progress.weeks == quotes.shop.length
        members["context"] = replace(card.context, invites_another_look=False, period=None)
        if not progress.is_over:  # so that she may look as often as she likes
            members |= {"winner": None, "chance_ahead": None}
            members |= {"lead": dict.fromkeys(card.lead), "margin": dict.fromkeys(card.margin)}
        return cls(
            **members,
            recommended=hiring.advised if hiring else None,
            quotes=quotes,
            progress=progress,
            money_rows=list(hiring.rows()) if hiring else [],
            week_rows=weeks,
            rarity=hiring.rarity if hiring else None,
        )

    @property
    def money(self) -> pd.DataFrame:
        """A row for each vendor and for nobody. It is empty until the trial is over."""
        return pd.DataFrame(flat(self.money_rows), columns=MoneyRow.columns_in([]))

    @property
    def weeks(self) -> pd.DataFrame:
        """Each arm's mean so far, after each week."""
        return pd.DataFrame(flat(self.week_rows))

    def _json(self, is_saved: bool) -> dict[str, Any]:
        data = {name: value for name, value in super()._json(is_saved).items() if name not in _NOT_IN_JSON}
        data |= {"is_over": self.progress.is_over, "further_flags": self.progress.settling}
        return data | {MoneyRow.table: flat(self.money_rows), WeekRow.table: flat(self.week_rows)}
