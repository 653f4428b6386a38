"""Advice from verdicts alone, for a run that made no decision. It never favours a gameable design."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ictourney.report import claims
from ictourney.report.claims import Lead
from ictourney.report.formatting import markets
from ictourney.stats.verdicts import GAMEABLE, INCONCLUSIVE, NO_GAIN_FOUND
from ictourney.support.errors import counted
from ictourney.tournaments.compare.tables import (
    AgentRow,
    DesignRow,
    DeviationRow,
    Findings,
    Tried,
    best_agents,
    why_none_is_best,
)
from ictourney.tournaments.record import Advice

_ADD_STRATEGIES = "Add strategies, such as free-riding, or run ictourney audit."


class _Point:
    """What one scenario, or one point of a sweep, showed."""

    def __init__(self, findings: Findings) -> None:
        self.designs = DesignRow.read(findings.tables[DesignRow.table])
        self.agents = AgentRow.read(findings.tables[AgentRow.table])
        self.deviations = DeviationRow.read(findings.tables[DeviationRow.table])
        self.best = best_agents(self.agents)

    def tried(self, design: DesignRow) -> Tried:
        return Tried.in_([row for row in self.deviations if row.design == design.design])

    def beside_lots(self, design: DesignRow) -> Lead:
        """How often it picks the best vendor, against drawing lots."""
        by_lot = len(self.best) / len(self.agents)
        return claims.lead(design.power.minus(by_lot))


def advise_by_verdict(findings: Findings, setups: int) -> Advice:
    """The most powerful design under which no trick pays, if that clearly beats drawing lots."""
    point = _Point(findings)
    by_power = sorted(point.designs, key=lambda row: -row.power.value)
    safe = [row for row in by_power if row.verdict == NO_GAIN_FOUND]
    unsettled = [row for row in by_power if row.verdict == INCONCLUSIVE]
    design = None
    if not point.best:
        why = claims.sentence(f"{why_none_is_best(point.agents)}, so nobody is best")
        statements = ["No design is advised.", why]
    elif safe:
        design = safe[0].design if point.beside_lots(safe[0]) is Lead.ABOVE else None
        statements = list(_on_a_safe_design(point, safe[0], setups))
    elif unsettled:
        statements = list(_on_an_unsettled_design(point, unsettled[0]))
    elif len(by_power) == 1:
        statements = [f"{by_power[0].design} is not safe: a trick pays under it."]
    else:
        statements = [
            f"{'Neither design' if len(by_power) == 2 else 'No design'} is safe: a trick pays under each."
        ]
    return Advice(design, " ".join([*statements, _limits(setups)]))


def _on_a_safe_design(point: _Point, row: DesignRow, setups: int) -> Iterator[str]:
    beside_lots = point.beside_lots(row)
    picks = f"picks the best vendor {claims.share_in(row.power, setups)} of the time"
    if beside_lots is Lead.ABOVE:
        yield f"Use {row.design}."
        yield f"It {picks}{claims.where_if_few(setups)}."
        yield point.tried(row).value or "No trick that was tried pays under it."
    else:
        how = "less often than" if beside_lots is Lead.BELOW else "which is too close to call against"
        yield "No design is advised."
        yield f"{row.design} {picks}, {how} drawing lots."


def _on_an_unsettled_design(point: _Point, row: DesignRow) -> Iterator[str]:
    yield "No design is shown to be safe yet."
    if point.tried(row) is Tried.NOTHING:
        yield from (Tried.NOTHING.value, _ADD_STRATEGIES)
    else:
        yield f"No trick was seen to pay under {row.design}, but the simulation could not rule one out."
        yield f"About {row.to_settle} should settle it."


def _limits(setups: int) -> str:
    return (
        f"This rests on just {markets(setups)}, in which we know what each vendor can sell, and it does not "
        "weigh what a wrong hire costs."
    )


def advise_by_verdicts_over_grid(found: Sequence[Findings], setups: int) -> Advice:
    """Of the designs that are never gameable, one that is always settled, with the highest least power."""
    points = list(map(_Point, found))
    played: dict[str, list[tuple[_Point, DesignRow]]] = {}
    for point in points:
        for row in point.designs:
            played.setdefault(row.design, []).append((point, row))
    verdicts = {design: Counter(row.verdict for _, row in own) for design, own in played.items()}
    tallies = [
        f"A trick pays under {design} at {counts[GAMEABLE]} of {counts.total()} grid points."
        for design, counts in verdicts.items()
        if counts[GAMEABLE]
    ]

    def merit(design: str) -> tuple[bool, list[float]]:
        return not verdicts[design][INCONCLUSIVE], sorted(row.power.value for _, row in played[design])

    never_gameable = [design for design, counts in verdicts.items() if not counts[GAMEABLE]]
    if not any(point.deviations for point in points):
        advice = Advice(None, f"No design is shown to be safe yet. {Tried.NOTHING.value} {_ADD_STRATEGIES}")
    elif not never_gameable:
        advice = Advice(None, "No design is safe over the whole grid.")
    else:
        advice = _for_the_whole_grid(played[max(never_gameable, key=merit)])
    return advice._replace(headline=" ".join([advice.headline, *tallies, _limits(setups)]))


def _for_the_whole_grid(played: Sequence[tuple[_Point, DesignRow]]) -> Advice:
    """`played` is one design, under which no trick pays, at each point."""
    design = played[0][1].design
    if unsettled := sum(row.verdict == INCONCLUSIVE for _, row in played):
        return Advice(
            None,
            f"No design is shown to be safe yet. No trick was seen to pay under {design}, but at "
            f"{counted(unsettled, 'grid point')} the simulation could not rule one out.",
        )
    with_a_best = [(point, row) for point, row in played if point.best]
    if not any(point.beside_lots(row) is Lead.ABOVE for point, row in with_a_best):
        return Advice(
            None, f"No design is advised. Nowhere on the grid does {design} clearly beat drawing lots."
        )
    powers = [row.power.value for _, row in with_a_best]
    is_tested = any(point.tried(row) is Tried.TRICKS for point, row in played)
    tested = (
        "No trick that was tried pays under it anywhere on the grid." if is_tested else Tried.ONLY_TWINS.value
    )
    picks = f"It picks the best vendor {min(powers):.1%} to {max(powers):.1%} of the time."
    return Advice(design, f"Use {design}. {picks} {tested}")
