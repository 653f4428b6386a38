"""Who leads a league, in a sentence for each design, or in one for all entries."""

from collections.abc import Sequence

from ictourney.support.errors import counted, joined, listing
from ictourney.tournaments.compare.advice import Advice
from ictourney.tournaments.league.tables import LeaderRow, StandingRow


def leaders(standings: Sequence[StandingRow]) -> Advice:
    sentences = []
    for design in dict.fromkeys(row.design for row in standings):
        top = [row for row in standings if row.design == design and row.rank == 1]
        names = listing((_explained(row.strategy) for row in top), 4)
        verb = "leads" if len(top) == 1 else "tie for the lead"
        close = dict.fromkeys(name for row in top for name in row.close_to)
        but = f", but that is too close to call against {listing(map(_explained, close), 4)}" if close else ""
        sentences.append(f"Under {design}, {names} {verb}{but}.")
    return Advice(None, " ".join(sentences))


def _explained(strategy: str) -> str:
    return "natural (honest play)" if strategy == "natural" else strategy


def winners(leaderboard: Sequence[LeaderRow], forfeits: int) -> Advice:
    top = [row for row in leaderboard if row.rank == 1]
    names = joined([row.entry for row in top], 4)
    close = list(dict.fromkeys(name for row in top for name in row.close_to))
    if len(leaderboard) == 1:
        lead = f"{names} is the only entry that finished."
    else:
        verb = "share first place" if len(top) > 1 else "leads" if close else "wins"
        but = f", but it is too close to call against {joined(close, 4)}" if close else ""
        lead = f"{names} {verb}{but}. {len(leaderboard)} entries finished."
    out = f" {counted(forfeits, 'entry', 'entries')} forfeited." if forfeits else ""
    return Advice(None, lead + out)
