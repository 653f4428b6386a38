"""The one rule that picks a design from a decision, and the words that go with it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ictourney.analysis.formatting import VISIBLE, amount, money, share
from ictourney.analysis.losses import Decision
from ictourney.analysis.rows import Row
from ictourney.inputs.errors import listing

FOUND_BY_AUDIT = "best-response"


class Advice(NamedTuple):
    design: str | None  # None if no design can be recommended
    words: str


class Ranking:
    """The design with the least loss or, among those too close to call, the least gamed."""

    def __init__(self, decision: Decision) -> None:
        *self.designs, self.lots = decision.rows(in_purchases=not decision.has_shares)
        self.close = sorted(
            (row for row in self.designs if (row["behind_low"] or 0) <= 0), key=lambda row: row["loss"]
        )
        self.choice = min(self.close, key=lambda row: row["gamed"])
        self.beats_lots = any((row["saves_low"] or 0) > 0 for row in self.designs)
        self.figure: Callable[[Row, str], str] = share if decision.has_shares else amount
        self.unit = "of the sales at stake" if decision.has_shares else "in sales"

    @property
    def design(self) -> str | None:
        return self.choice["design"] if self.beats_lots else None

    def row(self, design: str) -> Row:
        return next(row for row in self.designs if row["design"] == design)


def advise(decision: Decision) -> Advice:
    now, later = Ranking(decision), Ranking(decision.tenfold())
    if len(decision.setups) == 1:
        return Advice(
            None, "One setup gives no intervals, so no design is clearly good. Raise decision.setups."
        )
    if now.design is None:
        least = now.close[0]
        words = [
            f"No design clearly beats drawing lots, which loses {now.figure(now.lots, 'loss')} {now.unit}; "
            f"the best of them loses {now.figure(least, 'loss')}.",
            *([f"With ten times the data, {later.design} would."] if later.design else []),
            *_found_by_audit(now),
            "Run ictourney plan to size a trial that is worth running.",
        ]
        return Advice(None, " ".join(words))
    parts = (
        _saving(now),
        _closeness(now),
        gaming(now.choice),
        _price_of_less_gaming(now),
        _found_by_audit(now),
        _more_data(now, later),
    )
    return Advice(now.design, " ".join([f"Use {now.design}.", *(words for part in parts for words in part)]))


def gaming(row: Row) -> Iterator[str]:
    if row["gamed"] >= VISIBLE:
        yield f"It is gamed: {share(row, 'gamed')} of play is a trick ({listing(row['tricks'], 2)})."


def _saving(ranking: Ranking) -> Iterator[str]:
    row, figure = ranking.choice, ranking.figure
    cash = "" if row["money_saved"] is None else f", or {money(row, 'money_saved')} in money"
    yield (
        f"It loses {figure(row, 'loss')} {ranking.unit}, and against drawing lots it saves "
        f"{figure(row, 'saves')}{cash}."
    )
    if row["loss"] < 0:
        yield (
            "The loss is negative since agents aim at their own customers, which sells more during the trial."
        )
    if row["saves_low"] <= 0:
        yield "That saving is not clear."


def _closeness(ranking: Ranking) -> Iterator[str]:
    if others := [row for row in ranking.close if row is not ranking.choice]:
        is_less_gamed = ranking.choice["gamed"] + VISIBLE <= min(row["gamed"] for row in others)
        reason = "is gamed least" if is_less_gamed else "is gamed no more"
        yield f"It is too close to call against {listing(row['design'] for row in others)}, but {reason}."


def _price_of_less_gaming(ranking: Ranking) -> Iterator[str]:
    """A clear lead can still be tiny, and then a reader may prefer the design that is gamed less."""
    if fairer := [row for row in ranking.designs if row["gamed"] + VISIBLE <= ranking.choice["gamed"] / 2]:
        row = min(fairer, key=lambda row: row["loss"])
        yield (
            f"With {row['design']}, which is gamed less, you lose {ranking.figure(row, 'behind')} more "
            f"than with {ranking.close[0]['design']}."
        )


def _found_by_audit(ranking: Ranking) -> Iterator[str]:
    if cheated := [row["design"] for row in ranking.designs if FOUND_BY_AUDIT in row["tricks"]]:
        yield f"The search found a cheat of its own, {FOUND_BY_AUDIT}, under {listing(cheated)}."


def _more_data(now: Ranking, later: Ranking) -> Iterator[str]:
    own, figure = later.row(now.choice["design"]), later.figure
    if later.choice is not own and later.design:
        if own in later.close:
            yield f"With ten times the data the choice would go to {later.design}, but only just."
        else:
            yield (
                f"With ten times the data, use {later.design} instead: it would lose "
                f"{figure(later.choice, 'loss')}, against {figure(own, 'loss')}."
            )
    elif len(now.close) > 1 and later.close == [own]:
        yield f"With ten times the data {own['design']} is clearly best, and loses {figure(own, 'loss')}."
