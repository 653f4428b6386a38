"""The page of a result: its story, one plot for the first screen, and the details that only a page holds."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ictourney.report.blocks import Section
from ictourney.report.html import Picture, page
from ictourney.report.plots.style import rendered
from ictourney.tournaments.drawing import draw
from ictourney.tournaments.page_tables import table_sections
from ictourney.tournaments.record import Record
from ictourney.tournaments.repeating import how_to_repeat
from ictourney.tournaments.story import story_of
from ictourney.tournaments.sweep.plots import main_panel

# The first of these that a result has stands beside the answer.
_FOR_THE_FIRST_SCREEN = ("money", "leaderboard", "ranking", "sweep", "decision", "profits")
# The plots "win-rates" and "network" show one example at length. They are saved, but are on no page.
_CAPTIONS = {
    "money": "What each option is worth, by the length of the trial",
    "leaderboard": "How often each entry wins",
    "ranking": "How often each strategy wins under each design",
    "head-to-head": "Each strategy against each",
    "learning": "Contests won and sales, contest by contest",
    "decision": "The sales that each design is expected to lose",
    "profits": "What each trick adds to a vendor's chance of winning",
    "sweep": "How each design fares as the setting changes",
    "heat-map": "The best trick, and how often the best vendor wins if none cheats, over two settings",
}


def report_page(record: Record, plots: Mapping[str, bytes]) -> bytes:
    """`plots` has each kind that the result has, as a PNG."""
    story = story_of(record)
    pictures = {kind: Picture(_CAPTIONS[kind], png) for kind, png in plots.items() if kind in _CAPTIONS}
    main = next(kind for kind in _FOR_THE_FIRST_SCREEN if kind in pictures)
    first = _one_panel(record) if main == "sweep" else pictures.pop(main)

    sections = [
        replace(one, plots=[kind for kind in one.plots if kind in pictures]) for one in story.sections
    ]
    placed = {kind for section in sections for kind in section.plots}
    sections += _more_plots(record, [kind for kind in pictures if kind not in placed])
    sections += [*table_sections(record), how_to_repeat(record)]
    return page(replace(story, sections=sections), first, pictures)


def _one_panel(record: Record) -> Picture:
    figure = draw(record, "sweep", panel=main_panel(record))
    return Picture(_CAPTIONS["sweep"], rendered(figure, "png"))


def _more_plots(record: Record, kinds: list[str]) -> Iterator[Section]:
    if record.varied:
        yield Section("More plots: what the best trick gains, and who wins if none cheats", [], kinds)
    else:
        yield from (Section(_CAPTIONS[kind], [], [kind]) for kind in kinds)
