"""What a check says."""

from collections.abc import Iterator, Sequence

from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.support.errors import counted, listing
from ictourney.tournaments.check.api import Finding
from ictourney.tournaments.check.entries import CheckedEntries
from ictourney.tournaments.league.class_words import forfeit_blocks


def on_plugins(findings: Sequence[Finding]) -> Grid:
    cells = []
    for finding in findings:
        passed = f"passed. {finding.detail}" if finding.detail else "passed"
        cells.append([finding.plugin, finding.test, passed if finding.passed else "FAILED"])
    return Grid("", ["Plug-in", "Test", "Result"], cells)


def on_entries(checked: CheckedEntries) -> Iterator[Block]:
    shown = checked.students
    if ready := [shown[name] for name in checked.passed if name not in checked.unrepeatable]:
        yield Paragraph(f"Ready to play: {listing(ready, 1000)}.", "advice")
    if checked.unrepeatable:
        names = listing((shown[name] for name in checked.unrepeatable), 1000)
        yield Paragraph(
            f"These would play, but with other results in each run: {names}. "
            "Draw random numbers only from view.rng.",
            "advice",
        )
    yield from forfeit_blocks(checked.forfeits, "These would forfeit", shown)
    notes = list(checked.notes)
    if len(checked.passed) > 1:
        notes.append("Each was tried as an entry of its own. A student who hands in two of them forfeits.")
    notes.append(f"Each call had {checked.time_limit:g} s. Played: {checked.scenario}.")
    if checked.learners:
        notes.append(
            f"Entries that learn also played {counted(checked.contests, 'contest')} in a row, against "
            f"honest play and themselves: {listing(shown[name] for name in checked.learners)}."
        )
    yield from (Paragraph(note, "note") for note in notes)
