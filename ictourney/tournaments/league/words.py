"""Who leads a league, and its standings."""

from collections.abc import Iterator, Sequence

from ictourney.model.strategies.strategy import NATURAL
from ictourney.report.blocks import Block, Grid, Paragraph, Section, Story, titled
from ictourney.report.formatting import gain, share
from ictourney.support.errors import joined
from ictourney.tournaments import words
from ictourney.tournaments.league import class_words
from ictourney.tournaments.league.phrases import but, on_few_markets, schedule, the_game
from ictourney.tournaments.league.tables import (
    LeaderRow,
    MatchRow,
    StandingRow,
    designs_in,
)
from ictourney.tournaments.record import Advice, Record


def leaders(standings: Sequence[StandingRow], setups: int) -> Advice:
    sentences = []
    for design in dict.fromkeys(row.design for row in standings):
        top = [row for row in standings if row.design == design and row.rank == 1]
        names = joined([_explained(row.strategy) for row in top], 4)
        verb = "leads" if len(top) == 1 else "tie for the lead"
        close = list(dict.fromkeys(_explained(name) for row in top for name in row.close_to))
        sentences.append(f"Under {design}, {names} {verb}{but(close, setups)}.")
    return Advice(None, " ".join([*sentences, *on_few_markets(setups)]))


def _explained(strategy: str) -> str:
    return "natural (honest play)" if strategy == NATURAL else strategy


def story(record: Record) -> Story:
    """The standings, or with a class's entries the leaderboard."""
    is_class = record.has(LeaderRow)
    return Story(
        title=titled(record.scenario["title"], "Which strategy wins?"),
        question=f"{the_game(record)} Which one wins most often?",
        answer=words.answer(record),
        plot="leaderboard" if is_class else "ranking",
        figures=list(class_words.figures(record) if is_class else _standings(record)),
        sections=list(class_words.sections(record) if is_class else _sections(record)),
        reading=record.reading,
    )


def _sections(record: Record) -> Iterator[Section]:
    strategies = [row.strategy for row in record.rows(StandingRow)]
    meanings = [*words.meanings(record, "designs"), *words.meanings(record, "strategies", strategies)]
    yield Section("What the names mean", meanings)
    yield words.rests_on(record, record.notes, uses_rounds=record.scenario["league"]["contests"] == 1)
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
    yield words.how_to_repeat(record)


def _standings(record: Record) -> Iterator[Block]:
    """A table for each design."""
    yield Paragraph(f"{schedule(record)}. The strategy natural is honest play: it sells all that it can.")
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
    yield from words.warnings(record.notes)


def _standing_cells(row: StandingRow) -> list[str]:
    rank = f"{row.rank}?" if row.close_to else str(row.rank)
    return [rank, row.strategy, share(row.win_rate), gain(row.profit), share(row.sales)]
