"""Who leads a league, in a sentence for each design."""

from collections.abc import Sequence

from ictourney.analysis.advice import Advice
from ictourney.analysis.table_rows import StandingRow
from ictourney.inputs.errors import listing


def leaders(standings: Sequence[StandingRow]) -> Advice:
    sentences = []
    for design in dict.fromkeys(row.design for row in standings):
        top = [row for row in standings if row.design == design and row.rank == 1]
        names = listing((row.strategy for row in top), 4)
        verb = "leads" if len(top) == 1 else "tie for the lead"
        close = dict.fromkeys(name for row in top for name in row.close_to)
        but = f", but that is too close to call against {listing(close, 4)}" if close else ""
        sentences.append(f"Under {design}, {names} {verb}{but}.")
    return Advice(None, " ".join(sentences))
