"""The decision, told in one screen."""

from collections.abc import Iterator, Sequence

from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.formatting import gain, money, share
from ictourney.stats.rows import Row, figure_in
from ictourney.tournaments.compare.headline import explained
from ictourney.tournaments.record import Record

_FIGURES = {
    "loss": "Sales lost",
    "hires_best": "Hires best",
    "gamed": "Tricks",
    "loss_tenfold": "Lost, 10x data",
}
_FIGURES_OF_A_SWEEP = {"loss": "Sales lost", "behind": "Behind the best", "gamed": "Tricks"}
_KEY = {
    "loss": "Sales lost: the share of what campaigns could add that tricks and wrong hires cost you.",
    "hires_best": "Hires best: how often you get the vendor who sells most.",
    "behind": "Behind the best: how much more is lost than under the best design there.",
    "gamed": "Tricks: how often a vendor sells less in order to win.",
}
_LOTS = "The same trial, with the winner drawn by lot."


def details(record: Record) -> Iterator[Paragraph]:
    if record.advice.details:
        yield Paragraph(record.advice.details)


def tables(record: Record) -> Iterator[Block]:
    yield from _grids(record) if record.varied else [_table(record)]
    shown = _FIGURES_OF_A_SWEEP if record.varied else _FIGURES
    yield Paragraph(" ".join(words for name, words in _KEY.items() if name in shown), "note")


def glossary_lines(record: Record, other_tricks: Sequence[str] = ()) -> Iterator[Paragraph]:
    """A line on each design that the headline does not explain, and on each trick that is named."""
    played = [name for row in record.tables.get("decision", []) for name in row["tricks"]]
    tricks = [*(name for name in played if name in record.advice.words), *other_tricks]
    designs = dict(record.glossary.get("designs", {}))
    if record.tables.get("decision") and not record.varied:
        designs["drawing-lots"] = _LOTS
    for name, words in designs.items():
        if explained(name, words) not in record.advice.headline:
            yield Paragraph(f"{name}: {words}", "note")
    strategies = record.glossary.get("strategies", {})
    for name in dict.fromkeys(tricks):
        if name in strategies:
            yield Paragraph(f"{name}: {strategies[name]}", "note")


def _table(record: Record) -> Grid:
    rows = record.tables["decision"]
    has_money = rows[0]["money"] is not None
    cells = [
        [
            row["design"],
            *(share(figure_in(row, name)) for name in _FIGURES),
            *([money(figure_in(row, "money"))] if has_money else []),
        ]
        for row in rows
    ]
    return Grid(
        "When vendors play to win", ["Design", *_FIGURES.values(), *["Money lost"] * has_money], cells
    )


def _grids(record: Record) -> Iterator[Grid]:
    keys = ", ".join(record.varied)
    for design in dict.fromkeys(row["design"] for row in record.tables["designs"]):
        rows = [
            [
                ", ".join(str(row[key]) for key in record.varied),
                *(share(figure_in(row, name)) for name in _FIGURES_OF_A_SWEEP),
                "yes" if row.get("chosen", row["recommended"]) else "",
            ]
            for row in record.rows("decision", design=design)
        ]
        header = ["At", *_FIGURES_OF_A_SWEEP.values(), "Advised"]
        yield Grid(f"{design}, by {keys}, when vendors play to win", header, rows)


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
