"""The two sentences that lead a decision: what to do, and why.

Each reason is picked by the figures of this run, and claims no cause that the run did not measure. A
*clause* starts in lower case and has no full stop, so that a sweep can say where it holds.
"""

import re

from ictourney.report.formatting import VISIBLE, share
from ictourney.stats.decision import DecisionRow
from ictourney.stats.rule import EQUALLY_GAMED, NEGLIGIBLE_SHARE
from ictourney.tournaments.compare.ranking import Ranking

MOSTLY_GAMED = 0.5
_ABOUT_AS_OFTEN = 0.03  # the most that two chances of hiring the best agent may differ, and be called alike
_LESS_OFTEN = "less often"
_MORE_MARKETS = "raise decision.setups, the number of markets to simulate, and run this again"
_LITTLE_TO_GAIN = 2 * NEGLIGIBLE_SHARE  # a trial would have to save over half of so small a loss


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def explained(design: str, meaning: str | None) -> str:
    """The name, and in brackets its line from the glossary as part of a sentence."""
    if not meaning:
        return design
    sentences = re.split(r"(?<=\.) (?=[A-Z])", meaning)
    clauses = [re.sub(r"^[A-Z](?=[a-z ])", lambda first: first[0].lower(), one) for one in sentences]
    return f"{design} ({'; '.join(clause.removesuffix('.') for clause in clauses)})"


def tricks_under(row: DecisionRow, qualifier: str = "") -> str:
    """A clause on how much a design is gamed, which also says what a trick is."""
    return (
        f"under it vendors play a trick such as {row.tricks[0]}, which sells less in order to win, "
        f"{qualifier}{share(row.gamed)} of the time"
    )


def though_gamed(row: DecisionRow, qualifier: str = "") -> str:
    """What must be added wherever a design is advised though most of its play is a trick."""
    return f", though {tricks_under(row, qualifier)}" if row.gamed.value > MOSTLY_GAMED else ""


def why(ranking: Ranking, chosen: DecisionRow) -> str:
    """A clause with the strongest reason for the choice, and what can be said for its closest rival."""
    rival = ranking.rival
    if rival is None:
        losses = f"{ranking.told(chosen.loss)} {ranking.unit}"
        return f"it loses {losses}, against {ranking.told(ranking.lots.loss)} if you drew the winner by lot"
    if rival in ranking.close:
        comparison = _too_close(ranking, chosen, rival)
    elif ranking.is_behind(rival, chosen):
        comparison = _behind(ranking, chosen, rival)
    else:
        comparison = (
            f"may lose no more {_losses(ranking, rival, chosen)}, "
            "but is not shown to be worth more than drawing the winner by lot"
        )
    return f"the closest alternative, {rival.design}, {comparison}"


def _too_close(ranking: Ranking, chosen: DecisionRow, rival: DecisionRow) -> str:
    """The losses do not settle it, so it went by how much each is gamed, or by a hair."""
    tie = f"is too close to call on lost sales {_losses(ranking, rival, chosen)}"
    if rival.loss.value >= chosen.loss.value and not is_gamed_more(rival, chosen):
        return f"{tie} and draws no more tricks, so this run gives little reason to prefer either"
    fault = tricks_under(rival)
    if chosen.gamed.value >= VISIBLE:
        fault += f", against {share(chosen.gamed)} under {chosen.design}"
    hiring = _how_often_it_hires_best(ranking, rival, chosen)
    if hiring == _LESS_OFTEN:
        return f"{tie}, but hires the best vendor {hiring}, and {fault}"
    return f"hires the best vendor {hiring} and {tie}, but {fault}"


def _behind(ranking: Ranking, chosen: DecisionRow, rival: DecisionRow) -> str:
    """The rival clearly loses more. The reason is whichever part of the loss makes up most of the gap."""
    hiring = _how_often_it_hires_best(ranking, rival, chosen)
    merits = []
    if hiring != _LESS_OFTEN:
        merits.append(f"hires the best vendor {hiring}")
    if is_gamed_more(chosen, rival):
        merits.append("draws fewer tricks")

    gap = rival.loss.value - chosen.loss.value
    gap_by_hiring = rival.hiring_loss.value - chosen.hiring_loss.value
    loses_more = f"loses more sales {_losses(ranking, rival, chosen)}"
    if gap_by_hiring < gap / 2:
        fault = f"{loses_more}, a gap that opens mostly during the trial itself"
    elif hiring == _LESS_OFTEN:
        chances = f"{share(rival.hires_best)} of the time, against {share(chosen.hires_best)}"
        fault = f"hires the best vendor {hiring} ({chances})"
    else:
        fault = f"{loses_more}, a gap that comes mostly from wrong hires"
    if is_gamed_more(rival, chosen):
        fault += f", and {tricks_under(rival)}"
    return f"{' and '.join(merits)}, but {fault}" if merits else fault


def _losses(ranking: Ranking, rival: DecisionRow, chosen: DecisionRow) -> str:
    return f"({ranking.told(rival.loss)}, against {ranking.told(chosen.loss)})"


def is_gamed_more(row: DecisionRow, other: DecisionRow) -> bool:
    return row.gamed.value > other.gamed.value + EQUALLY_GAMED


def _how_often_it_hires_best(ranking: Ranking, rival: DecisionRow, chosen: DecisionRow) -> str:
    lead = ranking.lead_in_hiring(rival, chosen)
    if abs(lead.value) <= _ABOUT_AS_OFTEN:
        return "about as often" if lead.high >= 0 else "nearly as often"
    if lead.value > 0:
        return "more often" if lead.is_clearly_positive else "perhaps more often"
    return _LESS_OFTEN if lead.high < 0 else "perhaps as often"


def why_none(now: Ranking, later: Ranking) -> tuple[str, str]:
    """Two clauses for when no design is named: what to do, and why. `later` has ten times the data."""
    best = now.designs[0]
    lots = f"{now.told(now.lots.loss)} {now.unit}"
    saving = f"{best.design}, the best of them, saves {now.told(best.saves)} {now.unit}"
    against_lots = f"no design is clearly worth more than drawing the winner by lot: {saving}"

    if now.decision.setups == 1:
        return _MORE_MARKETS, "one simulated market gives no intervals, so no design is clearly good"
    if now.lots.loss.value <= (_LITTLE_TO_GAIN if now.decision.has_shares else 0):
        if now.decision.share_lost_by_lot() <= 2 * _LITTLE_TO_GAIN:
            cause = "there is next to nothing to choose between the vendors"
        else:
            cause = "the contract is too short for the choice of vendor to matter"
        return "any of the vendors will do", f"{cause}, so drawing the winner by lot loses only {lots}"
    if best.saves.value >= max(now.yardstick.negligible, now.lots.loss.value / 4):
        return _MORE_MARKETS, f"with so few simulated markets {against_lots}"
    if later.design:
        return (
            f"plan a larger trial, since with ten times the data {later.design} would be worth running",
            f"this one is too small, and {against_lots}",
        )
    if best.saves.high < 0:
        tricks = f", and {tricks_under(best)}" if best.gamed.value > EQUALLY_GAMED else ""
        return (
            "try another design",
            f"drawing the winner by lot loses {lots}, while {best.design}, the best that was tried, "
            f"loses {now.told(best.loss)}{tricks}",
        )
    return (
        "run ictourney plan to see whether any size of trial would do",
        f"this one is too small or too blurred, even with ten times the data, and {against_lots}",
    )
