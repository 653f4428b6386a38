"""The tables that only a page has room for. The CSV files beside it hold every column."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ictourney.report.blocks import Block, Grid, Paragraph, Section
from ictourney.report.formatting import amount, gain, share
from ictourney.stats.estimates import Figure
from ictourney.stats.rows import Row, figure_in
from ictourney.tournaments.compare.verdict_words import action_words, strategies_of
from ictourney.tournaments.record import Record

_MOST_ROWS = 500

_Cell = Callable[[Row], str]


def _text(column: str) -> _Cell:
    return lambda row: strategies_of(row[column]) if column in ("profile", "rivals") else str(row[column])


def _figure(column: str, told: Callable[[Figure], str] = share) -> _Cell:
    """Results of earlier releases lack some columns."""
    return lambda row: told(figure_in(row, column)) if column in row else ""


class _Table(NamedTuple):
    title: str
    key: str  # how to read it
    columns: dict[str, _Cell]  # by heading


_TABLES = {
    "decision": _Table(
        "Where the sales are lost",
        "A trial gets no credit for selling more, so a loss below zero in the trial is not counted.",
        {
            "Sales lost": _figure("loss"),
            "In the trial": _figure("trial_loss"),
            "By a wrong hire": _figure("hiring_loss"),
            "Behind the best design": _figure("behind"),
            "Saved over drawing lots": _figure("saves"),
        },
    ),
    "actions": _Table(
        "What each strategy chose",
        "Sales are what the choice would sell if every customer counted for that vendor, on the paper's "
        "scale: a mean for each customer, which on a network is multiplied by the number of vendors.",
        {
            "Vendor": _text("agent"),
            "Strategy": _text("strategy"),
            "Sales": _figure("performance", amount),
            "Choice": action_words,
        },
    ),
    "win_rates": _Table(
        "Who wins with each choice of strategies",
        "Strategies are listed in the order of the vendors.",
        {"Strategies": _text("profile"), "Vendor": _text("agent"), "Trials won": _figure("win_rate")},
    ),
    "deviations": _Table(
        "What each strategy gains over honest play",
        "A gain is in percentage points of the trials won.",
        {
            "Vendor": _text("agent"),
            "Strategy": _text("strategy"),
            "Rivals play": _text("rivals"),
            "Gain": _figure("profit", gain),
        },
    ),
    "equilibria": _Table(
        "Every equilibrium found",
        "In an equilibrium no vendor gains by changing its strategy alone.",
        {
            "Strategies": _text("profile"),
            "Kind": _text("kind"),
            "Best vendor wins": _figure("power"),
            "Sales given up": _figure("performance_lost"),
        },
    ),
    "matches": _Table(
        "Each strategy against each, in figures",
        "Each row is a mean over all the simulated markets, with the two taking turns in each place.",
        {"Strategy": _text("strategy"), "Against": _text("opponent"), "Contests won": _figure("win_rate")},
    ),
}


def table_sections(record: Record) -> Iterator[Section]:
    for name, table in _TABLES.items():
        if record.tables.get(name):
            is_example = record.decision_setups and name not in ("decision", "matches")
            title = f"{table.title}, in the example" if is_example else table.title
            yield Section(title, list(_blocks(record, name, table)))


def _blocks(record: Record, name: str, table: _Table) -> Iterator[Block]:
    rows = record.tables[name]
    columns = {key: _text(key) for key in record.varied} | {"Design": _text("design")}
    if rows[-1].get("setup"):
        columns["Market"] = lambda row: str(row["setup"] + 1)
    columns |= table.columns
    whole = f"These are the first {_MOST_ROWS} of {len(rows):,} rows. " if len(rows) > _MOST_ROWS else ""
    yield Paragraph(f"{table.key} {whole}{name}.csv has every row and column.", "note")
    yield Grid("", list(columns), [[cell(row) for cell in columns.values()] for row in rows[:_MOST_ROWS]])
