"""The one rule that picks a design from a decision, and the words that go with it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ictourney.analysis.decision import Decision, DecisionRow
from ictourney.analysis.estimates import Figure
from ictourney.analysis.formatting import VISIBLE, amount, money, share
from ictourney.inputs.errors import listing

BEST_RESPONSE = "best-response"  # the one strategy that an audit adds to the decision


class Advice(NamedTuple):
    design: str | None  # None if no design can be recommended
    words: str


class Ranking:
    """The design with the least loss or, among those too close to call, the least gamed."""

    def __init__(self, decision: Decision) -> None:
        self._has_shares = decision.has_shares
        *self.designs, self.lots = decision.rows(in_purchases=not self._has_shares)
        not_behind = [row for row in self.designs if not row.behind.is_clearly_positive]
        self.close = sorted(not_behind, key=lambda row: row.loss.value)  # the leader comes first
        self.choice = min(self.close, key=lambda row: row.gamed.value)
        self.beats_lots = any(row.saves.is_clearly_positive for row in self.designs)
        self.unit = "of the sales at stake" if self._has_shares else "in sales"

    @property
    def design(self) -> str | None:
        return self.choice.design if self.beats_lots else None

    def row(self, design: str) -> DecisionRow:
        return next(row for row in self.designs if row.design == design)

    def told(self, sales: Figure) -> str:
        return share(sales) if self._has_shares else amount(sales)


def advise(decision: Decision) -> Advice:
    """The rule's choice, with a sentence for each thing that a reader should know about it."""
    if decision.setups == 1:
        return Advice(
            None, "One setup gives no intervals, so no design is clearly good. Raise decision.setups."
        )
    now = Ranking(decision)
    later = Ranking(decision.tenfold())
    if now.design is None:
        return Advice(None, " ".join(_no_design(now, later)))
    sentences = [
        f"Use {now.design}.",
        *_saving(now),
        *_closeness(now),
        *gaming(now.choice.gamed, now.choice.tricks),
        *_price_of_less_gaming(now),
        *_found_by_search(now),
        *_more_data(now, later),
    ]
    return Advice(now.design, " ".join(sentences))


def gaming(gamed: Figure, tricks: Sequence[str], where: str = "") -> Iterator[str]:
    if gamed.value >= VISIBLE:
        yield f"It is gamed: {share(gamed)} of play is a trick ({listing(tricks, 2)}){where}."


def _no_design(now: Ranking, later: Ranking) -> Iterator[str]:
    yield (
        f"No design clearly beats drawing lots, which loses {now.told(now.lots.loss)} {now.unit}; "
        f"the best of them loses {now.told(now.close[0].loss)}."
    )
    if later.design:
        yield f"With ten times the data, {later.design} would."
    yield from _found_by_search(now)
    yield "Run ictourney plan to size a trial that is worth running."


def _saving(ranking: Ranking) -> Iterator[str]:
    row = ranking.choice
    cash = f", or {money(row.money_saved)} in money" if row.money_saved.is_defined else ""
    yield (
        f"It loses {ranking.told(row.loss)} {ranking.unit}, and against drawing lots it saves "
        f"{ranking.told(row.saves)}{cash}."
    )
    if not row.saves.is_clearly_positive:
        yield "That saving is not clear."


def _closeness(ranking: Ranking) -> Iterator[str]:
    if others := [row for row in ranking.close if row is not ranking.choice]:
        is_less_gamed = ranking.choice.gamed.value + VISIBLE <= min(row.gamed.value for row in others)
        reason = "is gamed least" if is_less_gamed else "is gamed no more"
        yield f"It is too close to call against {listing(row.design for row in others)}, but {reason}."


def _price_of_less_gaming(ranking: Ranking) -> Iterator[str]:
    """A clear lead can still be tiny, and then a reader may prefer the design that is gamed less."""
    half_as_gamed = ranking.choice.gamed.value / 2
    if fairer := [row for row in ranking.designs if row.gamed.value + VISIBLE <= half_as_gamed]:
        row = min(fairer, key=lambda row: row.loss.value)
        yield (
            f"With {row.design}, which is gamed less, you lose {ranking.told(row.behind)} more "
            f"than with {ranking.close[0].design}."
        )


def _found_by_search(ranking: Ranking) -> Iterator[str]:
    if cheated := [row.design for row in ranking.designs if BEST_RESPONSE in row.tricks]:
        yield f"The search found a cheat of its own, {BEST_RESPONSE}, under {listing(cheated)}."


def _more_data(now: Ranking, later: Ranking) -> Iterator[str]:
    chosen = later.row(now.choice.design)
    if later.choice is not chosen and later.design:
        if any(row is chosen for row in later.close):
            yield f"With ten times the data the choice would go to {later.design}, but only just."
        else:
            yield (
                f"With ten times the data, use {later.design} instead: it would lose "
                f"{later.told(later.choice.loss)}, against {later.told(chosen.loss)}."
            )
    elif len(now.close) > 1 and [row.design for row in later.close] == [chosen.design]:
        yield f"With ten times the data {chosen.design} is clearly best, and loses {later.told(chosen.loss)}."
