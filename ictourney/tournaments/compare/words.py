"""The stories of `compare`, `run` and `audit`. `advice.py` has their first sentences."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ictourney.model.strategies.strategy import FREE_RIDING, NATURAL
from ictourney.report.blocks import Block, Grid, Paragraph, Section, Story, titled
from ictourney.report.formatting import amount, gain, markets, share
from ictourney.report.money import with_margin
from ictourney.stats.decision import DRAWING_LOTS, DecisionRow
from ictourney.stats.rule import EQUALLY_GAMED
from ictourney.support.notes import kind_of
from ictourney.tournaments import words
from ictourney.tournaments.compare import audit_words, run_words, verdict_words
from ictourney.tournaments.compare.notes import NO_TRICKS, OVERLAP
from ictourney.tournaments.compare.tables import (
    ActionRow,
    DeviationRow,
    EquilibriumRow,
    GivenRow,
    WinRateRow,
    has_losses,
)
from ictourney.tournaments.compare.verdict_words import action_words, strategies_of
from ictourney.tournaments.record import Record

SALES_LOST = "Sales lost: the share of what campaigns could add that tricks and wrong hires cost you."
_HIRES_BEST = "Hires best: how often you get the best vendor."
TRICKS = "Tricks: how often a vendor sells less in order to win."


def compare_story(record: Record) -> Story:
    return _story(record, "Which design should the trial use?", list(verdict_words.theory(record)))


def audit_story(record: Record) -> Story:
    return _story(record, "Which design stands up to the best trick?", list(audit_words.audit(record)))


def run_story(record: Record) -> Story:
    in_full = Section("Every strategy in full", list(run_words.in_full(record)))
    return _verdict_story(record, "Does a trick pay under this design?", [], [in_full])


def _story(record: Record, asked: str, after_verdicts: list[Block]) -> Story:
    if record.decision_setups:
        return _advice_story(record, asked, after_verdicts)
    return _verdict_story(record, asked, after_verdicts, [])


def _advice_story(record: Record, asked: str, after_verdicts: list[Block]) -> Story:
    """The advice, the tournament in one example, and the decision over many simulated markets."""
    # These warnings may overturn the advice, so they go beside it.
    urgent = [note for note in record.notes if kind_of(note) in (NO_TRICKS, OVERLAP)]
    notes = [note for note in record.notes if note not in urgent]
    figures = [
        *details(record),
        *verdict_words.gains(record),
        *_decision(record),
        *given_blocks(record.rows(GivenRow)),
        *words.warnings(notes),
    ]
    example = verdict_words.heading(record, "An example, not the advice:")
    return Story(
        title=titled(record.scenario["title"], asked),
        question=question(record),
        answer=[*words.answer(record), *words.warnings(urgent), *_for_a_newcomer(record)],
        plot="decision" if has_losses(record) else "profits",
        figures=figures,
        sections=[
            Section(example, list(verdict_words.verdicts(record)), plots=["profits"], only_for="page"),
            Section("More on the example", after_verdicts),
            words.rests_on(record, notes),
            *tables_on_page(record),
            words.how_to_repeat(record),
        ],
        reading=record.reading,
    )


def _for_a_newcomer(record: Record) -> Iterator[Paragraph]:
    """The page is sent on, to readers who know neither the trick nor its cure."""
    rows = record.rows(DecisionRow)
    free_ridden = any(FREE_RIDING in row.tricks and row.gamed.value > EQUALLY_GAMED for row in rows)
    for row in rows:
        why = record.glossary.get("against_free_riding", {}).get(row.design)
        if row.recommended and why and free_ridden and row.gamed.value <= EQUALLY_GAMED:
            trick = "A free-rider keeps its word of mouth among its own customers, and lives off the rivals'."
            yield Paragraph(f"{trick} That fails under {row.design}. {why}", is_for_page=True)


def _verdict_story(record: Record, asked: str, after_verdicts: list[Block], first: list[Section]) -> Story:
    """With no decision, the scenario's own setups are all that there is. The `first` sections lead."""
    figures = [
        Paragraph(verdict_words.heading(record, "In"), "heading"),
        *verdict_words.verdicts(record),
        *after_verdicts,
        *words.meanings(record, "designs"),
        *words.meanings(record, "strategies", verdict_words.tricks_named(record)),
        *given_blocks(record.rows(GivenRow)),
        *words.warnings(record.notes),
    ]
    rests_on = words.rests_on(record, record.notes)
    return Story(
        title=titled(record.scenario["title"], asked),
        question=question(record),
        answer=words.answer(record),
        plot="profits",
        figures=figures,
        sections=[*first, rests_on, *tables_on_page(record), words.how_to_repeat(record)],
        reading=record.reading,
    )


