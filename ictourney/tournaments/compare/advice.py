"""The advice from one decision: a headline, and what else a reader should know."""

from collections.abc import Iterator, Mapping

from ictourney.report.formatting import VISIBLE
from ictourney.report.money import with_margin
from ictourney.stats.decision import Decision, DecisionRow
from ictourney.support.errors import listing
from ictourney.tournaments.compare.headline import (
    MOSTLY_GAMED,
    explained,
    is_gamed_more,
    sentence,
    though_gamed,
    tricks_under,
    why,
    why_none,
)
from ictourney.tournaments.compare.ranking import Ranking
from ictourney.tournaments.record import Advice

BEST_RESPONSE = "best-response"  # the one strategy that an audit adds to the decision


def advise(decision: Decision, meanings: Mapping[str, str]) -> Advice:
    """The rule's choice. `meanings` has a line on each design, where there is one."""
    now = Ranking(decision)
    later = Ranking(decision.tenfold())
    chosen = now.choice
    if chosen is None:
        step, reason = why_none(now, later)
        headline = f"No design is advised: {step}. {sentence(reason)}"
        return Advice(None, headline, " ".join([*no_credit(now), *found_by_search(now)]))

    design = explained(chosen.design, meanings.get(chosen.design))
    headline = f"Use {design}{though_gamed(chosen)}. {sentence(why(now, chosen))}"
    details = [
        _saving(now, chosen),
        *_gaming(chosen),
        *_other_rivals(now, chosen),
        *no_credit(now),
        *found_by_search(now),
        *_more_data(now, later, chosen.design),
    ]
    return Advice(chosen.design, headline, " ".join(details))


def no_credit(ranking: Ranking) -> Iterator[str]:
    """Without this, a reader who sees a negative `trial_loss` could not make the loss add up."""
    selling_more = [row.design for row in ranking.designs if row.trial_loss.high < -VISIBLE]
    if selling_more:
        yield (
            f"During the trial itself, campaigns under {listing(selling_more)} sell more than honest ones "
            "would on an even split. That earns no credit, since a trial is for choosing."
        )


def found_by_search(ranking: Ranking) -> Iterator[str]:
    if cheated := [row.design for row in ranking.designs if BEST_RESPONSE in row.tricks]:
        yield f"The search found a trick of its own, called {BEST_RESPONSE}, under {listing(cheated)}."


def _saving(ranking: Ranking, chosen: DecisionRow) -> str:
    cash = f", or {with_margin(chosen.money_saved)} in money" if chosen.money_saved.is_defined else ""
    saving = f"{ranking.told(chosen.saves)} {ranking.unit}"
    return f"Against drawing the winner by lot, {chosen.design} saves {saving}{cash}."


def _gaming(chosen: DecisionRow) -> Iterator[str]:
    """More than this is in the headline."""
    if VISIBLE <= chosen.gamed.value <= MOSTLY_GAMED:
        yield f"Still, {tricks_under(chosen)}."


def _other_rivals(ranking: Ranking, chosen: DecisionRow) -> Iterator[str]:
    """Those besides the closest, where the table might seem to speak for them."""
    others = [row for row in ranking.designs if row is not chosen and row is not ranking.rival]
    if close := [row.design for row in others if row in ranking.close]:
        yield f"It is also too close to call against {listing(close)}."
    unproven = [row for row in others if row not in ranking.close and row.loss.value < chosen.loss.value]
    if unproven:
        names = listing(row.design for row in unproven)
        yield f"The smaller loss of {names} is too uncertain to show that it beats drawing lots."
    half_as_gamed = chosen.gamed.value / 2
    fairer = [row for row in ranking.designs if row.gamed.value + VISIBLE <= half_as_gamed]
    if fairer and fairer[0] in others:
        yield f"{fairer[0].design} draws fewer tricks, and loses {ranking.told(fairer[0].loss)}."


def _more_data(now: Ranking, later: Ranking, design: str) -> Iterator[str]:
    chosen = later.row(design)
    if later.choice is None:
        return
    losses = f"would lose {later.told(later.choice.loss)}"
    if later.choice is chosen:
        rival = now.rival and later.row(now.rival.design)
        if rival and later.is_behind(rival, chosen):
            yield f"With ten times the data {design} {losses}, and {rival.design} {later.told(rival.loss)}."
    elif chosen in later.close:
        if is_gamed_more(chosen, later.choice):  # otherwise the two are alike, and luck swapped them
            fairer = later.choice.design
            yield f"With ten times the data {fairer} would lose about as little, and draw fewer tricks."
    else:
        instead = f"use {later.choice.design} instead"
        yield f"With ten times the data, {instead}: it {losses}, against {later.told(chosen.loss)}."
