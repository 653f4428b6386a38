"""A decision's designs as the rule sees them: which are worth running, and which of those it names."""

from ictourney.report.formatting import OF_POSSIBLE_SALES, amount, share
from ictourney.stats.decision import Decision, DecisionRow
from ictourney.stats.estimates import Figure
from ictourney.stats.rule import Candidate, choose
from ictourney.stats.setup_means import over_setups


class Ranking:
    """`choice` is the row of the design that the rule names, if any. `designs` has the least loss first."""

    def __init__(self, decision: Decision) -> None:
        self.decision = decision
        self.yardstick = decision.yardstick
        *rows, self.lots = decision.rows(in_purchases=not decision.has_shares)
        names = [row.design for row in (*rows, self.lots)]
        self._losses = dict(zip(names, decision.losses().T, strict=True))
        self._chances_of_hiring_best = dict(zip(names, decision.chances_of_hiring_best().T, strict=True))
        self.designs = sorted(rows, key=lambda row: (row.loss.value, row.design))

        candidates = [
            Candidate(row.design, self._losses[row.design], row.gamed.value)
            for row in rows
            if self.yardstick.matters(row.saves)
        ]
        choice = choose(candidates, self.yardstick)
        self.choice = self.row(choice.name) if choice else None
        self.close = [self.row(name) for name in choice.close] if choice else []

    @property
    def design(self) -> str | None:
        return self.choice.design if self.choice else None

    @property
    def rival(self) -> DecisionRow | None:
        """The other design that came closest to being named."""
        return next((row for row in [*self.close, *self.designs] if row is not self.choice), None)

    def row(self, design: str) -> DecisionRow:
        return next(row for row in self.designs if row.design == design)

    def is_behind(self, row: DecisionRow, other: DecisionRow) -> bool:
        """Whether it loses more than the other, by a gap that matters."""
        gap = self.yardstick.gap(self._losses[row.design], self._losses[other.design])
        return self.yardstick.matters(gap)

    def lead_in_hiring(self, row: DecisionRow, other: DecisionRow) -> Figure:
        """How much more often it hires the best agent than the other does."""
        chances = self._chances_of_hiring_best
        return over_setups(chances[row.design] - chances[other.design]).at()

    def told(self, sales: Figure) -> str:
        """A loss or a saving as text. `unit` follows the first of them in a sentence."""
        return share(sales) if self.decision.has_shares else amount(sales)

    @property
    def unit(self) -> str:
        return OF_POSSIBLE_SALES if self.decision.has_shares else "in sales"
