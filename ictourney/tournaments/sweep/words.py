"""The story of a sweep: the advice over its grid, with the figures of each point folded away."""

import json
from collections.abc import Iterator
from typing import Any

from ictourney.report.blocks import Block, Grid, Paragraph, Section, Story, titled
from ictourney.report.formatting import gain, markets, share
from ictourney.stats.decision import DecisionRow
from ictourney.support.errors import counted, joined
from ictourney.tournaments import words
from ictourney.tournaments.compare import words as comparison
from ictourney.tournaments.compare.tables import AgentRow, DesignRow, DeviationRow, GivenRow, best_agents
from ictourney.tournaments.compare.verdict_words import VERDICTS, verdict_of
from ictourney.tournaments.record import Record
from ictourney.tournaments.sweep.tables import designs_in, gains_on_honest_rivals, main_panel, place_of

_MOST_NOTES = 16


def story(record: Record) -> Story:
    notes = _fewer(record.notes)  # each point may have its own
    at_each_point = [
        *(_decisions(record) if record.decision_setups else _verdicts(record)),
        *comparison.given_blocks(record.rows(GivenRow)),
    ]
    tricks = [name for row in record.rows(DecisionRow) for name in row.tricks[:1]]
    meanings = [*words.meanings(record, "designs"), *words.meanings(record, "strategies", tricks)]
    more_plots = "More plots: what the best trick gains, and who wins if none cheats"
    return Story(
        title=titled(record.scenario["title"], f"What changes with {joined(list(record.varied), 3)}?"),
        question=comparison.question(record),
        answer=words.answer(record),
        plot="sweep",
        panel=main_panel(record),
        figures=[*comparison.details(record), *meanings, *words.warnings(notes)],
        sections=[
            Section("The figures at each point", at_each_point, is_printed=True),
            words.rests_on(record, notes),
            Section(more_plots, plots=["heat-map", "sweep"]),
            *comparison.tables_on_page(record),
            words.how_to_repeat(record, list(_vary_flags(record))),
        ],
        reading=record.reading,
    )


def _decisions(record: Record) -> Iterator[Block]:
    """A table for each design with a row for each point, and how to read them."""
    header = ["At", "Sales lost", "Behind the best", "Tricks", "Advised"]
    for design in designs_in(record):
        cells = []
        for row in record.rows(DecisionRow, design=design):
            is_advised = row.recommended if row.chosen is None else row.chosen
            figures = [share(row.loss), share(row.behind), share(row.gamed)]
            cells.append([words.values_at(row.point), *figures, "yes" if is_advised else ""])
        yield Grid(f"{design}, by {', '.join(record.varied)}, when vendors play to win", header, cells)
    mean = f"Each is a mean over {markets(record.decision_setups)}."
    behind = "Behind the best: how much more is lost than under the best design there."
    yield Paragraph(f"{comparison.SALES_LOST} {behind} {comparison.TRICKS} {mean}", "note")


def _verdicts(record: Record) -> Iterator[Block]:
    """The same for a sweep that made no decision."""
    header = ["At", "Verdict", "Best wins", "Gain, honest rivals", "Gain, any rivals"]
    on_honest = gains_on_honest_rivals(record)
    agents_at: dict[str, list[AgentRow]] = {}
    for agent in record.rows(AgentRow):
        agents_at.setdefault(repr(agent.point), []).append(agent)
    for design in designs_in(record):
        cells = []
        for row in record.rows(DesignRow, design=design):
            power = share(row.power) if best_agents(agents_at[repr(row.point)]) else "nobody is best"
            figures = [power, gain(on_honest[place_of(row)]), gain(row.max_profit)]
            if not record.has(DeviationRow):
                figures[1:] = ["no trick tried"] * 2
            cells.append([words.values_at(row.point), verdict_of(record, row), *figures])
        yield Grid(f"{design}, by {', '.join(record.varied)}", header, cells)
    yield Paragraph(
        "Best wins: how often the vendor who sells most wins, if none cheats. Gain: the points that the "
        "best trick adds to a vendor's chance of winning. Below 0, every trick that was tried loses. The "
        "last column lets its rivals play whichever strategy suits it best.",
        "note",
    )
    found = dict.fromkeys(row.verdict for row in record.rows(DesignRow))
    meanings = " ".join(f"{verdict}: {VERDICTS[verdict]}." for verdict in found)
    yield Paragraph(
        f"A verdict weighs every trick in every market, and not just the best mean. {meanings}", "note"
    )


def _fewer(notes: list[str]) -> list[str]:
    if len(notes) <= _MOST_NOTES:
        return notes
    return [*notes[:_MOST_NOTES], f"The JSON result holds {counted(len(notes) - _MOST_NOTES, 'more note')}."]


def _vary_flags(record: Record) -> Iterator[str]:
    for key, values in record.varied.items():
        yield from ("--vary", f"{key}={','.join(map(_toml, values))}")


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{_toml(key)}={_toml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return f"[{','.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)
