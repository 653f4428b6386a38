"""The leaderboard of a league with entries, and its forfeits."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.formatting import share
from ictourney.stats.rows import Row, figure_in
from ictourney.support.errors import listing
from ictourney.tournaments.league.words import schedule_words
from ictourney.tournaments.record import Record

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
