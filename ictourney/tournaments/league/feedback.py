"""A page for each student. Nothing on it depends on who else is in the class."""

from collections.abc import Iterator, Sequence
from functools import partial

from ictourney.model.strategies.strategy import NATURAL
from ictourney.play.entries.platforms import as_handed_in
from ictourney.report import claims
from ictourney.report.blocks import Block, Grid, Paragraph, Story
from ictourney.report.claims import Lead
from ictourney.report.formatting import share
from ictourney.report.job import Page, Plot
from ictourney.report.storage.folder import entry_file
from ictourney.support.errors import joined
from ictourney.tournaments.league import plots
from ictourney.tournaments.league.class_words import example_blocks, what_names_mean
from ictourney.tournaments.league.grades import lead_in
from ictourney.tournaments.league.phrases import schedule, the_game
from ictourney.tournaments.league.tables import DuelRow, ExampleRow, ForfeitRow, GradeRow, LeaderRow
from ictourney.tournaments.record import Record
from ictourney.tournaments.replay import replay_lines

_YOURS = "your strategy"
_OUTCOMES = {
    Lead.ABOVE: "It clearly beats {}.",
    Lead.TOO_CLOSE: "Against {} it is too close to call.",
    Lead.BELOW: "It clearly loses to {}.",
}


def pages(record: Record) -> Iterator[Page[Record]]:
    for grade in record.rows(GradeRow):
        file = entry_file("feedback", grade.entry, "html")
        if not grade.finished:
            yield Page(file, _on_a_forfeit(record, grade), None)
            continue
        draw = partial(plots.example, entry=grade.entry, name="yours")
        plot = Plot("example", "Your seeds and natural's, and whom each reached", draw)
        yield Page(file, _on_a_result(record, grade), plot if plots.has_examples(record) else None)


def _title(grade: GradeRow) -> str:
    return f"Feedback for {grade.student}" + (f" ({grade.id})" if grade.id else "")


def _on_a_forfeit(record: Record, grade: GradeRow) -> Story:
    (forfeit,) = record.rows(ForfeitRow, entry=grade.entry)
    place = forfeit.place(as_handed_in(forfeit.file))
    fault = f"{place}: {forfeit.reason}" if place else forfeit.reason
    return Story(
        title=_title(grade),
        question=the_game(record),
        answer=[
            Paragraph("Your entry forfeited, and so has no result.", "advice"),
            Paragraph(fault, "warning"),
        ],
        figures=[
            Paragraph("Before you hand it in again, try the .py file or the notebook with your strategy:"),
            Paragraph("ictourney check FILE", "command"),
        ],
    )


def _on_a_result(record: Record, grade: GradeRow) -> Story:
    duels = record.rows(DuelRow, entry=grade.entry)
    vendors = len(record.scenario["agents"])
    figures: list[Block] = [
        Grid("", ["Against", "Contests won"], [[duel.opponent, share(duel.win_rate)] for duel in duels]),
        Paragraph(
            f"natural is honest play: it sells all that it can. An even match gives {1 / vendors:.0%}. "
            f"{schedule(record)}. Each ± is the 95% margin of that luck.",
            "note",
        ),
        Paragraph("One of your games", "heading"),
        *example_blocks(record, grade.entry, _YOURS),
        Paragraph("These lines play that game again. Put in other seeds, to see what they would win."),
        Paragraph(_replay(record, grade.entry), "code"),
    ]
    return Story(
        title=_title(grade),
        question=the_game(record),
        answer=[Paragraph(_verdict(record, grade, duels), "advice"), *_on_what_ran(record, grade)],
        figures=figures,
        sections=[what_names_mean(record)],
    )


def _verdict(record: Record, grade: GradeRow, duels: Sequence[DuelRow]) -> str:
    setups = record.scenario["league"]["setups"]
    won = "Your strategy won {} of its contests against the built-in opponents"
    if claims.are_few(setups):
        return f"{won.format(claims.plainly(grade.against_opponents))} {claims.in_these(setups)}."
    sentences = [f"{won.format(share(grade.against_opponents))}."]
    vendors = len(record.scenario["agents"])
    for lead, sentence in _OUTCOMES.items():
        if opponents := [duel.opponent for duel in duels if lead_in(duel, vendors) is lead]:
            sentences.append(sentence.format(joined(opponents)))
    return " ".join(sentences)


def _on_what_ran(record: Record, grade: GradeRow) -> Iterator[Paragraph]:
    if not grade.repeatable:
        yield Paragraph(
            "It chose differently when it was asked twice, so these figures change from run to run. "
            "Draw random numbers only from view.rng.",
            "warning",
        )
    (leader,) = record.rows(LeaderRow, entry=grade.entry)
    file = as_handed_in(leader.file)
    part = ": its classes, and the imports, definitions and assignments that they use"
    yield Paragraph(f"What played was {file}{part if file.lower().endswith('.ipynb') else ''}.", "note")


def _replay(record: Record, entry: str) -> str:
    (example,) = record.rows(ExampleRow, strategy=entry)
    arguments = record.own["game"] | {"design": example.design, "setup": example.setup, "league": True}
    first, *rivals = (agent["name"] for agent in record.scenario["agents"])
    entries = {first: example.action} | dict.fromkeys(rivals, NATURAL)
    return replay_lines([arguments], entries, example.rounds, plots.has_examples(record))