def question(record: Record) -> str:
    asked = "Which way of running the trial costs us least?" if record.decision_setups else "Does that pay?"
    return (
        f"We will try out {len(record.scenario['agents'])} vendors, and hire the one whose customers buy "
        f"most. They know it, and may play tricks that win the trial without selling more. {asked}"
    )


def details(record: Record) -> Iterator[Paragraph]:
    if record.advice.details:
        yield Paragraph(record.advice.details)


def _decision(record: Record) -> Iterator[Block]:
    rows = record.rows(DecisionRow)
    header = ["Design", "Sales lost", "Hires best", "Tricks", "Lost, 10x data"]
    are_equal = rows[-1].hires_best.value == 1  # even a lot then picks a best vendor
    cells = []
    for row in rows:
        hires_best = "nobody is best" if are_equal else share(row.hires_best)
        cells.append([row.design, share(row.loss), hires_best, share(row.gamed), share(row.loss_tenfold)])
    if rows[0].money.is_defined:
        header.append("Money lost")
        cells = [[*line, with_margin(row.money)] for line, row in zip(cells, rows, strict=True)]
    yield Grid(f"When vendors play to win, as a mean over {markets(record.decision_setups)}", header, cells)
    yield Paragraph(
        f"{SALES_LOST} {_HIRES_BEST} {TRICKS} {DRAWING_LOTS}: the winner is drawn by lot.", "note"
    )
    # The advice explains its own design.
    yield from words.meanings(record, "designs", [row.design for row in rows if not row.recommended])


def given_blocks(rows: Sequence[GivenRow]) -> Iterator[Block]:
    """How each strategy that the user brought did."""
    for name in dict.fromkeys(row.strategy for row in rows):
        cells = [
            [
                words.values_at(row.point, row.design, row.agent),
                share(row.win_rate),
                gain(row.profit),
                share(row.sales),
                "honest play" if row.same_as == NATURAL else row.same_as or "no built-in",
            ]
            for row in rows
            if row.strategy == name
        ]
        where = ", ".join([*rows[0].point, "design", "vendor"]).capitalize()
        header = [where, "Trials won", "Points over honest play", "Sales (honest = 100%)", "Same choice as"]
        yield Grid(f"{name} against honest rivals", header, cells)


def tables_on_page(record: Record) -> Iterator[Section]:
    """The main columns of each table. The CSV files beside the page hold them all."""
    yield words.table_on_page(
        record,
        DecisionRow,
        "Where the sales are lost",
        "A trial gets no credit for selling more, so a loss below zero in the trial is not counted.",
        {
            "Design": lambda row: row.design,
            "Sales lost": lambda row: share(row.loss),
            "In the trial": lambda row: share(row.trial_loss),
            "By a wrong hire": lambda row: share(row.hiring_loss),
            "Behind the best design": lambda row: share(row.behind),
            "Saved over drawing lots": lambda row: share(row.saves),
        },
    )
    yield from _example_on_page(record)


def _example_on_page(record: Record) -> Iterator[Section]:
    """The tables of the scenario's own setups."""
    where = ", in the example" if record.decision_setups else ""
    design: dict[str, Callable[[Any], str]] = {"Design": lambda row: row.design}
    market = dict(design)
    if max(record.varied.get("setups", [record.scenario["setups"]])) > 1:
        market["Market"] = lambda row: str(row.setup + 1)
    yield words.table_on_page(
        record,
        ActionRow,
        f"What each strategy chose{where}",
        "Purchases are those that the choice would add in one period, if every customer counted for that "
        "vendor.",
        {
            **market,
            "Vendor": lambda row: row.agent,
            "Strategy": lambda row: row.strategy,
            "Purchases": lambda row: amount(row.purchases),
            "Choice": action_words,
        },
    )
    yield words.table_on_page(
        record,
        WinRateRow,
        f"Who wins with each choice of strategies{where}",
        "Strategies are listed in the order of the vendors.",
        {
            **design,
            "Strategies": lambda row: strategies_of(row.profile),
            "Vendor": lambda row: row.agent,
            "Trials won": lambda row: share(row.win_rate),
        },
    )
    yield words.table_on_page(
        record,
        DeviationRow,
        f"What each strategy gains over honest play{where}",
        "A gain is in percentage points of the trials won.",
        {
            **design,
            "Vendor": lambda row: row.agent,
            "Strategy": lambda row: row.strategy,
            "Rivals play": lambda row: strategies_of(row.rivals),
            "Gain": lambda row: gain(row.profit),
        },
    )
    yield words.table_on_page(
        record,
        EquilibriumRow,
        f"Every equilibrium found{where}",
        "In an equilibrium no vendor gains by changing its strategy alone.",
        {
            **market,
            "Strategies": lambda row: strategies_of(row.profile),
            "Kind": lambda row: row.kind,
            "Best vendor wins": lambda row: share(row.power),
            "Sales given up": lambda row: share(row.performance_lost),
        },
    )
