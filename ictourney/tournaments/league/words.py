"""Who leads a league, its standings, and for a class the leaderboard and the forfeits."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ictourney.report import claims
from ictourney.report.blocks import Block, Grid, Paragraph, Section, Story, titled
from ictourney.report.claims import Lead
from ictourney.report.formatting import gain, markets, share
from ictourney.support.errors import counted, joined, listing
from ictourney.tournaments import words
from ictourney.tournaments.league.tables import (
    ForfeitRow,
    LeaderRow,
    MatchRow,
    OpponentRow,
    StandingRow,
    designs_in,
)
from ictourney.tournaments.record import Advice, Record

_QUESTION = (
    "Each strategy picks the people who start a word-of-mouth campaign. In a contest, the strategy whose "
    "customers buy most wins. {}Which one wins most often?"
)
_THE_RACE = "People keep the first campaign that they hear of, so it pays to get there before the rival. "


def leaders(standings: Sequence[StandingRow], setups: int) -> Advice:
    sentences = []
    for design in dict.fromkeys(row.design for row in standings):
        top = [row for row in standings if row.design == design and row.rank == 1]
        names = joined([_explained(row.strategy) for row in top], 4)
        verb = "leads" if len(top) == 1 else "tie for the lead"
        close = list(dict.fromkeys(_explained(name) for row in top for name in row.close_to))
        sentences.append(f"Under {design}, {names} {verb}{_but(close, setups)}.")
    return Advice(None, " ".join([*sentences, *_on_few_markets(setups)]))


def _explained(strategy: str) -> str:
    return "natural (honest play)" if strategy == "natural" else strategy


def winners(leaderboard: Sequence[LeaderRow], forfeits: int, setups: int) -> Advice:
    top = [row for row in leaderboard if row.rank == 1]
    names = joined([row.entry for row in top], 4)
    close = list(dict.fromkeys(name for row in top for name in row.close_to))
    if len(leaderboard) == 1:
        sentences = [f"{names} is the only entry that finished."]
    else:
        verb = "share first place" if len(top) > 1 else "leads" if close or claims.are_few(setups) else "wins"
        sentences = [f"{names} {verb}{_but(close, setups)}.", *_on_few_markets(setups)]
        sentences.append(f"{len(leaderboard)} entries finished.")
    if forfeits:
        sentences.append(f"{counted(forfeits, 'entry', 'entries')} forfeited.")
    return Advice(None, " ".join(sentences))


def _but(close: Sequence[str], setups: int) -> str:
    """What limits a lead."""
    if claims.are_few(setups):
        return f" {claims.in_these(setups)}"
    return f", but that {Lead.TOO_CLOSE.value} against {joined(close, 4)}" if close else ""


def _on_few_markets(setups: int) -> Iterator[str]:
    if claims.are_few(setups):
        yield claims.only_of_themselves(setups, "league.setups")


def story(record: Record) -> Story:
    """The standings, or with a class's entries the leaderboard."""
    is_class = record.has(LeaderRow)
    figures = [*(_leaderboard(record) if is_class else _standings(record)), *words.warnings(record.notes)]
    remarks = words.remarks(record.notes)
    if is_class and remarks:  # these are on the entries, and may change a mark
        figures.append(Paragraph("Check before you mark", "heading"))
        figures += [Paragraph(remark, "item") for remark in remarks]
    is_race = record.scenario["market"].get("rivalry") == "first-come"
    return Story(
        title=titled(record.scenario["title"], "Which strategy wins?"),
        question=_QUESTION.format(_THE_RACE if is_race else ""),
        answer=words.answer(record),
        plot="leaderboard" if is_class else "ranking",
        figures=figures,
        sections=list(_sections(record, [] if is_class else remarks)),
        reading=record.reading,
    )


