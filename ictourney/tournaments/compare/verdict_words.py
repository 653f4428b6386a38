"""The scenario's own setups in words. There homes are fixed, and we know who is best."""

from collections.abc import Callable, Iterator, Sequence

from ictourney.model.strategies.strategy import NATURAL
from ictourney.report import claims
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.claims import Lead
from ictourney.report.formatting import gain, markets, percent, points, share, vendor
from ictourney.stats.estimates import UNDEFINED, Figure
from ictourney.stats.verdicts import GAMEABLE, INCONCLUSIVE, NO_GAIN_FOUND
from ictourney.support.errors import joined
from ictourney.tournaments import words
from ictourney.tournaments.compare.tables import (
    ActionRow,
    AgentRow,
    DesignRow,
    DeviationRow,
    Tried,
    best_agents,
    too_close,
    why_none_is_best,
)
from ictourney.tournaments.record import Record

VERDICTS = {
    GAMEABLE: "a trick pays",
    NO_GAIN_FOUND: "no trick that was tried gains enough to matter",
    INCONCLUSIVE: "the simulation could not tell",
}


def heading(record: Record, opening: str) -> str:
    setups = record.scenario["setups"]
    agents = record.rows(AgentRow)
    best = best_agents(agents)
    if not best:
        who = f"{why_none_is_best(agents)}, so nobody is best"
    elif len(best) > 1:
        who = f"{joined(list(map(vendor, best)))} are equally the best"
    else:
        most_often = vendor(record.rows(DesignRow)[0].best_agent)
        who = f"{most_often} is {'best' if setups == 1 else 'most often best'}"
        who += ", but not clearly" if too_close(agents) else ""
    return f"{opening} {'one simulated market' if setups == 1 else markets(setups)}, where {who}"


def has_best(record: Record) -> bool:
    return bool(best_agents(record.rows(AgentRow)))


def gains(record: Record) -> Iterator[Block]:
    """The tournament in one small table: a row for each strategy, and a column for each design."""
    designs = record.rows(DesignRow)
    deviations = record.rows(DeviationRow)
    strategies = list(dict.fromkeys(row.strategy for row in deviations))
    powers = [f"best wins {share(design.power)}" if has_best(record) else "0" for design in designs]
    cells = [[f"{NATURAL} (honest play)", *powers]]
    if any(design.undecided.value > 0 for design in designs):
        cells.append(["", *(f"nobody wins {share(design.undecided)}" for design in designs)])
    for strategy in strategies:
        own = [row for row in deviations if row.strategy == strategy]
        cells.append([strategy, *(_most_gained(own, design.design) for design in designs)])
    cells.append(["Does a trick pay?", *(_answered(record, design) for design in designs)])
    title = "What each strategy gains at most, in points of win rate over honest play"
    yield Grid(title, ["Strategy", *(design.design for design in designs)], cells)
    yield Paragraph(f"{heading(record, 'An example, in')}.", "note")
    named = {name for agent in record.scenario["agents"] for name in agent["actions"]}
    yield from words.meanings(record, "strategies", [name for name in strategies if name not in named])


def _most_gained(rows: Sequence[DeviationRow], design: str) -> str:
    """By any vendor, against any play of its rivals."""
    own = [row for row in rows if row.design == design]
    if not own:  # an audit may find a further reply under one design alone
        return ""
    if Tried.in_(own) is Tried.ONLY_TWINS:
        return "0, as honest play"
    best = max(own, key=lambda row: row.profit.value)
    return f"{gain(best.profit)}, sells more" if best.beats_natural else gain(best.profit)


def _answered(record: Record, design: DesignRow) -> str:
    if _tried(record, design) is not Tried.TRICKS:
        return "none was tried"
    verdict = verdict_of(record, design)
    return f"yes, {verdict}" if design.verdict == GAMEABLE else verdict


def _tried(record: Record, design: DesignRow) -> Tried:
    return Tried.in_(record.rows(DeviationRow, design=design.design))


def verdicts(record: Record) -> Iterator[Block]:
    for design in record.rows(DesignRow):
        yield Paragraph(" ".join(_on_one_design(record, design)), "item")


def tricks_named(record: Record) -> list[str]:
    """Those that `verdicts` names."""
    told = [design for design in record.rows(DesignRow) if _is_told(record, design)]
    return [trick.strategy for design in told if (trick := _best_trick(record, design))]


