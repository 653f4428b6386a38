"""Who leads a league, in a sentence for each design."""

from ictourney.analysis.advice import Advice
from ictourney.analysis.rows import Row
from ictourney.inputs.errors import listing


def leaders(standings: list[Row]) -> Advice:
    sentences = []
    for design in dict.fromkeys(row["design"] for row in standings):
        top = [row for row in standings if row["design"] == design and row["rank"] == 1]
        close = dict.fromkeys(name for row in top for name in row["close_to"])
        lead = (
            f"{listing((row['strategy'] for row in top), 4)} "
            f"{'leads' if len(top) == 1 else 'tie for the lead'}"
        )
        but = f", but that is too close to call against {listing(close, 4)}" if close else ""
        sentences.append(f"Under {design}, {lead}{but}.")
    return Advice(None, " ".join(sentences))
