"""A league's standings."""

from collections.abc import Iterator

from ictourney.analysis.formatting import gain, share
from ictourney.analysis.rows import figure_in
from ictourney.inputs.errors import counted
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.results.record import Record


def league_blocks(record: Record) -> Iterator[Block]:
    settings = record.scenario["league"]
    for design in dict.fromkeys(row["design"] for row in record.tables["standings"]):
        cells = [
            [
                f"{row['rank']}{'?' * bool(row['close_to'])}",
                row["strategy"],
                share(figure_in(row, "win_rate")),
                gain(figure_in(row, "profit")),
                share(figure_in(row, "sales")),
                row["same_as"] or "",
            ]
            for row in record.rows("standings", design=design)
        ]
        yield Grid(f"Under {design}", ["Rank", "Strategy", "Wins", "Profit", "Sales", "Chose as"], cells)
    repeated = f", for {settings['contests']:,} contests in a row" if settings["contests"] > 1 else ""
    yield Paragraph(
        f"Each strategy met each in every seat of {counted(settings['setups'], 'setup')}{repeated}. "
        "Profit is in "
        "points of win rate over natural, and sales are a share of natural's. A rank with ? is too "
        "close to call.",
        "note",
    )