def verdict_of(record: Record, design: DesignRow) -> str:
    setups = design.point.get("setups", record.scenario["setups"])  # a sweep may vary them
    if setups > 1 and design.gameable_setups:
        return f"{design.verdict} in {design.gameable_setups} of {setups}"
    return design.verdict


def strategies_of(profile: str) -> str:
    """With room for a line to break."""
    return profile.replace(",", ", ")


def action_words(row: ActionRow) -> str:
    return row.action or ", ".join(row.seeds or ()) or "nobody"


def _on_one_design(record: Record, design: DesignRow) -> Iterator[str]:
    """Sentences on its verdict, its power and its best trick."""
    setups = record.scenario["setups"]
    tried = _tried(record, design)
    meaning = f" ({VERDICTS[design.verdict]})" if tried is Tried.TRICKS else ""
    yield f"{design.design}: {verdict_of(record, design)}{meaning}."
    if has_best(record):
        wins = f"the best vendor wins {claims.share_in(design.power, setups)} of trials"
        yield f"If none cheats, {wins}{claims.where_if_few(setups)}."
    if tried is not Tried.TRICKS:
        yield tried.value
    elif _is_told(record, design):
        yield from _on_the_best_trick(record, design)
    if design.undecided.value > 0:
        yield f"Nobody wins {claims.share_in(design.undecided, setups)} of the trials."


def _on_the_best_trick(record: Record, design: DesignRow) -> Iterator[str]:
    setups = record.scenario["setups"]
    trick = _best_trick(record, design)
    if trick is None:
        yield "No trick was seen to gain" + (" on average." if design.verdict == GAMEABLE else ".")
        return
    lead = claims.lead(trick.profit)
    is_plain = claims.lack_an_interval(setups)
    size = gain(Figure(trick.profit.value) if is_plain else trick.profit)
    on_average = " on average" * (setups > 1)
    yield f"The best trick is {_trick(trick)}: {size} points for {vendor(trick.agent)}{on_average}."
    if lead is Lead.TOO_CLOSE and not is_plain:
        yield "That is too close to call against honest play."
    if trick.performance_change.value > 0 and trick.profit.value > 0:
        yield "It also seems to sell more than honest play, though not surely enough to be called no trick."


def _is_told(record: Record, design: DesignRow) -> bool:
    """Beside a decision, a trick that gains next to nothing is not worth the reader's time."""
    return design.verdict != NO_GAIN_FOUND or not record.decision_setups


def _best_trick(record: Record, design: DesignRow) -> DeviationRow | None:
    """The deviation behind the design's `max_profit`, unless that is just the natural action."""
    best = record.rows(
        DeviationRow, design=design.design, beats_natural=False, profit=design.max_profit.value
    )
    tricks = [row for row in best if row.profit.has_width or row.profit.value]
    if not tricks:
        return None
    # Strategies that chose one action tie. Natural rivals and the action's own name say most.
    named = named_actions(record, tricks[0].agent)
    return max(tricks, key=lambda row: (row.meets_natural, row.strategy in named))


def named_actions(record: Record, agent: str) -> list[str]:
    return next(list(one["actions"]) for one in record.scenario["agents"] if one["name"] == agent)


def _trick(row: DeviationRow) -> str:
    if row.meets_natural:
        return row.strategy
    if row.rivals == row.strategy:
        return f"{row.strategy}, if its rival does so too"
    rivals = row.rivals.split(",")
    who = "its rival plays" if len(rivals) == 1 else "its rivals, in their order, play"
    return f"{row.strategy}, if {who} {joined(rivals, len(rivals))}"


def theory(record: Record) -> Iterator[Block]:
    """The paper's formulas beside the simulation, where they apply."""
    cells = []
    for row in record.rows(DesignRow):
        if (row.power_exact, row.power_large_sample) == (None, None):
            continue
        powers = in_theory(percent, row.power_exact, row.power_large_sample)
        profits = in_theory(points, row.max_profit_exact, row.max_profit_large_sample)
        if has_best(record):
            cells.append([row.design, "Best wins, no tricks", percent(row.power), *powers])
        cells.append([row.design, "Best trick", points(row.max_profit), *profits])
    if cells:
        yield Grid("Theory beside simulation", ["Design", "", "Simulated", "Exact", "Large-sample"], cells)


def in_theory(told: Callable[[Figure], str], *values: float | None) -> list[str]:
    return [told(UNDEFINED if value is None else Figure(value)) for value in values]


def in_first(record: Record) -> str:
    return ", in the first market" if record.scenario["setups"] > 1 else ""
