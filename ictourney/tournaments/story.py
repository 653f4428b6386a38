"""A result in words and small tables, for someone who has not read the paper."""

from collections.abc import Iterable

from ictourney.report.blocks import Block, Paragraph, Section, Story, titled
from ictourney.report.formatting import markets
from ictourney.support.errors import counted, joined
from ictourney.support.notes import Caution
from ictourney.tournaments.appraise.words import appraisal_blocks, appraisal_story
from ictourney.tournaments.assumptions import OF_THE_DECISION, assumed
from ictourney.tournaments.compare import verdict_words as example_story
from ictourney.tournaments.compare import words as decision_story
from ictourney.tournaments.compare.notes import is_on_overlap
from ictourney.tournaments.compare.words import given_blocks
from ictourney.tournaments.league.words import leaderboard_blocks, league_blocks
from ictourney.tournaments.record import Record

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
    if record.command == "league":
        return _league_story(record)
    if record.varied:
        return _sweep_story(record)
    if record.decision_setups:
        return _advice_story(record)
    return _one_market_story(record)


def _advice_story(record: Record) -> Story:
    """Advice from many simulated markets, with one of them as an example."""
    # This warning may overturn the advice, so it goes beside it.
    urgent = [note for note in record.notes if is_on_overlap(note)]
    notes = [note for note in record.notes if note not in urgent]
    figures = [
        *decision_story.details(record),
        *decision_story.tables(record),
        *decision_story.glossary_lines(record, example_story.tricks_named(record)),
        *given_blocks(record.tables.get("given", [])),
        *_warnings(notes),
    ]
    example_title = example_story.heading(record, "An example, not the advice:")
    sections = [
        Section(example_title, list(example_story.verdicts(record)), plots=["profits"]),
        _rests_on(record, _assumed_over_markets(record), _remarks(notes)),
    ]
    return Story(_title(record), _question(record), [*_answer(record), *_warnings(urgent)], figures, sections)


def _one_market_story(record: Record) -> Story:
    figures = [
        Paragraph(example_story.heading(record, "In"), "heading"),
        *example_story.verdicts(record),
        *decision_story.glossary_lines(record, example_story.tricks_named(record)),
        *given_blocks(record.tables.get("given", [])),
        *_warnings(record.notes),
    ]
    sections = [_rests_on(record, _assumed_as_stated(record), _remarks(record.notes))]
    if record.command == "run":
        sections.insert(0, Section("Every strategy in full", list(example_story.in_full(record))))
    return Story(_title(record), _question(record), _answer(record), figures, sections)


def _sweep_story(record: Record) -> Story:
    """The advice over a grid, with the figures of each point folded away."""
    notes = _fewer(record.notes)  # each point may have its own
    figures = [*decision_story.details(record), *decision_story.glossary_lines(record), *_warnings(notes)]
    if record.decision_setups:
        tables = decision_story.tables(record)
        assumptions = _assumed_over_markets(record)
    else:
        tables = example_story.verdicts_over_grid(record)
        assumptions = _assumed_as_stated(record)
    given = given_blocks(record.tables.get("given", []), list(record.varied))
    sections = [
        Section("The figures at each point", [*tables, *given], is_printed=True),
        _rests_on(record, assumptions, _remarks(notes)),
    ]
    return Story(_title(record), _question(record), _answer(record), figures, sections)


def _league_story(record: Record) -> Story:
    """The standings, or with a class's entries the leaderboard."""
    has_entries = "leaderboard" in record.tables
    figures = [
        *(leaderboard_blocks(record) if has_entries else league_blocks(record)),
        *given_blocks(record.tables.get("given", [])),
        *_warnings(record.notes),
    ]
    remarks = _remarks(record.notes)
    if has_entries and remarks:  # these are on the entries, and may change a mark
        figures.append(Paragraph("Check before you mark", "heading"))
        figures += [Paragraph(remark, "item") for remark in remarks]
        remarks = []

    # The glossary leaves out the entries: there may be hundreds.
    built_in = [row["strategy"] for row in record.tables.get("opponents", record.tables["standings"])]
    sections = [
        Section("What the names mean", list(decision_story.glossary_lines(record, built_in))),
        _rests_on(record, _assumed_as_stated(record), remarks),
    ]
    is_race = record.scenario["market"].get("rivalry") == "first-come"
    question = _LEAGUE_QUESTION.format(_THE_RACE if is_race else "")
    return Story(_title(record), question, _answer(record), figures, sections)


def _title(record: Record) -> str:
    job = _JOBS[record.command].format(joined(list(record.varied), 3))
    return titled(record.scenario["title"], job)


def _question(record: Record) -> str:
    asked = "Which way of running the trial costs us least?" if record.decision_setups else "Does that pay?"
    return (
        f"We will try out {len(record.scenario['agents'])} vendors, and hire the one whose customers buy "
        f"most. They know it, and may play tricks that win the trial without selling more. {asked}"
    )


def _answer(record: Record) -> list[Paragraph]:
    """A warning on how the files were read comes first, since the answer may then be on the wrong data."""
    return [*_warnings(record.reading), Paragraph(record.advice.headline, "advice")]


def _warnings(notes: Iterable[str]) -> list[Paragraph]:
    return [Paragraph(note, "warning") for note in notes if isinstance(note, Caution)]


def _remarks(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if not isinstance(note, Caution)]


def _rests_on(record: Record, assumptions: str, remarks: list[str]) -> Section:
    lines = [assumptions, *remarks, _footer(record)]
    return Section("What this rests on", [Paragraph(line, "note") for line in lines], is_printed=True)


def _assumed_over_markets(record: Record) -> str:
    sentences = assumed(record.scenario, leave_out=record.varied)
    return " ".join([f"The advice is a mean over {markets(record.decision_setups)}.", *sentences])


def _assumed_as_stated(record: Record) -> str:
    """Without a decision, neither its settings nor its ranges play a part."""
    return " ".join(assumed(record.scenario, [*record.varied, *OF_THE_DECISION], has_ranges=False))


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
