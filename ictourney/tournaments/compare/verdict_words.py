"""The scenario's own setups in words. There homes are fixed, and we know who is best."""

from collections.abc import Callable, Iterator, Sequence
from statistics import fmean

from ictourney.model.scenario.schema import BEST_RESPONSE
from ictourney.model.strategies.strategy import NATURAL
from ictourney.report import claims
from ictourney.report.blocks import Block, Grid, Paragraph
from ictourney.report.claims import Lead
from ictourney.report.formatting import amount, gain, markets, percent, points, share, vendor
from ictourney.stats.estimates import UNDEFINED, ZERO, Figure
from ictourney.stats.verdicts import GAMEABLE, INCONCLUSIVE, NO_GAIN_FOUND
from ictourney.support.errors import joined
from ictourney.tournaments import words
from ictourney.tournaments.compare.tables import (
    ActionRow,
    AgentRow,
    DesignRow,
    DeviationRow,
    EquilibriumRow,
    Tried,
    WinRateRow,
    best_agents,
    too_close,
    why_none_is_best,
)
from ictourney.tournaments.record import Record

# By an agent and the strategy that stands for them, all of its strategies that always chose alike.
_Alike = dict[tuple[str, str], list[str]]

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
        where = f", {claims.in_these(setups)}" if setups > 1 and claims.are_few(setups) else ""
        yield f"If none cheats, {wins}{where}."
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
    is_plain = setups > 1 and claims.are_few(setups)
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
    named = _named_actions(record, tricks[0].agent)
    return max(tricks, key=lambda row: (row.meets_natural, row.strategy in named))


def _named_actions(record: Record, agent: str) -> list[str]:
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
        powers = _in_theory(percent, row.power_exact, row.power_large_sample)
        profits = _in_theory(points, row.max_profit_exact, row.max_profit_large_sample)
        if has_best(record):
            cells.append([row.design, "Best wins, no tricks", percent(row.power), *powers])
        cells.append([row.design, "Best trick", points(row.max_profit), *profits])
    if cells:
        yield Grid("Theory beside simulation", ["Design", "", "Simulated", "Exact", "Large-sample"], cells)


def _in_theory(told: Callable[[Figure], str], *values: float | None) -> list[str]:
    return [told(UNDEFINED if value is None else Figure(value)) for value in values]


# What `run` adds.


def in_full(record: Record) -> Iterator[Block]:
    """Every figure of one design. Strategies that always chose alike share a row."""
    alike = _alike(record)
    yield Paragraph(
        "The strategy natural is honest play. Those in one row chose alike, and the first stands for them "
        "all. Sales are what a choice would sell if every customer counted for that vendor.",
        "note",
    )
    yield _choices(record, alike)
    yield _win_rates(record, alike)


def _alike(record: Record) -> _Alike:
    histories: dict[tuple[str, str], list[object]] = {}  # by agent and strategy, its action in each setup
    for row in record.rows(ActionRow):
        histories.setdefault((row.agent, row.strategy), []).append(row.action or row.seeds)
    by_history: dict[tuple[str, str], list[str]] = {}
    for (agent, strategy), history in histories.items():
        by_history.setdefault((agent, repr(history)), []).append(strategy)
    alike = {}
    for (agent, _), strategies in by_history.items():
        # Honest play says most, and after it the name that the scenario gives the action.
        telling = [name for name in (NATURAL, *_named_actions(record, agent)) if name in strategies]
        in_order = list(dict.fromkeys([*telling, *strategies]))
        alike[agent, in_order[0]] = in_order
    return alike


def _choices(record: Record, alike: _Alike) -> Grid:
    naturals = record.rows(ActionRow, strategy=NATURAL)
    changes = {(row.agent, row.strategy): row.performance_change for row in record.rows(DeviationRow)}
    actions = {(row.agent, row.strategy): row for row in record.rows(ActionRow, setup=0)}
    cells = []
    for (agent, first), strategies in alike.items():
        honest = fmean(row.performance.value for row in naturals if row.agent == agent)
        sales = _sales_change(changes.get((agent, first), ZERO), abs(honest))
        cells.append([agent, ", ".join(strategies), sales, action_words(actions[agent, first])])
    header = ["Vendor", "Strategy", "Sales, over honest", "Choice"]
    return Grid(f"What each strategy chose{_in_first(record)}", header, cells)


def _in_first(record: Record) -> str:
    return ", in the first market" if record.scenario["setups"] > 1 else ""


