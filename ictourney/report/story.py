"""A result in words and small tables, for someone who has not read the paper."""

from collections.abc import Iterator

from ictourney.analysis.formatting import markets
from ictourney.inputs.cautions import Caution
from ictourney.inputs.errors import counted, joined
from ictourney.report import decision_story, example_story
from ictourney.report.appraisal_story import appraisal_blocks, appraisal_story
from ictourney.report.assumptions import OF_THE_DECISION, assumed
from ictourney.report.blocks import Block, Paragraph, Section, Story, titled
from ictourney.report.given_story import given_blocks
from ictourney.report.leaderboard_story import leaderboard_blocks
from ictourney.report.league_story import league_blocks
from ictourney.results.race_notes import is_on_overlap
from ictourney.results.record import Record

_MOST_NOTES = 16
_JOBS = {
    "compare": "Which design should the trial use?",
    "run": "Does a trick pay under this design?",
    "audit": "Which design stands up to the best trick?",
    "sweep": "What changes with {}?",
    "league": "Which strategy wins?",
    "appraise": "Is a trial worth it?",
}
_LEAGUE_QUESTION = (
    "Each strategy picks the people who start a word-of-mouth campaign. In a contest, the strategy whose "
    "customers buy most wins. {}Which one wins most often?"
)
_THE_RACE = "People keep the first campaign that they hear of, so it pays to get there before the rival. "


def tell(record: Record) -> list[Block]:
    """For the terminal, and for a notebook."""
    if record.command == "appraise":
        return [Paragraph(_title(record), "title"), *appraisal_blocks(record)]
    return story_of(record).for_terminal()


def story_of(record: Record) -> Story:
    """Sort what a result has to say by how soon its reader needs it."""
    if record.command == "appraise":
        return appraisal_story(record, _title(record))
    # This warning may overturn the advice, so it goes beside it. A sweep may have one for each point.
    is_beside_advice = record.decision_setups > 0 and not record.varied
    urgent = [note for note in record.notes if is_beside_advice and is_on_overlap(note)]
    notes = _fewer([note for note in record.notes if note not in urgent])
    answer = [
        *(Paragraph(line, "warning") for line in record.reading if isinstance(line, Caution)),
        Paragraph(record.advice.headline, "advice"),
        *(Paragraph(note, "warning") for note in urgent),
    ]
    figures = [
        *_figures(record),
        *(Paragraph(note, "warning") for note in notes if isinstance(note, Caution)),
    ]
    remarks = [note for note in notes if not isinstance(note, Caution)]
    if "leaderboard" in record.tables and remarks:  # these are on the entries, and may change a mark
        figures += [
            Paragraph("Check before you mark", "heading"),
            *(Paragraph(one, "item") for one in remarks),
        ]
        remarks = []
    remarks = [*_assumptions(record), *remarks]
    sections = [
        *_details(record),
        Section(
            "What this rests on",
            [Paragraph(line, "note") for line in [*remarks, _footer(record)]],
            is_printed=True,
        ),
    ]
    return Story(_title(record), _question(record), answer, figures, sections)


def _title(record: Record) -> str:
    job = _JOBS[record.command].format(joined(list(record.varied), 3))
    return titled(record.scenario["title"], job)


def _question(record: Record) -> str:
    if record.command == "league":
        return _LEAGUE_QUESTION.format(_THE_RACE * (record.scenario["market"].get("rivalry") == "first-come"))
    asked = "Which way of running the trial costs us least?" if record.decision_setups else "Does that pay?"
    return (
        f"We will try out {len(record.scenario['agents'])} vendors, and hire the one whose customers buy "
        f"most. They know it, and may play tricks that win the trial without selling more. {asked}"
    )


def _figures(record: Record) -> Iterator[Block]:
    """What stands unfolded below the answer."""
    if "leaderboard" in record.tables:
        yield from leaderboard_blocks(record)
    elif record.command == "league":
        yield from league_blocks(record)
    elif record.varied:
        yield from decision_story.details(record)
        yield from decision_story.glossary_lines(record)
        return
    elif record.decision_setups:
        yield from decision_story.details(record)
        yield from decision_story.tables(record)
        yield from decision_story.glossary_lines(record, example_story.tricks_named(record))
    else:
        yield Paragraph(example_story.heading(record, "In"), "heading")
        yield from example_story.verdicts(record)
        yield from decision_story.glossary_lines(record, example_story.tricks_named(record))
    yield from given_blocks(record.tables.get("given", []))


def _details(record: Record) -> Iterator[Section]:
    if record.varied:
        tables = decision_story.tables if record.decision_setups else example_story.verdicts_over_grid
        given = given_blocks(record.tables.get("given", []), list(record.varied))
        yield Section("The figures at each point", [*tables(record), *given], is_printed=True)
    elif record.command == "league":
        yield Section("What the names mean", list(_league_glossary(record)))
    elif record.command == "run":
        yield Section("Every strategy in full", list(example_story.in_full(record)))
    elif record.decision_setups:
        title = example_story.heading(record, "An example, not the advice:")
        yield Section(title, list(example_story.verdicts(record)), plots=["profits"])


def _league_glossary(record: Record) -> Iterator[Block]:
    """Entries are left out: there may be hundreds."""
    rows = record.tables.get("opponents", record.tables["standings"])
    return decision_story.glossary_lines(record, [row["strategy"] for row in rows])


def _assumptions(record: Record) -> Iterator[str]:
    if record.command == "league" or not record.decision_setups:
        yield " ".join(assumed(record.scenario, [*record.varied, *OF_THE_DECISION], has_ranges=False))
    else:
        sentences = assumed(record.scenario, leave_out=record.varied)
        yield " ".join([f"The advice is a mean over {markets(record.decision_setups)}.", *sentences])


def _fewer(notes: list[str]) -> list[str]:
    if len(notes) <= _MOST_NOTES:
        return notes
    return [*notes[:_MOST_NOTES], f"The JSON result holds {counted(len(notes) - _MOST_NOTES, 'more note')}."]


def _footer(record: Record) -> str:
    scenario = record.scenario
    is_contest_by_contest = record.command == "league" and scenario["league"]["contests"] > 1
    keys = ["random_seed"] if is_contest_by_contest else ["rounds", "random_seed"]
    flags = " ".join(f"--{key.replace('_', '-')} {scenario[key]}" for key in keys if key not in record.varied)
    return f"Intervals (± or in brackets) are 95%{f', with {flags}' if flags else ''}."
