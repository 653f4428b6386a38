"""A class's league, for its teacher: who wins, why, who forfeits, and what to check."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ictourney.model.strategies.strategy import NATURAL
from ictourney.play.entries.platforms import as_shown
from ictourney.report import claims
from ictourney.report.blocks import Block, Grid, Paragraph, Section
from ictourney.report.formatting import amount, share
from ictourney.stats.estimates import UNDEFINED
from ictourney.support.errors import counted, joined, listing
from ictourney.tournaments import words
from ictourney.tournaments.league.phrases import but, on_few_markets, schedule
from ictourney.tournaments.league.tables import (
    ExampleRow,
    ForfeitRow,
    GradeRow,
    LeaderRow,
    Names,
    OpponentRow,
    designs_in,
)
from ictourney.tournaments.record import Advice, Record


def winners(record: Record) -> Advice:
    leaderboard = record.rows(LeaderRow)
    setups = record.scenario["league"]["setups"]
    shown = Names.of(record)
    top = [row for row in leaderboard if row.rank == 1]
    names = joined([shown[row.entry] for row in top], 4)
    close = list(dict.fromkeys(shown[name] for row in top for name in row.close_to))
    if len(leaderboard) == 1:
        sentences = [f"{names} is the only entry that finished."]
    else:
        verb = "share first place" if len(top) > 1 else "leads" if close or claims.are_few(setups) else "wins"
        sentences = [f"{names} {verb}{but(close, setups)}.", *on_few_markets(setups)]
        sentences.append(f"{len(leaderboard)} entries finished.")
    if forfeits := record.rows(ForfeitRow):
        sentences.append(f"{counted(len(forfeits), 'entry', 'entries')} forfeited.")
    return Advice(None, " ".join(sentences))


def figures(record: Record) -> Iterator[Block]:
    yield from _leaderboard(record)
    yield from forfeit_blocks(record.rows(ForfeitRow), "Forfeits", Names.of(record))
    yield from words.warnings(record.notes)
    if remarks := words.remarks(record.notes):
        yield Paragraph("Check before you mark", "heading")
        yield from (Paragraph(remark, "item") for remark in remarks)


def sections(record: Record) -> Iterator[Section]:
    winner = record.rows(LeaderRow)[0].entry
    name = Names.of(record)[winner]
    title = f"One game of {name} against honest play"
    yield Section(title, list(example_blocks(record, winner, name)), ["winner"], "page", is_open=True)
    yield what_names_mean(record)
    if len(designs_in(record)) > 1:
        yield Section("The ranking under each design", plots=["ranking"])
    yield Section("Each strategy against each", plots=["head-to-head"])
    yield Section("Contests won and sales, contest by contest", plots=["learning"])
    entries = record.own["entries"]
    yield words.how_to_repeat(
        record, ["--entries", entries["folder"], "--time-limit", f"{entries['time_limit']:g}"]
    )


def what_names_mean(record: Record) -> Section:
    opponents = [row.strategy for row in record.rows(OpponentRow)]
    meanings = [*words.meanings(record, "designs"), *words.meanings(record, "strategies", opponents)]
    return Section("What the names mean", meanings, only_for="page")


def example_blocks(record: Record, entry: str, name: str) -> Iterator[Block]:
    """The entry's game, beside the same with honest play in its place."""
    for own in record.rows(ExampleRow, strategy=entry):
        (honest,) = record.rows(ExampleRow, strategy=NATURAL, setup=own.setup)
        header = ["In the same place", "Chose", "Contests won", "Own purchases", "Rival's purchases"]
        yield Grid("", header, [[name, *_example_cells(own)], ["honest play", *_example_cells(honest)]])
        which = (
            f"This is the first of the league's markets in which {name} chose otherwise than honest play"
            if own.action != honest.action
            else f"In this vendor's place, {name} began as honest play did in every market. This is the first"
        )
        yield Paragraph(
            f"{which}, against natural and under {own.design}. Purchases are those that count for a vendor "
            "in an average contest. Markets differ much, so this one may go against the average.",
            "note",
        )


def _example_cells(row: ExampleRow) -> list[str]:
    chosen = row.action if isinstance(row.action, str) else listing(row.action) or "nobody"
    return [chosen, share(row.win_rate), amount(row.purchases), amount(row.rival_purchases)]


def _leaderboard(record: Record) -> Iterator[Block]:
    """The entries among the built-in opponents, and how to read that."""
    entries = record.rows(LeaderRow)
    shown = Names.of(record)
    rank_of = {row.entry: row.rank for row in entries}
    against_built_ins = {row.entry: row.against_opponents for row in record.rows(GradeRow)}
    rows: list[LeaderRow | OpponentRow] = [*entries, *record.rows(OpponentRow)]
    # The sort is stable, so an opponent follows the entries that it ties.
    rows.sort(key=lambda row: round(-row.win_rate.value, 11))
    cells = []
    for row in rows:
        if isinstance(row, OpponentRow):
            cells.append(["", f"({row.strategy})", share(row.win_rate), "", share(row.sales), ""])
        else:
            rank, could_be = _rank_cells(row, rank_of)
            alone = share(against_built_ins.get(row.entry, UNDEFINED))
            cells.append([rank, shown[row.entry], share(row.win_rate), alone, share(row.sales), could_be])
    yield Grid(
        "Leaderboard", ["Rank", "Entry", "Contests won", "Against built-ins", "Sales", "Rank could be"], cells
    )
    designs = designs_in(record)
    under = f"under {designs[0]}" if len(designs) == 1 else f"and figures are means over {listing(designs)}"
    yield Paragraph(
        "Names in brackets are built-in opponents, of which natural plays honestly. No classmate can change "
        "what an entry wins against those. Sales are what it would sell with no rival, as a share of what "
        "natural would. The last column spans the ranks that are too close to call, and = marks an exact "
        "tie. All play in the same markets, so two ranks can differ clearly though their margins overlap. "
        f"{schedule(record)}, {under}. Contests won include those against itself.",
        "note",
    )


def _rank_cells(row: LeaderRow, rank_of: dict[str, int]) -> tuple[str, str]:
    """Its rank, and what that could be."""
    sharing = Counter(rank_of.values())
    ranks = [row.rank, *(rank_of[name] for name in row.close_to)]
    last = max(ranks) + sharing[max(ranks)] - 1  # those who tie fill the ranks after their own
    could_be = f"{min(ranks)} to {last}" if row.close_to else f"only {row.rank}"
    return f"{row.rank}=" if sharing[row.rank] > 1 else str(row.rank), could_be


def forfeit_blocks(forfeits: Sequence[ForfeitRow], heading: str, shown: Names) -> Iterator[Block]:
    if forfeits:
        yield Paragraph(heading, "heading")
    for row in forfeits:
        yield Paragraph(f"{row.place(as_shown(row.file, shown.get(row.entry)))}: {row.reason}")