def _win_rates(record: Record, alike: _Alike) -> Grid:
    """Each vendor's win rate in each profile, and how much of it comes from leaving honest play."""
    agents = [row.agent for row in record.rows(AgentRow)]
    profits = {(row.agent, row.strategy, row.rivals): row.profit for row in record.rows(DeviationRow)}
    rows = record.rows(WinRateRow)
    has_theory = any((row.exact, row.large_sample) != (None, None) for row in rows)
    cells = []
    for row in rows:
        played = dict(zip(agents, row.profile.split(","), strict=True))
        if not all(choice in alike for choice in played.items()):
            continue
        rivals = ",".join(strategy for agent, strategy in played.items() if agent != row.agent)
        profit = "" if row.strategy == NATURAL else gain(profits[row.agent, row.strategy, rivals])
        in_theory = _in_theory(percent, row.exact, row.large_sample) if has_theory else []
        strategies = strategies_of(row.profile) if row.agent == agents[0] else ""
        cells.append([strategies, row.agent, share(row.win_rate), profit, *in_theory])
    header = ["Strategies", "Vendor", "Wins", "Points over honest play"]
    header += ["Exact", "Large-sample"] if has_theory else []
    return Grid("Who wins, with the strategies in the order of the vendors", header, cells)


def _sales_change(change: Figure, honest: float) -> str:
    """As a share of what honest play sells, if that is anything."""
    if not honest:
        return amount(change)
    value, low, high = (part / honest for part in change)
    digits = 0 if abs(value) >= 0.1 else 1
    interval = f" ({100 * low:z.{digits}f} to {100 * high:z.{digits}f})" if high - low > 1e-9 else ""
    return f"{value:+z.{digits}%}{interval}" if value else "0"


# What `audit` adds.


def audit(record: Record) -> Iterator[Block]:
    """Each design's worst equilibrium, how sure that is, and its best trick."""
    designs = record.rows(DesignRow)
    yield Grid(
        "If every vendor plays to win",
        ["Design", "Best vendor wins", "Sales given up"],
        [[row.design, _power_in_equilibrium(record, row), percent(row.performance_lost)] for row in designs],
    )
    yield Paragraph(
        "That is in the worst equilibrium found: a choice of strategies from which no vendor gains by "
        "moving. Sales given up says how much less its campaigns would sell than honest ones.",
        "note",
    )
    for row in designs:
        played = [_equilibrium(record, row.design)] if record.scenario["setups"] == 1 else []
        if sentences := [*played, *_how_sure(record, row)]:
            yield Paragraph(f"{row.design}: {' '.join(sentences)}", "note")
    if cells := [line for row in designs for line in _best_cheat(record, row.design)]:
        title = f"The best trick against honest rivals, and what it chose{_in_first(record)}"
        yield Grid(title, ["Design", "Strategy", "Wins, points", "Choice"], cells)


def _power_in_equilibrium(record: Record, design: DesignRow) -> str:
    return percent(design.equilibrium_power) if has_best(record) else "nobody is best"


def _equilibrium(record: Record, design: str) -> str:
    found = record.rows(EquilibriumRow, design=design)
    if not found:
        return "No equilibrium was found among the strategies played."
    worst = found[0]
    plays = [
        f"{vendor(agent['name'])} plays {'honestly' if own == NATURAL else own}"
        for agent, own in zip(record.scenario["agents"], worst.profile.split(","), strict=True)
    ]
    kind = "dominant strategies" if worst.kind == "dominant" else worst.kind
    among = f"; the worst of {len(found):,}" if len(found) > 1 else ""
    return f"{', '.join(plays)} ({kind}{among})."


def _how_sure(record: Record, design: DesignRow) -> Iterator[str]:
    if design.search is None:  # saved before audits searched again
        return
    found = ""
    if rows := record.rows(EquilibriumRow, design=design.design):
        most = max(row.exploitability for row in rows)
        can_gain = most.has_width or most.value > 0
        against = "that equilibrium" if len(rows) == 1 else "any equilibrium"
        found = (
            f", and the most that it found to gain against {against} is {points(most)} points"
            if can_gain
            else ", and found nothing more to gain"
        )
    yield f"The search was {design.search}{found}."
    if not design.closed:
        yield "It was stopped while it still found gains, so vendors may play otherwise."
    if not design.all_equilibria:
        yield "The game is too large to be sure of finding the worst equilibrium."


def _best_cheat(record: Record, design: str) -> Iterator[list[str]]:
    """Two rows of cells: the design's best trick, and the same vendor's honest choice."""
    tricks = record.rows(DeviationRow, design=design, beats_natural=False)
    chosen = {(row.agent, row.strategy): row for row in record.rows(ActionRow, design=design, setup=0)}
    gains = [row for row in tricks if row.meets_natural and row.profit.is_clearly_positive]
    gains = [row for row in gains if (row.agent, row.strategy) in chosen]  # a reply may be another market's
    if not gains:
        return
    cheat = max(gains, key=lambda row: (row.profit.value, row.strategy == BEST_RESPONSE))
    yield [
        design,
        f"{cheat.agent}: {cheat.strategy}",
        points(cheat.profit),
        action_words(chosen[cheat.agent, cheat.strategy]),
    ]
    yield ["", f"{cheat.agent}: honest play", "", action_words(chosen[cheat.agent, NATURAL])]