def _sections(record: Record, remarks: list[str]) -> Iterator[Section]:
    # The glossary leaves out the entries: there may be hundreds.
    opponents = [row.strategy for row in record.rows(OpponentRow)]
    built_in = opponents or [row.strategy for row in record.rows(StandingRow)]
    meanings = [*words.meanings(record, "designs"), *words.meanings(record, "strategies", built_in)]
    yield Section("What the names mean", meanings)
    yield words.rests_on(record, remarks, uses_rounds=record.scenario["league"]["contests"] == 1)
    yield Section("The ranking under each design", plots=["ranking"])
    yield Section("Each strategy against each", plots=["head-to-head"])
    yield Section("Contests won and sales, contest by contest", plots=["learning"])
    yield words.table_on_page(
        record,
        MatchRow,
        "Each strategy against each, in figures",
        "Each row is a mean over all the simulated markets, with the two taking turns in each place.",
        {
            "Design": lambda row: row.design,
            "Strategy": lambda row: row.strategy,
            "Against": lambda row: row.opponent,
            "Contests won": lambda row: share(row.win_rate),
        },
    )
    flags = []
    if entries := record.own.get("entries"):
        flags = ["--entries", entries["folder"], "--time-limit", f"{entries['time_limit']:g}"]
    yield words.how_to_repeat(record, flags)


def _standings(record: Record) -> Iterator[Block]:
    """A table for each design."""
    yield Paragraph(f"{_schedule(record)}. The strategy natural is honest play: it sells all that it can.")
    header = ["Rank", "Strategy", "Contests won", "Points over honest play", "Sales (honest = 100%)"]
    for design in designs_in(record):
        rows = record.rows(StandingRow, design=design)
        yield Grid(f"Under {design}", header, [_standing_cells(row) for row in rows])
        for row in rows:
            if row.same_as:
                yield Paragraph(f"{row.strategy} always chose as {row.same_as} did.", "note")
    yield Paragraph(
        "A point is one more contest won in a hundred. A rank with ? is too close to call.", "note"
    )


def _standing_cells(row: StandingRow) -> list[str]:
    rank = f"{row.rank}?" if row.close_to else str(row.rank)
    return [rank, row.strategy, share(row.win_rate), gain(row.profit), share(row.sales)]


def _schedule(record: Record) -> str:
    settings = record.scenario["league"]
    repeated = f", for {settings['contests']:,} contests in a row" if settings["contests"] > 1 else ""
    return (
        f"Each strategy met each on {markets(settings['setups'])}, in each vendor's place in turn{repeated}"
    )


def _leaderboard(record: Record) -> Iterator[Block]:
    """The entries among the built-in opponents, how to read that, and the forfeits."""
    entries = record.rows(LeaderRow)
    rank_of = {row.entry: row.rank for row in entries}
    rows: list[LeaderRow | OpponentRow] = [*entries, *record.rows(OpponentRow)]
    # The sort is stable, so an opponent follows the entries that it ties.
    rows.sort(key=lambda row: round(-row.win_rate.value, 11))
    header = ["Rank", "Entry", "Contests won", "Sales", "Rank could be"]
    yield Grid("Leaderboard", header, [_leader_cells(row, rank_of) for row in rows])
    designs = designs_in(record)
    under = f"under {designs[0]}" if len(designs) == 1 else f"and figures are means over {listing(designs)}"
    yield Paragraph(
        "Names in brackets are built-in opponents, and take no rank. Of those, natural plays honestly: it "
        "just sells all that it can. Sales are what an entry would sell with no rival, as a share of what "
        "natural would. The last column spans the ranks that are too close to call, and = marks an exact "
        "tie. All play in the same markets, so two ranks can differ clearly though their margins overlap. "
        f"{_schedule(record)}, {under}. Contests won include those against itself.",
        "note",
    )
    yield from forfeit_blocks(record.rows(ForfeitRow), "Forfeits")


def _leader_cells(row: LeaderRow | OpponentRow, rank_of: dict[str, int]) -> list[str]:
    figures = [share(row.win_rate), share(row.sales)]
    if isinstance(row, OpponentRow):
        return ["", f"({row.strategy})", *figures, ""]
    sharing = Counter(rank_of.values())
    ranks = [row.rank, *(rank_of[name] for name in row.close_to)]
    last = max(ranks) + sharing[max(ranks)] - 1  # those who tie fill the ranks after their own
    could_be = f"{min(ranks)} to {last}" if row.close_to else f"only {row.rank}"
    rank = f"{row.rank}=" if sharing[row.rank] > 1 else str(row.rank)
    return [rank, row.entry, *figures, could_be]


def forfeit_blocks(forfeits: Sequence[ForfeitRow], heading: str) -> Iterator[Block]:
    if forfeits:
        yield Paragraph(heading, "heading")
    for row in forfeits:
        yield Paragraph(f"{row.place}: {row.reason}")
