"""The advice from one decision, as plain statements. Each is said whole, or is left out.

The figures of this run pick the statements, and none claims a cause that the run did not measure. A figure
that stands in the decision's table is given without its margin.
"""

from collections.abc import Iterator, Mapping

from ictourney.model.scenario.schema import BEST_RESPONSE
from ictourney.report import claims
from ictourney.report.claims import Lead, plainly
from ictourney.report.formatting import OF_POSSIBLE_SALES, VISIBLE, amount, share
from ictourney.report.money import with_margin
from ictourney.stats.decision import Decision, DecisionRow, Ranking
from ictourney.stats.estimates import Figure
from ictourney.stats.rule import EQUALLY_GAMED, NEGLIGIBLE_SHARE
from ictourney.support.errors import joined, listing
from ictourney.tournaments.record import Advice

MOSTLY_GAMED = 0.5
_LITTLE_TO_GAIN = 2 * NEGLIGIBLE_SHARE  # a trial would have to save over half of so small a loss
_MORE_MARKETS = "Raise decision.setups, the number of markets to simulate, and run this again."


def advise(decision: Decision, meanings: Mapping[str, str]) -> Advice:
    """The rule's choice. `meanings` has a line on each design, where there is one."""
    now = Ranking(decision)
    chosen = now.choice
    if claims.are_few(decision.setups):
        return Advice(now.design, " ".join(_in_few_markets(now)))
    if chosen is None:
        return Advice(None, " ".join(["No design is advised.", *why_none(now)]), " ".join(_asides(now)))
    meaning = [meanings[chosen.design]] if chosen.design in meanings else []
    headline = [f"Use {chosen.design}.", *meaning, *expect_tricks(chosen), *why(now, chosen)]
    details = [*_beside_choice(now, chosen), *_asides(now), *_with_more_data(now, chosen.design)]
    return Advice(chosen.design, " ".join(headline), " ".join(details))


def _in_few_markets(ranking: Ranking) -> Iterator[str]:
    """The plain figures, with no claim that any gap is clear."""
    setups = ranking.decision.setups
    where = claims.in_these(setups)
    best = ranking.choice or ranking.designs[0]
    if _are_equal(ranking):
        yield claims.sentence(f"{where} {_none_is_best(ranking)}")
    else:
        others = [row for row in (*ranking.designs, ranking.lots) if row is not best]
        losses = joined([f"{row.design} {_plain_sales(ranking, row.loss)}" for row in others])
        loses = f"{best.design} loses {_plain_sales(ranking, best.loss)} {unit_of(ranking)}"
        yield claims.sentence(f"{where} {loses}, against {losses}")
        yield from expect_tricks(best)
    yield claims.only_of_themselves(setups, "decision.setups")


def _plain_sales(ranking: Ranking, sales: Figure) -> str:
    return _sales(ranking, Figure(sales.value))


def _are_equal(ranking: Ranking) -> bool:
    return ranking.lots.hires_best.value == 1


def _none_is_best(ranking: Ranking) -> str:
    if not ranking.decision.at_stake.any():
        return "nothing is sold, so nobody is best"
    return "there is next to nothing to choose between the vendors, so any of them will do"


def expect_tricks(row: DecisionRow, is_worst_case: bool = False) -> Iterator[str]:
    """What must be said wherever a design is advised though most of its play is a trick."""
    if row.gamed.value > MOSTLY_GAMED:
        often = f"up to {plainly(row.gamed)}" if is_worst_case else plainly(row.gamed)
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
    if is_close:
        words = _why_close(ranking, rival, chosen)
        yield f"That gap {words}, so the tricks decide." if has_more_tricks else f"That gap {words}."
    elif not ranking.yardstick.matters(ranking.gap(rival, chosen)):
        yield f"But {rival.design} is not shown to be worth more than drawing the winner by lot."
    if claims.are_about_equal(chosen.hires_best, rival.hires_best):
        yield "Both hire the best vendor about as often."
    else:
        yield (
            f"You get the best vendor {plainly(chosen.hires_best)} of the time under {chosen.design}, and "
            f"{plainly(rival.hires_best)} under {rival.design}."
        )


def _why_close(ranking: Ranking, row: DecisionRow, other: DecisionRow) -> str:
    """For two that are close to the leader. If neither is the leader, their own gap may be clear."""
    lead = claims.lead(ranking.gap(row, other), ranking.yardstick.negligible)
    return lead.value if lead in (Lead.TOO_CLOSE, Lead.TOO_SMALL) else "leaves both close to the least loss"


def why_none(ranking: Ranking) -> Iterator[str]:
    """What to do when no design is named, and then why."""
    decision = ranking.decision
    best = ranking.designs[0]
    by_lot = f"Drawing the winner by lot loses {_sales(ranking, ranking.lots.loss)} {unit_of(ranking)}."
    unproven = (
        f"Against drawing the winner by lot, the best design, {best.design}, saves "
        f"{sales_with_margin(ranking, best.saves)} {unit_of(ranking)}. {_on_saving(ranking, best)}"
    )
    if _are_equal(ranking):
        yield claims.sentence(_none_is_best(ranking))
    elif ranking.lots.loss.value <= (_LITTLE_TO_GAIN if decision.has_shares else 0):
        yield "Any of the vendors will do."
        if decision.share_lost_by_lot() <= 2 * _LITTLE_TO_GAIN:
            yield "There is next to nothing to choose between the vendors."
        else:
            yield "The contract is too short for the choice of vendor to matter."
        yield by_lot
    elif best.saves.high >= max(ranking.yardstick.negligible, ranking.lots.loss.value / 4):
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


def _on_saving(ranking: Ranking, row: DecisionRow) -> str:
    """For a design that the rule does not take for a candidate."""
    lead = claims.lead(row.saves, ranking.yardstick.negligible)
    return "That is a loss." if lead is Lead.BELOW else f"That {lead.value}."


def sales_with_margin(ranking: Ranking, sales: Figure) -> str:
    """A loss or a saving. `unit_of` follows the first of them in a sentence."""
    return share(sales) if ranking.decision.has_shares else amount(sales)


def unit_of(ranking: Ranking) -> str:
    return OF_POSSIBLE_SALES if ranking.decision.has_shares else "in sales"


def _sales(ranking: Ranking, sales: Figure) -> str:
    """The table holds only shares, so any other figure keeps its interval."""
    return plainly(sales) if ranking.decision.has_shares else amount(sales)


def _tricks(row: DecisionRow) -> str:
    return f"vendors play tricks such as {row.tricks[0]} {plainly(row.gamed)} of the time"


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
        yield f"Its lead over {listing(close)} is also too close to call, or too small to matter."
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
    if cheated := [row.design for row in ranking.designs if BEST_RESPONSE in row.tricks]:
        yield f"The search found a trick of its own, called {BEST_RESPONSE}, under {listing(cheated)}."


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
        words = _why_close(later, chosen, instead)
        yield f"With ten times the data, {instead.design} would draw fewer tricks. The gap then {words}."
