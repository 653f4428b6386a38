"""Whether a doubt matters: the trial is scored again, with the flags that would settle it."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from ictourney.field.findings import Alert, Finding, Reason
from ictourney.field.orders.doubts import Answer, Doubt
from ictourney.report.formatting import amount
from ictourney.stats.estimates import Figure


class Verdict(NamedTuple):
    winner: str
    is_clear: bool
    advised: str | None  # only a shop's trial has an option to advise
    lead: Figure  # for each customer, over the next vendor


Rescore = Callable[[Answer], Verdict | None]  # None if the file then cannot be scored


def weighed(
    doubts: Sequence[Doubt], verdict: Verdict, rescore: Rescore, is_misread: bool, tells_leads: bool
) -> Iterator[Finding]:
    """A doubt that matters is a reason, and any other a warning.

    While the file `is_misread` anyway, the rows that are known to be no sales come out in the same step.
    """

    def changes(other: Verdict | None) -> bool:
        return other is None or other._replace(lead=verdict.lead) != verdict

    tried = [[rescore(answer) for answer in doubt.answers] for doubt in doubts]
    matters = [not others or any(map(changes, others)) for others in tried]
    if not any(matters):
        for team in _teams(tried, verdict):
            if changes(rescore(reduce(Answer.with_, (doubts[place].answers[0] for place in team)))):
                matters = [matters[place] or place in team for place in range(len(doubts))]
    is_withheld = is_misread or any(matters)
    for doubt, others, does_matter in zip(doubts, tried, matters, strict=True):
        words = _words(doubt, others if tells_leads else None)
        if does_matter or (is_withheld and doubt.is_known):
            yield Reason(words, doubt.leave_out if doubt.is_known else (), is_of_the_file=True)
        else:
            yield Alert(words)


def _teams(tried: Sequence[Sequence[Verdict | None]], verdict: Verdict) -> list[tuple[int, ...]]:
    """All the doubts together. Since they may cancel, also those that shrink the lead, and the others."""
    everything = tuple(range(len(tried)))
    shrinking = tuple(place for place in everything if (one := tried[place][0]) and one.lead < verdict.lead)
    growing = tuple(place for place in everything if place not in shrinking)
    return [team for team in dict.fromkeys([everything, shrinking, growing]) if len(team) > 1]


def _words(doubt: Doubt, others: Sequence[Verdict | None] | None) -> str:
    sentences = [doubt.fact, doubt.why]
    if doubt.answers:
        deed = "take them off" if doubt.answers[0].refund else "leave them out"
        sentences.append(f"To {deed}, add {' '.join(doubt.leave_out)}.")
    if others and (other := others[0]):
        how = "clear" if other.is_clear else "not clear"
        sentences.append(f"Then {other.winner} is ahead by {amount(other.lead)}, which is {how}.")
    if len(doubt.answers) > 1:
        sentences.append(f"If they are refunds, add {' '.join(doubt.answers[1].flags)} instead.")
    sentences.append(f"If the file is right as it stands, add {doubt.keep}.")
    return " ".join(sentences)
