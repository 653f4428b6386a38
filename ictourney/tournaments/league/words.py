"""A league's standings."""

from collections.abc import Iterator

from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.formatting import gain, markets, share
from ictourney.stats.rows import Row, figure_in
from ictourney.tournaments.record import Record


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
