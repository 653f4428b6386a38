"""The advice from one decision, as plain statements. Each is said whole, or is left out.

The figures of this run pick the statements, and none claims a cause that the run did not measure. A figure
that stands in the decision's table is given without its margin.
"""

from collections.abc import Iterator, Mapping

from ictourney.report.formatting import OF_POSSIBLE_SALES, VISIBLE, amount, percent, share
from ictourney.report.money import with_margin
from ictourney.stats.decision import Decision, DecisionRow, Ranking
from ictourney.stats.estimates import Figure
from ictourney.stats.rule import EQUALLY_GAMED, NEGLIGIBLE_SHARE
from ictourney.support.errors import listing
from ictourney.tournaments.record import Advice

MOSTLY_GAMED = 0.5
_BEST_RESPONSE = "best-response"  # the one strategy that an audit adds to the decision
_ABOUT_AS_OFTEN = 0.03  # the most that two chances of hiring the best agent may differ, and be called alike
_LITTLE_TO_GAIN = 2 * NEGLIGIBLE_SHARE  # a trial would have to save over half of so small a loss
_MORE_MARKETS = "Raise decision.setups, the number of markets to simulate, and run this again."


def advise(decision: Decision, meanings: Mapping[str, str]) -> Advice:
    """The rule's choice. `meanings` has a line on each design, where there is one."""
    now = Ranking(decision)
    chosen = now.choice
    if chosen is None:
        return Advice(None, " ".join(["No design is advised.", *why_none(now)]), " ".join(_asides(now)))
    meaning = [meanings[chosen.design]] if chosen.design in meanings else []
    headline = [f"Use {chosen.design}.", *meaning, *expect_tricks(chosen), *why(now, chosen)]
    details = [*_beside_choice(now, chosen), *_asides(now), *_with_more_data(now, chosen.design)]
    return Advice(chosen.design, " ".join(headline), " ".join(details))


def expect_tricks(row: DecisionRow, is_worst_case: bool = False) -> Iterator[str]:
    """What must be said wherever a design is advised though most of its play is a trick."""
    if row.gamed.value > MOSTLY_GAMED:
        often = f"up to {_plain(row.gamed)}" if is_worst_case else _plain(row.gamed)
        yield f"Expect tricks under it, such as {row.tricks[0]}: vendors play one {often} of the time."


def why(ranking: Ranking, chosen: DecisionRow) -> Iterator[str]:
    """How the choice stands against its closest rival."""
    rival = ranking.rival
    loses = f"You lose {_sales(ranking, chosen.loss)} {unit_of(ranking)} under {chosen.design}"
    if rival is None:
        yield f"{loses}, and {_sales(ranking, ranking.lots.loss)} if you draw the winner by lot."
        return
    # Of two that are close, the rule passes over the smaller loss only for its tricks.
    is_close = rival in ranking.close
    has_more_tricks = _is_gamed_more(rival, chosen) or (is_close and rival.loss.value < chosen.loss.value)
    if has_more_tricks:
        yield f"Under {rival.design}, {_tricks(rival)}."
    yield f"{loses}, and {_sales(ranking, rival.loss)} under {rival.design}."
    if is_close and has_more_tricks:
        yield "That gap is too close to call, so the tricks decide."
    elif is_close:
        yield "That gap is too close to call, so there is little reason to prefer either."
    elif not ranking.is_behind(rival, chosen):
        yield f"But {rival.design} is not shown to be worth more than drawing the winner by lot."
    if abs(chosen.hires_best.value - rival.hires_best.value) <= _ABOUT_AS_OFTEN:
        yield "Both hire the best vendor about as often."
    else:
        yield (
            f"You get the best vendor {_plain(chosen.hires_best)} of the time under {chosen.design}, and "
            f"{_plain(rival.hires_best)} under {rival.design}."
        )


