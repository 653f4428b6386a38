"""The parts of a story that all simulated jobs share: warnings, what a run rests on, and how to repeat it."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from ictourney.report.blocks import Block, Grid, Paragraph, Section
from ictourney.report.storage.folder import RESULT
from ictourney.stats.rows import Row, TypedRow
from ictourney.support.notes import Caution
from ictourney.support.shell import for_shell
from ictourney.tournaments.assumptions import OF_THE_DECISION, assumed
from ictourney.tournaments.record import Record

Typed = TypeVar("Typed", bound=TypedRow)

_MOST_ROWS = 500
_LISTS = {"versions": ["Software", "Version"], "inputs": ["Input", "SHA-256"]}


def answer(record: Record) -> list[Paragraph]:
    """A warning on how the files were read comes first, since the answer may then be on the wrong data."""
    return [*warnings(record.reading), Paragraph(record.advice.headline, "advice")]


def warnings(notes: Iterable[str]) -> list[Paragraph]:
    return [Paragraph(note, "warning") for note in notes if isinstance(note, Caution)]


def remarks(notes: Iterable[str]) -> list[str]:
    """The notes that are no warnings."""
    return [note for note in notes if not isinstance(note, Caution)]


def meanings(record: Record, part: str, names: Iterable[str] | None = None) -> Iterator[Paragraph]:
    """The glossary's line on each of these "designs" or "strategies", by default on all."""
    lines = record.glossary.get(part, {})
    for name in dict.fromkeys(lines if names is None else names):
        if name in lines:
            yield Paragraph(f"{name}: {lines[name]}", "note")


def rests_on(record: Record, notes: Iterable[str], uses_rounds: bool = True) -> Section:
    """The settings, the remarks among these notes, and what the intervals mean."""
    scenario = record.scenario
    if record.decision_setups:
        sentences = assumed(scenario, leave_out=record.varied)
    else:  # neither the decision's settings nor its ranges play a part
        sentences = assumed(scenario, [*record.varied, *OF_THE_DECISION], has_ranges=False)
    keys = ["rounds", "random_seed"] if uses_rounds else ["random_seed"]
    flags = " ".join(f"--{key.replace('_', '-')} {scenario[key]}" for key in keys if key not in record.varied)
    intervals = f"Intervals (± or in brackets) are 95%{f', with {flags}' if flags else ''}."
    lines = [" ".join(sentences), *remarks(notes), intervals]
    return Section("What this rests on", [Paragraph(line, "note") for line in lines], is_printed=True)


def table_on_page(
    record: Record, kind: type[Typed], title: str, key: str, cells: Mapping[str, Callable[[Typed], str]]
) -> Section:
    """A table that only a page has room for. `key` says how to read it, and `cells` are by heading."""
    stored = record.tables.get(kind.table, [])
    if not stored:
        return Section(title)
    rows = kind.read(stored[:_MOST_ROWS], record.varied)
    lines = [[*map(str, row.point.values()), *(cell(row) for cell in cells.values())] for row in rows]
    part = f"These are the first {_MOST_ROWS} of {len(stored):,} rows. " if len(stored) > len(rows) else ""
    note = Paragraph(f"{key} {part}{kind.table}.csv has every row and column.", "note")
    return Section(title, [note, Grid("", [*record.varied, *cells], lines)], only_for="page")


def values_at(point: Row, *more: str) -> str:
    """A point of a sweep in a table's first cell."""
    return ", ".join([*map(str, point.values()), *more])


def how_to_repeat(record: Record, flags: Sequence[str] = ()) -> Section:
    """The command with the job's own `flags`, the versions, the inputs and the scenario."""
    provenance = record.provenance
    command = ["ictourney", record.command, (record.saved_in / RESULT).as_posix(), *flags]
    if provenance["engine"] == "mesa":
        command += ["--engine", "mesa"]
    source = [f"Played: {provenance['source']}."] if "source" in provenance else []
    blocks: list[Block] = [Paragraph(line) for line in [*source, *record.reading]]
    blocks += [
        Paragraph(
            "Run this in the folder where the first run was made. It needs the inputs below. "
            "Objects that were passed in Python must be passed again."
        ),
        Paragraph(for_shell(command), "command"),
    ]
    for key, header in _LISTS.items():
        if provenance[key]:
            blocks.append(Grid("", header, [list(entry) for entry in provenance[key].items()]))
    blocks += [
        Paragraph("The scenario, with its defaults filled in", "heading"),
        Paragraph(json.dumps(record.scenario, indent=2, ensure_ascii=False), "code"),
    ]
    return Section("How to repeat this run", blocks, only_for="page")
