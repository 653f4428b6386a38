"""How the strategies that the user brought did."""

from collections.abc import Iterator, Sequence

from ictourney.report.blocks import Block, Grid
from ictourney.report.formatting import gain, share
from ictourney.stats.rows import Row, figure_in


def given_blocks(rows: Sequence[Row], keys: Sequence[str] = ()) -> Iterator[Block]:
    """`keys` are those of a sweep."""
    for name in dict.fromkeys(row["strategy"] for row in rows):
        cells = [
            [
                ", ".join(str(row[key]) for key in (*keys, "design", "agent")),
                share(figure_in(row, "win_rate")),
                gain(figure_in(row, "profit")),
                share(figure_in(row, "sales")),
                "honest play" if row["same_as"] == "natural" else row["same_as"] or "no built-in",
            ]
            for row in rows
            if row["strategy"] == name
        ]
        where = ", ".join([*keys, "design", "vendor"]).capitalize()
        header = [where, "Trials won", "Points over honest play", "Sales (honest = 100%)", "Same choice as"]
        yield Grid(f"{name} against honest rivals", header, cells)