def why_none(ranking: Ranking) -> Iterator[str]:
    """What to do when no design is named, and then why."""
    decision = ranking.decision
    best = ranking.designs[0]
    by_lot = f"Drawing the winner by lot loses {_sales(ranking, ranking.lots.loss)} {unit_of(ranking)}."
    unproven = (
        f"No design is clearly worth more than drawing the winner by lot. The best, {best.design}, saves "
        f"{sales_with_margin(ranking, best.saves)} {unit_of(ranking)}."
    )
    if decision.setups == 1:
        yield from (_MORE_MARKETS, "One simulated market gives no intervals.")
    elif ranking.lots.loss.value <= (_LITTLE_TO_GAIN if decision.has_shares else 0):
        yield "Any of the vendors will do."
        if decision.share_lost_by_lot() <= 2 * _LITTLE_TO_GAIN:
            yield "There is next to nothing to choose between the vendors."
        else:
            yield "The contract is too short for the choice of vendor to matter."
        yield by_lot
    elif best.saves.value >= max(ranking.yardstick.negligible, ranking.lots.loss.value / 4):
        yield from (_MORE_MARKETS, unproven)
    elif later := Ranking(decision.tenfold()).design:
        yield "This trial is too small, so plan a larger one."
        yield from (f"With ten times the data, {later} would be worth running.", unproven)
    elif best.saves.high < 0:
        yield from ("Try another design.", by_lot)
        yield f"The best that was tried, {best.design}, loses {_sales(ranking, best.loss)}."
        if best.gamed.value > EQUALLY_GAMED:
            yield f"Under it, {_tricks(best)}."
    else:
        yield "Run ictourney plan to see whether any size of trial would do."
        yield from ("This one is too small or too blurred, even with ten times the data.", unproven)


def sales_with_margin(ranking: Ranking, sales: Figure) -> str:
    """A loss or a saving. `unit_of` follows the first of them in a sentence."""
    return share(sales) if ranking.decision.has_shares else amount(sales)


def unit_of(ranking: Ranking) -> str:
    return OF_POSSIBLE_SALES if ranking.decision.has_shares else "in sales"


def _sales(ranking: Ranking, sales: Figure) -> str:
    """The table holds only shares, so any other figure keeps its interval."""
    return _plain(sales) if ranking.decision.has_shares else amount(sales)


def _plain(figure: Figure) -> str:
    return percent(Figure(figure.value))


def _tricks(row: DecisionRow) -> str:
    return f"vendors play tricks such as {row.tricks[0]} {_plain(row.gamed)} of the time"


def _is_gamed_more(row: DecisionRow, other: DecisionRow) -> bool:
    return row.gamed.value > other.gamed.value + EQUALLY_GAMED


def _beside_choice(ranking: Ranking, chosen: DecisionRow) -> Iterator[str]:
    """What it saves, and where the table might seem to speak for another design."""
    if chosen.money_saved.is_defined:
        saved = with_margin(chosen.money_saved)
        yield f"Against drawing the winner by lot, {chosen.design} saves {saved} in money."
    if VISIBLE <= chosen.gamed.value <= MOSTLY_GAMED:
        yield f"Even under {chosen.design}, {_tricks(chosen)}."
    others = [row for row in ranking.designs if row is not chosen and row is not ranking.rival]
    if close := [row.design for row in others if row in ranking.close]:
        yield f"The choice is also too close to call against {listing(close)}."
    cheaper = [
        row.design for row in others if row not in ranking.close and row.loss.value < chosen.loss.value
    ]
    if cheaper:
        yield f"The smaller loss of {listing(cheaper)} is too uncertain to show that it beats drawing lots."
    half_as_gamed = chosen.gamed.value / 2
    if fairer := [row for row in ranking.designs if row.gamed.value + VISIBLE <= half_as_gamed]:
        loss = _sales(ranking, fairer[0].loss)
        yield f"Under {fairer[0].design} there are fewer tricks, and you lose {loss}."


def _asides(ranking: Ranking) -> Iterator[str]:
    """What holds whichever design is advised."""
    # Without this, a reader who sees a negative `trial_loss` could not make the loss add up.
    if selling_more := [row.design for row in ranking.designs if row.trial_loss.high < -VISIBLE]:
        yield (
            f"During the trial itself, campaigns under {listing(selling_more)} sell more than honest ones "
            "would on an even split. That earns no credit, since a trial is for choosing."
        )
    if cheated := [row.design for row in ranking.designs if _BEST_RESPONSE in row.tricks]:
        yield f"The search found a trick of its own, called {_BEST_RESPONSE}, under {listing(cheated)}."


def _with_more_data(now: Ranking, design: str) -> Iterator[str]:
    """Only if the rule would then name another design."""
    later = Ranking(now.decision.tenfold())
    instead = later.choice
    chosen = later.row(design)
    if instead is None or instead is chosen:
        return
    if chosen not in later.close:
        yield (
            f"With ten times the data, use {instead.design} instead. It would lose "
            f"{_sales(later, instead.loss)}, and {design} {_sales(later, chosen.loss)}."
        )
    elif _is_gamed_more(chosen, instead):  # otherwise the two are alike, and luck swapped them
        yield f"With ten times the data, {instead.design} would lose about as little, and draw fewer tricks."
