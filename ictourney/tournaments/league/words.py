"""Who leads a league, its standings, and for a class the leaderboard and the forfeits."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.formatting import gain, markets, share
from ictourney.stats.rows import Row, figure_in
from ictourney.support.errors import counted, joined, listing
from ictourney.tournaments.compare.advice import Advice
from ictourney.tournaments.league.tables import LeaderRow, StandingRow
from ictourney.tournaments.record import Record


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


def league_blocks(record: Record) -> Iterator[Block]:
    """The standings under each design."""
    yield Paragraph(
        f"{schedule_words(record)}. The strategy natural is honest play: it sells all that it can."
    )
    for design in dict.fromkeys(row["design"] for row in record.tables["standings"]):
        rows = record.rows("standings", design=design)
        header = ["Rank", "Strategy", "Contests won", "Points over honest play", "Sales (honest = 100%)"]
        yield Grid(f"Under {design}", header, [_cells(row) for row in rows])
        for row in rows:
            if row["same_as"]:
                yield Paragraph(f"{row['strategy']} always chose as {row['same_as']} did.", "note")
    yield Paragraph(
        "Points are those of the share of contests won. A rank with ? is too close to call.",
        "note",
    )


def schedule_words(record: Record) -> str:
    settings = record.scenario["league"]
    repeated = f", for {settings['contests']:,} contests in a row" if settings["contests"] > 1 else ""
    return (
        f"Each strategy met each on {markets(settings['setups'])}, in each vendor's place in turn{repeated}"
    )


def _cells(row: Row) -> list[str]:
    return [
        f"{row['rank']}{'?' * bool(row['close_to'])}",
        row["strategy"],
        share(figure_in(row, "win_rate")),
        gain(figure_in(row, "profit")),
        share(figure_in(row, "sales")),
    ]


_HEADER = ["Rank", "Entry", "Contests won", "Sales", "Rank could be"]


def leaderboard_blocks(record: Record) -> Iterator[Block]:
    """The entries among the built-in opponents, how to read that, and the forfeits."""
    entries = record.tables["leaderboard"]
    rank_of = {row["entry"]: row["rank"] for row in entries}
    sharing = Counter(rank_of.values())
    lines = [(-row["win_rate"], _entry_cells(row, rank_of, sharing)) for row in entries]
    lines += [(-row["win_rate"], _opponent_cells(row)) for row in record.tables["opponents"]]
    lines.sort(key=lambda line: round(line[0], 11))  # stable, so an opponent follows the entries that it ties
    yield Grid("Leaderboard", _HEADER, [cells for _, cells in lines])

    designs = list(dict.fromkeys(row["design"] for row in record.tables["standings"]))
    under = f"under {designs[0]}" if len(designs) == 1 else f"and figures are means over {listing(designs)}"
    yield Paragraph(
        "Names in brackets are built-in opponents, and take no rank. Of those, natural plays honestly: it "
        "just sells all that it can. Sales are what an entry would sell with no rival, as a share of what "
        "natural would. The last column spans the ranks that are too close to call, and = marks an exact "
        "tie. All play in the same markets, so two ranks can differ clearly though their margins overlap. "
        f"{schedule_words(record)}, {under}. Contests won include those against itself.",
        "note",
    )
    yield from forfeit_blocks(record.tables["forfeits"], "Forfeits")


def forfeit_blocks(forfeits: Sequence[Row], heading: str) -> Iterator[Block]:
    if forfeits:
        yield Paragraph(heading, "heading")
    for row in forfeits:
        line = f", line {row['line']}" if row["line"] else ""
        yield Paragraph(f"{row['file']}{line}: {row['reason']}")


def _entry_cells(row: Row, rank_of: dict[str, int], sharing: Counter[int]) -> list[str]:
    rank = row["rank"]
    ranks = [rank, *(rank_of[name] for name in row["close_to"])]
    last = max(ranks) + sharing[max(ranks)] - 1  # those who tie fill the ranks after their own
    could_be = f"{min(ranks)} to {last}" if min(ranks) < last else f"only {rank}"
    return [f"{rank}{'=' * (sharing[rank] > 1)}", row["entry"], *_figures(row), could_be]


def _opponent_cells(row: Row) -> list[str]:
    return ["", f"({row['strategy']})", *_figures(row), ""]


def _figures(row: Row) -> list[str]:
    return [share(figure_in(row, "win_rate")), share(figure_in(row, "sales"))]
