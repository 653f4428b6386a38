"""The decision, told in one screen."""

from collections.abc import Iterator
from typing import Any

from ictourney.analysis.formatting import money, periods, rough_percent, share
from ictourney.analysis.headline import explained
from ictourney.analysis.rows import figure_in
from ictourney.inputs.errors import counted
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.results.record import Record

_FIGURES = {
    "loss": "Sales lost",
    "hires_best": "Hires best",
    "gamed": "Tricks",
    "loss_tenfold": "Lost, 10x data",
}
_LOTS = "The same trial, with the winner drawn by lot."


def opening(record: Record) -> Paragraph:
    agents = len(record.scenario["agents"])
    words = f"You try out {agents} vendors, and hire the one whose customers buy most. They know it"
    if "is a trick" not in record.advice.words:  # where the advice says that, it explains the word
        words += ", and may play tricks that win the trial without selling more"
    return Paragraph(f"{words}.", "note")


def details(record: Record) -> Iterator[Paragraph]:
    if record.advice.details:
        yield Paragraph(record.advice.details)


def decision_table(record: Record) -> Grid:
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
        "When vendors play to win. Sales are lost in the trial, and by a wrong hire",
        ["Design", *_FIGURES.values(), *["Money lost"] * has_money],
        cells,
    )


def decision_grids(record: Record) -> Iterator[Block]:
    keys = ", ".join(record.varied)
    figures = {"loss": "Sales lost", "behind": "Behind the best", "gamed": "Tricks"}
    for design in dict.fromkeys(row["design"] for row in record.tables["decision"]):
        rows = [
            [
                ", ".join(str(row[key]) for key in record.varied),
                *(share(figure_in(row, name)) for name in figures),
                "yes" if row.get("chosen", row["recommended"]) else "",
            ]
            for row in record.rows("decision", design=design)
        ]
        if record.rows("designs", design=design):
            yield Grid(
                f"{design}, by {keys}, when vendors play to win", ["At", *figures.values(), "Advised"], rows
            )


def glossary_lines(record: Record, tricks: list[str]) -> Iterator[Paragraph]:
    designs, strategies = (record.glossary.get(kind, {}) for kind in ("designs", "strategies"))
    lines = dict(designs) | (
        {"drawing-lots": _LOTS} if record.tables.get("decision") and not record.varied else {}
    )
    for name, words in lines.items():
        if explained(name, words) not in record.advice.headline:
            yield Paragraph(f"{name}: {words}", "note")
    for name in dict.fromkeys(tricks):
        if name in strategies:
            yield Paragraph(f"{name}, a trick: {strategies[name]}", "note")


def advised_tricks(record: Record) -> list[str]:
    """Those that the advice names."""
    played = [name for row in record.tables.get("decision", []) for name in row["tricks"]]
    return [name for name in played if name in record.advice.words]


def assumptions(record: Record) -> Iterator[Paragraph]:
    ranges = record.scenario["decision"]["ranges"]
    stated = [words for key, words in _stated(record.scenario) if key not in (*record.varied, *ranges)]
    drawn = [f"{key} from {low:g} to {high:g}" for key, (low, high) in ranges.items()]
    words = f"Assumed, over {counted(record.decision_setups, 'setup')}: {'; '.join([*stated, *drawn])}."
    if record.scenario["market"].get("waves") == "expected" and "market.waves" not in record.varied:
        words += " Campaigns reach as many as expected; a single one is luckier (try --set market.waves=1)."
    yield Paragraph(words, "note")


def _stated(scenario: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The settings that the decision rests on, each as its key and in words."""
    settings = scenario["decision"]
    market = scenario["market"]
    doubt = settings["doubt"]
    period = settings.get("period", "period")  # earlier releases saved none
    yield "decision.doubt", f"skills uncertain by about {rough_percent(doubt)}" if doubt else "known skills"
    yield "decision.contract", f"a contract of {periods(settings['contract'], period)}"
    yield "market.length", f"a trial of {periods(market.get('length', 1), period)}"
    if market.get("base_rate") or "market.base_rate" in settings["ranges"]:
        drift = settings.get("drift", 0)  # a result that was saved without one had none
        words = f"a drift of about {rough_percent(drift)}" if drift else "no drift"
        yield "decision.drift", f"{words} in each group's usual sales"
    elif "base_rate" in market:  # then nothing drifts, which flatters a design that compares whole groups
        yield "market.base_rate", "no sales without a campaign"
    if market.get("rivalry") == "first-come":
        yield "market.rivalry", "customers who keep the first campaign that they hear"
    if unevenness := market.get("unevenness"):
        words = f"customers whose usual sales differ by about {rough_percent(unevenness)}"
        if any(design.get("adjust") for design in scenario["designs"]):
            words += " (adjust knows these exactly, which flatters it)"
        yield "market.unevenness", words
